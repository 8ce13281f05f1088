//! The keyboard, and the list of controls that `?` shows.

use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::math::DVec2;
use bevy::prelude::*;

use super::PanelCover;
use super::layout::{Modifiers, read_modifiers, shortcut_character};
use crate::frame::Phase;

/// Groups of inputs and what they do.
pub(crate) const CONTROLS: [(&str, &[(&str, &str)]); 4] = [
    (
        "Fly",
        &[
            ("Drag, arrows, W A S D", "Pan"),
            ("Wheel, pinch, double click", "Zoom at the cursor"),
            ("Hold Space, Z or the right button", "Dive toward the cursor"),
            ("Hold X, or dive with Shift", "Pull back"),
            ("Shift + drag", "Zoom to a box"),
            ("Q, E", "Rotate"),
            ("R", "Turn upright"),
            ("Backspace, Alt + Left", "Back"),
            ("Shift + Backspace, Alt + Right", "Forward"),
            ("Home, H", "See the whole fractal"),
            ("F", "Autopilot"),
            ("M", "Find a minibrot, and fly there"),
        ],
    ),
    (
        "Study",
        &[
            ("O", "The orbit under the cursor; a click pins it"),
            ("J", "The Julia set under the cursor"),
            ("Right click", "Open that Julia set in a tab"),
            ("Shift + J", "Both planes side by side"),
            ("T", "The tools, or the flame editor"),
            ("N", "A random flame"),
        ],
    ),
    (
        "Picture",
        &[
            ("+, −", "Double or halve the iterations"),
            ("P", "Rotate the palette, or stop it"),
            ("Shift + P", "Rotate it the other way"),
            ("C, Shift + C", "The next palette, or a random one"),
            ("1 to 9", "A favourite palette; with Ctrl, make it this one"),
            ("L", "The palette editor"),
            ("Shift + Esc", "Stop computing"),
        ],
    ),
    (
        "Window",
        &[
            ("G, B", "The gallery, and bookmark this view in it"),
            ("Ctrl + E", "The script editor"),
            ("Ctrl + O", "Open a script, scene or picture"),
            ("Ctrl + S", "Save the picture, or the script that you are typing"),
            ("Ctrl + Shift + S", "Export a picture of any size"),
            ("Ctrl + C, Ctrl + V", "Copy the location as text, or go to one"),
            ("Ctrl + Z, Ctrl + Shift + Z", "Undo, and redo"),
            ("V", "The video recorder"),
            ("Ctrl + T, W, Tab", "Copy this tab, close it, or go to the next"),
            ("Tab", "Hide or show the panels"),
            ("Alt + a letter", "Its action, if your layout has it on a steering key"),
            ("?, F1", "This list"),
        ],
    ),
];

/// Something asked for once, by a key or a button.
#[derive(Message, Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    Home,
    Back,
    Forward,
    Upright,
    FindMinibrot,
    Autopilot,
    ToggleGallery,
    ToggleEditor,
    ShowEditor,
    SaveScript,
    SaveScriptAs,
    ToggleRecorder,
    ShowRecorder,
    Record,
    /// Whatever is being computed.
    Stop,
    MoreIterations,
    FewerIterations,
    ToggleCycle,
    ReverseCycle,
    NextPalette,
    RandomPalette,
    /// From 0, for the key 1.
    Favorite(usize),
    SetFavorite(usize),
    Undo,
    Redo,
    SavePalette,
    ImportPalette,
    ExportPalette,
    TogglePaletteEditor,
    Bookmark,
    Open,
    Save,
    Export,
    CopyLocation,
    PasteLocation,
    CopyTab,
    CloseTab,
    NextTab,
    PreviousTab,
    ToggleOrbit,
    ToggleInset,
    ToggleSideBySide,
    ToggleTools,
    RandomFlame,
    LoopFlame,
    TogglePanels,
    ToggleHelp,
}

/// What the held keys ask for, each from −1 to 1.
#[derive(Resource, Default, PartialEq)]
pub(crate) struct Steering {
    /// Right and up.
    pub(crate) pan: DVec2,
    pub(crate) dive: f64,
    pub(crate) turn: f64,
}

/// The letter keys that steer. They go by their places, so that W A S D keep their shape on any layout.
const STEERING_KEYS: [KeyCode; 8] = {
    use KeyCode::*;
    [KeyW, KeyA, KeyS, KeyD, KeyQ, KeyE, KeyZ, KeyX]
};

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Action>()
        .init_resource::<Steering>()
        .init_resource::<Modifiers>()
        .add_systems(Update, read_modifiers.before(Phase::Input))
        .add_systems(Update, (send_actions, steer).in_set(Phase::Input));
}

