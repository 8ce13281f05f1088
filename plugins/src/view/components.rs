//! The components that say what a view shows.

use std::path::PathBuf;
use std::sync::Arc;

use bevy::prelude::*;
use cardioid_formats::Pack;
use cardioid_scene::{self as scene, Fractal};

/// Marks the view that the panels and keys act on.
#[derive(Component)]
pub(crate) struct Active;

/// The fractal that a view draws.
#[derive(Component, Clone, Deref)]
pub(crate) struct CompiledFractal(pub(crate) Arc<Fractal>);

impl PartialEq for CompiledFractal {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(self, other)
    }
}

/// Where a view is headed. [`Shown`] follows it.
#[derive(Component, Clone, PartialEq, Deref, DerefMut)]
pub(crate) struct View(pub(crate) scene::View);

/// The limit, the bailout and any Julia constant.
#[derive(Component, Clone, PartialEq, Deref, DerefMut)]
pub(crate) struct Iteration(pub(crate) scene::Iteration);

/// The samples that each pixel gets once the view is at rest.
#[derive(Component, Clone, Copy, PartialEq)]
pub(crate) struct Samples(pub(crate) u32);

/// Whether a held key or button is changing the view on every frame.
#[derive(Component, Default, PartialEq)]
pub(crate) struct Flying(pub(crate) bool);

/// The file of many entries that a view came from.
#[derive(Component)]
pub(crate) struct Siblings(pub(crate) Option<Arc<Pack>>);

#[derive(Component, Clone, PartialEq, Deref, DerefMut)]
pub(crate) struct Palette(pub(crate) scene::Palette);

#[derive(Component, Clone, Copy, PartialEq, Deref, DerefMut)]
pub(crate) struct Coloring(pub(crate) scene::Coloring);

/// The keyframes and pace of the view's video.
#[derive(Component, Clone, PartialEq, Deref, DerefMut)]
pub(crate) struct ZoomPath(pub(crate) scene::ZoomPath);

/// What a view was first opened from. A feature that needs this to set up its own component observes its addition.
#[derive(Component)]
pub(crate) struct Origin {
    /// The file that holds the fractal's text.
    pub(crate) script: Option<PathBuf>,
    /// What the opened file held that is not drawn.
    pub(crate) warnings: Vec<String>,
}
