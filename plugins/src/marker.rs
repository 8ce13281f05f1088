//! Points of the plane that are shown over a view, and can be dragged.

use bevy::prelude::*;
use cardioid_numbers::Point;
use cardioid_scene::limits;

use crate::frame::Phase;
use crate::input::Pointer;
use crate::view::{Shown, Viewport};

/// A point of the plane. Its entity is a child of its view.
#[derive(Component, Clone, PartialEq, Deref, DerefMut)]
pub(crate) struct Marker(pub(crate) Point);

/// Lets the pointer drag a [`Marker`].
#[derive(Component, Default)]
pub(crate) struct Draggable {
    /// Whether this marker is the one taken where several lie on one another.
    pub(crate) is_on_top: bool,
}

/// The system that moves a dragged marker.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Dragging;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (drag.in_set(Dragging).in_set(Phase::Edit), offer_handles.in_set(Phase::Present)));
}

fn drag(pointer: Res<Pointer>, mut markers: Query<(&mut Marker, &ChildOf)>, views: Query<(&Shown, &Viewport)>) {
    if let Some((marker, position)) = pointer.events.moved_marker
        && let Ok((mut marker, parent)) = markers.get_mut(marker)
        && let Ok((shown, viewport)) = views.get(parent.parent())
    {
        let point = viewport.point_at(&shown.view, position.clamp(viewport.area.min, viewport.area.max));
        if limits::check_point("a marker", &point).is_ok() {
            marker.set_if_neq(Marker(point));
        }
    }
}

/// Tells the pointer where the markers that it can drag are on screen.
fn offer_handles(
    mut pointer: ResMut<Pointer>,
    markers: Query<(Entity, &Marker, &ChildOf, &Draggable)>,
    views: Query<(&Shown, &Viewport)>,
) {
    let handle = |(entity, marker, parent, _): (Entity, &Marker, &ChildOf, &Draggable)| {
        let (shown, viewport) = views.get(parent.parent()).ok()?;
        let position = viewport.position(shown.view.spot_of(marker));
        viewport.area.contains(position).then_some((entity, position))
    };
    let mut markers: Vec<_> = markers.iter().collect();
    markers.sort_by_key(|(.., draggable)| !draggable.is_on_top);
    pointer.handles = markers.into_iter().filter_map(handle).collect();
}
