//! Shortcuts and steering on other layouts than the US one.

use bevy::input::ButtonState;
use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::math::DVec2;
use bevy::prelude::*;

use super::harness::bare_app;
use crate::input::{Action, PanelCover, Steering};

struct Keyboard(App);

impl Keyboard {
    fn new() -> Self {
        Self(bare_app())
    }

    /// Runs a frame with one event, and returns the actions that came of it.
    fn send(&mut self, key_code: KeyCode, logical_key: Key, state: ButtonState) -> Vec<Action> {
        let event =
            KeyboardInput { key_code, logical_key, state, text: None, repeat: false, window: Entity::PLACEHOLDER };
        self.0.world_mut().write_message(event);
        self.0.update();
        self.0.world_mut().resource_mut::<Messages<Action>>().drain().collect()
    }

    fn hold(&mut self, place: KeyCode, meaning: Key) -> Vec<Action> {
        self.send(place, meaning, ButtonState::Pressed)
    }

    fn release(&mut self, place: KeyCode, meaning: Key) {
        self.send(place, meaning, ButtonState::Released);
    }

    fn tap(&mut self, place: KeyCode, typed: &str) -> Vec<Action> {
        let actions = self.hold(place, Key::Character(typed.into()));
        self.release(place, Key::Character(typed.into()));
        actions
    }

    fn pan(&self) -> DVec2 {
        self.0.world().resource::<Steering>().pan
    }
}

#[test]
fn russian_and_greek_keys_stand_for_the_latin_letters_in_their_places() {
    let mut keyboard = Keyboard::new();
    assert_eq!(keyboard.tap(KeyCode::KeyG, "п"), [Action::ToggleGallery]);
    assert_eq!(keyboard.tap(KeyCode::KeyF, "φ"), [Action::Autopilot]);
    keyboard.hold(KeyCode::ControlLeft, Key::Control);
    assert_eq!(keyboard.tap(KeyCode::KeyZ, "я"), [Action::Undo]);
    assert_eq!(keyboard.tap(KeyCode::KeyS, "σ"), [Action::Save]);
}

#[test]
fn an_accented_letter_on_the_top_row_stands_for_its_digit() {
    assert_eq!(Keyboard::new().tap(KeyCode::Digit2, "é"), [Action::Favorite(1)]);
}

#[test]
fn on_colemak_shortcuts_go_by_letter_and_steering_by_place() {
    let mut keyboard = Keyboard::new();
    assert_eq!(keyboard.tap(KeyCode::KeyT, "g"), [Action::ToggleGallery]);

    let r = || Key::Character("r".into());
    assert_eq!(keyboard.hold(KeyCode::KeyS, r()), []);
    assert_eq!(keyboard.pan(), DVec2::NEG_Y);
    keyboard.release(KeyCode::KeyS, r());

    keyboard.hold(KeyCode::AltLeft, Key::Alt);
    assert_eq!(keyboard.hold(KeyCode::KeyS, r()), [Action::Upright]);
    assert_eq!(keyboard.pan(), DVec2::ZERO);
}

#[test]
fn caps_lock_can_be_ctrl_whatever_its_release_is_called() {
    let mut keyboard = Keyboard::new();
    keyboard.hold(KeyCode::CapsLock, Key::Control);
    assert_eq!(keyboard.tap(KeyCode::KeyO, "o"), [Action::Open]);
    keyboard.release(KeyCode::CapsLock, Key::CapsLock);
    assert_eq!(keyboard.tap(KeyCode::KeyO, "o"), [Action::ToggleOrbit]);
}

#[test]
fn the_s_of_ctrl_s_does_not_pan_when_ctrl_is_let_go_first() {
    let mut keyboard = Keyboard::new();
    keyboard.hold(KeyCode::ControlLeft, Key::Control);
    keyboard.hold(KeyCode::KeyS, Key::Character("s".into()));
    keyboard.release(KeyCode::ControlLeft, Key::Control);
    keyboard.0.update();
    assert_eq!(keyboard.pan(), DVec2::ZERO);
}

#[test]
fn a_text_field_keeps_letters_and_its_own_shortcuts() {
    let mut keyboard = Keyboard::new();
    keyboard.0.world_mut().resource_mut::<PanelCover>().is_typing = true;
    assert_eq!(keyboard.tap(KeyCode::KeyG, "g"), []);
    keyboard.hold(KeyCode::ControlLeft, Key::Control);
    assert_eq!(keyboard.tap(KeyCode::KeyZ, "z"), []);
    assert_eq!(keyboard.tap(KeyCode::KeyS, "s"), [Action::Save]);
}
