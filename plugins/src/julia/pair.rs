//! Both planes side by side, with a marker on the one for the constant of the other.

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use cardioid_scene::Scene;

use crate::canvas::Canvas;
use crate::editor::Document;
use crate::frame::{Animation, Phase};
use crate::input::Action;
use crate::marker::{Draggable, Marker};
use crate::tabs::{Choosing, Switching, TabOpener, Tabs};
use crate::view::{Iteration, Loading, Settings, Subject};

/// The [`Marker`] for the constant. It holds the last value that it and the Julia set agreed on.
#[derive(Component)]
pub(crate) struct Constant(Marker);

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, toggle.after(Choosing).before(Switching).in_set(Phase::Arrange))
        .add_systems(Update, share_fractal.after(Loading).in_set(Phase::Edit))
        .add_systems(Update, share_constant.in_set(Phase::Animate));
}

/// The partner is the nearest tab with the same fractal in the other plane, or else a new one.
fn toggle(mut actions: MessageReader<Action>, views: Query<Settings, Allow<Disabled>>, mut opener: TabOpener) {
    if actions.read().filter(|&&action| action == Action::ToggleSideBySide).count() == 0 {
        return;
    }
    let (current, order) = (opener.tabs.current, opener.tabs.order());
    let Some(settings) = views.get(current).ok().filter(|_| opener.tabs.pair_on_screen().is_none()) else {
        opener.tabs.pair = None;
        return;
    };
    if let Some(reason) = settings.lack_of_julia_sets().filter(|_| !settings.subject.has_julia_sets()) {
        return opener.notices.post(reason);
    }
    let (is_julia, here) =
        (settings.iteration.julia.is_some(), order.iter().position(|&tab| tab == current).unwrap_or(0));
    let suits = |tab: Entity| {
        views.get(tab).is_ok_and(|other| {
            other.subject.source == settings.subject.source && other.iteration.julia.is_some() != is_julia
        })
    };
    let nearest =
        order.iter().enumerate().filter(|&(_, &tab)| suits(tab)).min_by_key(|(place, _)| place.abs_diff(here));
    let partner = nearest.map(|(_, &tab)| tab).or_else(|| {
        let mut scene = settings.still_scene().julia_set(settings.subject, settings.view.center.clone());
        if is_julia {
            scene.iteration.julia = None;
            scene = Scene { view: settings.subject.home_view(false), ..scene };
        }
        opener.open(settings.reopened(scene))
    });
    opener.tabs.pair = partner.map(|partner| if is_julia { [partner, current] } else { [current, partner] });
    opener.tabs.current = current;
}

/// A fractal that is edited or opened in one of the pair goes to the other. They part if that leaves no two planes.
fn share_fractal(mut tabs: ResMut<Tabs>, mut views: Query<(&mut Subject, &mut Iteration, &mut Document)>) {
    let Some(Ok([left, right])) = tabs.pair_on_screen().map(|pair| views.get_many_mut(pair)) else { return };
    if left.1.julia.is_some() || right.1.julia.is_none() || !left.0.has_julia_sets() || !right.0.has_julia_sets() {
        tabs.pair = None;
    } else if (left.0.is_changed() || right.0.is_changed()) && left.0.source != right.0.source {
        let ((subject, iteration, _), mut other) = if left.0.is_changed() { (left, right) } else { (right, left) };
        (*other.0, other.1.bailout) = (subject.clone(), iteration.bailout);
        if other.2.source.text != subject.source.text {
            *other.2 = Document::opened(&subject.source, None);
        }
    }
}

fn share_constant(
    tabs: Res<Tabs>,
    mut views: Query<(&mut Iteration, &Canvas)>,
    mut constants: Query<(Entity, &Marker, &mut Constant, &ChildOf)>,
    mut animation: ResMut<Animation>,
    mut commands: Commands,
) {
    let julia = tabs.pair_on_screen().and_then(|[left, right]| Some((left, views.get_mut(right).ok()?)));
    let Some((left, (mut iteration, canvas))) = julia else {
        return constants.iter().for_each(|(entity, ..)| commands.entity(entity).despawn());
    };
    let Some(typed) = iteration.julia.clone().map(Marker) else { return };
    let Ok((entity, marker, mut agreed, parent)) = constants.single_mut() else {
        commands.spawn((typed.clone(), Constant(typed), Draggable::default(), ChildOf(left)));
        return;
    };
    if parent.parent() != left || typed != agreed.0 {
        commands.entity(entity).insert((typed.clone(), Constant(typed), ChildOf(left)));
    } else if *marker != typed && canvas.has_had_its_turn() {
        debug!("constant re={} im={}", marker.re, marker.im);
        (agreed.0, iteration.julia) = (marker.clone(), Some(marker.0.clone()));
    } else if *marker != typed {
        animation.keep_running();
    }
}
