//! The renderer against the plain evaluator, and against what smoothness means.

use std::sync::Arc;

use cardioid_compiler::{Inputs, Orbit};
use cardioid_gpu::Gpu;
use cardioid_numbers::Point;
use cardioid_render::{Backend, Device, Field, Grid, Rect, Renderer};
use cardioid_scene::{Cancel, Error, Fractal, Iteration, Language, Rule, Size, Source, View};

fn compile(formula: &str) -> Fractal {
    let language = if formula.contains("until") { Language::CdScript } else { Language::Formula };
    Fractal::compile(Source::new("test", language, formula), 0, &Cancel::default()).unwrap()
}

fn grid(re: &str, im: &str, zoom: &str, size: Size) -> Grid {
    Grid::new(&View { center: Point::parse(re, im).unwrap(), zoom: zoom.parse().unwrap(), ..View::default() }, size)
}

fn render(renderer: &Renderer, grid: &Grid) -> Vec<Field> {
    let whole = Rect::new(0, 0, grid.size.width as usize, grid.size.height as usize);
    whole.tiles().map(|rect| renderer.tile(grid, rect, &Cancel::default()).unwrap()).collect()
}

#[test]
fn every_backend_counts_as_the_plain_evaluator_does() {
    let (julia, gpu) = (Point::parse("-0.8", "0.156").ok(), Device::Gpu(Arc::new(Gpu::default())));
    for (formula, julia, [re, im, zoom], limit, bailout) in [
        ("z^2 + c", None, ["-0.5", "0", "1"], 300, 2.0),
        ("z^2 + c", None, ["-0.7436438", "0.1318259", "3e6"], 1500, 2.0),
        ("z^2 + c", None, ["-0.1", "0.1", "50"], 500, 2.0),
        ("z^2 + c", None, ["0.2501", "0", "1e5"], 313, 100.0),
        ("z^2 + c", None, ["-1.7", "0.01", "30"], 100, 1.6),
        ("z^2 + c", julia, ["0.1", "0.05", "300"], 400, 100.0),
        ("z^3 - z^2 + z + c", None, ["-0.00004", "0", "1e4"], 600, 2.0),
        ("c * cos(z)", None, ["-1.7525928", "-0.3480142", "1e5"], 100, 50.0),
        ("conj(z)^2 + sqrt(c) / (c + 3)", None, ["0", "0", "1"], 50, 10.0),
        ("iterate z - (z^3 - 1) / (3z^2) until z stops", None, ["0.01", "0", "1"], 50, 4.0),
        ("iterate z^2 + c until z stops or z vanishes and re(c) < -0.5", None, ["-0.5", "0", "1"], 200, 4.0),
        ("iterate z^2 + c until z escapes. iterate z / 2 + c until z < 2", None, ["-0.5", "0", "1"], 80, 4.0),
    ] {
        let (fractal, grid) = (compile(formula), grid(re, im, zoom, Size { width: 83, height: 65 }));
        let Rule::Program(program) = &fractal.rule else { unreachable!() };
        let plain = |(x, y)| {
            let pixel = grid.center().to_complex() + grid.pixels_to(x, y) * grid.pitch.to_f64();
            Orbit::new(program, Inputs::plain(pixel, julia.as_ref().map(Point::to_complex), bailout)).count(limit)
        };
        let expected: Vec<_> = Rect::new(0, 0, 83, 65).tiles().flat_map(Rect::pixels).map(plain).collect();
        for backend in Backend::available().into_iter().map(Some).chain([None]) {
            let iteration = Iteration { limit: limit.into(), bailout, julia: julia.clone() };
            let renderer = match backend {
                Some(backend) => Renderer::with_backend(&fractal, &iteration, &Default::default(), backend).unwrap(),
                None => Renderer::new(&fractal, &iteration).unwrap().on(gpu.clone()),
            };
            let fields = render(&renderer, &grid);
            let wrong =
                fields.iter().flat_map(Field::counts).zip(&expected).filter(|(ours, plain)| ours != *plain).count();
            // A few pixels are so chaotic that any change in rounding moves them.
            let percent = if backend.is_some() { 1 } else { 5 };
            assert!(wrong * 100 < percent * expected.len(), "{formula} at {zoom} on {backend:?}: {wrong} differ");
        }
    }
}

