//! What the window remembers, copies and exports, and how it takes to other screens.

mod support;

use std::fs;

use image::imageops::crop_imm;
use support::window::{Window, turn};
use support::{Folder, difference, project_file};

const SIZE: &str = "1024x600";

/// Compares a part of the screen that no panel or notice covers.
#[track_caller]
fn assert_shows(window: &Window, scene: &str) {
    let screen = window.screenshot();
    let (width, height) = screen.dimensions();
    let drawn = window.folder.picture(&format!("{scene} --size {width}x{height} --samples 4"));
    let [screen, drawn] =
        [screen, drawn].map(|all| crop_imm(&all, width * 2 / 5, height / 5, width / 4, height / 2).to_image());
    assert!(difference(&screen, &drawn) < 1.0, "{scene}: {}", difference(&screen, &drawn));
}

#[test]
fn tabs_come_back_after_a_kill_and_beside_a_new_source() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), SIZE, "burning-ship --iterations 77");
    let first = window.act("mousemove 400 400 click 4 click 4");
    window.act("key ctrl+t");
    let second = window.act("mousemove 500 300 click 4 click 4 click 4");
    window.wait_to_remember(&second.number("zoom").to_string());

    let mut window = Window::open(window.crash(), SIZE, "");
    assert_eq!(window.settle().flags(), second.flags());
    assert_shows(&window, &format!("burning-ship {}", second.flags()));
    assert_eq!(window.act("key ctrl+Tab").flags(), first.flags());

    // A source that was only looked at makes way for the next.
    for source in ["tricorn", "phoenix"] {
        window = Window::open(window.crash(), SIZE, source);
        window.wait_to_remember(source);
    }
    let mark = window.mark();
    assert_eq!(window.act("key ctrl+Tab").flags(), first.flags());
    assert_eq!(window.logged("tab shown", "of", mark), [3.0]);
}

#[test]
fn damaged_and_newer_files_are_set_aside() {
    let _turn = turn();
    let folder = Folder::new();
    let (settings, session) =
        (folder.user_folder("").join("settings.toml"), folder.user_folder("sessions").join("1.toml"));
    let contents = [(&settings, "version = 1\nrecent = [\"half"), (&session, "version = 99\nprecious = true")];
    contents.iter().for_each(|(path, text)| fs::write(path, text).unwrap());
    let mut window = Window::open(folder, SIZE, "");
    window.wait_for("from a newer Cardioid", 0);
    window.wait_to_remember("mandelbrot");
    for (path, text) in contents {
        assert_eq!(fs::read_to_string(path.with_extension("set-aside.toml")).unwrap(), text);
    }
}

#[test]
fn settings_and_sessions_of_every_format_version_open() {
    let _turn = turn();
    let folder = Folder::new();
    fs::copy(project_file("tests/saved/settings-1.toml"), folder.user_folder("").join("settings.toml")).unwrap();
    fs::copy(project_file("tests/saved/session-1.toml"), folder.user_folder("sessions").join("1.toml")).unwrap();
    let mut window = Window::open(folder, SIZE, "");
    assert_shows(&window, "--formula z^3+c --center 0.4 0.2 --zoom 3 --iterations 90 --palette black-and-white");

    window.act("key ctrl+shift+s");
    window.act("key Return");
    window.xdotool("key Return");
    let path = window.folder.path("formula.png");
    let exported = window.wait_until("export", |_| image::open(&path).ok());
    assert_eq!((exported.width(), exported.height(), exported.color()), (300, 200, image::ColorType::Rgb16));
    let settings = window.folder.user_folder("").join("settings.toml");
    let lists_both = |text: &String| ["formula.png", "spiral.kfr"].iter().all(|name| text.contains(name));
    window.wait_until("recent file", |_| fs::read_to_string(&settings).ok().filter(lists_both));
}

#[test]
fn a_location_is_copied_pasted_and_undone() {
    let _turn = turn();
    let mut window =
        Window::open(Folder::new(), SIZE, "tricorn --param power=3 --center 0.3 0.5 --zoom 6 --iterations 80");
    let start = window.act("key ctrl+c");
    let copied = window.clipboard();
    assert_eq!(copied, "Fractal: tricorn\nParameter: power = 3\nRe: 0.3\nIm: 0.5\nZoom: 6\nIterations: 80\n");

    window.set_clipboard(" −0,75  0,1  2e3 ");
    let pasted = window.act("key ctrl+v");
    assert_eq!(["re", "im", "zoom"].map(|key| pasted.number(key)), [-0.75, 0.1, 2000.0]);
    assert_eq!(window.act("key ctrl+z").flags(), start.flags());

    window.set_clipboard("Formula: z^4 + c\nRe: 0.5\nIm: 0.6\nZoom: 4\nIterations: 60");
    let other = window.act("key ctrl+v");
    assert_shows(&window, &format!("--formula z^4+c {}", other.flags()));
    window.set_clipboard(&copied);
    window.act("key ctrl+v");
    assert_shows(&window, &format!("tricorn --param power=3 {}", start.flags()));
}

#[test]
fn a_first_run_fits_a_dense_screen_sharply_and_outlives_being_hidden() {
    let _turn = turn();
    let mut window = Window::start(Folder::new(), "2048x1200", 2, "julia --iterations 100");
    assert!(window.xdotool("getwindowfocus getwindowgeometry").contains("2048x1200"));
    assert_shows(&window, "julia --iterations 100");

    let settings = window.folder.user_folder("").join("settings.toml");
    window.act("mousemove 104 394 sleep 0.5 click 1");
    window.wait_until("hint", |_| {
        fs::read_to_string(&settings).ok().filter(|text| text.contains("has_seen_hint = true"))
    });

    window.act(
        "windowunmap --sync WINDOW windowsize WINDOW 1 1 sleep 1 windowsize WINDOW 2048 1200 windowmap --sync WINDOW",
    );
    assert_shows(&window, "julia --iterations 100");
}
