use std::ops::Range;

use cardioid_kernel::Lanes;
use num_complex::Complex64;

use super::wavefront::Layout;
use crate::{Grid, Rect};

/// A tile's orbits as they come to the `f64` renderer, after skipping or perturbation has taken
/// each some way. A pixel that never arrives does not escape within the limit.
pub(super) struct Arrivals {
    pub(super) rect: Rect,
    layout: Layout,
    /// A lane for each orbit that goes on, with its pixel's index and the steps that it has taken.
    pub(super) lanes: Lanes,
    pub(super) pixels: Vec<u16>,
    pub(super) steps: Vec<u64>,
    /// Those that need only smoothing: the pixel, its point and its count.
    escaped: Vec<(u16, Complex64, u64)>,
    /// For each of them, the columns that a step writes.
    escaped_states: Vec<f64>,
    /// How many are known never to escape.
    pub(super) periodic: usize,
}

impl Arrivals {
    pub(super) fn new(rect: Rect, layout: Layout) -> Self {
        let (lanes, escaped, escaped_states) = (Lanes::new(layout.all), Vec::new(), Vec::new());
        Self { rect, layout, lanes, pixels: Vec::new(), steps: Vec::new(), escaped, escaped_states, periodic: 0 }
    }

    /// Gives lanes to a block of pixels. The caller fills in their states.
    pub(super) fn add_block(&mut self, block: Rect, grid: &Grid, steps: u64) -> Range<usize> {
        let (first, point) = (self.pixels.len(), grid.points());
        let [re, im] = self.lanes.pair_mut(self.layout.changing);
        let rows = re[first..].chunks_mut(block.width).zip(im[first..].chunks_mut(block.width));
        for (y, (re, im)) in (block.y..).zip(rows).take(block.height) {
            for (x, (re, im)) in (block.x..).zip(re.iter_mut().zip(im)) {
                Complex64 { re: *re, im: *im } = point(x, y);
            }
            let start = self.rect.index_of(block.x, y) as u16;
            self.pixels.extend(start..start + block.width as u16);
        }
        self.steps.resize(self.pixels.len(), steps);
        first..self.pixels.len()
    }

    #[inline]
    pub(super) fn going_on(&mut self, pixel: u16, point: Complex64, steps: u64, state: &[f64]) {
        let lane = self.pixels.len();
        let place = [(self.layout.changing, &point.re), (self.layout.changing + 1, &point.im)];
        for (column, &value) in state.iter().enumerate().chain(place) {
            self.lanes.column_mut(column)[lane] = value;
        }
        self.pixels.push(pixel);
        self.steps.push(steps);
    }

    /// `before` is the state before the last step.
    pub(super) fn escaped(&mut self, pixel: u16, point: Complex64, count: u64, state: &[f64], before: &[f64]) {
        self.escaped.push((pixel, point, count));
        self.escaped_states.extend(state);
        match self.layout.changing - self.layout.state {
            1 => self.escaped_states.push(before[0].powi(2) + before[1].powi(2)),
            kept => self.escaped_states.extend(&before[..kept]),
        }
    }

    /// Gives lanes to the orbits that arrived escaped, after the others.
    pub(super) fn line_up_escaped(&mut self) {
        let states = std::mem::take(&mut self.escaped_states);
        for ((pixel, point, count), state) in
            std::mem::take(&mut self.escaped).into_iter().zip(states.chunks(self.layout.changing))
        {
            self.going_on(pixel, point, count, state);
        }
    }
}
