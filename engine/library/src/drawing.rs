use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use cardioid_render::Rect;
use cardioid_scene::{Cancel, Size};

use crate::{Error, Rgb, RgbImage};

/// An image that is being drawn in the background. Dropping it cancels the work.
///
/// ```
/// use cardioid_fractals::{Error, Fractal};
///
/// // These orbits drift outward so slowly that this would take years.
/// let drawing = Fractal::builder().formula("z + c").bailout(1e100).iterations(1_000_000_000_000_000).build()?.start();
/// drawing.cancel();
/// assert_eq!(drawing.wait(), Err(Error::Cancelled));
/// # Ok::<(), Error>(())
/// ```
#[must_use]
pub struct Drawing {
    easel: Arc<Easel>,
    /// Only `wait` takes it.
    worker: Option<JoinHandle<Result<(), Error>>>,
}

/// What the threads that draw share with whoever watches.
pub(crate) struct Easel {
    image: Mutex<RgbImage>,
    pixels: usize,
    pixels_done: AtomicUsize,
    pub(crate) cancel: Cancel,
}

impl Drawing {
    pub(crate) fn spawn(easel: Arc<Easel>, work: impl FnOnce() -> Result<(), Error> + Send + 'static) -> Self {
        Self { easel, worker: Some(thread::spawn(work)) }
    }

    /// A copy of the image so far. What is still to come is black.
    pub fn snapshot(&self) -> RgbImage {
        self.easel.image().clone()
    }

    /// The share of the pixels that are drawn, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.easel.pixels_done.load(Ordering::Relaxed) as f64 / self.easel.pixels as f64
    }

    /// Whether [`Self::wait`] would return at once.
    pub fn is_over(&self) -> bool {
        self.worker.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Asks the work to stop. What has been drawn stays in the snapshot.
    pub fn cancel(&self) {
        self.easel.cancel.cancel();
    }

    /// The whole image, once it is there.
    ///
    /// # Panics
    /// If the colour function did.
    pub fn wait(mut self) -> Result<RgbImage, Error> {
        if let Some(worker) = self.worker.take() {
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        Ok(self.easel.take_image())
    }
}

impl Drop for Drawing {
    fn drop(&mut self) {
        self.cancel();
    }
}

impl Easel {
    pub(crate) fn new(Size { width, height }: Size) -> Self {
        let (image, pixels) = (RgbImage::new(width, height).into(), width as usize * height as usize);
        Self { image, pixels, pixels_done: 0.into(), cancel: Cancel::default() }
    }

    pub(crate) fn put(&self, rect: Rect, colors: Vec<Rgb<u8>>) {
        let mut image = self.image();
        rect.pixels().zip(colors).for_each(|((x, y), color)| image.put_pixel(x as u32, y as u32, color));
        self.pixels_done.fetch_add(rect.area(), Ordering::Relaxed);
    }

    pub(crate) fn take_image(&self) -> RgbImage {
        std::mem::take(&mut self.image())
    }

    fn image(&self) -> MutexGuard<'_, RgbImage> {
        self.image.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
