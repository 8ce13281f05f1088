//! The Julia set of the point under the cursor. Each is drawn whole, so that no coarse one flickers by.

use bevy::prelude::*;
use cardioid_numbers::Point;
use cardioid_scene::{Cancel, Error, Scene, Size};

use crate::frame::{FrameClock, LatestTask, Notices, Phase, Waker};
use crate::input::{Action, Pointer};
use crate::view::{Active, CompiledFractal, SceneParts, Shown};

type Picture = (Size, Vec<[u8; 4]>);

#[derive(Resource, Default)]
pub(crate) struct Inset {
    pub(crate) is_on: bool,
    /// Whether the cursor is on a parameter plane.
    pub(crate) has_point: bool,
    /// A new picture, until the panel takes it.
    pub(crate) arrived: Option<Result<Picture, Error>>,
    work: LatestTask<(CompiledFractal, Scene, Point), Picture>,
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Inset>().add_systems(Update, (toggle, follow_cursor).chain().in_set(Phase::Render));
}

fn toggle(
    mut actions: MessageReader<Action>,
    active: Query<SceneParts, With<Active>>,
    mut inset: ResMut<Inset>,
    notices: Res<Notices>,
) {
    for _ in actions.read().filter(|&&action| action == Action::ToggleInset) {
        let lack = active.iter().find_map(|parts| parts.lack_of_julia_sets()).filter(|_| !inset.is_on);
        *inset = Inset { is_on: !inset.is_on && lack.is_none(), ..default() };
        if let Some(reason) = lack {
            notices.post(reason);
        }
    }
}

fn follow_cursor(
    pointer: Res<Pointer>,
    views: Query<(SceneParts, &Shown)>,
    mut inset: ResMut<Inset>,
    waker: Res<Waker>,
    mut clock: ResMut<FrameClock>,
) {
    let is_wanted = inset.is_on && pointer.is_on_picture;
    let under_cursor = views.iter().find(|(parts, _)| {
        is_wanted && parts.viewport.area.contains(pointer.position) && parts.lack_of_julia_sets().is_none()
    });
    inset.has_point = under_cursor.is_some();
    let Some((parts, shown)) = under_cursor else { return inset.work.suspend() };
    if let Some(((.., constant), answer)) = inset.work.take() {
        debug!("inset re={} im={}", constant.re, constant.im);
        inset.arrived = Some(answer);
    }
    let constant = parts.viewport.point_at(&shown.view, pointer.position);
    let draw = |(fractal, scene, constant): &(CompiledFractal, Scene, Point), cancel: &Cancel| {
        cardioid_dynamics::inset(scene, fractal, constant.clone(), cancel)
    };
    if !inset.work.follow("inset", (parts.fractal.clone(), parts.still_scene(), constant), &waker, draw) {
        clock.keep_running();
    }
}
