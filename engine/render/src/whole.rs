//! Pictures that are made whole, in memory.

use cardioid_scene::{Cancel, Error, Fractal, Scene, Size};

use crate::{Grid, Needs, Painter, Renderer, Stage, flatten, photograph};

const SAMPLES: u32 = 4;
const FLAME_QUALITY: u64 = 150;

/// A small picture of the scene, as opaque RGBA, row by row.
pub fn thumbnail(scene: &Scene, fractal: &Fractal, size: Size, cancel: &Cancel) -> Result<Vec<[u8; 4]>, Error> {
    let samples = if fractal.interpreted().is_empty() { SAMPLES } else { 1 };
    let mut scene = Scene { size, samples, ..scene.clone() };
    if fractal.flame().is_some() {
        scene.iteration.limit = FLAME_QUALITY.into();
    }
    picture(&scene, fractal, cancel)
}

/// As opaque RGBA, row by row.
pub fn picture(scene: &Scene, fractal: &Fractal, cancel: &Cancel) -> Result<Vec<[u8; 4]>, Error> {
    if let Some(flame) = fractal.flame() {
        return Ok(flatten(&photograph(&[(scene, flame)], cancel, &|_| {})?, Some(scene.palette.inside)));
    }
    staged(scene, fractal, &Needs::of(fractal, &scene.coloring), cancel, |stage, grid| {
        let scale = stage.scale(grid, &scene.coloring, cancel)?;
        stage.picture(grid, scene.samples, (&scene.coloring, &scale), &Painter::new(&scene.palette), cancel)
    })
}

/// The iteration limit that suits the view.
pub fn automatic_limit(scene: &Scene, fractal: &Fractal, cancel: &Cancel) -> Result<u64, Error> {
    if fractal.flame().is_some() {
        return Ok(scene.iteration.limit.steps());
    }
    let grid = Grid::new(&scene.view, scene.size);
    Renderer::new(fractal, &scene.iteration)?.automatic_limit(&grid, 0..=u64::MAX, cancel, &|_| {})
}

/// Gets a renderer ready for the view, and lets `draw` use it.
pub fn staged<T>(
    scene: &Scene,
    fractal: &Fractal,
    needs: &Needs,
    cancel: &Cancel,
    draw: impl FnOnce(&Stage, &Grid) -> Result<T, Error>,
) -> Result<T, Error> {
    let renderer = Renderer::with_needs(fractal, &scene.iteration, needs)?;
    let (grid, mut limit) = (Grid::new(&scene.view, scene.size), scene.iteration.limit.steps());
    if scene.iteration.limit.is_automatic() {
        limit = renderer.automatic_limit(&grid, 0..=u64::MAX, cancel, &|_| {})?;
    }
    draw(&renderer.stage(&grid, limit, cancel, &|_| {})?, &grid)
}
