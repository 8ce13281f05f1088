//! The keyboard, and the list of controls that `?` shows.

use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::math::DVec2;
use bevy::prelude::*;

use super::PanelCover;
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

#[derive(Clone, Copy)]
pub(super) struct Modifiers {
    pub(super) shift: bool,
    alt: bool,
    command: bool,
}

impl Modifiers {
    pub(super) fn of(keys: &ButtonInput<KeyCode>) -> Self {
        use KeyCode::*;
        Self {
            shift: is_down(keys, &[ShiftLeft, ShiftRight]),
            alt: is_down(keys, &[AltLeft, AltRight]),
            command: is_down(keys, &[ControlLeft, ControlRight, SuperLeft, SuperRight]),
        }
    }
}

/// A tap can begin and end within one frame, and still counts.
fn is_down(keys: &ButtonInput<KeyCode>, any_of: &[KeyCode]) -> bool {
    any_of.iter().any(|&key| keys.pressed(key) || keys.just_pressed(key) || keys.just_released(key))
}

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Action>()
        .init_resource::<Steering>()
        .add_systems(Update, (send_actions, steer).in_set(Phase::Input));
}

fn send_actions(
    mut presses: MessageReader<KeyboardInput>,
    keys: Res<ButtonInput<KeyCode>>,
    cover: Res<PanelCover>,
    mut actions: MessageWriter<Action>,
) {
    let modifiers = Modifiers::of(&keys);
    let is_ours = !cover.has_keyboard() || (modifiers.command && !cover.is_modal);
    let presses = presses.read().filter(|press| is_ours && press.state.is_pressed() && !press.repeat);
    actions.write_batch(
        presses.filter_map(|press| action_for(&press.logical_key, modifiers, cover.is_typing)).collect::<Vec<_>>(),
    );
}

fn action_for(key: &Key, modifiers: Modifiers, is_typing: bool) -> Option<Action> {
    Some(match key {
        Key::Character(text) => match (text.to_lowercase().as_str(), modifiers.command) {
            ("o", true) => Action::Open,
            ("s", true) if modifiers.shift => Action::Export,
            ("s", true) => Action::Save,
            ("c", true) if !is_typing => Action::CopyLocation,
            ("v", true) if !is_typing => Action::PasteLocation,
            ("e", true) => Action::ToggleEditor,
            ("t", true) => Action::CopyTab,
            ("w", true) if !is_typing => Action::CloseTab,
            ("z", true) if !is_typing => {
                if modifiers.shift {
                    Action::Redo
                } else {
                    Action::Undo
                }
            }
            (digit, is_setting) if let Ok(number @ 1..=9) = digit.parse::<usize>() => {
                if is_setting {
                    Action::SetFavorite(number - 1)
                } else {
                    Action::Favorite(number - 1)
                }
            }
            (_, true) => return None,
            ("b", _) => Action::Bookmark,
            ("l", _) => Action::TogglePaletteEditor,
            ("c", _) if modifiers.shift => Action::RandomPalette,
            ("o", _) => Action::ToggleOrbit,
            ("j", _) if modifiers.shift => Action::ToggleSideBySide,
            ("j", _) => Action::ToggleInset,
            ("n", _) => Action::RandomFlame,
            ("t", _) => Action::ToggleTools,
            ("g", _) => Action::ToggleGallery,
            ("h", _) => Action::Home,
            ("r", _) => Action::Upright,
            ("f", _) => Action::Autopilot,
            ("v", _) => Action::ToggleRecorder,
            ("m", _) => Action::FindMinibrot,
            ("+" | "=", _) => Action::MoreIterations,
            ("-", _) => Action::FewerIterations,
            ("p", _) if modifiers.shift => Action::ReverseCycle,
            ("p", _) => Action::ToggleCycle,
            ("c", _) => Action::NextPalette,
            ("?", _) => Action::ToggleHelp,
            _ => return None,
        },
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

/// Steering goes by where keys are, so that W A S D keep their shape on any layout.
fn steer(
    keys: Res<ButtonInput<KeyCode>>,
    cover: Res<PanelCover>,
    mut steering: ResMut<Steering>,
    mut blocked: Local<bool>,
) {
    use KeyCode::*;
    let modifiers = Modifiers::of(&keys);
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
