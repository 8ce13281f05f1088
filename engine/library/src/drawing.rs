//! A handle on an image that is being drawn in the background.

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use image::RgbImage;

use crate::error::Error;
use crate::shared_image::SharedImage;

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
    shared: Arc<SharedImage>,
    /// The thread that draws. It is there until `wait` takes it.
    worker: Option<JoinHandle<Result<(), Error>>>,
}

impl Drawing {
    pub(crate) fn spawn(shared: Arc<SharedImage>, work: impl FnOnce() -> Result<(), Error> + Send + 'static) -> Self {
        Self { shared, worker: Some(thread::spawn(work)) }
    }

    /// A copy of the image so far. What is still to come is black.
    pub fn snapshot(&self) -> RgbImage {
        self.shared.snapshot()
    }

    /// The share of the pixels that are drawn, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.shared.progress()
    }

    /// Whether [`Self::wait`] would return at once.
    pub fn is_over(&self) -> bool {
        self.worker.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Asks the work to stop. What has been drawn stays in the snapshot.
    pub fn cancel(&self) {
        self.shared.cancel.cancel();
    }

    /// The whole image, once it is there.
    ///
    /// # Panics
    /// If the colour function panicked.
    pub fn wait(mut self) -> Result<RgbImage, Error> {
        if let Some(worker) = self.worker.take() {
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        Ok(self.shared.take_image())
    }
}

impl Drop for Drawing {
    fn drop(&mut self) {
        self.cancel();
    }
}
