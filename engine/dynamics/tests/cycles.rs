//! Orbits and cycles, against what is known of them.

use std::f64::consts::TAU;

use cardioid_dynamics::{Cycle, Fate, Orbit, OrbitStart, find_minibrot};
use cardioid_formats::Opened;
use cardioid_numbers::Point;
use cardioid_scene::{Cancel, Iteration, Source};
use num_complex::Complex64;

const QUADRATIC: &str = "z^2 + c";
/// `pcall` cannot be traced.
const INTERPRETED: &str =
    "return { step = function(z, c) return select(2, pcall(function() return z * z + c end)) end }";

fn study(source: Source, point: &Point, limit: u64) -> (Orbit, Option<Cycle>) {
    let cancel = Cancel::default();
    let Opened { scene, fractal, .. } = Opened::home(source, 0, &cancel).unwrap();
    let start = OrbitStart {
        fractal: &fractal,
        iteration: &Iteration { limit: limit.into(), ..scene.iteration },
        point,
        places: 0,
    };
    let orbit = start.orbit(&cancel).unwrap();
    let cycle = start.cycle(&orbit, &cancel).unwrap();
    (orbit, cycle)
}

fn at(c: Complex64) -> Point {
    Point::parse(&c.re.to_string(), &c.im.to_string()).unwrap()
}

#[track_caller]
fn assert_cycle(source: Source, c: Complex64, period: u64, multiplier: Complex64) {
    let cycle = study(source, &at(c), 1000).1.unwrap_or_else(|| panic!("no cycle at {c}"));
    let found = cycle.multiplier.and_then(|found| found.value);
    assert!(
        cycle.period == period && found.is_some_and(|found| (found - multiplier).norm() < 1e-5),
        "{cycle} at {c}, not {multiplier}"
    );
}

#[test]
fn the_two_largest_components_have_their_multipliers_right_up_to_the_edge() {
    let mut random = fastrand::Rng::with_seed(3);
    for trial in 0..120 {
        let multiplier = Complex64::from_polar(1.0 - 1e-3f64.powf(random.f64()), TAU * random.f64());
        let source = || if trial % 4 == 0 { Source::lua("slow", INTERPRETED) } else { Source::formula(QUADRATIC) };
        assert_cycle(source(), multiplier / 2.0 - multiplier * multiplier / 4.0, 1, multiplier);
        assert_cycle(source(), multiplier / 4.0 - 1.0, 2, multiplier);
    }
}

#[test]
fn centres_are_superattracting() {
    for (re, im, period) in [
        (0.0, 0.0, 1),
        (-1.0, 0.0, 2),
        (-0.122561166877, 0.744861766620, 3),
        (-1.754877666247, 0.0, 3),
        (-1.310702641337, 0.0, 4),
        (0.282271390767, 0.530060617579, 4),
        (-0.504340175446, 0.562765761453, 5),
        (-1.381547484432, 0.0, 8),
        (-1.396945359705, 0.0, 16),
    ] {
        assert_cycle(Source::formula(QUADRATIC), Complex64::new(re, im), period, Complex64::ZERO);
    }
}

#[test]
fn a_period_changes_exactly_at_the_root_of_a_bulb() {
    let period = |c| study(Source::formula(QUADRATIC), &at(c), 1000).1.map(|cycle| cycle.period);
    for (turns, bulb) in [(1.0, 2), (1.0, 3), (1.0, 4), (2.0, 5), (3.0, 7)] {
        let [inside, outside] = [0.9995, 1.0005].map(|radius| Complex64::from_polar(radius, TAU * turns / bulb as f64));
        assert_eq!([inside, outside].map(|it| period(it / 2.0 - it * it / 4.0)), [Some(1), Some(bulb)]);
    }
    assert_eq!([0.25, 0.250001, -0.75, -1.9].map(|c| period(c.into())), [Some(1), None, Some(1), None]);
    assert_cycle(Source::formula(QUADRATIC), Complex64::I, 2, Complex64::new(4.0, 4.0));
}

#[test]
fn other_kinds_of_step_have_their_multipliers() {
    // 0 is fixed, with the slope c.
    let start_near_0 =
        |text: &str| Source::lua("test", &format!("return {{ z0 = 0.1, step = function(z, c, s) return {text} end }}"));
    assert_cycle(start_near_0("c * sin(z)"), Complex64::new(0.3, 0.8), 1, Complex64::new(0.3, 0.8));
    // The eigenvalues solve x² = 0.1 x + c, and at c = 0.72 are 0.9 and −0.8.
    assert_cycle(start_near_0("0.1 * (z * z + z) + c * s.previous"), Complex64::new(0.72, 0.0), 1, 0.9.into());
    let sheared = study(start_near_0("complex(c.re * z.re, 0.2 * z.im + z.re)"), &at(0.7.into()), 100).1.unwrap();
    assert!(
        sheared.multiplier.is_some_and(|found| found.value.is_none() && (found.modulus - 0.7).abs() < 1e-6),
        "{sheared}"
    );
    // A count of steps never comes back, but z does.
    let counted =
        "return { step = function(z, c) return z * z + c end, stop = function(z, c, s) return s.n > 1e9 end }";
    assert_cycle(Source::lua("counted", counted), (-0.9).into(), 2, 0.4.into());
}

#[test]
fn a_chaotic_orbit_is_right_to_its_last_step() {
    // This loses a bit at each step. The last point is from Python's decimals, at 2,000 digits.
    let source = Source::lua("doubling", "return { z0 = 0.5, step = function(z, c) return z * z + c end }");
    let (orbit, cycle) = study(source.clone(), &Point::parse("-2", "0").unwrap(), 1500);
    assert_eq!((orbit.fate, orbit.inexact_from, cycle), (Fate::Bounded, None, None));
    assert_eq!(orbit.point(1500).to_complex(), (-1.2704782498699903).into());
    assert!(study(source, &Point::parse("-2", "0").unwrap(), 20_000).0.inexact_from.is_some_and(|step| step > 2000));
}

#[test]
fn a_deep_minibrot_has_its_period_and_its_bulb_twice_that() {
    let cancel = Cancel::default();
    let Opened { mut scene, fractal, .. } = Opened::home(Source::formula(QUADRATIC), 0, &cancel).unwrap();
    (scene.view.center, scene.view.zoom) = (Point::parse("0", "1").unwrap(), "1e100".parse().unwrap());
    let minibrot = find_minibrot(&fractal, &scene.iteration, &scene.view, &cancel, &|_, _| {}).unwrap();
    let spots = (-4..=4).flat_map(|x| (-4..=4).map(move |y| Complex64::new(x.into(), y.into()) * 0.05));
    let period_at =
        |spot| study(Source::formula(QUADRATIC), &minibrot.view.point_at(spot), 3000).1.map(|cycle| cycle.period);
    let periods: Vec<u64> = spots.filter_map(period_at).collect();
    assert!(periods.contains(&minibrot.period) && periods.contains(&(2 * minibrot.period)), "{periods:?}");
    assert!(periods.len() < 60 && periods.iter().all(|period| period % minibrot.period == 0), "{periods:?}");
}
