//! Adjusts the events that bevy_egui has gathered, before the panels see them.

use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::prelude::*;
use bevy_egui::input::ModifierKeysState;
use bevy_egui::{EguiInput, EguiInputSet, EguiPreUpdateSet, egui};

use super::cover::PanelCover;
use crate::frame::Phase;

pub(super) fn plugin(app: &mut App) {
    let around_reading = (
        hold_modifiers.after(EguiInputSet::InitReading).before(EguiInputSet::ReadBevyMessages),
        release_modifiers.after(EguiInputSet::ReadBevyMessages),
    );
    app.init_resource::<TrueModifiers>()
        .add_systems(PreUpdate, around_reading.in_set(EguiPreUpdateSet::ProcessInput))
        .add_systems(Update, (keep_keys_from_widgets, drop_repeated_modifiers).in_set(Phase::Input));
}

/// The modifiers to put back once bevy_egui has read the keys.
#[derive(Resource, Default)]
struct TrueModifiers(Option<ModifierKeysState>);

/// bevy_egui goes by the modifiers at the end of the frame, so a quick Ctrl + A would type an "a".
/// While it reads the keys, it is shown the Ctrl that the frame's first letter had.
fn hold_modifiers(
    mut keys: MessageReader<KeyboardInput>,
    mut state: ResMut<ModifierKeysState>,
    mut saved: ResMut<TrueModifiers>,
) {
    let is_letter = |key: &&KeyboardInput| key.state.is_pressed() && matches!(key.logical_key, Key::Character(_));
    let keys: Vec<&KeyboardInput> = keys.read().collect();
    let next_control = keys.into_iter().skip_while(|key| !is_letter(key)).find(|key| key.logical_key == Key::Control);
    if let Some(control) = next_control {
        saved.0 = Some(*state);
        state.ctrl = !control.state.is_pressed();
    }
}

fn release_modifiers(mut state: ResMut<ModifierKeysState>, mut saved: ResMut<TrueModifiers>) {
    *state = saved.0.take().unwrap_or(*state);
}

/// egui would move its focus on Tab and the arrows, and press the focused button on Space.
fn keep_keys_from_widgets(cover: Res<PanelCover>, mut inputs: Query<&mut EguiInput>) {
    if cover.has_keyboard() {
        return;
    }
    for mut input in &mut inputs {
        // After a click in the same frame, the keys may well be for the field that it hit.
        if !input.events.iter().any(|event| matches!(event, egui::Event::PointerButton { .. })) {
            input.events.retain(|event| !matches!(event, egui::Event::Key { key, .. } if *key != egui::Key::Escape));
        }
    }
}

/// bevy_egui reports the modifiers in every frame, and egui answers any event by asking for another frame.
fn drop_repeated_modifiers(mut input: Single<&mut EguiInput>, mut last: Local<egui::Modifiers>) {
    input.events.retain(|event| match event {
        egui::Event::ModifiersChanged(now) => std::mem::replace(&mut *last, *now) != *now,
        _ => true,
    });
}
