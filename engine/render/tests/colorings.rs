//! The channels that colourings read: against plain orbits, on every route, and at depth.

use cardioid_numbers::Point;
use cardioid_render::{Channel, ChannelSet, Field, Grid, Rect, Renderer};
use cardioid_scene::{Cancel, Coloring, Fractal, Iteration, Size, Source, View};
use num_complex::Complex64 as C;

const RECT: Rect = Rect { x: 0, y: 0, width: 24, height: 17 };
const BAILOUT: f64 = 1e3;
/// Each with a channel that it reads.
const COLORINGS: [(&str, Channel); 9] = [
    ("orbit-trap, trap-re=0.2", Channel::Trap),
    ("orbit-trap, trap=cross, memory=8", Channel::Trap),
    ("gaussian-integer", Channel::Gaussian),
    ("stripes", Channel::Stripes),
    ("triangle-inequality", Channel::Triangle),
    ("escape-angle", Channel::LastIm),
    ("distance", Channel::SlopeUp),
    ("interior=nearest", Channel::Nearest),
    ("interior=period", Channel::Period),
];

fn grid(re: &str, im: &str, zoom: &str) -> Grid {
    let view = View { center: Point::parse(re, im).unwrap(), zoom: zoom.parse().unwrap(), ..View::default() };
    Grid::new(&view, Size { width: RECT.width as u32, height: RECT.height as u32 })
}

fn renderer(source: Source, coloring: &str, limit: u64) -> Renderer {
    let fractal = Fractal::compile(source, 0, &Cancel::default()).unwrap();
    let channel_set = ChannelSet::of(&fractal, &Coloring::default().with(coloring).unwrap());
    Renderer::with_channels(&fractal, &Iteration { limit: limit.into(), bailout: BAILOUT, julia: None }, &channel_set)
        .unwrap()
}

fn mandelbrot(coloring: &str, grid: &Grid, limit: u64) -> Field {
    renderer(Source::formula("z^2 + c"), coloring, limit).tile(grid, RECT, &Cancel::default()).unwrap()
}

fn points(grid: &Grid) -> impl Iterator<Item = C> {
    RECT.pixels().map(|(x, y)| grid.center().to_complex() + grid.pixels_to(x, y) * grid.pitch.to_f64())
}

/// From the first step to the one that escapes, or to the limit.
fn orbit(c: C, limit: usize) -> Vec<C> {
    std::iter::successors(Some(c), |z| (z.norm() <= BAILOUT).then(|| z * z + c)).take(limit).collect()
}

#[track_caller]
fn assert_alike(ours: &Field, other: &Field, channel: Channel, what: &str) {
    let is_alike = |&(a, b): &(f64, f64)| (a.is_nan() && b.is_nan()) || (a - b).abs() <= 5e-3 * (1.0 + b.abs());
    let pairs: Vec<_> = ours.values(channel).zip(other.values(channel)).collect();
    let wrong: Vec<_> = pairs.iter().filter(|pair| !is_alike(pair)).collect();
    assert!(
        wrong.len() * 25 < pairs.len() && pairs.iter().any(|pair| pair.0.is_finite()),
        "{what}: {} differ, as {:?}",
        wrong.len(),
        wrong.first()
    );
}

