//! `bevy_pancam` as an input device. It works in `f32`, so each frame its movement is folded into
//! the exact view, and the camera goes back to the origin.

use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::prelude::*;
use bevy_pancam::{DirectionKeys, PanCam, PanCamPlugin, PanCamSystems};
use cardioid_numbers::FloatExp;

use super::steering::WholePixels;
use crate::frame::Phase;
use crate::input::{Gesture, Pointer};
use crate::view::{Active, Shown, View, Viewport};

const DOUBLINGS_PER_NOTCH: f32 = 0.375;
/// PanCam's scale is linear in the input, and would reach zero in a fast scroll. So it is given
/// small steps, and they are read as an exponent.
const SCALE_PER_DOUBLING: f32 = 0.01;
/// What PanCam takes off its scale for one notch, at a sensitivity of 1.
const PANCAM_NOTCH: f32 = 0.1;

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(PanCamPlugin)
        .configure_sets(Update, PanCamSystems.in_set(Phase::Edit))
        .add_systems(Startup, spawn_camera)
        .add_systems(Update, (enable.before(PanCamSystems), fold_into_view.after(PanCamSystems)).in_set(Phase::Edit));
}

fn spawn_camera(mut commands: Commands) {
    let pancam = PanCam {
        move_keys: DirectionKeys::NONE,
        zoom_to_cursor: false,
        mouse_wheel_sensitivity: DOUBLINGS_PER_NOTCH * SCALE_PER_DOUBLING / PANCAM_NOTCH,
        pinch_gesture_sensitivity: SCALE_PER_DOUBLING / std::f32::consts::LN_2,
        ..default()
    };
    commands.spawn((Camera2d, Msaa::Off, Tonemapping::None, DebandDither::Disabled, pancam));
}

fn enable(pointer: Res<Pointer>, mut pancam: Single<&mut PanCam>) {
    pancam.enabled = pointer.may_zoom();
    let is_panning = pointer.gesture == Some(Gesture::Pan);
    pancam.grab_buttons = if is_panning { vec![MouseButton::Left, MouseButton::Middle] } else { Vec::new() };
}

fn fold_into_view(
    camera: Single<(&mut Transform, &mut Projection), With<PanCam>>,
    active: Single<(&mut View, &mut Shown, &Viewport), With<Active>>,
    pointer: Res<Pointer>,
    mut whole_pixels: Local<WholePixels>,
) {
    let (mut transform, mut projection) = camera.into_inner();
    let (mut view, mut shown, viewport) = active.into_inner();

    let moved = std::mem::take(&mut transform.translation);
    // PanCam skips the frames in which the button goes down or up, and the picture would slip.
    let dragged = pointer.events.drag_at_edge.unwrap_or(Vec2::new(-moved.x, moved.y));
    if dragged != Vec2::ZERO {
        let spot = whole_pixels.take(viewport.spot(viewport.area.center() - dragged), viewport);
        // The picture sticks to the cursor, so this is not eased.
        view.0 = view.panned(spot);
        shown.view = shown.view.panned(spot);
    }

    if let Projection::Orthographic(orthographic) = &*projection
        && orthographic.scale != 1.0
    {
        // Rounded, so that a notch in and a notch out cancel exactly.
        let doublings = (f64::from((1.0 - orthographic.scale) / SCALE_PER_DOUBLING) * 1024.0).round() / 1024.0;
        view.0 = view.zoomed(FloatExp::exp2(doublings), viewport.spot(pointer.position));
        *projection = Projection::Orthographic(OrthographicProjection { scale: 1.0, ..orthographic.clone() });
    }
}
