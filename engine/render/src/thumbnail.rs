use crate::{Cancel, Error, Grid, Needs, Opened, Painter, Renderer, Size};

const SAMPLES: u32 = 4;

impl Opened {
    /// A small picture of the scene, as opaque RGBA, row by row.
    pub fn thumbnail(&self, size: Size, cancel: &Cancel) -> Result<Vec<[u8; 4]>, Error> {
        let Self { scene, fractal, .. } = self;
        let renderer = Renderer::with_needs(fractal, &scene.iteration, &Needs::of(fractal, &scene.coloring))?;
        let (grid, mut limit) = (Grid::new(&scene.view, size), scene.iteration.limit);
        if self.has_automatic_limit {
            limit = renderer.automatic_limit(&grid, 0..=u64::MAX, cancel, &|_| {})?;
        }
        let samples = if fractal.interpreted().is_empty() { SAMPLES } else { 1 };
        let stage = renderer.stage(&grid, limit, cancel, &|_| {})?;
        let scale = stage.scale(&grid, &scene.coloring, cancel)?;
        stage.picture(&grid, samples, (&scene.coloring, &scale), &Painter::new(&scene.palette), cancel)
    }
}
