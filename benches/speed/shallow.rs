//! A user's Lua script beside the same formula in scalar C++.

use std::process::Command;
use std::time::Instant;

use cardioid_render::{Backend, Grid, Rect, Renderer};
use cardioid_scene::{Cancel, Fractal, Iteration, Size, Source, View};

use crate::support::{Folder, finish, project_file};
use crate::{time, verdict};

pub struct Case {
    pub step: &'static str,
    step_in_cpp: &'static str,
    center: [&'static str; 2],
    zoom: &'static str,
    iterations: i64,
    bailout: u32,
    needed: f64,
}

pub const CASES: [Case; 3] = [
    Case {
        step: "z*z + c",
        step_in_cpp: "z*z+c",
        center: ["-0.743643887037", "0.131825904205"],
        zoom: "1e9",
        iterations: 20_000,
        bailout: 2,
        needed: 8.0,
    },
    Case {
        step: "z^3 - z^2 + z + c",
        step_in_cpp: "z*z*z-z*z+z+c",
        center: ["-0.00004", "0"],
        zoom: "1e7",
        iterations: 5000,
        bailout: 2,
        needed: 4.0,
    },
    Case {
        step: "c * cos(z)",
        step_in_cpp: "c*cos(z)",
        center: ["-1.752592846613416", "-0.348014219329507"],
        zoom: "1e9",
        iterations: 2000,
        bailout: 50,
        needed: 4.0,
    },
];

impl Case {
    /// A folder that holds the script, and the arguments that show this case.
    pub fn prepare(&self) -> (Folder, String) {
        let Self { step, center: [re, im], zoom, iterations, bailout, .. } = self;
        let folder = Folder::new();
        folder.write("user.lua", format!("return {{ step = function(z, c) return {step} end }}"));
        (
            folder,
            format!(
                "user.lua --center {re} {im} --zoom {zoom} --iterations {iterations} --bailout {bailout} --threads 2"
            ),
        )
    }
}

pub fn run() -> bool {
    println!("\nShallow views, 1920×1080, two threads, whole process");
    println!("{:<20}{:>10}{:>10}{:>8}{:>8}  total steps, ours ÷ C++", "step", "C++", "Cardioid", "ratio", "needed");
    let results = CASES.each_ref().map(compare);
    compare_backends();
    results.iter().all(|&is_met| is_met)
}

fn compare(case: &Case) -> bool {
    let (folder, arguments) = case.prepare();
    let mut compiler = Command::new("g++");
    compiler.args(["-O3", "-march=native", "-ffast-math", "-pthread", &format!("-DSTEP={}", case.step_in_cpp), "-o"]);
    let compiled = finish(compiler.arg(folder.path("baseline")).arg(project_file("benches/speed/scalar_baseline.cpp")));
    assert_eq!(compiled.code, 0, "{}", compiled.stderr);

    let mut baseline = Command::new(folder.path("baseline"));
    baseline.args(case.center).args([
        case.zoom,
        "1920",
        "1080",
        &case.iterations.to_string(),
        &case.bailout.to_string(),
    ]);
    let (theirs, printed) = time(&mut baseline, 2);
    let (ours, _) = time(&mut folder.command(&format!("render {arguments} --size 1920x1080 -o timed.png")), 5);

    let counts = folder.counts(&format!("{arguments} --size 1920x1080"));
    let steps: i64 = counts.iter().map(|&count| if count < 0 { case.iterations } else { count }).sum();
    let likeness = steps as f64 / printed.trim().parse::<f64>().unwrap();
    let (ratio, needed) = (theirs / ours, case.needed);
    let is_met = ratio >= needed && (likeness - 1.0).abs() < 1e-3;
    println!(
        "{:<20}{theirs:>8.2} s{ours:>8.3} s{ratio:>7.1}×{needed:>7}×  {likeness:.5}  {}",
        case.step,
        verdict(is_met)
    );
    is_met
}

/// What machine code gains over the interpreter, on a formula whose steps cannot be skipped.
fn compare_backends() {
    let cancel = Cancel::default();
    let fractal = Fractal::compile(Source::formula("(abs(re(z)) + i abs(im(z)))^2 + c"), 0, &cancel).unwrap();
    let center = cardioid_numbers::Point::parse("-1.76", "-0.02").unwrap();
    let grid = Grid::new(&View { center, zoom: 60.into(), ..View::default() }, Size { width: 1280, height: 720 });
    print!("The Burning Ship at 1280×720, one thread:");
    for backend in Backend::available() {
        let renderer = Renderer::with_backend(
            &fractal,
            &Iteration { limit: 2000.into(), bailout: 2.0, julia: None },
            &Default::default(),
            backend,
        )
        .unwrap();
        let began = Instant::now();
        Rect::new(0, 0, 1280, 720).tiles().for_each(|rect| drop(renderer.tile(&grid, rect, &cancel).unwrap()));
        print!("  {} {:.3} s", backend.name(), began.elapsed().as_secs_f64());
    }
    println!();
}
