//! Pictures that are not the fate of each pixel's orbit: clouds of points, self-similar sets and solids.

pub(crate) mod attractor;
pub(crate) mod bifurcation;
pub(crate) mod buddhabrot;
pub(crate) mod cloud;
pub(crate) mod histogram;
pub(crate) mod ifs;
pub(crate) mod solid;
