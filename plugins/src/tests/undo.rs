//! Undo and redo.

use super::harness::{Harness, LIMIT};
use crate::editor::Document;
use crate::input::Action;
use crate::undo::Undo;
use crate::view::{CompiledFractal, Iteration};

#[test]
fn each_change_is_undone_and_redone_in_turn() {
    let mut harness = Harness::new();
    let first = harness.scene();
    harness.act(Action::NextPalette);
    let second = harness.scene();
    harness.act(Action::MoreIterations);
    let third = harness.scene();
    assert!(first != second && second != third);
    for (action, scene) in [
        (Action::Undo, &second),
        (Action::Undo, &first),
        (Action::Undo, &first),
        (Action::Redo, &second),
        (Action::Redo, &third),
    ] {
        harness.act(action);
        assert_eq!(harness.scene(), *scene);
    }
}

#[test]
fn moves_without_a_pause_are_one_step() {
    let mut harness = Harness::new();
    harness.zoom_to(2);
    harness.zoom_to(4);
    harness.pause();
    harness.zoom_to(8);
    harness.act(Action::Undo);
    assert_eq!(harness.zoom(), 4.0);
    harness.act(Action::Undo);
    assert_eq!(harness.zoom(), 1.0);
}

#[test]
fn a_new_change_ends_the_way_forward() {
    let mut harness = Harness::new();
    harness.act(Action::MoreIterations);
    harness.act(Action::Undo);
    assert!(harness.get::<Undo>().can_redo());
    harness.act(Action::FewerIterations);
    harness.act(Action::Redo);
    assert_eq!(harness.get::<Iteration>().limit.steps(), LIMIT / 2);
}

#[test]
fn undoing_an_edit_brings_back_the_text() {
    let mut harness = Harness::new();
    harness.get_mut::<Document>().source.text = "z^3 + c".into();
    harness.run_until(|harness| harness.get::<CompiledFractal>().degree == Some(3.0));
    harness.act(Action::Undo);
    assert_eq!(harness.get::<CompiledFractal>().degree, Some(2.0));
    assert_eq!(harness.get::<Document>().source.text, "z^2 + c");
}
