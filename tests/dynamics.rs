//! `orbit`, `dimension` and `julia-line`, on the real binary.

mod support;

use std::f64::consts::PI;
use std::fs::{self, File};

use image::{GrayImage, Luma, Rgba, RgbaImage};
use serde_json::{Value, json};
use support::{Folder, difference};

fn answer(folder: &Folder, arguments: &str) -> Value {
    serde_json::from_str(&folder.succeed(&format!("{arguments} --json")).stdout).unwrap()
}

#[track_caller]
fn assert_dimension(folder: &Folder, source: &str, expected: f64) {
    let found = answer(folder, &format!("dimension {source}"))["dimension"].as_f64().unwrap();
    assert!((found - expected).abs() < 0.03, "{source} has the dimension {found}, not {expected}");
}

#[test]
fn small_orbits_are_as_by_hand() {
    let folder = Folder::new();
    for (c, points, escaped, period) in [
        ("0 0", json!([[0, 0], [0, 0], [0, 0], [0, 0], [0, 0]]), false, json!(1)),
        ("1 0", json!([[0, 0], [1, 0], [2, 0], [5, 0], [26, 0]]), true, Value::Null),
        ("0 1", json!([[0, 0], [0, 1], [-1, 1], [0, -1], [-1, 1]]), false, json!(2)),
        ("1 1", json!([[0, 0], [1, 1], [1, 3], [-7, 7], [1, -97]]), true, Value::Null),
    ] {
        let orbit = answer(&folder, &format!("orbit mandelbrot --at {c}"));
        assert_eq!(orbit["points"].as_array().unwrap()[..5], points.as_array().unwrap()[..]);
        assert_eq!((&orbit["escaped"], &orbit["period"]), (&json!(escaped), &period));
    }
    assert_eq!(answer(&folder, "orbit mandelbrot --at 0 1")["points"][999], json!([0, -1]));
    assert_eq!(answer(&folder, "orbit mandelbrot --julia -.5 .56 --at .5 -.54")["period"], 5);
    let root = answer(&folder, "orbit newton --at 2 0");
    assert_eq!([&root["escaped"], &root["stopped"], &root["period"]], [&json!(false), &json!(true), &json!(1)]);

    folder.succeed("orbit mandelbrot --at -1 0 --iterations 2 -o orbit.csv");
    assert_eq!(fs::read_to_string(folder.path("orbit.csv")).unwrap(), "n,re,im\n0,0,0\n1,-1,0\n2,0,0\n");
    assert!(folder.run("orbit henon --at 0 0").stderr.contains("have no orbits"));
}

#[test]
fn a_deep_orbit_escapes_when_its_pixel_does_and_keeps_its_digits() {
    let (folder, point) = (Folder::new(), format!("3e-200 1.{}7", "0".repeat(199)));
    let counts = folder.counts(&format!("mandelbrot --center {point} --zoom 1e200 --size 1x1"));
    assert!(counts[0] > 500);
    assert_eq!(answer(&folder, &format!("orbit mandelbrot --at {point}"))["steps"], counts[0]);
    let table = folder.succeed(&format!("orbit mandelbrot --at {point}")).stdout;
    assert_eq!(table.lines().nth(2).unwrap(), format!("1\t{}", point.replace(' ', "\t")));
}

#[test]
fn stops_can_count_reaching_a_cycle() {
    let folder = Folder::new();
    folder.write("one.cds", "iterate z^2 + c until z stops or z escapes.");
    folder.write(
        "two.cds",
        "set w to 3. iterate w - 1 on w until w < 2.5. set z to 0. iterate z^2 + c until z stops or z escapes.",
    );
    // The rabbit's centre, where 0 comes back after three steps.
    let view = "--center -0.122561166877 0.744861766620 --size 1x1 --iterations 500";
    for (source, steps) in [("one.cds", 3), ("two.cds", 4), ("--formula z^2+c --mode fixed-point", 3)] {
        let counts =
            [1, 2, 3, 32].map(|most| folder.counts(&format!("{source} {view} --param longest_cycle={most}"))[0]);
        assert_eq!(counts, [-1, -1, steps, steps], "{source}");
    }
}

#[test]
fn known_dimensions_come_out() {
    let folder = Folder::new();
    assert_dimension(&folder, "sierpinski-triangle", 1.585);
    assert_dimension(&folder, "sierpinski-carpet", 1.893);
    assert_dimension(&folder, "koch-snowflake", 1.262);
    // The basilica's is McMullen's figure. The Julia set of −2 is a line that no pixel's centre is on.
    assert_dimension(&folder, "mandelbrot --julia -1 0 --boundary --size 1600x1000", 1.268);
    assert_dimension(&folder, "mandelbrot --julia -2 0 --boundary --size 1000x1000 --rotate 20", 1.0);
    assert_dimension(&folder, "mandelbrot --zoom 100 --center 0 0 --size 900x900", 2.0);
}

