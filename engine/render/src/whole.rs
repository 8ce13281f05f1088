//! Pictures that are made whole, in memory.

use crate::{Cancel, Error, Fractal, Grid, Needs, Opened, Painter, Renderer, Scene, Size, Stage, flatten, photograph};

const SAMPLES: u32 = 4;
const FLAME_QUALITY: u64 = 150;

impl Opened {
    /// A small picture of the scene, as opaque RGBA, row by row.
    pub fn thumbnail(&self, size: Size, cancel: &Cancel) -> Result<Vec<[u8; 4]>, Error> {
        let samples = if self.fractal.interpreted().is_empty() { SAMPLES } else { 1 };
        let mut scene = Scene { size, samples, ..self.scene.clone() };
        if self.fractal.flame().is_some() {
            scene.iteration.limit = FLAME_QUALITY;
        }
        scene.picture(&self.fractal, self.has_automatic_limit, cancel)
    }
}

impl Scene {
    /// As opaque RGBA, row by row.
    pub fn picture(
        &self,
        fractal: &Fractal,
        has_automatic_limit: bool,
        cancel: &Cancel,
    ) -> Result<Vec<[u8; 4]>, Error> {
        if let Some(flame) = fractal.flame() {
            return Ok(flatten(&photograph(&[(self, flame)], cancel, &|_| {})?, Some(self.palette.inside)));
        }
        self.staged(fractal, &Needs::of(fractal, &self.coloring), has_automatic_limit, cancel, |stage, grid| {
            let scale = stage.scale(grid, &self.coloring, cancel)?;
            stage.picture(grid, self.samples, (&self.coloring, &scale), &Painter::new(&self.palette), cancel)
        })
    }

    /// The iteration limit that suits the view.
    pub fn automatic_limit(&self, fractal: &Fractal, cancel: &Cancel) -> Result<u64, Error> {
        if fractal.flame().is_some() {
            return Ok(self.iteration.limit);
        }
        let grid = Grid::new(&self.view, self.size);
        Renderer::new(fractal, &self.iteration)?.automatic_limit(&grid, 0..=u64::MAX, cancel, &|_| {})
    }

    /// Gets a renderer ready for the view, and lets `draw` use it.
    pub fn staged<T>(
        &self,
        fractal: &Fractal,
        needs: &Needs,
        has_automatic_limit: bool,
        cancel: &Cancel,
        draw: impl FnOnce(&Stage, &Grid) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let renderer = Renderer::with_needs(fractal, &self.iteration, needs)?;
        let (grid, mut limit) = (Grid::new(&self.view, self.size), self.iteration.limit);
        if has_automatic_limit {
            limit = renderer.automatic_limit(&grid, 0..=u64::MAX, cancel, &|_| {})?;
        }
        draw(&renderer.stage(&grid, limit, cancel, &|_| {})?, &grid)
    }
}
