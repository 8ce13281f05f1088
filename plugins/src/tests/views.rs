//! Easing, history, loading and tabs.

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use cardioid_scene::{Error, Limit, Source};

use super::harness::{Harness, LIMIT};
use crate::camera::{Autopilot, NewtonZoom};
use crate::editor::Document;
use crate::input::Action;
use crate::loading::Loader;
use crate::tabs::Tabs;
use crate::view::{Active, CompiledFractal, History, Iteration, Load, Shown, View};
use crate::{canvas, tabs};

#[test]
fn what_is_shown_eases_to_the_view() {
    let mut harness = Harness::new();
    harness.zoom_to(8);
    let on_the_way = harness.get::<Shown>().view.zoom.to_f64();
    assert!(1.0 < on_the_way && on_the_way < 8.0, "{on_the_way}");
    harness.pause();
    assert_eq!(harness.get::<Shown>().view, harness.get::<View>().0);
    assert_eq!(harness.get::<Shown>().jumps, 0);
}

#[test]
fn back_and_forward_visit_only_the_places_of_rest() {
    let mut harness = Harness::new();
    harness.zoom_to(2);
    harness.zoom_to(4);
    harness.pause();
    harness.zoom_to(8);
    for (action, zoom) in [(Action::Back, 4.0), (Action::Back, 1.0), (Action::Back, 1.0), (Action::Forward, 4.0)] {
        harness.act(action);
        assert_eq!(harness.zoom(), zoom);
    }
    harness.act(Action::Home);
    assert_eq!(harness.zoom(), 1.0);
    assert!(!harness.get::<History>().can_go_forward());
}

#[test]
fn doubling_the_limit_makes_it_a_fixed_one() {
    let mut harness = Harness::new();
    harness.get_mut::<Iteration>().limit = Limit::Automatic(LIMIT);
    harness.act(Action::MoreIterations);
    assert_eq!(harness.get::<Iteration>().limit, Limit::Fixed(2 * LIMIT));
}

#[test]
fn an_edited_formula_is_compiled_in_the_same_view() {
    let mut harness = Harness::new();
    harness.zoom_to(8);
    harness.get_mut::<Document>().source.text = "z^3 + c".into();
    harness.run_until(|harness| harness.get::<CompiledFractal>().degree == Some(3.0));
    assert_eq!(harness.zoom(), 8.0);
}

#[test]
fn a_formula_with_a_fault_leaves_the_last_good_one() {
    let mut harness = Harness::new();
    harness.send(Load::Edited(Source::formula("z^2 +")));
    harness.run_until(|harness| !harness.get::<Loader>().is_busy());
    assert!(matches!(harness.get::<Loader>().fault(), Some((_, Error::Source { .. }))));
    assert_eq!(harness.get::<CompiledFractal>().degree, Some(2.0));
}

#[test]
fn a_copied_tab_is_a_whole_view_and_hides_the_first() {
    // The camera's own plugin needs a renderer.
    let camera_components = |app: &mut App| {
        app.register_required_components::<View, NewtonZoom>().register_required_components::<View, Autopilot>();
    };
    let mut harness = Harness::with((canvas::plugin, tabs::plugin, camera_components));
    harness.zoom_to(8);
    let first = harness.view;
    harness.act(Action::CopyTab);
    harness.run_frames(1);
    harness.view = harness.app.world().resource::<Tabs>().current;

    let world = harness.app.world();
    assert!(world.entity(first).contains::<Disabled>() && !world.entity(first).contains::<Active>());
    assert!(world.entity(harness.view).contains::<Active>());
    assert_eq!(harness.zoom(), 8.0);
    assert_eq!(harness.get::<Document>().source.text, "z^2 + c");
    assert!(!harness.get::<Loader>().is_busy());
}