fn send_actions(
    mut presses: MessageReader<KeyboardInput>,
    modifiers: Res<Modifiers>,
    cover: Res<PanelCover>,
    mut actions: MessageWriter<Action>,
) {
    let is_ours = !cover.has_keyboard() || (modifiers.command && !cover.is_modal);
    for press in presses.read().filter(|press| is_ours && press.state.is_pressed() && !press.repeat) {
        actions.write_batch(action_for(press, *modifiers, cover.is_typing));
    }
}

fn action_for(press: &KeyboardInput, modifiers: Modifiers, is_typing: bool) -> Option<Action> {
    match shortcut_character(press) {
        None => named_key_action(&press.logical_key, modifiers),
        Some(character) if modifiers.command => command_action(character, modifiers.shift, is_typing),
        // On Colemak the key that pans down types an R. Alt stops the steering, and so brings out the letter.
        Some(_) if STEERING_KEYS.contains(&press.key_code) && !modifiers.alt => None,
        Some(character) => character_action(character, modifiers.shift),
    }
}

fn command_action(character: char, shift: bool, is_typing: bool) -> Option<Action> {
    Some(match character {
        'o' => Action::Open,
        's' if shift => Action::Export,
        's' => Action::Save,
        'e' => Action::ToggleEditor,
        't' => Action::CopyTab,
        '1'..='9' => Action::SetFavorite(character as usize - '1' as usize),
        // A text field has its own use for the rest.
        _ if is_typing => return None,
        'c' => Action::CopyLocation,
        'v' => Action::PasteLocation,
        'w' => Action::CloseTab,
        'z' if shift => Action::Redo,
        'z' => Action::Undo,
        _ => return None,
    })
}

fn character_action(character: char, shift: bool) -> Option<Action> {
    Some(match character {
        '1'..='9' => Action::Favorite(character as usize - '1' as usize),
        'b' => Action::Bookmark,
        'c' if shift => Action::RandomPalette,
        'c' => Action::NextPalette,
        'f' => Action::Autopilot,
        'g' => Action::ToggleGallery,
        'h' => Action::Home,
        'j' if shift => Action::ToggleSideBySide,
        'j' => Action::ToggleInset,
        'l' => Action::TogglePaletteEditor,
        'm' => Action::FindMinibrot,
        'n' => Action::RandomFlame,
        'o' => Action::ToggleOrbit,
        'p' if shift => Action::ReverseCycle,
        'p' => Action::ToggleCycle,
        'r' => Action::Upright,
        't' => Action::ToggleTools,
        'v' => Action::ToggleRecorder,
        '+' | '=' => Action::MoreIterations,
        '-' => Action::FewerIterations,
        '?' => Action::ToggleHelp,
        _ => return None,
    })
}

fn named_key_action(key: &Key, modifiers: Modifiers) -> Option<Action> {
    Some(match key {
        Key::Tab if modifiers.command && modifiers.shift => Action::PreviousTab,
        Key::Tab | Key::PageDown if modifiers.command => Action::NextTab,
        Key::PageUp if modifiers.command => Action::PreviousTab,
        _ if modifiers.command => return None,
        Key::Home => Action::Home,
        Key::ArrowLeft if modifiers.alt => Action::Back,
        Key::ArrowRight if modifiers.alt => Action::Forward,
        Key::Backspace if modifiers.shift => Action::Forward,
        Key::Backspace => Action::Back,
        Key::Tab if !modifiers.alt => Action::TogglePanels,
        Key::Escape if modifiers.shift => Action::Stop,
        Key::F1 => Action::ToggleHelp,
        _ => return None,
    })
}

fn steer(
    keys: Res<ButtonInput<KeyCode>>,
    modifiers: Res<Modifiers>,
    cover: Res<PanelCover>,
    mut steering: ResMut<Steering>,
    mut blocked: Local<bool>,
) {
    use KeyCode::*;
    // The S of Ctrl + S must not begin to pan when Ctrl is let go first.
    *blocked = cover.has_keyboard() || modifiers.command || modifiers.alt || (*blocked && keys.get_pressed().len() > 0);
    let is_held = |any_of: &[KeyCode]| any_of.iter().any(|&key| keys.pressed(key) || keys.just_pressed(key));
    let axis = |less: &[KeyCode], more: &[KeyCode]| f64::from(is_held(more)) - f64::from(is_held(less));
    let held = Steering {
        pan: DVec2::new(axis(&[ArrowLeft, KeyA], &[ArrowRight, KeyD]), axis(&[ArrowDown, KeyS], &[ArrowUp, KeyW])),
        dive: axis(&[KeyX, PageDown], &[Space, KeyZ, PageUp]) * if modifiers.shift { -1.0 } else { 1.0 },
        turn: axis(&[KeyQ], &[KeyE]),
    };
    *steering = if *blocked { Steering::default() } else { held };
}
