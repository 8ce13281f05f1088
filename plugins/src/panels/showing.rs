//! Which panels are on show, and the actions that change that.

use bevy::prelude::*;

use crate::gallery::Gallery;
use crate::input::Action;

/// Which of the panels are on show.
#[derive(Resource, Default)]
pub(super) struct Showing {
    pub(super) panels: bool,
    pub(super) help: bool,
    pub(super) export: bool,
    pub(super) recorder: bool,
    pub(super) editor: bool,
    pub(super) palette_editor: bool,
    /// In the place of the side panel.
    pub(super) tools: bool,
}

pub(super) fn follow_actions(
    mut actions: MessageReader<Action>,
    mut showing: ResMut<Showing>,
    mut gallery: ResMut<Gallery>,
) {
    for action in actions.read() {
        gallery.is_open ^= *action == Action::ToggleGallery;
        if let Action::ToggleEditor | Action::ShowEditor = action {
            showing.editor = *action == Action::ShowEditor || !(showing.editor && showing.panels);
            showing.panels = true;
        }
        showing.panels ^= *action == Action::TogglePanels;
        showing.recorder |= matches!(action, Action::LoopFlame | Action::ShowRecorder);
        showing.recorder ^= *action == Action::ToggleRecorder;
        showing.palette_editor ^= *action == Action::TogglePaletteEditor;
        if *action == Action::ToggleTools {
            (showing.tools, showing.panels) = (!(showing.tools && showing.panels), true);
        }
        showing.export |= *action == Action::Export;
        showing.help ^= *action == Action::ToggleHelp;
    }
}
