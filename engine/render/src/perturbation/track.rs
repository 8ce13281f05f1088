//! A reference for the GPU. It goes on for as long as its orbit does, since `f32` cannot take over from it as `f64` can.

use std::sync::Arc;

use cardioid_compiler::Program;
use cardioid_kernel::{Graph, Lanes, Real, Workspace};
use cardioid_numbers::FloatExp;
use cardioid_scene::{Cancel, Error, Iteration};
use num_complex::Complex64;

use super::DeepRenderer;
use super::model::{Model, perturb};
use super::reference::Reference;
use crate::exact::Lowered;
use crate::{Grid, Rect};

pub(crate) struct Track<'r> {
    model: &'r Model,
    reference: Arc<Reference>,
}

/// A step of the state's difference, whose columns are that and the pixel's. Also gives how many facts it streams.
pub(crate) fn differences<'d>(program: &Program, iteration: &Iteration, derived: &'d Graph) -> (Vec<Real<'d>>, usize) {
    let graph = Graph::exact();
    let (facts, differences) = perturb(&Lowered::new(&graph, program, iteration), &graph, derived);
    (differences, facts.list().len())
}

impl DeepRenderer {
    pub(crate) fn track(
        &self,
        grid: &Grid,
        rows: u64,
        cancel: &Cancel,
        progress: &dyn Fn(u64),
    ) -> Result<Track<'_>, Error> {
        let guide = self.guide_from(&self.long_survey, (grid, FloatExp::ZERO), rows, cancel, progress)?;
        Ok(Track { model: &self.model, reference: guide.reference })
    }
}

impl Track<'_> {
    pub(crate) fn last_row(&self) -> usize {
        self.reference.last_row()
    }

    /// They begin with the state.
    pub(crate) fn facts(&self, row: usize) -> &[f64] {
        self.reference.row(row)
    }

    pub(crate) fn cancels_at(&self, row: usize) -> bool {
        self.reference.note(row).is_some_and(|note| note.taylor.is_some())
    }

    /// Those of the pixels from the reference's.
    pub(crate) fn differences(&self, grid: &Grid, rect: Rect) -> Vec<Complex64> {
        let (center, right) = ((grid.center() - &self.reference.point).to_complex(), grid.right().to_complex());
        rect.pixels().map(|(x, y)| center + grid.pixels_to(x, y) * right).collect()
    }

    /// The difference of each one's first state.
    pub(crate) fn starts(&self, pixels: &[Complex64]) -> Lanes {
        let dimension = self.model.dimension();
        let (mut lanes, mut columns, mut workspace) =
            (Lanes::new(dimension), vec![FloatExp::ZERO; dimension + 2], Workspace::default());
        for (lane, pixel) in pixels.iter().enumerate() {
            columns[dimension..].copy_from_slice(&[pixel.re.into(), pixel.im.into()]);
            let parts = self.model.start_difference.run(&columns, &self.reference.start_facts, 0, &mut workspace);
            parts.enumerate().for_each(|(column, part)| lanes.column_mut(column)[lane] = part.to_f64());
        }
        lanes
    }
}
