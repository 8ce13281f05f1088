//! Orbits over a view: one that follows the cursor, and any number that are pinned.

mod tracing;

use bevy::prelude::*;
use cardioid_numbers::Point;

pub(crate) use self::tracing::{Orbit, Trace, Tracing};
use crate::frame::{Notices, Phase};
use crate::input::{Action, Pointer};
use crate::marker::{Draggable, Marker};
use crate::view::{Active, CompiledFractal, Shown, View, Viewport};

/// The state of the orbit tool.
#[derive(Resource, Default)]
pub(crate) struct Orbits {
    /// The orbit under the cursor.
    pub(crate) follower: Option<Entity>,
    /// The orbit that the table lists.
    pub(crate) selected: Option<Entity>,
    pub(crate) hides_fractal_in_drag: bool,
}

impl Orbits {
    pub(crate) fn pin(&mut self, orbit: Orbit, point: Point, view: Entity, commands: &mut Commands) {
        self.selected = Some(commands.spawn((orbit, Marker(point), Draggable::default(), ChildOf(view))).id());
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Orbits>()
        .add_systems(Update, (follow_cursor, toggle).chain().in_set(Phase::Animate))
        .add_systems(Update, tracing::follow.in_set(Phase::Render));
}

fn toggle(
    mut actions: MessageReader<Action>,
    active: Single<(Entity, &CompiledFractal, &View, &Viewport), With<Active>>,
    (pointer, notices): (Res<Pointer>, Res<Notices>),
    mut orbits: ResMut<Orbits>,
    mut commands: Commands,
) {
    let (entity, fractal, view, viewport) = *active;
    for _ in actions.read().filter(|&&action| action == Action::ToggleOrbit) {
        if let Some(follower) = orbits.follower.take() {
            commands.entity(follower).try_despawn();
        } else if fractal.has_orbits() {
            let point =
                viewport.point_at(view, if pointer.is_on_picture { pointer.position } else { viewport.area.center() });
            let follower = commands.spawn((Orbit::default(), Marker(point), ChildOf(entity))).id();
            orbits.follower = Some(follower);
            orbits.selected = Some(follower);
        } else {
            notices.post(format!("the points of {} have no orbits", fractal.title()));
        }
    }
}

fn follow_cursor(
    pointer: Res<Pointer>,
    views: Query<(Entity, &Shown, &Viewport)>,
    mut all: Query<(&Orbit, &mut Marker, &ChildOf)>,
    mut orbits: ResMut<Orbits>,
    mut commands: Commands,
) {
    if let Some(marker) = pointer.dragged_marker() {
        if all.contains(marker) {
            orbits.selected = Some(marker);
        }
        return;
    }
    // The follower is despawned with a tab that is closed.
    if orbits.follower.is_some_and(|follower| !all.contains(follower)) {
        orbits.follower = None;
    }
    let under_cursor =
        views.iter().find(|(.., viewport)| pointer.is_on_picture && viewport.area.contains(pointer.position));
    let (Some(follower), Some((view, shown, viewport))) = (orbits.follower, under_cursor) else { return };
    let Ok((&orbit, mut marker, parent)) = all.get_mut(follower) else { return };
    marker.set_if_neq(Marker(viewport.point_at(&shown.view, pointer.position)));
    if parent.parent() != view {
        commands.entity(follower).insert((ChildOf(view), Tracing::default()));
    }
    if let Some(click) = pointer.events.click {
        orbits.pin(orbit, viewport.point_at(&shown.view, click), view, &mut commands);
    }
}
