//! Moves the active view, as a map moves.

mod autopilot;
mod flight;
mod minibrot;
mod pancam;

use bevy::prelude::*;
use num_complex::Complex64;

pub(crate) use autopilot::Autopilot;
pub(crate) use minibrot::Hunt;

use crate::frame::Phase;
use crate::input::Pointer;
use crate::view::{Active, History, Shown, View, Viewport};

const DOUBLE_CLICK_ZOOM: f64 = 3.0;

/// Where the user's own steering moves the view. Whatever else flies it comes after.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Steered;

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((pancam::plugin, flight::plugin, minibrot::plugin, autopilot::plugin))
        .add_systems(Update, zoom_to_target.in_set(Phase::Edit));
}

/// Zooms to a box, or at a double click.
fn zoom_to_target(pointer: Res<Pointer>, active: Single<(&mut View, &Shown, &Viewport, &mut History), With<Active>>) {
    let (mut view, shown, viewport, mut history) = active.into_inner();
    if let Some([first, second]) = pointer.did.finished_box {
        let factor = (viewport.area.size() / (second - first).abs()).min_element();
        history.end_move();
        view.0 =
            shown.view.panned(viewport.spot(first.midpoint(second))).zoomed(f64::from(factor).into(), Complex64::ZERO);
    } else if pointer.did.double_click {
        view.0 = view.zoomed(DOUBLE_CLICK_ZOOM.into(), viewport.spot(pointer.position));
    }
}

/// Rounds moves to whole pixels, so that a pan can keep every pixel that it has.
#[derive(Default)]
struct WholePixels {
    remainder: Complex64,
}

impl WholePixels {
    /// The nearest such move to `spot`. What is left over goes into the next.
    fn take(&mut self, spot: Complex64, viewport: &Viewport) -> Complex64 {
        let height = f64::from(viewport.pixels.height);
        let wanted = spot * height + self.remainder;
        let whole = Complex64::new(wanted.re.round(), wanted.im.round());
        self.remainder = wanted - whole;
        whole / height
    }
}
