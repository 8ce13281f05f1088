//! Each tab is a view. Those out of sight are disabled entities, so that no system spends time on them.

mod layout;
mod pane;

use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use cardioid_formats::Opened;

use crate::camera::{Autopilot, Hunt};
use crate::canvas::Canvas;
use crate::frame::{Notices, Phase};
use crate::input::{Action, Pointer};
use crate::view::{self, Active, Settings, Viewport};

/// Each keeps its picture.
pub(crate) const MAX_TABS: usize = 24;

/// Edit this to change which views are on screen.
#[derive(Resource)]
pub(crate) struct Tabs {
    /// From left to right.
    order: Vec<Entity>,
    pub(crate) current: Entity,
    /// A parameter plane and a Julia set, which share the window whenever either is current.
    pub(crate) pair: Option<[Entity; 2]>,
}

impl Tabs {
    pub(crate) fn new(order: Vec<Entity>, current: Entity) -> Self {
        Self { order, current, pair: None }
    }

    pub(crate) fn order(&self) -> &[Entity] {
        &self.order
    }

    pub(crate) fn pair_on_screen(&self) -> Option<[Entity; 2]> {
        self.pair.filter(|pair| pair.contains(&self.current))
    }

    pub(crate) fn is_on_screen(&self, tab: Entity) -> bool {
        tab == self.current || self.pair_on_screen().is_some_and(|pair| pair.contains(&tab))
    }

    /// The last one stays open.
    pub(crate) fn close(&mut self, tab: Entity) {
        if self.order.len() > 1 {
            self.current =
                if tab == self.current { self.beside(if tab == self.order[0] { 1 } else { -1 }) } else { self.current };
            self.order.retain(|&other| other != tab);
            self.pair.take_if(|pair| pair.contains(&tab));
        }
    }

    pub(crate) fn place(&self) -> usize {
        self.order.iter().position(|&tab| tab == self.current).unwrap_or(0)
    }

    fn beside(&self, steps: isize) -> Entity {
        self.order[(self.place() as isize + steps).rem_euclid(self.order.len() as isize) as usize]
    }
}

#[derive(SystemParam)]
pub(crate) struct TabOpener<'w, 's> {
    pub(crate) tabs: ResMut<'w, Tabs>,
    pub(crate) notices: Res<'w, Notices>,
    commands: Commands<'w, 's>,
}

impl TabOpener<'_, '_> {
    /// Opens a tab after the current one, and goes to it.
    pub(crate) fn open(&mut self, opened: Opened) -> Option<Entity> {
        if self.tabs.order.len() == MAX_TABS {
            self.notices.post(format!("there can be {MAX_TABS} tabs; close one first"));
            return None;
        }
        let (tab, place) = (self.commands.spawn(view::components(opened)).id(), self.tabs.place() + 1);
        self.tabs.order.insert(place, tab);
        self.tabs.current = tab;
        Some(tab)
    }
}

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
    views: Query<(Entity, Settings)>,
    mut opener: TabOpener,
) {
    if let Some((touched, _)) =
        pointer.did.touch.and_then(|touch| views.iter().find(|(_, view)| view.viewport.area.contains(touch)))
        && opener.tabs.is_on_screen(touched)
    {
        opener.tabs.current = touched;
    }
    for action in actions.read() {
        let current = opener.tabs.current;
        match action {
            Action::CopyTab if let Ok((_, view)) = views.get(current) => _ = opener.open(view.reopened(view.scene())),
            Action::CloseTab => opener.tabs.close(current),
            Action::NextTab => opener.tabs.current = opener.tabs.beside(1),
            Action::PreviousTab => opener.tabs.current = opener.tabs.beside(-1),
            _ => {}
        }
    }
}

type Views<'w, 's> = Query<
    'w,
    's,
    (Entity, &'static mut Canvas, (&'static mut Hunt, &'static mut Autopilot), Has<Active>, Has<Disabled>),
    With<Viewport>,
>;

fn switch(tabs: Res<Tabs>, mut views: Views, mut commands: Commands) {
    for (tab, mut canvas, (mut hunt, mut autopilot), is_active, is_hidden) in &mut views {
        if !tabs.order.contains(&tab) {
            canvas.clear(&mut commands);
            commands.entity(tab).despawn();
            continue;
        }
        if is_hidden && tabs.is_on_screen(tab) {
            commands.entity(tab).remove::<Disabled>();
        } else if !is_hidden && !tabs.is_on_screen(tab) {
            canvas.put_away(&mut commands);
            (*hunt, *autopilot) = default();
            commands.entity(tab).insert(Disabled);
        }
        if is_active && tab != tabs.current {
            commands.entity(tab).remove::<Active>();
        } else if !is_active && tab == tabs.current {
            debug!("tab shown place={} of={}", tabs.place() + 1, tabs.order.len());
            commands.entity(tab).insert(Active);
        }
    }
}
