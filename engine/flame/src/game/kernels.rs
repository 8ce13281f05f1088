//! A flame as vector code.

use std::cell::Cell;

use cardioid_kernel::{Backend, Complex, Graph, Kernel, KernelError, Real};

use super::SHADES;
use crate::variations::{Dice, Point};
use crate::{Affine, Camera, Flame, Transform};

/// The first columns of a point before its move and after: x, y, the colour and z.
pub(super) const BEFORE: usize = 0;
pub(super) const AFTER: usize = 4;
pub(super) const DICE: usize = 8;
/// The first shade of the point's opacity, or [`HIDDEN`] or [`LOST`].
pub(super) const FATE: usize = 9;
/// What the viewer gives: a mark, or x and y.
pub(super) const SEEN: usize = 10;
pub(super) const COLUMNS: usize = 12;

const HIDDEN: f64 = -1.0;
pub(super) const LOST: f64 = -2.0;
/// A point further out than this is lost, and begins again near 0.
const HORIZON: f64 = 1e10;
/// A mark is a whole number: a cell, and then a shade in so many bits.
pub(crate) const SHADE_BITS: u32 = 17;

/// The cells that points are counted in, row by row.
#[derive(Clone, Copy)]
pub(crate) struct Plate {
    pub(crate) size: [usize; 2],
    /// The cells beyond it that stand for a point which is not drawn, and for one which was lost.
    pub(crate) unseen: usize,
    pub(crate) lost: usize,
}

fn point_at<'g>(graph: &'g Graph, first: usize, flame: &Flame) -> (Point<'g>, Real<'g>) {
    let z = if flame.is_solid() { graph.column(first + 3) } else { graph.constant(0.0) };
    (Point(Complex::columns(graph, first), z), graph.column(first + 2))
}

fn tinted<'g>(color: Real<'g>, transform: &Transform) -> Real<'g> {
    color * (1.0 - transform.color_speed) + transform.color * transform.color_speed
}

pub(super) fn mover(flame: &Flame, transform: &Transform, first_shade: Option<usize>) -> Result<Kernel, String> {
    let graph = Graph::new();
    let ((point, color), dice) = (point_at(&graph, BEFORE, flame), Dice(Cell::new(graph.column(DICE))));
    let Point(moved, z) = flame.apply(transform, point, &dice);
    let reach = moved.re.abs() + moved.im.abs();
    let is_kept = (if flame.is_solid() { reach + z.abs() } else { reach }).less(HORIZON);
    let [x, y] = moved.parts().map(|part| is_kept.select(part, dice.roll() * 2.0 - 1.0));
    let fate = is_kept.select(first_shade.map_or(HIDDEN, |shade| shade as f64), LOST);
    let mut updates =
        vec![(AFTER, x), (AFTER + 1, y), (AFTER + 2, tinted(color, transform)), (FATE, fate), (DICE, dice.0.get())];
    updates.extend(flame.is_solid().then(|| (AFTER + 3, is_kept.select(z, 0.0))));
    compile(&updates)
}

/// With no view it gives x and y.
pub(super) fn viewer(flame: &Flame, view: Option<(Affine, Plate)>) -> Result<Kernel, String> {
    let graph = Graph::new();
    let ((mut point, mut color), dice) = (point_at(&graph, AFTER, flame), Dice(Cell::new(graph.column(DICE))));
    if let Some(last) = &flame.final_transform {
        let (moved, tint) = (flame.apply(last, point, &dice), tinted(color, last));
        (point, color) = if last.opacity >= 1.0 {
            (moved, tint)
        } else {
            let applies = dice.roll().less(last.opacity);
            (
                Point(Complex::select(applies, moved.0, point.0), applies.select(moved.1, point.1)),
                applies.select(tint, color),
            )
        };
    }
    let seen = flame.camera.project(point, &dice);
    let mut updates = match view {
        None => vec![(SEEN, seen.re), (SEEN + 1, seen.im)],
        Some((to_cells, plate)) => vec![(
            SEEN,
            mark(
                to_cells.of(seen),
                color * SHADES as f64 + if flame.blends_colors { 0.5 } else { 0.0 },
                graph.column(FATE),
                plate,
            ),
        )],
    };
    updates.extend((dice.0.get() != graph.column(DICE)).then_some((DICE, dice.0.get())));
    compile(&updates)
}

/// It is added to 2⁵², which leaves it in the float's lowest bits.
fn mark<'g>(place: Complex<'g>, shade: Real<'g>, fate: Real<'g>, plate: Plate) -> Real<'g> {
    let of_cell = |cell: usize| (cell << SHADE_BITS) as f64;
    let ([x, y], [width, height]) = (place.parts().map(Real::floor), plate.size.map(|side| side as f64));
    let is_drawn = x.less(width) & y.less(height) & x.min(y).min(fate).greater(-0.5) & shade.equals(shade);
    let shade = shade.floor().clamp(0.0, SHADES as f64 - 1.0) + fate;
    let elsewhere = fate.equals(LOST).select(of_cell(plate.lost), of_cell(plate.unseen));
    is_drawn.select((y * width + x) * of_cell(1) + shade, elsewhere) + (1u64 << 52) as f64
}

impl Camera {
    fn project<'g>(&self, Point(flat, z): Point<'g>, dice: &Dice<'g>) -> Complex<'g> {
        if *self == Self::default() {
            return flat;
        }
        let turn = |angle: f64| Complex::constant(z.graph(), angle.cos(), angle.sin());
        let level = flat * turn(-self.yaw);
        let [y, nearness] = (Complex::new(level.im, z - self.height) * turn(self.pitch)).parts();
        let mut seen = Complex::new(level.re, y);
        if self.blur != 0.0 {
            seen = seen + dice.direction() * (dice.roll() * nearness * (0.1 * self.blur));
        }
        seen * (1.0 / (1.0 - nearness * self.perspective))
    }
}

fn compile(updates: &[(usize, Real)]) -> Result<Kernel, String> {
    match Kernel::compile(updates, None, Backend::fastest()) {
        // Hardened systems forbid generated code.
        Err(KernelError::Refused(_)) => Kernel::compile(updates, None, Backend::Portable),
        kernel => kernel,
    }
    .map_err(|error| error.to_string())
}
