//! The list of built-in variations. Its order is the order in which a transform applies them.

use super::variation::Variation;
use super::{analytic, radial, rectangular, spatial, stochastic};

impl Variation {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        Self::of_flam3().chain(spatial::OTHERS)
    }

    /// The 99 variations that flam3 has.
    pub fn of_flam3() -> impl Iterator<Item = &'static Self> {
        [rectangular::ALL, radial::ALL, analytic::ALL, stochastic::ALL, spatial::OF_FLAM3].into_iter().flatten()
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        Self::all().find(|variation| variation.name == name)
    }
}
