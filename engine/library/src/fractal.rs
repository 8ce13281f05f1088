//! A checked and compiled fractal, and the two ways to draw it.

use std::sync::Arc;

use image::RgbImage;

use crate::drawing::Drawing;
use crate::error::Error;
use crate::job::RenderJob;
use crate::shared_image::SharedImage;

/// The definition of one image. Clones are cheap.
#[derive(Clone)]
pub struct Fractal(pub(crate) Arc<RenderJob>);

impl Fractal {
    /// Draws the image on rayon's threads, and waits for it.
    pub fn image(&self) -> Result<RgbImage, Error> {
        let shared = SharedImage::new(self.0.grid.size);
        self.0.draw(&shared)?;
        Ok(shared.take_image())
    }

    /// Begins to draw the image in the background.
    pub fn start(&self) -> Drawing {
        let job = self.0.clone();
        let shared = Arc::new(SharedImage::new(job.grid.size));
        Drawing::spawn(shared.clone(), move || job.draw(&shared))
    }
}