#[test]
fn traps_and_averages_lie_between_those_of_the_last_two_steps() {
    type Term = fn(C, C) -> f64;
    let terms: [(&str, Channel, Term); 7] = [
        ("orbit-trap, trap-re=0.5, trap-im=-1", Channel::Trap, |z, _| (z - C::new(0.5, -1.0)).norm()),
        ("orbit-trap, trap=line, trap-angle=45", Channel::Trap, |z, _| (z.im - z.re).abs() / 2f64.sqrt()),
        ("orbit-trap, trap=cross", Channel::Trap, |z, _| z.re.abs().min(z.im.abs())),
        ("orbit-trap, trap=circle, trap-radius=0,7", Channel::Trap, |z, _| (z.norm() - 0.7).abs()),
        ("gaussian-integer", Channel::Gaussian, |z, _| (z - C::new(z.re.round(), z.im.round())).norm()),
        ("stripes, stripes=3", Channel::Stripes, |z, _| 0.5 + 0.5 * (3.0 * z.arg()).sin()),
        ("triangle-inequality", Channel::Triangle, |z, c| {
            let (least, most) = (((z - c).norm() - c.norm()).abs(), (z - c).norm() + c.norm());
            if z == c { 0.5 } else { (z.norm() - least) / (most - least) }
        }),
    ];
    let grid = grid("-0.53", "0.11", "1.3");
    for (coloring, channel, term) in terms {
        let field = mandelbrot(&format!("{coloring}, memory=1e15"), &grid, 40);
        for ((c, ours), count) in
            points(&grid).zip(field.values(channel)).zip(field.counts()).filter(|(_, count)| count.is_some())
        {
            let terms: Vec<f64> = orbit(c, 40).into_iter().map(|z| term(z, c)).collect();
            let [before, after] = [&terms[..terms.len() - 1], &terms].map(|terms| match channel {
                Channel::Trap | Channel::Gaussian => terms.iter().copied().fold(f64::INFINITY, f64::min),
                _ => terms.iter().sum::<f64>() / terms.len() as f64,
            });
            assert!(
                (before.min(after) - 1e-4..before.max(after) + 1e-4).contains(&ours),
                "{coloring} at {c}, {count:?}: {ours}, {before}, {after}"
            );
        }
    }
}

#[test]
fn averages_have_no_steps_where_counts_do() {
    let line = Grid::new(
        &View { center: Point::parse("0.8", "0.2").unwrap(), zoom: 24_000.into(), ..View::default() },
        Size { width: 4096, height: 1 },
    );
    for (coloring, channel) in [("stripes, stripes=1", Channel::Stripes), ("triangle-inequality", Channel::Triangle)] {
        let field = renderer(Source::formula("z^2 + c"), coloring, 100)
            .tile(&line, Rect::new(0, 0, 4096, 1), &Cancel::default())
            .unwrap();
        assert!(field.counts().min() < field.counts().max());
        assert!(
            field.values(channel).collect::<Vec<_>>().array_windows().all(|[a, b]| (a - b).abs() < 0.003),
            "{coloring}"
        );
    }
}

#[test]
fn last_points_and_nearest_approaches_are_those_of_plain_orbits() {
    let grid = grid("-0.53", "0.11", "1.3");
    for (coloring, limit) in [("final-z", 7), ("final-z", 30), ("escape-angle", 30)] {
        let field = mandelbrot(coloring, &grid, limit);
        for (c, (re, im)) in points(&grid).zip(field.values(Channel::LastRe).zip(field.values(Channel::LastIm))) {
            let last = orbit(c, limit as usize).pop().unwrap();
            assert!(
                (C::new(re, im) / last - 1.0).norm() < 1e-4 || (coloring == "escape-angle" && last.norm() <= BAILOUT),
                "{coloring} at {c}"
            );
        }
    }
    for (c, ours) in points(&grid).zip(mandelbrot("interior=nearest", &grid, 60).values(Channel::Nearest)) {
        assert!((orbit(c, 60).into_iter().map(C::norm).fold(f64::INFINITY, f64::min).ln() - ours).abs() < 1e-4, "{c}");
    }
}

