//! The canvas's change of backend.

use bevy::prelude::*;
use cardioid_flame::Flame;
use cardioid_scene::{Language, Source};

use super::harness::Harness;
use crate::canvas::{self, Canvas, Progress};
use crate::view::{CompiledFractal, Iteration, Load};

fn sprites(harness: &Harness) -> Vec<Entity> {
    let world = harness.app.world();
    match world.try_query_filtered::<Entity, With<Sprite>>() {
        Some(mut query) => query.iter(world).collect(),
        None => Vec::new(),
    }
}

fn is_drawn(harness: &Harness) -> bool {
    let progress = harness.get::<Canvas>().progress(harness.get::<Iteration>().limit.steps());
    matches!(progress, Progress::Done(_)) && !sprites(harness).is_empty()
}

#[test]
fn a_flame_takes_the_place_of_tiles_and_gives_it_back() {
    let mut harness = Harness::with(canvas::plugin);
    harness.run_until(is_drawn);
    let flame = Source::new("flame", Language::Flame, &Flame::random(1).to_xml());
    for (source, is_tiled) in [(flame, false), (Source::formula("z^3 + c"), true)] {
        let before = sprites(&harness);
        harness.send(Load::Edited(source));
        harness.run_until(|harness| harness.get::<CompiledFractal>().has_field() == is_tiled && is_drawn(harness));
        assert_eq!(harness.get::<Canvas>().params().is_some(), is_tiled);
        assert!(sprites(&harness).iter().all(|sprite| !before.contains(sprite)));
    }
}
