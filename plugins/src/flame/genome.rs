//! The flame that is being edited, and the state of its editor.

use bevy::prelude::*;
use cardioid_flame::{Affine, Flame, Transform};

/// The flame as it is being edited, which may be ahead of the one that is drawn.
#[derive(Component, Default)]
pub(crate) struct Genome {
    pub(crate) flame: Option<Flame>,
    /// The flame as it was last compiled, or sent to be.
    pub(super) known: Option<Flame>,
}

#[derive(Resource, Default)]
pub(crate) struct FlameEditor {
    pub(crate) is_open: bool,
    /// The index of the selected transform. The final transform counts as the last.
    pub(crate) selected: usize,
    /// Whether the triangles are those of the post transforms.
    pub(crate) shows_post: bool,
    /// Whether dragging a tip turns and scales the whole triangle.
    pub(crate) keeps_shape: bool,
}

impl FlameEditor {
    pub(crate) fn affine_of<'t>(&self, transform: &'t mut Transform) -> &'t mut Affine {
        if self.shows_post { &mut transform.post } else { &mut transform.affine }
    }
}
