//! Previewing a zoom path, and capturing one.

use super::harness::Harness;
use crate::input::Action;
use crate::recorder::{self, Capture, Playhead};
use crate::view::ZoomPath;

fn is_near(zoom: f64, expected: f64) -> bool {
    (zoom / expected - 1.0).abs() < 1e-3
}

#[test]
fn halfway_along_a_dive_the_zoom_is_the_geometric_mean() {
    let mut harness = Harness::with(recorder::plugin);
    harness.zoom_to(10_000);
    harness.get_mut::<Playhead>().move_to(0.5);
    harness.run_until(|harness| harness.zoom() != 10_000.0);
    assert!(is_near(harness.zoom(), 100.0), "{}", harness.zoom());
    assert_eq!(harness.get::<ZoomPath>().keyframes.len(), 2);
}

#[test]
fn playing_ends_at_the_last_keyframe() {
    let mut harness = Harness::with(recorder::plugin);
    harness.zoom_to(4);
    harness.get_mut::<Playhead>().play_from_start();
    harness.run_until(|harness| !harness.get::<Playhead>().is_playing && is_near(harness.zoom(), 4.0));
    assert_eq!(harness.get::<Playhead>().fraction, 1.0);
}

#[test]
fn stop_halts_the_playing() {
    let mut harness = Harness::with(recorder::plugin);
    harness.get_mut::<Playhead>().play_from_start();
    harness.act(Action::Stop);
    let playhead = harness.get::<Playhead>();
    assert!(!playhead.is_playing && playhead.fraction < 1.0);
}

#[test]
fn a_captured_pause_keeps_only_its_two_ends() {
    let mut harness = Harness::with(recorder::plugin);
    harness.get_mut::<Capture>().0 = Some(0.0);
    harness.pause();
    let times: Vec<f64> = harness.get::<ZoomPath>().keyframes.iter().map(|keyframe| keyframe.time).collect();
    assert!(matches!(times[..], [0.0, end] if end > 0.75), "{times:?}");

    harness.zoom_to(8);
    harness.pause();
    assert_eq!(harness.get::<ZoomPath>().keyframes.last().unwrap().view.zoom.to_f64(), 8.0);
}
