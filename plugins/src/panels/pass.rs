//! Opens and closes egui's pass, and tells the input what the panels have covered.

use bevy::prelude::*;
use bevy_egui::{EguiContexts, egui};

use super::dialogs::Dialogs;
use super::root::Root;
use super::showing::Showing;
use super::theme;
use crate::flame::{FlameEditor, Mutations};
use crate::frame::{FrameClock, SystemsTimer};
use crate::gallery::Gallery;
use crate::input::PanelCover;
use crate::quitting::Quitting;

pub(super) fn begin(
    mut contexts: EguiContexts,
    mut commands: Commands,
    mut timer: ResMut<SystemsTimer>,
    mut flame_editor: ResMut<FlameEditor>,
    mut is_themed: Local<bool>,
) -> Result {
    timer.begin();
    // The flame editor's page sets this again if it is drawn.
    flame_editor.is_open = false;
    let context = contexts.ctx_mut()?;
    if !std::mem::replace(&mut is_themed, true) {
        theme::apply(context);
    }
    let builder = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    commands.insert_resource(Root(egui::Ui::new(context.clone(), "root".into(), builder)));
    Ok(())
}

pub(super) fn end(world: &mut World) {
    let Some(root) = world.remove_resource::<Root>() else { return };
    let context = root.ctx();
    let has_moved = world.resource::<PanelCover>().free != root.available_rect_before_wrap();
    *world.resource_mut::<PanelCover>() = PanelCover {
        free: root.available_rect_before_wrap(),
        is_modal: context.any_popup_open()
            || world.resource::<Showing>().export
            || *world.resource::<Quitting>() != Quitting::No
            || world.resource::<Gallery>().is_open
            || world.resource::<Mutations>().is_open
            || world.resource::<Dialogs>().is_open(),
        is_typing: context.text_edit_focused(),
        context: Some(context.clone()),
    };
    // Whatever the input changed is acted on in the next frame, and a panel that has grown is drawn whole only then.
    if has_moved || context.input(|input| !input.events.is_empty()) {
        world.resource_mut::<FrameClock>().keep_running();
    }
    world.resource_mut::<SystemsTimer>().end();
}
