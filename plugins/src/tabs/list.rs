//! The open tabs, and the way to open another.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use cardioid_formats::Opened;

use crate::frame::Notices;
use crate::view;

/// The most tabs that can be open. Each keeps its picture in memory.
pub(crate) const MAX_TABS: usize = 24;

/// The open tabs. Edit this to change which views are on screen.
#[derive(Resource)]
pub(crate) struct Tabs {
    /// The tabs from left to right.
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

    /// Closes a tab, unless it is the only one.
    pub(crate) fn close(&mut self, tab: Entity) {
        if self.order.len() > 1 {
            if tab == self.current {
                self.current = self.beside(if tab == self.order[0] { 1 } else { -1 });
            }
            self.order.retain(|&other| other != tab);
            if self.pair.is_some_and(|pair| pair.contains(&tab)) {
                self.pair = None;
            }
        }
    }

    /// The index of the current tab.
    pub(crate) fn place(&self) -> usize {
        self.order.iter().position(|&tab| tab == self.current).unwrap_or(0)
    }

    /// The tab so many steps to the right of the current one, going round at the ends.
    pub(super) fn beside(&self, steps: isize) -> Entity {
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
        let tab = self.commands.spawn(view::bundle(opened)).id();
        let place = self.tabs.place() + 1;
        self.tabs.order.insert(place, tab);
        self.tabs.current = tab;
        Some(tab)
    }
}
