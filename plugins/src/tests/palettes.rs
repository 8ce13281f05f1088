//! Choosing palettes, and rotating them.

use super::harness::{FRAMES_PER_SECOND, Harness};
use crate::input::Action;
use crate::palette::{PaletteCollection, PaletteCycle};
use crate::undo::Undo;
use crate::view::{Coloring, Palette};

#[test]
fn the_next_palette_goes_through_them_all_and_round() {
    let mut harness = Harness::new();
    let all: Vec<_> = harness.app.world().resource::<PaletteCollection>().all().cloned().collect();
    harness.get_mut::<Palette>().0 = all[0].clone();
    for expected in all[1..].iter().chain([&all[0]]) {
        harness.act(Action::NextPalette);
        assert_eq!(harness.get::<Palette>().0, *expected);
    }
}

#[test]
fn a_number_key_takes_its_favourite() {
    let mut harness = Harness::new();
    harness.act(Action::Favorite(0));
    assert_eq!(harness.get::<Palette>().name, "ember");
}

#[test]
fn the_palette_rotates_at_its_speed_either_way_and_leaves_nothing_to_undo() {
    let mut harness = Harness::new();
    harness.get_mut::<PaletteCycle>().turns_per_second = 0.25;
    let start = harness.get::<Coloring>().offset;
    let turns = |harness: &Harness| (harness.get::<Coloring>().offset - start).rem_euclid(1.0);

    harness.act(Action::ToggleCycle);
    harness.run_frames(FRAMES_PER_SECOND - 1);
    assert!((turns(&harness) - 0.25).abs() < 1e-6);
    harness.act(Action::ReverseCycle);
    harness.run_frames(2 * FRAMES_PER_SECOND - 1);
    assert!((turns(&harness) - 0.75).abs() < 1e-6);
    harness.act(Action::ToggleCycle);
    harness.pause();
    assert!((turns(&harness) - 0.75).abs() < 1e-6);
    assert!(!harness.get::<Undo>().can_undo());
}
