//! What keys mean on any keyboard layout.

use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;

/// The first code point after the Latin letters and their accents.
const FIRST_OTHER_SCRIPT: char = '\u{370}';
const ARABIC_QUESTION_MARK: char = '؟';

/// The character that a press stands for in a shortcut, in lower case.
///
/// That is the character which the key types. On a layout of another script, such as Russian or Greek, it is the Latin
/// letter that is printed beside that. A key of the top row that types an accented letter stands for its digit.
pub(super) fn shortcut_character(press: &KeyboardInput) -> Option<char> {
    let Key::Character(text) = &press.logical_key else { return None };
    let typed = text.chars().next()?;
    if typed.is_ascii() {
        return Some(typed.to_ascii_lowercase());
    }
    match us_character(press.key_code) {
        Some(printed) if printed.is_ascii_digit() || typed >= FIRST_OTHER_SCRIPT => Some(printed),
        _ => (typed == ARABIC_QUESTION_MARK).then_some('?'),
    }
}

/// The letter or digit at this place on a US keyboard.
fn us_character(place: KeyCode) -> Option<char> {
    use KeyCode::*;
    let letters = [
        KeyA, KeyB, KeyC, KeyD, KeyE, KeyF, KeyG, KeyH, KeyI, KeyJ, KeyK, KeyL, KeyM, KeyN, KeyO, KeyP, KeyQ, KeyR,
        KeyS, KeyT, KeyU, KeyV, KeyW, KeyX, KeyY, KeyZ,
    ];
    let digits = [Digit0, Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8, Digit9];
    let mut keys = letters.into_iter().zip('a'..='z').chain(digits.into_iter().zip('0'..='9'));
    keys.find(|&(key, _)| key == place).map(|(_, character)| character)
}

/// The modifiers that are down in this frame.
#[derive(Resource, Clone, Copy, Default)]
pub(super) struct Modifiers {
    pub(super) shift: bool,
    pub(super) alt: bool,
    /// Ctrl or Cmd.
    pub(super) command: bool,
}

/// Any key can be made a modifier, as Caps Lock often is. What it meant when pressed holds until its release, which
/// may name another meaning.
pub(super) fn read_modifiers(
    mut presses: MessageReader<KeyboardInput>,
    keys: Res<ButtonInput<KeyCode>>,
    mut meanings: Local<HashMap<KeyCode, Key>>,
    mut modifiers: ResMut<Modifiers>,
) {
    for press in presses.read().filter(|press| press.state.is_pressed() && !press.repeat) {
        meanings.insert(press.key_code, press.logical_key.clone());
    }
    // A tap can begin and end within one frame, and still counts.
    let is_down = |any_of: &[Key]| {
        let mut down = keys.get_pressed().chain(keys.get_just_released());
        down.any(|key| meanings.get(key).is_some_and(|meaning| any_of.contains(meaning)))
    };
    *modifiers = Modifiers {
        shift: is_down(&[Key::Shift]),
        // X11 calls Alt Meta when Shift is down.
        alt: is_down(&[Key::Alt, Key::Meta]),
        command: is_down(&[Key::Control, Key::Super]),
    };
}
