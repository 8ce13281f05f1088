//! A flame as SIMD kernels: one for each transform, and one that projects points onto the histogram.

use cardioid_kernel::{Backend, Complex, Graph, Kernel, KernelError, Real};

use super::sample::{BucketGrid, COLOR_BITS, PALETTE_STEPS, SAMPLE_BIAS};
use super::transform::apply;
use crate::variations::{LaneRng, Point};
use crate::{Affine, Camera, Flame, Transform};

/// The first columns of a point before its transform and after. Each is followed by [`Y`], [`COLOR`] and [`Z`].
pub(super) const BEFORE: usize = 0;
pub(super) const AFTER: usize = 4;
/// The column of the random generator's state.
pub(super) const RANDOM: usize = 8;
/// The column that holds the first colour index of the point's opacity, or [`HIDDEN`] or [`BAD_VALUE`].
pub(super) const STATUS: usize = 9;
/// The first column of the projection's result: a sample, or x and y.
pub(super) const PROJECTED: usize = 10;
pub(super) const COLUMNS: usize = 12;

// The parts of a point, counted from its first column, which holds x.
pub(super) const Y: usize = 1;
pub(super) const COLOR: usize = 2;
const Z: usize = 3;

/// The status of a point whose transform has no opacity.
const HIDDEN: f64 = -1.0;
/// The status of a point that became NaN or went beyond [`BAD_VALUE_LIMIT`]. It begins again near 0.
pub(super) const BAD_VALUE: f64 = -2.0;
pub(super) const BAD_VALUE_LIMIT: f64 = 1e10;

/// The point and its colour, in the columns from `first` on.
fn point_at<'g>(graph: &'g Graph, first: usize, flame: &Flame) -> (Point<'g>, Real<'g>) {
    let z = if flame.is_solid() { graph.column(first + Z) } else { graph.constant(0.0) };
    (Point(Complex::columns(graph, first), z), graph.column(first + COLOR))
}

/// A point's place on the palette, after a transform has drawn it toward its own.
fn next_color<'g>(color: Real<'g>, transform: &Transform) -> Real<'g> {
    color * (1.0 - transform.color_speed) + transform.color * transform.color_speed
}

/// The kernel that takes a point from [`BEFORE`] to [`AFTER`]. `first_color` is where the transform's opacity begins
/// in the colour map, unless the transform is hidden.
pub(super) fn transform_kernel(
    flame: &Flame,
    transform: &Transform,
    first_color: Option<usize>,
) -> Result<Kernel, String> {
    let graph = Graph::new();
    let (point, color) = point_at(&graph, BEFORE, flame);
    let random = LaneRng::new(graph.column(RANDOM));
    let Point(moved, z) = apply(flame, transform, point, &random);

    let mut distance = moved.re.abs() + moved.im.abs();
    if flame.is_solid() {
        distance = distance + z.abs();
    }
    let is_good = distance.less(BAD_VALUE_LIMIT);
    let x = is_good.select(moved.re, random.uniform() * 2.0 - 1.0);
    let y = is_good.select(moved.im, random.uniform() * 2.0 - 1.0);
    let status = is_good.select(first_color.map_or(HIDDEN, |index| index as f64), BAD_VALUE);

    let mut updates = vec![
        (AFTER, x),
        (AFTER + Y, y),
        (AFTER + COLOR, next_color(color, transform)),
        (STATUS, status),
        (RANDOM, random.state()),
    ];
    if flame.is_solid() {
        updates.push((AFTER + Z, is_good.select(z, 0.0)));
    }
    compile(&updates)
}

/// The kernel that applies the final transform and the camera. With a view it gives a sample, and with none x and y.
pub(super) fn projection_kernel(flame: &Flame, view: Option<(Affine, BucketGrid)>) -> Result<Kernel, String> {
    let graph = Graph::new();
    let (mut point, mut color) = point_at(&graph, AFTER, flame);
    let random = LaneRng::new(graph.column(RANDOM));
    if let Some(final_transform) = &flame.final_transform {
        let moved = apply(flame, final_transform, point, &random);
        let moved_color = next_color(color, final_transform);
        if final_transform.opacity >= 1.0 {
            point = moved;
            color = moved_color;
        } else {
            let applies = random.uniform().less(final_transform.opacity);
            point = Point(Complex::select(applies, moved.0, point.0), applies.select(moved.1, point.1));
            color = applies.select(moved_color, color);
        }
    }

    let projected = flame.camera.project(point, &random);
    let mut updates = match view {
        None => vec![(PROJECTED, projected.re), (PROJECTED + Y, projected.im)],
        Some((to_buckets, grid)) => {
            let place = to_buckets.apply_in_graph(projected);
            let rounding = if flame.blends_colors { 0.5 } else { 0.0 };
            let palette_step = color * PALETTE_STEPS as f64 + rounding;
            vec![(PROJECTED, pack_sample(place, palette_step, graph.column(STATUS), grid))]
        }
    };
    if random.state() != graph.column(RANDOM) {
        updates.push((RANDOM, random.state()));
    }
    compile(&updates)
}

/// The sample for a place among the buckets, plus [`SAMPLE_BIAS`].
fn pack_sample<'g>(place: Complex<'g>, palette_step: Real<'g>, status: Real<'g>, grid: BucketGrid) -> Real<'g> {
    let shifted = |bucket: usize| (bucket << COLOR_BITS) as f64;
    let [x, y] = place.parts().map(Real::floor);
    let [width, height] = grid.size.map(|side| side as f64);
    // One comparison finds a negative x, y or status. The last is false of a colour that is NaN.
    let is_drawn =
        x.less(width) & y.less(height) & x.min(y).min(status).greater(-0.5) & palette_step.equals(palette_step);
    let color_index = palette_step.floor().clamp(0.0, PALETTE_STEPS as f64 - 1.0) + status;
    let elsewhere = status.equals(BAD_VALUE).select(shifted(grid.bad_value), shifted(grid.undrawn));
    is_drawn.select((y * width + x) * shifted(1) + color_index, elsewhere) + SAMPLE_BIAS
}

impl Camera {
    /// Where a point appears: yaw, pitch, depth of field, and then perspective.
    fn project<'g>(&self, Point(xy, z): Point<'g>, random: &LaneRng<'g>) -> Complex<'g> {
        if *self == Self::default() {
            return xy;
        }
        let turn = |angle: f64| Complex::constant(z.graph(), angle.cos(), angle.sin());
        let yawed = xy * turn(-self.yaw);
        let [y, nearness] = (Complex::new(yawed.im, z - self.height) * turn(self.pitch)).parts();
        let mut projected = Complex::new(yawed.re, y);
        if self.blur != 0.0 {
            projected = projected + random.direction() * (random.uniform() * nearness * (0.1 * self.blur));
        }
        projected * (1.0 / (1.0 - nearness * self.perspective))
    }
}

fn compile(updates: &[(usize, Real)]) -> Result<Kernel, String> {
    let kernel = match Kernel::compile(updates, None, Backend::fastest()) {
        // Hardened systems forbid generated code.
        Err(KernelError::Refused(_)) => Kernel::compile(updates, None, Backend::Portable),
        kernel => kernel,
    };
    kernel.map_err(|error| error.to_string())
}
