use bevy::prelude::*;
use cardioid_render as engine;

use super::Palette;
use crate::frame::Phase;
use crate::input::Action;
use crate::view::Active;

const MAX_STEPS: usize = 200;

/// The palettes that a view has had.
#[derive(Component, Default)]
pub(crate) struct PaletteUndo {
    /// The last is the present one.
    past: Vec<engine::Palette>,
    undone: Vec<engine::Palette>,
}

impl PaletteUndo {
    pub(crate) fn can_undo(&self) -> bool {
        self.past.len() > 1
    }

    pub(crate) fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, follow.in_set(Phase::Animate));
}

fn follow(
    mut actions: MessageReader<Action>,
    active: Single<(&mut PaletteUndo, &mut Palette), With<Active>>,
    buttons: Res<ButtonInput<MouseButton>>,
) {
    let (mut undo, mut palette) = active.into_inner();
    // A drag is one step, taken when it ends.
    if !buttons.pressed(MouseButton::Left) && undo.past.last() != Some(&palette.0) {
        let excess = (undo.past.len() + 1).saturating_sub(MAX_STEPS);
        undo.past.drain(..excess);
        undo.past.push(palette.0.clone());
        undo.undone.clear();
    }
    for action in actions.read() {
        let PaletteUndo { past, undone } = &mut *undo;
        match action {
            Action::UndoPalette if past.len() > 1 => undone.extend(past.pop()),
            Action::RedoPalette => past.extend(undone.pop()),
            _ => continue,
        }
        past.last().into_iter().for_each(|present| palette.0 = present.clone());
    }
}
