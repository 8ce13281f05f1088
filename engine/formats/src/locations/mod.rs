//! The location files of other programs, and locations as text.

mod classics;
mod folded_power;
pub(super) mod fractint;
pub(super) mod fraktaler;
pub(super) mod kalles;
mod text;
pub(super) mod xaos;

pub use text::Location;

use cardioid_scene::{Coloring, Curve, Iteration, Method, Scene, Source, View};

/// A scene in the default size and colours.
fn scene(fractal: Source, view: View, limit: u64, bailout: f64) -> Scene {
    Scene { view, iteration: Iteration { limit: limit.into(), bailout, julia: None }, ..Scene::new(fractal) }
}

/// Puts a count at `offset` turns of the palette, plus `turns` times the count itself, its root or its logarithm.
fn coloring_like(method: Method, curve: Curve, turns: f64, offset: f64) -> Coloring {
    let (slope, start) = line_of(curve);
    let density = turns / slope;
    Coloring { method, curve, density, offset: (offset - start * density).rem_euclid(1.0), ..Coloring::absolute() }
}

/// For large counts, our curve is a straight line in theirs. Gives its slope, and its value at 0.
fn line_of(curve: Curve) -> (f64, f64) {
    let theirs = |count: f64| match curve {
        Curve::Linear => count,
        Curve::SquareRoot => count.sqrt(),
        Curve::Logarithm => count.ln(),
    };
    let (near, far) = (1e9, 1e10);
    let slope = (curve.turns(far) - curve.turns(near)) / (theirs(far) - theirs(near));
    (slope, curve.turns(near) - slope * theirs(near))
}
