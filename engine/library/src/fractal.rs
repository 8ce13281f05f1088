use std::sync::Arc;

use cardioid_render::{Field, Grid, Painter, Rect, Renderer, Scale};
use cardioid_scene::{self as scene, Cancel, Coloring, Palette};
use rayon::prelude::*;

use crate::drawing::Easel;
use crate::{Builder, Drawing, Error, Rgb, RgbImage, invalid};

pub(crate) type ColorFunction = Arc<dyn Fn(Pixel) -> Rgb<u8> + Send + Sync>;

/// The definition of one image. Clones are cheap.
#[derive(Clone)]
pub struct Fractal(pub(crate) Arc<Plan>);

/// What a colour function is told.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pixel {
    /// From the left.
    pub x: u32,
    /// From the top.
    pub y: u32,
    /// The steps after which it escaped, or `None` if it had not at the iteration limit.
    pub count: Option<u64>,
    /// The count, made continuous from pixel to pixel.
    pub smooth: Option<f64>,
}

pub(crate) struct Plan {
    pub(crate) renderer: Renderer,
    pub(crate) grid: Grid,
    pub(crate) limit: u64,
    /// The precision of every operation, if it is not automatic.
    pub(crate) bits: Option<usize>,
    pub(crate) color: Option<ColorFunction>,
}

impl Fractal {
    /// Starts from the Mandelbrot set.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Draws the image on rayon's threads, and waits for it.
    pub fn image(&self) -> Result<RgbImage, Error> {
        let easel = Easel::new(self.0.grid.size);
        self.0.draw(&easel)?;
        Ok(easel.take_image())
    }

    /// Begins to draw the image in the background.
    pub fn start(&self) -> Drawing {
        let (plan, easel) = (self.0.clone(), Arc::new(Easel::new(self.0.grid.size)));
        Drawing::spawn(easel.clone(), move || plan.draw(&easel))
    }
}

impl Plan {
    fn draw(&self, easel: &Easel) -> Result<(), Error> {
        self.draw_tiles(easel, &easel.cancel).map_err(|error| match error {
            scene::Error::Cancelled => Error::Cancelled,
            other => invalid(other),
        })
    }

    fn draw_tiles(&self, easel: &Easel, cancel: &Cancel) -> Result<(), scene::Error> {
        let stage = match self.bits {
            Some(bits) => self.renderer.prepare_exactly(&self.grid, self.limit, bits),
            None => self.renderer.prepare(&self.grid, self.limit, cancel, &|_| {})?,
        };
        let scale = if self.color.is_none() {
            stage.scale(&self.grid, &Coloring::default(), cancel)?
        } else {
            Scale::default()
        };
        let (size, painter) = (self.grid.size, Painter::new(&Palette::default()));
        let tiles: Vec<Rect> = Rect::new(0, 0, size.width as usize, size.height as usize).tiles().collect();
        tiles.into_par_iter().with_max_len(1).try_for_each(|rect| {
            easel.put(rect, self.colors(&stage.tile(&self.grid, rect, cancel)?, &painter, &scale));
            Ok(())
        })
    }

    fn colors(&self, field: &Field, painter: &Painter, scale: &Scale) -> Vec<Rgb<u8>> {
        let Some(color) = &self.color else {
            let colors = painter.paint(&[field.shades(&Coloring::default(), scale)]);
            return colors.into_iter().map(|[red, green, blue, _]| Rgb([red, green, blue])).collect();
        };
        let pixels = field.rect.pixels().zip(field.counts().zip(field.smooth_counts()));
        pixels.map(|((x, y), (count, smooth))| color(Pixel { x: x as u32, y: y as u32, count, smooth })).collect()
    }
}
