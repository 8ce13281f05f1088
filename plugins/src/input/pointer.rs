//! The mouse. Events are followed in order, so that a gesture is exact however slow the frames are.

use bevy::input::keyboard::Key;
use bevy::prelude::*;
use bevy::window::WindowEvent;

use super::action::Action;
use super::cover::PanelCover;
use super::layout::Modifiers;
use crate::frame::{FrameClock, Phase};

const DOUBLE_CLICK_SECONDS: f64 = 0.35;
/// How far the cursor may stray, in logical pixels, in what still counts as a click.
const CLICK_SLOP: f32 = 4.0;
/// How near a marker a press takes hold of it.
const HANDLE_RADIUS: f32 = 10.0;
/// The right button dives once it has been down for this long.
const HOLD_SECONDS: f64 = 0.22;

/// What a button that went down on the picture is doing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Gesture {
    Pan,
    /// Dragging out a box from this corner.
    Box(Vec2),
    /// Drawing a line from here.
    Line(Vec2),
    /// Moving a marker.
    Drag(Entity),
    /// The right button has been down since this time. It may yet be a click.
    Undecided(f64),
    /// Zooming in at 1, and out at −1.
    Dive(f64),
}

/// The state of the mouse. Positions are in logical pixels from the window's top left corner.
#[derive(Resource, Default)]
pub(crate) struct Pointer {
    /// Where the cursor is, or last was.
    pub(crate) position: Vec2,
    /// Whether the cursor is in the window, and not over a panel.
    pub(crate) is_on_picture: bool,
    pub(crate) gesture: Option<Gesture>,
    /// What the mouse did in this frame.
    pub(crate) events: PointerEvents,
    /// Where each marker that can be dragged is, from the top down.
    pub(crate) handles: Vec<(Entity, Vec2)>,
    /// Whether the next drag draws a line.
    pub(crate) draws_line: bool,
    /// Where the button that is down was pressed, until the cursor strays from there.
    click: Option<Vec2>,
    is_in_window: bool,
    /// The button that is down, wherever it was pressed.
    held: Option<MouseButton>,
    /// Where and when the left button last went down.
    last_press: Option<(Vec2, f64)>,
}

/// What the mouse did in one frame.
#[derive(Default)]
pub(crate) struct PointerEvents {
    /// How far the picture was dragged in this frame, if a pan began or ended in it.
    pub(crate) drag_at_edge: Option<Vec2>,
    /// The corners of a box that was let go, or the ends of a line.
    pub(crate) finished_box: Option<[Vec2; 2]>,
    pub(crate) finished_line: Option<[Vec2; 2]>,
    pub(crate) moved_marker: Option<(Entity, Vec2)>,
    /// Where a button went down on the picture, or the wheel turned.
    pub(crate) touch: Option<Vec2>,
    pub(crate) click: Option<Vec2>,
    pub(crate) right_click: Option<Vec2>,
    pub(crate) double_click: bool,
}

