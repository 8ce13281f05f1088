//! Each tab is a view. Those out of sight are disabled entities, so that no system spends time on them.

mod layout;
mod list;
mod pane;

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;

pub(crate) use self::list::{MAX_TABS, TabOpener, Tabs};
use crate::camera::{Autopilot, NewtonZoom};
use crate::canvas::Canvas;
use crate::frame::Phase;
use crate::input::{Action, Pointer};
use crate::view::{Active, SceneParts, Viewport};

/// The system that makes the view under the cursor current. Whatever opens a tab comes after.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Choosing;

/// The systems that carry out what [`Tabs`] says.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Switching;

pub(super) fn plugin(app: &mut App) {
    let switching = (switch, layout::fit, pane::follow).chain().in_set(Switching);
    app.add_systems(Update, (follow_input.in_set(Choosing), switching).chain().in_set(Phase::Arrange));
}

fn follow_input(
    mut actions: MessageReader<Action>,
    pointer: Res<Pointer>,
    views: Query<(Entity, SceneParts)>,
    mut opener: TabOpener,
) {
    if let Some((touched, _)) =
        pointer.events.touch.and_then(|touch| views.iter().find(|(_, view)| view.viewport.area.contains(touch)))
        && opener.tabs.is_on_screen(touched)
    {
        opener.tabs.current = touched;
    }
    for action in actions.read() {
        let current = opener.tabs.current;
        match action {
            Action::CopyTab if let Ok((_, view)) = views.get(current) => {
                opener.open(view.reopened(view.scene()));
            }
            Action::CloseTab => opener.tabs.close(current),
            Action::NextTab => opener.tabs.current = opener.tabs.beside(1),
            Action::PreviousTab => opener.tabs.current = opener.tabs.beside(-1),
            _ => {}
        }
    }
}

/// All views, since `Has<Disabled>` lets in those out of sight.
type Views<'w, 's> = Query<
    'w,
    's,
    (Entity, &'static mut Canvas, (&'static mut NewtonZoom, &'static mut Autopilot), Has<Active>, Has<Disabled>),
    With<Viewport>,
>;

fn switch(tabs: Res<Tabs>, mut views: Views, mut commands: Commands) {
    for (tab, mut canvas, (mut newton_zoom, mut autopilot), is_active, is_hidden) in &mut views {
        if !tabs.order().contains(&tab) {
            canvas.clear(&mut commands);
            commands.entity(tab).despawn();
            continue;
        }
        if is_hidden && tabs.is_on_screen(tab) {
            commands.entity(tab).remove::<Disabled>();
        } else if !is_hidden && !tabs.is_on_screen(tab) {
            canvas.suspend(&mut commands);
            *newton_zoom = NewtonZoom::Idle;
            *autopilot = Autopilot::default();
            commands.entity(tab).insert(Disabled);
        }
        if is_active && tab != tabs.current {
            commands.entity(tab).remove::<Active>();
        } else if !is_active && tab == tabs.current {
            debug!("tab shown place={} of={}", tabs.place() + 1, tabs.order().len());
            commands.entity(tab).insert(Active);
        }
    }
}