#[test]
fn the_slope_gives_the_analytic_distance_estimate() {
    let grid = grid("0.6", "0.7", "20");
    let field = mandelbrot("distance", &grid, 100);
    for (c, (right, up)) in points(&grid).zip(field.values(Channel::SlopeRight).zip(field.values(Channel::SlopeUp))) {
        let orbit = orbit(c, 100);
        let (last, derivative) =
            (orbit[orbit.len() - 1], orbit[..orbit.len() - 1].iter().fold(C::ONE, |rate, z| 2.0 * z * rate + 1.0));
        let analytic = last.norm() * last.norm().ln() / derivative.norm();
        let ours = grid.pitch.to_f64() / (right.hypot(up) * std::f64::consts::LN_2);
        assert!((ours / analytic - 1.0).abs() < 0.03 && right < 0.0, "{c}: {ours}, not {analytic}");
    }
}

#[test]
fn basins_have_their_periods_and_cycles() {
    for (re, im, zoom, period) in [
        ("-0.1", "0.2", "30", 1.0),
        ("-1", "0.05", "50", 2.0),
        ("-0.12", "0.74", "90", 3.0),
        ("-1.3107", "0", "300", 4.0),
    ] {
        let grid = grid(re, im, zoom);
        let field = mandelbrot("basins", &grid, 2000);
        assert!(field.values(Channel::Period).all(|ours| ours == period), "{re}");
        for (c, (re, im)) in points(&grid).zip(field.values(Channel::LastRe).zip(field.values(Channel::LastIm))) {
            assert!(((0..period as u32).fold(C::new(re, im), |z, _| z * z + c) - C::new(re, im)).norm() < 1e-5);
        }
    }
}

#[test]
fn an_interpreted_script_has_the_same_channels() {
    let (grid, slow) = (
        grid("-0.53", "0.11", "1.3"),
        Source::lua("slow", "return { step = function(z, c) math.random() return z^2 + c end }"),
    );
    for (coloring, channel) in
        COLORINGS.into_iter().chain([("final-z", Channel::LastRe), ("basins", Channel::Settling)])
    {
        let field = renderer(slow.clone(), coloring, 200).tile(&grid, RECT, &Cancel::default()).unwrap();
        assert_alike(&field, &mandelbrot(coloring, &grid, 200), channel, coloring);
    }
}

#[test]
fn deep_views_have_the_channels_that_big_floats_give() {
    let (cancel, nucleus) = (Cancel::default(), ["-1.7685736562943430259689341396", "-0.0009642968451521513769707548"]);
    for (grid, limit, bits) in [
        (grid("0", "1", "1e200"), 700, 800),
        (grid("0.6", "0.7", "1e40"), 50, 300),
        (grid(nucleus[0], nucleus[1], "8e17"), 1500, 200),
    ] {
        for (coloring, channel) in &COLORINGS[..8] {
            let renderer = renderer(Source::formula("z^2 + c"), coloring, limit);
            let exact = renderer.prepare_exactly(&grid, limit, bits).tile(&grid, RECT, &cancel).unwrap();
            if *channel != Channel::SlopeUp || bits == 800 {
                assert_alike(
                    &renderer.tile(&grid, RECT, &cancel).unwrap(),
                    &exact,
                    *channel,
                    &format!("{coloring} with {bits} bits"),
                );
            }
        }
    }
    let periods = mandelbrot("interior=period", &grid(nucleus[0], nucleus[1], "3e19"), 20_000);
    assert!(periods.values(Channel::Period).all(|period| period == 202.0));
}

#[test]
fn only_the_channels_that_are_read_are_computed() {
    let script = "return { step = function(z, c) return z^2 + c end, color = function(p) local _ = p.trap return p.stripes end }";
    for (coloring, expected) in
        [("script", vec![Channel::Stripes]), ("smooth", vec![]), ("orbit-trap", vec![Channel::Trap; 2])]
    {
        let field = renderer(Source::lua("s", script), coloring, 50)
            .tile(&grid("0", "0", "1"), RECT, &Cancel::default())
            .unwrap();
        let computed = COLORINGS
            .map(|(_, channel)| channel)
            .into_iter()
            .filter(|&channel| field.values(channel).any(f64::is_finite));
        assert_eq!(computed.collect::<Vec<_>>(), expected);
    }
}