impl Pointer {
    /// The marker that a press would take hold of.
    pub(crate) fn marker_in_reach(&self) -> Option<Entity> {
        let distances = self.handles.iter().map(|&(marker, position)| (marker, position.distance(self.position)));
        distances
            .filter(|&(_, distance)| distance < HANDLE_RADIUS)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(marker, _)| marker)
    }

    /// The marker that is being dragged.
    pub(crate) fn dragged_marker(&self) -> Option<Entity> {
        if let Some(Gesture::Drag(marker)) = self.gesture { Some(marker) } else { None }
    }

    /// Whether the wheel is the picture's to use.
    pub(crate) fn may_zoom(&self) -> bool {
        self.gesture.is_some() || (self.is_on_picture && self.held.is_none())
    }

    fn press(&mut self, button: MouseButton, shift: bool, now: f64) {
        self.events.touch = Some(self.position);
        self.click = Some(self.position);
        self.gesture = match button {
            MouseButton::Left if shift => Some(Gesture::Box(self.position)),
            MouseButton::Left if self.draws_line => Some(Gesture::Line(self.position)),
            MouseButton::Left if let Some(marker) = self.marker_in_reach() => Some(Gesture::Drag(marker)),
            MouseButton::Left | MouseButton::Middle => Some(Gesture::Pan),
            MouseButton::Right if shift => Some(Gesture::Dive(-1.0)),
            MouseButton::Right => Some(Gesture::Undecided(now)),
            _ => None,
        };
        if button == MouseButton::Left && !shift {
            self.events.double_click = self.last_press.is_some_and(|(position, time)| {
                position.distance(self.position) < CLICK_SLOP && now - time < DOUBLE_CLICK_SECONDS
            });
            self.last_press = (!self.events.double_click).then_some((self.position, now));
        }
    }

    fn move_to(&mut self, position: Vec2) {
        self.position = position;
        self.is_in_window = true;
        if self.click.is_some_and(|click| click.distance(position) > CLICK_SLOP) {
            self.click = None;
        }
        if let Some(Gesture::Drag(marker)) = self.gesture {
            self.events.moved_marker = Some((marker, position));
        }
    }

    fn release(&mut self) {
        let span = |start: Vec2| (start.distance(self.position) > 2.0 * CLICK_SLOP).then_some([start, self.position]);
        match (self.held.take(), self.gesture.take()) {
            (_, Some(Gesture::Box(corner))) => self.events.finished_box = span(corner),
            (_, Some(Gesture::Line(start))) => self.events.finished_line = span(start),
            (_, Some(Gesture::Undecided(_))) => self.events.right_click = self.click,
            (Some(MouseButton::Left), Some(Gesture::Pan)) => self.events.click = self.click,
            _ => {}
        }
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Pointer>().add_systems(Update, follow.in_set(Phase::Input));
}

fn follow(
    mut window_events: MessageReader<WindowEvent>,
    (keys, modifiers): (Res<ButtonInput<Key>>, Res<Modifiers>),
    cover: Res<PanelCover>,
    time: Res<Time<Real>>,
    mut pointer: ResMut<Pointer>,
    mut clock: ResMut<FrameClock>,
    mut actions: MessageWriter<Action>,
) {
    pointer.events = PointerEvents::default();
    let mut dragged = Vec2::ZERO;
    let mut is_edge = false;
    for event in window_events.read() {
        let was_panning = pointer.gesture == Some(Gesture::Pan);
        match event {
            WindowEvent::CursorMoved(moved) => {
                if was_panning {
                    dragged += moved.position - pointer.position;
                }
                pointer.move_to(moved.position);
            }
            WindowEvent::MouseWheel(_) if !cover.covers(pointer.position) => {
                pointer.events.touch = Some(pointer.position)
            }
            WindowEvent::CursorLeft(_) => pointer.is_in_window = false,
            WindowEvent::MouseButtonInput(input) => match (input.button, input.state.is_pressed()) {
                (MouseButton::Back, true) => {
                    actions.write(Action::Back);
                }
                (MouseButton::Forward, true) => {
                    actions.write(Action::Forward);
                }
                (button, true) if pointer.held.is_none() => {
                    pointer.held = Some(button);
                    if !cover.covers(pointer.position) {
                        pointer.press(button, modifiers.shift, time.elapsed_secs_f64());
                    }
                }
                (button, false) if pointer.held == Some(button) => pointer.release(),
                _ => {}
            },
            // The release may go to another window.
            WindowEvent::WindowFocused(focus) if !focus.focused => {
                pointer.held = None;
                pointer.gesture = None;
            }
            _ => {}
        }
        is_edge |= was_panning != (pointer.gesture == Some(Gesture::Pan));
    }
    if keys.just_pressed(Key::Escape) {
        pointer.gesture = None;
        pointer.draws_line = false;
    }
    if let Some(Gesture::Undecided(since)) = pointer.gesture {
        if time.elapsed_secs_f64() - since > HOLD_SECONDS {
            pointer.gesture = Some(Gesture::Dive(1.0));
        }
        clock.keep_running();
    }
    pointer.events.drag_at_edge = is_edge.then_some(dragged);
    pointer.is_on_picture = pointer.is_in_window && !cover.covers(pointer.position);
}
