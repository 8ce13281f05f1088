//! The actions that step the active view: home, upright, back and forward, and more or fewer iterations.

use bevy::prelude::*;
use cardioid_scene::{Limit, limits};

use crate::frame::Phase;
use crate::input::Action;
use crate::view::{Active, History, Settings};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, follow_actions.in_set(Phase::Edit));
}

fn follow_actions(mut actions: MessageReader<Action>, active: Single<(Settings, &mut History), With<Active>>) {
    let (mut settings, mut history) = active.into_inner();
    for action in actions.read() {
        let limit = settings.iteration.limit.steps();
        match action {
            Action::Home => {
                history.end_move();
                settings.view.0 = settings.home_view();
            }
            Action::Upright => settings.view.rotation = 0.0,
            Action::Back => history.back(&mut settings.view),
            Action::Forward => history.forward(&mut settings.view),
            Action::MoreIterations => {
                settings.iteration.limit = Limit::Fixed((limit * 2).min(*limits::ITERATIONS.end()))
            }
            Action::FewerIterations => {
                settings.iteration.limit = Limit::Fixed((limit / 2).max(*limits::ITERATIONS.start()))
            }
            _ => {}
        }
    }
}
