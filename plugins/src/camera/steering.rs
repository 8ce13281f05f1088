//! What the ways of steering a view share.

use bevy::prelude::*;
use num_complex::Complex64;

use crate::view::Viewport;

/// Where the user's own steering moves the view. Whatever else flies it comes after.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Steered;

/// Rounds moves to whole pixels, so that a pan can keep every pixel that it has.
#[derive(Default)]
pub(super) struct WholePixels {
    remainder: Complex64,
}

impl WholePixels {
    /// The move by whole pixels that is nearest to `spot`. What is left over goes into the next.
    pub(super) fn take(&mut self, spot: Complex64, viewport: &Viewport) -> Complex64 {
        let height = f64::from(viewport.pixels.height);
        let wanted = spot * height + self.remainder;
        let whole = Complex64::new(wanted.re.round(), wanted.im.round());
        self.remainder = wanted - whole;
        whole / height
    }
}
