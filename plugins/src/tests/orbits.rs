//! Orbits, against what is known of z² + c.

use bevy::prelude::*;
use bevy::window::WindowEvent;
use cardioid_dynamics::Fate;
use cardioid_numbers::Point;

use super::harness::Harness;
use crate::input::Action;
use crate::marker::{Draggable, Marker};
use crate::orbit::{self, Orbit, Orbits, Tracing};

fn real(text: &str) -> Marker {
    Marker(Point::parse(text, "0").unwrap())
}

fn tracing(harness: &Harness, orbit: Entity) -> &Tracing {
    harness.app.world().get(orbit).unwrap()
}

#[test]
fn a_pinned_orbit_is_traced_again_when_it_moves() {
    let mut harness = Harness::with(orbit::plugin);
    let pin = (Orbit::default(), real("-1"), Draggable::default(), ChildOf(harness.view));
    let pin = harness.app.world_mut().spawn(pin).id();
    harness.run_until(|harness| tracing(harness, pin).cycle.is_some());
    // 0, −1, 0, −1 and so on.
    assert!(matches!(&tracing(&harness, pin).cycle, Some(Ok(Some(cycle))) if cycle.period == 2));

    harness.app.world_mut().entity_mut(pin).insert(real("1"));
    harness.run_until(
        |harness| matches!(&tracing(harness, pin).trace, Some(Ok(trace)) if trace.orbit.fate == Fate::Escaped),
    );
}

#[test]
fn an_orbit_follows_the_cursor_until_it_is_turned_off() {
    let mut harness = Harness::with(orbit::plugin);
    harness.act(Action::ToggleOrbit);
    let follower = harness.app.world().resource::<Orbits>().follower.unwrap();
    let middle = harness.app.world().get::<Marker>(follower).unwrap().to_complex();

    // The view is 4 high in 48 pixels, and its middle is at (32, 24).
    let position = Vec2::new(44.0, 18.0);
    harness.send(WindowEvent::CursorMoved(CursorMoved { window: Entity::PLACEHOLDER, position, delta: None }));
    let moved = harness.app.world().get::<Marker>(follower).unwrap().to_complex() - middle;
    assert!((moved.re - 1.0).abs() < 0.01 && (moved.im - 0.5).abs() < 0.01, "{moved}");

    harness.act(Action::ToggleOrbit);
    assert!(harness.app.world().get_entity(follower).is_err());
}