#[test]
fn smooth_counts_have_no_steps() {
    for (formula, bailout) in
        [("z^2 + c", 2.0), ("z^2 + c", 1e100), ("3z^5 + c", 100.0), ("z^2.2 + c", 4.0), ("exp(z) + c - 1", 50.0)]
    {
        let renderer =
            Renderer::new(&compile(formula), &Iteration { limit: 1000.into(), bailout, julia: None }).unwrap();
        // The real axis from 0.65 to 1.45, which crosses several bands.
        let fields = render(&renderer, &grid("1.05", "0", "1e5", Size { width: 20_000, height: 1 }));
        let counts: Vec<u64> = fields.iter().flat_map(Field::counts).flatten().collect();
        let smooth: Vec<f64> = fields.iter().flat_map(Field::smooth_counts).flatten().collect();
        assert!(counts[0] > counts[19_999], "{formula}");
        assert!(smooth.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.01), "{formula}, bailout {bailout}");
        assert!(counts.iter().zip(&smooth).all(|(&count, smooth)| (count as f64 - smooth).abs() < 1.6), "{formula}");
    }
}

#[test]
fn counts_of_any_stop_condition_are_smooth() {
    for script in [
        "iterate z - (z^3 - 0.01) / (3z^2) until z stops",
        "iterate z / 1.2 until z vanishes or z escapes",
        "iterate z + 0.1 until re(z) > 2",
    ] {
        let renderer =
            Renderer::new(&compile(script), &Iteration { limit: 1000.into(), bailout: 4.0, julia: None }).unwrap();
        let fields = render(&renderer, &grid("1.05", "0", "1e5", Size { width: 20_000, height: 1 }));
        let smooth: Vec<f64> = fields.iter().flat_map(Field::smooth_counts).flatten().collect();
        assert!((smooth[0] - smooth[19_999]).abs() > 1.0, "{script}");
        assert!(smooth.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.01), "{script}");
    }
}

#[test]
fn an_interior_is_found_without_running_to_the_limit() {
    let iteration = Iteration { limit: 1_000_000_000_000_000.into(), bailout: 2.0, julia: None };
    for formula in ["z^2 + c", "z^2 + conj(c)"] {
        let fields = render(
            &Renderer::new(&compile(formula), &iteration).unwrap(),
            &grid("-0.12", "0.75", "100", Size { width: 70, height: 70 }),
        );
        assert!(fields.iter().flat_map(Field::counts).all(|count| count.is_none()));
    }
}

#[test]
fn a_render_that_would_never_end_can_be_cancelled() {
    let iteration = Iteration { limit: 1_000_000_000_000_000.into(), bailout: 1e100, julia: None };
    let endless = Source::lua("endless", "return { step = function(z, c) return z + c + math.random() end }");
    for source in [Source::formula("z + c"), Source::formula("z + abs(c)"), endless] {
        let renderer = Renderer::new(&Fractal::compile(source, 0, &Cancel::default()).unwrap(), &iteration).unwrap();
        let (cancel, grid) = (Cancel::default(), grid("1", "1", "1", Size { width: 64, height: 64 }));
        std::thread::scope(|scope| {
            let tile = scope.spawn(|| renderer.tile(&grid, Rect::new(0, 0, 64, 64), &cancel));
            std::thread::sleep(std::time::Duration::from_millis(50));
            cancel.cancel();
            assert!(matches!(tile.join().unwrap(), Err(Error::Cancelled)));
        });
    }
}
