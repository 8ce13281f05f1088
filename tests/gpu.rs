//! `--device`, on whatever adapter there is.

mod support;

use support::reference::Reference;
use support::window::{Window, turn};
use support::{Folder, difference, finish, flam3};

#[test]
fn the_gpu_draws_reference_counts_with_no_display() {
    let folder = Folder::new();
    for (name, view) in Reference::all("shallow-").into_iter().chain(Reference::all("deep-1e14")) {
        let counts = folder.write("s.lua", view.script()).counts(&format!("s.lua {} --device gpu", view.flags()));
        let right = view.samples.iter().filter(|&&(x, y, count)| counts[y * view.size[0] + x] == count).count();
        println!("{name}: {right} of {}", view.samples.len());
        assert!(right * 100 >= view.samples.len() * 90, "{name}");
    }
}

#[test]
fn it_says_when_the_gpu_is_missing_or_unsuited() {
    let folder = Folder::new();
    let without_adapter = |device: &str| {
        finish(
            folder
                .command(&format!("render julia --size 64x64 --device {device} -o a.png"))
                .env("WGPU_BACKEND", "noop"),
        )
    };
    let refused = without_adapter("gpu");
    assert!(refused.code == 1 && refused.stderr.contains("no graphics adapter") && folder.files().is_empty());
    assert_eq!(without_adapter("auto").code, 0);
    let deep = folder.succeed("render mandelbrot --center 0 1 --zoom 1e50 --size 64x64 --device gpu -o a.png");
    assert!(deep.stderr.contains("drawn on the CPU, since this is too deep"));
}

/// The limit on processor time is there to end a hang, which a step budget that cannot grow amounts to.
#[test]
fn a_few_lanes_get_through_long_orbits() {
    let folder = Folder::new();
    let scene = "--formula z*exp(i)+0.001*z^2+c*0.01 --iterations 1000000 --size 3x3";
    let outcome = folder.run_after("ulimit -t 60", &format!("render {scene} --device gpu -o a.png --counts gpu.npy"));
    assert!(outcome.code == 0 && !outcome.stderr.contains("on the CPU"), "{}", outcome.stderr);
    // Over so many steps the rounding of `f32` moves the counts, but not which orbits escape.
    let inside = |counts: Vec<i64>| counts.into_iter().map(|count| count < 0).collect::<Vec<_>>();
    let expected = inside(folder.counts(scene));
    assert!(expected.contains(&true) && expected.contains(&false));
    assert_eq!(inside(folder.read_counts("gpu.npy")), expected);
}

#[test]
fn a_dive_shows_no_handover() {
    let folder = Folder::new();
    let dive = "record mandelbrot --center 0 1 --zoom 1e40 --size 96x64 --seconds 1 --fps 20 --exact --samples 1";
    for device in ["cpu", "gpu"] {
        folder.succeed(&format!("{dive} --device {device} -o {device}-%02d.png"));
    }
    for frame in 0..20 {
        let [cpu, gpu] = ["cpu", "gpu"]
            .map(|device| image::open(folder.path(&format!("{device}-{frame:02}.png"))).unwrap().into_rgb8());
        assert!(difference(&flam3::shrunk(&cpu), &flam3::shrunk(&gpu)) < 0.5, "frame {frame}");
    }
}

#[test]
fn the_window_races_the_devices_and_draws_on_the_one_chosen() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), "800x900", "mandelbrot --iterations 200");
    window.wait_for("raced gpu_won", 0);
    let picture = |window: &Window| image::imageops::crop_imm(&window.screenshot(), 0, 50, 480, 800).to_image();
    let (before, mark) = (picture(&window), window.mark());
    window.act("mousemove 715 776 sleep 0.3 click 1");
    window.wait_for("drawn on the GPU", mark);
    assert!(difference(&before, &picture(&window)) < 0.3);
    let mark = window.mark();
    window.act("key p sleep 0.5 key p");
    assert!(window.logged("job began", "passes", mark).is_empty());
}
