//! Back and forward, through the places where a view came to rest.

use std::collections::VecDeque;

use bevy::prelude::*;
use cardioid_scene as scene;

use super::components::View;
use crate::frame::Phase;

/// Changes closer together than this are one move.
const PAUSE_SECONDS: f64 = 0.5;
const MAX_ENTRIES: usize = 1000;

#[derive(Component)]
pub(crate) struct History {
    earlier: VecDeque<scene::View>,
    current: scene::View,
    later: Vec<scene::View>,
    motion: Motion,
}

#[derive(Clone, Copy)]
enum Motion {
    /// The next change begins a new move.
    Ended,
    /// The view changed in the last frame, however long ago that was.
    Moving,
    /// The view has been still since this time, in seconds.
    StillSince(f64),
}

impl History {
    pub(crate) fn new(current: scene::View) -> Self {
        Self { earlier: VecDeque::new(), current, later: Vec::new(), motion: Motion::Ended }
    }

    pub(crate) fn can_go_back(&self) -> bool {
        !self.earlier.is_empty()
    }

    pub(crate) fn can_go_forward(&self) -> bool {
        !self.later.is_empty()
    }

    /// The places where the view has rested, from the first to the present.
    pub(crate) fn places(&self) -> impl Iterator<Item = &scene::View> {
        self.earlier.iter().chain([&self.current])
    }

    /// Makes the next change a move of its own, however soon it comes.
    pub(crate) fn end_move(&mut self) {
        self.motion = Motion::Ended;
    }

    pub(crate) fn back(&mut self, view: &mut scene::View) {
        if let Some(earlier) = self.earlier.pop_back() {
            self.later.push(std::mem::replace(&mut self.current, earlier));
            self.restore(view);
        }
    }

    pub(crate) fn forward(&mut self, view: &mut scene::View) {
        if let Some(later) = self.later.pop() {
            self.earlier.push_back(std::mem::replace(&mut self.current, later));
            self.restore(view);
        }
    }

    fn restore(&mut self, view: &mut scene::View) {
        view.clone_from(&self.current);
        self.end_move();
    }

    fn note(&mut self, view: &scene::View, now: f64) {
        if *view == self.current {
            if let Motion::Moving = self.motion {
                self.motion = Motion::StillSince(now);
            }
            return;
        }
        let left = std::mem::replace(&mut self.current, view.clone());
        let is_new_move = match std::mem::replace(&mut self.motion, Motion::Moving) {
            Motion::Ended => true,
            Motion::Moving => false,
            Motion::StillSince(then) => now - then > PAUSE_SECONDS,
        };
        if is_new_move {
            if self.earlier.len() == MAX_ENTRIES {
                self.earlier.pop_front();
            }
            self.earlier.push_back(left);
            self.later.clear();
        }
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, record.in_set(Phase::Animate));
}

fn record(mut views: Query<(&View, &mut History)>, time: Res<Time<Real>>) {
    for (view, mut history) in &mut views {
        history.note(view, time.elapsed_secs_f64());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(zoom: i64) -> scene::View {
        scene::View { zoom: zoom.into(), ..default() }
    }

    #[test]
    fn a_move_is_one_entry_and_a_new_move_ends_the_way_forward() {
        let mut history = History::new(at(1));
        for (zoom, time) in [(2, 1.0), (3, 3.0), (3, 3.1), (4, 3.2), (4, 3.3), (5, 9.0)] {
            history.note(&at(zoom), time);
        }
        let mut view = at(5);
        history.back(&mut view);
        assert_eq!(view, at(4));
        history.back(&mut view);
        assert_eq!(view, at(1));
        history.forward(&mut view);
        assert_eq!(view, at(4));
        history.note(&at(7), 9.1);
        assert!(!history.can_go_forward());
        history.back(&mut view);
        assert_eq!(view, at(4));
    }
}
