//! Turns other programs' settings into a scene and a colouring.

use cardioid_scene::{Coloring, Curve, Iteration, Method, Scene, Source, View};

/// The name of a palette that came with a location.
pub(super) const PALETTE_NAME: &str = "from the file";
/// The significant digits of a zoom that is worked out from a view's size.
pub(super) const ZOOM_DIGITS: usize = 12;

/// A scene in the default size and colours.
pub(super) fn plain_scene(fractal: Source, view: View, limit: u64, bailout: f64) -> Scene {
    Scene { view, iteration: Iteration { limit: limit.into(), bailout, julia: None }, ..Scene::new(fractal) }
}

/// The colouring that puts a count at `offset` turns of the palette, plus `turns` times the count itself, its root or
/// its logarithm.
pub(super) fn coloring_like(method: Method, curve: Curve, turns: f64, offset: f64) -> Coloring {
    let (slope, start) = asymptote(curve);
    let density = turns / slope;
    Coloring { method, curve, density, offset: (offset - start * density).rem_euclid(1.0), ..Coloring::absolute() }
}

/// For large counts, our curve is a straight line in other programs' plain count, root or logarithm. This is that
/// line's slope, and its value at 0.
pub(super) fn asymptote(curve: Curve) -> (f64, f64) {
    let theirs = |count: f64| match curve {
        Curve::Linear => count,
        Curve::SquareRoot => count.sqrt(),
        Curve::Logarithm => count.ln(),
    };
    let (near, far) = (1e9, 1e10);
    let slope = (curve.turns(far) - curve.turns(near)) / (theirs(far) - theirs(near));
    (slope, curve.turns(near) - slope * theirs(near))
}
