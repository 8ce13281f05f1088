//! Zooms to a dragged box, or at a double click.

use bevy::prelude::*;
use num_complex::Complex64;

use crate::input::Pointer;
use crate::view::{Active, History, Shown, View, Viewport};

const DOUBLE_CLICK_ZOOM: f64 = 3.0;

pub(super) fn zoom_to_target(
    pointer: Res<Pointer>,
    active: Single<(&mut View, &Shown, &Viewport, &mut History), With<Active>>,
) {
    let (mut view, shown, viewport, mut history) = active.into_inner();
    if let Some([first, second]) = pointer.events.finished_box {
        let factor = (viewport.area.size() / (second - first).abs()).min_element();
        history.end_move();
        view.0 =
            shown.view.panned(viewport.spot(first.midpoint(second))).zoomed(f64::from(factor).into(), Complex64::ZERO);
    } else if pointer.events.double_click {
        view.0 = view.zoomed(DOUBLE_CLICK_ZOOM.into(), viewport.spot(pointer.position));
    }
}