#[test]
fn pictures_are_measured_whatever_their_colours() {
    let folder = Folder::new();
    let draw = |name: &str, side, levels: [u8; 2], is_figure: &dyn Fn(u32, u32) -> bool| {
        GrayImage::from_fn(side, side, |x, y| Luma([levels[usize::from(is_figure(x, y))]]))
            .save(folder.path(name))
            .unwrap();
    };
    let is_square = |x, y| (100..700).contains(&x) && (150..750).contains(&y);
    draw("line.png", 800, [255, 0], &|x, y| y == x / 3 + 100);
    draw("square.jpg", 800, [20, 140], &is_square);
    draw("carpet.png", 729, [255, 0], &|x, y| (0..6).all(|level| [x, y].map(|at| at / 3u32.pow(level) % 3) != [1, 1]));
    draw("blank.png", 100, [255, 0], &|_, _| false);
    RgbaImage::from_fn(512, 512, |x, y| Rgba([0, 0, 0, if x & y == 0 { 255 } else { 0 }]))
        .save(folder.path("clear.png"))
        .unwrap();
    for (source, expected) in [
        ("line.png", 1.0),
        ("square.jpg", 2.0),
        ("square.jpg --boundary", 1.0),
        ("carpet.png --boxes 1,3,9,27", 1.893),
        ("clear.png --boxes 1,2,4,8", 1.585),
    ] {
        assert_dimension(&folder, source, expected);
    }

    let mut command = folder.command("dimension carpet.png -o counts.csv -o plot.svg --boxes");
    assert_eq!(support::finish(command.arg("3^x for 0..3")).code, 0);
    let counts = "size,count,fit\n1,262144,262144.0\n3,32768,32768.0\n9,4096,4096.0\n27,512,512.0\n";
    assert_eq!(fs::read_to_string(folder.path("counts.csv")).unwrap(), counts);
    assert!(fs::read_to_string(folder.path("plot.svg")).unwrap().contains("1.893 ± 0.000"));

    folder.write("broken.png", "no picture");
    for (arguments, cause) in [
        ("blank.png", "blank"),
        ("broken.png", "not a sound PNG"),
        ("mandelbrot --center 9 9 --size 99x99", "no pixel of this view"),
        ("mandelbrot --center 9 9 --size 99x99 --boundary", "no boundary"),
        ("mandelbrot --zoom 0.01 --size 400x400", "too small"),
        ("mandelbrot --size 90000x90000", "number of pixels"),
        ("line.png --boxes 4,4,8", "different box sizes"),
        ("line.png --boxes 0,4,8", "a box size must be"),
    ] {
        let outcome = folder.run(&format!("dimension {arguments}"));
        assert!(outcome.code != 0 && outcome.stdout.is_empty() && outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
}

#[test]
fn a_stack_of_julia_sets_is_a_closed_solid() {
    let folder = Folder::new();
    let solid = |line: &str| {
        folder.succeed(&format!("julia-line {line} --cells 64 --slices 20 -o stack.stl"));
        let mesh = stl_io::read_stl(&mut File::open(folder.path("stack.stl")).unwrap()).unwrap();
        mesh.validate().unwrap();
        // Manifold: the triangles around each vertex make one fan.
        let mut fans = vec![std::collections::HashMap::new(); mesh.vertices.len()];
        for &[a, b, c] in mesh.faces.iter().map(|face| &face.vertices) {
            assert!(
                [[a, b, c], [b, c, a], [c, a, b]].iter().all(|&[hub, from, to]| fans[hub].insert(from, to).is_none())
            );
        }
        for fan in fans {
            let first = *fan.keys().next().unwrap();
            assert_eq!(
                std::iter::successors(Some(fan[&first]), |at| (*at != first).then(|| fan[at])).count(),
                fan.len()
            );
        }
        let volume = |face: &stl_io::IndexedTriangle| {
            let [a, b, c] = face.vertices.map(|vertex| mesh.vertices[vertex].0.map(f64::from));
            (0..3).map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3])).sum::<f64>()
                / 6.0
        };
        mesh.faces.iter().map(volume).sum::<f64>()
    };
    // Near c = 0 it is a cylinder, a quarter of the cube in radius, and a skin.
    let cylinder = solid("mandelbrot --from 0 0 --to 0.001 0") / (PI * 25.0 * 25.0 * 100.0);
    assert!((1.0..1.15).contains(&cylinder), "{cylinder}");
    for line in ["mandelbrot --from -1.8 0 --to 0.5 0.7", "burning-ship --from -1 -0.5 --to 0.4 -1 --zoom 3"] {
        assert!(solid(line) > 1000.0);
    }
    assert!(
        folder
            .run("julia-line mandelbrot --from 0 0 --to 1 1 --center 50 0 -o none.stl")
            .stderr
            .contains("nothing in view")
    );
    assert!(folder.run("julia-line henon --from 0 0 --to 1 1 -o none.stl").stderr.contains("no Julia sets"));
}

#[test]
fn a_sheet_and_a_video_show_the_julia_sets_of_the_line() {
    let (folder, line) = (Folder::new(), "julia-line mandelbrot --from -1 0 --to 0 1");
    let julia = |constant: &str, size: &str| {
        folder.picture(&format!("mandelbrot --julia {constant} --size {size} --samples 4 --iterations 1000"))
    };
    folder.succeed(&format!("{line} --slices 3 --size 900x250 -o sheet.png"));
    let sheet = image::open(folder.path("sheet.png")).unwrap().into_rgb8();
    for (cell, constant) in (0..).zip(["-1 0", "-0.5 0.5", "0 1"]) {
        let picture = image::imageops::crop_imm(&sheet, 300 * cell + 4, 4, 292, 222).to_image();
        assert!(difference(&picture, &julia(constant, "292x222")) < 0.1);
    }
    folder.succeed(&format!("{line} --seconds 1 --fps 3 --size 120x90 -o %d.png"));
    for (frame, constant) in ["-1 0", "-0.5 0.5", "0 1"].into_iter().enumerate() {
        let picture = image::open(folder.path(&format!("{frame}.png"))).unwrap().into_rgb8();
        assert!(difference(&picture, &julia(constant, "120x90")) < 2.0, "frame {frame}");
    }
}
