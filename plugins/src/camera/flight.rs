//! Steady movement while a key or button is held.

use bevy::prelude::*;
use cardioid_numbers::FloatExp;
use num_complex::Complex64;

use super::steering::{Steered, WholePixels};
use crate::frame::{FrameClock, Phase};
use crate::input::{Gesture, Pointer, Steering};
use crate::view::{Active, Flying, View, Viewport};

const HEIGHTS_PER_SECOND: f64 = 0.9;
const DOUBLINGS_PER_SECOND: f64 = 1.6;
const DEGREES_PER_SECOND: f64 = 60.0;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, fly.in_set(Steered).in_set(Phase::Edit));
}

fn fly(
    steering: Res<Steering>,
    pointer: Res<Pointer>,
    mut clock: ResMut<FrameClock>,
    active: Single<(&mut View, &Viewport, &mut Flying), With<Active>>,
    mut whole_pixels: Local<WholePixels>,
) {
    let (mut view, viewport, mut flying) = active.into_inner();
    let seconds = clock.seconds;
    let dive = match pointer.gesture {
        Some(Gesture::Dive(direction)) => direction,
        _ => steering.dive,
    };
    if let Some(direction) = steering.pan.try_normalize() {
        let spot = Complex64::new(direction.x, direction.y) * HEIGHTS_PER_SECOND * seconds;
        view.0 = view.panned(whole_pixels.take(spot, viewport));
        clock.keep_running();
    }
    if dive != 0.0 {
        let is_aimed = pointer.may_zoom() && viewport.area.contains(pointer.position);
        let spot = if is_aimed { viewport.spot(pointer.position) } else { Complex64::ZERO };
        view.0 = view.zoomed(FloatExp::exp2(dive * DOUBLINGS_PER_SECOND * seconds), spot);
    }
    if steering.turn != 0.0 {
        let turn = if view.mirrored { -steering.turn } else { steering.turn };
        view.0 = view.rotated(turn * DEGREES_PER_SECOND * seconds);
    }
    flying.set_if_neq(Flying(dive != 0.0 || steering.turn != 0.0));
    if flying.0 {
        clock.keep_running();
    }
}
