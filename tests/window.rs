//! The real window, under Xvfb. What it shows is compared with what `cardioid render` draws.

mod support;

use std::fs;

use image::RgbImage;
use image::imageops::crop_imm;
use support::window::{Rest, Window, turn, virtual_display};
use support::{Folder, difference, finish};

const SIZE: &str = "960x720";
/// Places in the panels.
const FORMULA_BOX: &str = "800 83";
const ZOOM_FIELD: &str = "850 351";

/// The part that no panel covers.
fn picture_part(screen: &RgbImage) -> RgbImage {
    crop_imm(screen, 0, 40, screen.width().min(650), screen.height() - 230).to_image()
}

#[track_caller]
fn assert_shows(window: &Window, source: &str, rest: &Rest) {
    let expected = window.folder.picture(&format!("{source} {} --size {SIZE} --samples 4", rest.flags()));
    let distance = difference(&picture_part(&window.screenshot()), &picture_part(&expected));
    assert!(distance < 1.0, "the screen differs from the render by {distance} at {rest:?}");
}

#[test]
fn flying_shows_the_right_picture() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), SIZE, "mandelbrot --center -0.75 0.1 --zoom 4");
    let start = window.settle();
    assert_shows(&window, "mandelbrot", &start);

    // The wheel keeps the point under the cursor, which is 120 pixels left of the middle.
    let under_cursor = |rest: &Rest| rest.number("re") - 120.0 * 4.0 / rest.number("zoom") / 720.0;
    let zoomed = window.act("mousemove 360 360 click 4 click 4");
    assert!(zoomed.number("zoom") > 6.0 && (under_cursor(&zoomed) - under_cursor(&start)).abs() < 1e-9);
    assert_shows(&window, "mandelbrot", &zoomed);

    let whole_picture = *window.logged("job over", "tiles", 0).last().unwrap();
    let mark = window.mark();
    let panned = window.act("mousedown 1 sleep 0.2 mousemove 330 360 sleep 0.2 mousemove 300 360 mouseup 1");
    let pixels_moved = (panned.number("re") - zoomed.number("re")) * zoomed.number("zoom") * 720.0 / 4.0;
    assert!((pixels_moved - 60.0).abs() < 1e-3, "{pixels_moved}");
    let rendered: f64 = window.logged("job over", "tiles", mark).iter().sum();
    assert!(rendered > 0.0 && rendered < whole_picture / 5.0, "a pan rendered {rendered} of {whole_picture} tiles");
    assert_shows(&window, "mandelbrot", &panned);

    let boxed = window
        .act("keydown shift mousemove 400 200 mousedown 1 sleep 0.2 mousemove 640 380 mouseup 1 sleep 0.2 keyup shift");
    assert!((boxed.number("zoom") / panned.number("zoom") - 4.0).abs() < 1e-6);
    let flown = window.act("keydown space keydown e keydown Up sleep 0.6 keyup space keyup e keyup Up");
    assert!(flown.number("zoom") > boxed.number("zoom") && flown.number("rotation") > 0.0);
    assert_shows(&window, "mandelbrot", &flown);

    assert_eq!(window.act("key BackSpace").flags(), boxed.flags());
    assert_eq!(window.act("key BackSpace").flags(), panned.flags());
    assert_eq!(window.act("key alt+Right").flags(), boxed.flags());
    let home = window.act("key Home");
    assert!(home.number("zoom") < 2.0);
    assert_shows(&window, "mandelbrot", &home);
}

#[test]
fn a_deep_flight_reuses_its_reference_and_finds_a_minibrot() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), SIZE, "mandelbrot --center 0 1 --zoom 1e1000");
    let (start, mark) = (window.settle(), window.mark());
    assert!(start.number("iterations") > 2700.0, "the automatic limit is below the counts here");
    let dived = window.act("mousemove 480 360 keydown space sleep 1 keyup space");
    assert!(dived.0.contains("e1000") && dived != start);
    let panned = window.act("mousedown 1 sleep 0.2 mousemove 400 300 sleep 0.2 mouseup 1");
    assert_shows(&window, "mandelbrot", &panned);
    assert!(window.logged("staged", "reference_steps", mark).iter().all(|&steps| steps == 0.0 || steps > 2000.0));

    let mark = window.mark();
    window.xdotool("key m");
    window.wait_for("minibrot", mark);
    let arrived = window.settle();
    assert!(
        arrived.0.contains("e200") || arrived.0.contains("e199"),
        "{:.100}",
        arrived.0.rsplit_once("zoom").unwrap().1
    );
    assert!(window.screenshot().get_pixel(480, 360).0.iter().all(|&level| level < 20), "the nucleus is inside");
    assert_eq!(window.act("key BackSpace").flags(), panned.flags());
}

#[test]
fn the_palette_rotates_without_iterating() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), SIZE, "julia");
    let (before, mark) = (picture_part(&window.screenshot()), window.mark());
    window.act("key p sleep 1.5 key p");
    let after = picture_part(&window.screenshot());
    assert!(difference(&before, &after) > 5.0);
    assert!(window.logged("job began", "passes", mark).is_empty());

    // Stopped, the app draws no frames at all.
    let mark = window.mark();
    assert_eq!(picture_part(&window.screenshot()), after);
    std::thread::sleep(std::time::Duration::from_secs(1));
    assert_eq!(window.mark(), mark);
}

#[test]
fn panels_edit_the_view_and_keep_their_input() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), SIZE, "mandelbrot --iterations 200");
    let start = window.settle();
    let over_panel = "mousemove 800 690 click 4 mousedown 1 sleep 0.2 mousemove 300 300 sleep 0.2 mouseup 1";
    assert_eq!(window.act(over_panel), start);
    assert_eq!(window.act("key plus").number("iterations"), 400.0);

    window.act(&format!("mousemove {ZOOM_FIELD} sleep 0.2 click 1"));
    window.act("key ctrl+a");
    assert_eq!(window.act("key 0 Return").number("zoom"), start.number("zoom"));
    window.act("click 1");
    window.act("key ctrl+a");
    assert_eq!(window.act("key 2 Return").number("zoom"), 2.0);

    // Its letters and signs are also shortcuts, which must not fire.
    window.act(&format!("mousemove {FORMULA_BOX} sleep 0.2 click 1"));
    let typed = window.act("type --delay 100 exp(z)-sinh(c)+z^3");
    assert_eq!((typed.number("zoom"), typed.number("iterations")), (2.0, 400.0));
    assert_shows(&window, "--formula exp(z)-sinh(c)+z^3", &typed);
    let broken = window.act("type (");
    assert_shows(&window, "--formula exp(z)-sinh(c)+z^3", &broken);
}

/// What the editor leaves of the picture.
#[track_caller]
fn assert_shows_beside_editor(window: &Window, source: &str, rest: &Rest) {
    let expected = window.folder.picture(&format!("{source} {} --size {SIZE} --samples 4", rest.flags()));
    let [screen, expected] =
        [window.screenshot(), expected].map(|picture| crop_imm(&picture, 400, 40, 250, 520).to_image());
    assert!(difference(&screen, &expected) < 1.0, "the screen does not show {source}");
}

#[test]
fn a_script_is_typed_broken_mended_and_outlives_a_crash() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), SIZE, "--formula z^2+c --iterations 100");
    window.act("key g");
    window.act("type --delay 60 hello");
    window.act("key Return");
    window.act("key ctrl+e");
    window.act("key ctrl+a");
    let typed = window.act("type --delay 60 return␣{step=function(z,c)␣return␣z^3+c␣end}");
    assert_shows_beside_editor(&window, "--formula z^3+c", &typed);

    let mark = window.mark();
    window.act("key --delay 60 Left Left Left Left Left");
    let broken = window.act("type *");
    window.wait_for("failed 1-hello: line 1", mark);
    assert_shows_beside_editor(&window, "--formula z^3+c", &broken);
    let is_marked = |screen: &RgbImage| {
        crop_imm(screen, 0, 70, 380, 40).to_image().pixels().any(|color| color.0 == [255, 128, 118])
    };
    assert!(is_marked(&window.screenshot()));

    let mended = window.act("type c");
    assert_shows_beside_editor(&window, "--formula z^3+c*c", &mended);
    assert!(!is_marked(&window.screenshot()));

    window.wait_to_remember("z^3+c*c");
    let mut window = Window::open(window.crash(), SIZE, "");
    let restored = window.settle();
    assert_shows_beside_editor(&window, "--formula z^3+c*c", &restored);
    window.act("key ctrl+s");
    window.act("key Return");
    let saved = fs::read_to_string(window.folder.user_folder("scripts").join("1-hello.lua")).unwrap();
    assert_eq!(saved, "return {step=function(z,c) return z^3+c*c end}");
    assert_eq!(fs::read_dir(window.folder.user_folder("drafts")).unwrap().count(), 0);
}

#[test]
fn a_users_script_is_in_the_gallery_and_follows_its_file() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), SIZE, "julia");
    let file = window.folder.user_folder("scripts").join("mine.lua");
    let script = |step: &str| format!("return {{ step = function(z, c) {step} end }}");
    window.act("key g");
    let mark = window.mark();
    fs::write(&file, script("return z^4 + c")).unwrap();
    window.wait_for("gallery entries", mark);
    window.act("type --delay 60 mine");
    let opened = window.act("key Return");
    assert_shows(&window, "--formula z^4+c", &opened);

    let mark = window.mark();
    fs::write(&file, script("while true do end")).unwrap();
    let zoomed = window.act("mousemove 300 300 click 4");
    assert!(zoomed.number("zoom") > opened.number("zoom"), "an endless loop stalls the window");
    window.wait_for("does this loop ever end", mark);

    let mark = window.mark();
    fs::rename(window.folder.write("new", script("return z^5 + c")).path("new"), &file).unwrap();
    window.wait_for("loaded mine.lua", mark);
    let reloaded = window.settle();
    assert_shows(&window, "--formula z^5+c", &reloaded);
}

#[test]
fn a_palette_is_edited_undone_kept_on_a_key_and_bookmarked() {
    let _turn = turn();
    let folder = Folder::new();
    folder.write("red.map", "255 0 0\n0 0 255");
    let mut window = Window::open(folder, SIZE, "julia --palette red.map --coloring stripes,range=equalized");
    let (start, mark) = (window.act("mousemove 300 300 key l"), window.mark());
    let source = "julia --coloring stripes,range=equalized --palette";
    assert_shows(&window, &format!("{source} red.map"), &start);

    // The strip runs from 19 to 641, so this takes the blue stop from the middle to a quarter.
    window.act("mousemove 330 610 sleep 0.3 mousedown 1 sleep 0.3 mousemove 250 610 sleep 0.3 mousemove 174 610 sleep 0.3 mouseup 1");
    window
        .folder
        .write("moved.ggr", "GIMP Gradient\n2\n0 0.125 0.25 1 0 0 1 0 0 1 1 0 0\n0.25 0.625 1 0 0 1 1 1 0 0 1 0 0");
    assert_shows(&window, &format!("{source} moved.ggr"), &start);
    window.act("key ctrl+4");
    window.act("key ctrl+z");
    assert_shows(&window, &format!("{source} red.map"), &start);
    assert!(window.logged("job began", "passes", mark).is_empty());

    window.act("key b");
    let bookmark = window.folder.user_folder("bookmarks").join("Julia at 1.5.png");
    window.wait_until("bookmark", |_| bookmark.exists().then_some(()));
    let mut window = Window::open(window.crash(), SIZE, "logistic --fresh");
    window.act("key g");
    let opened = window.act("key Return");
    assert_shows(&window, &format!("{source} red.map"), &opened);
    window.act("key 4");
    assert_shows(&window, &format!("{source} moved.ggr"), &opened);
}

#[test]
fn a_resized_window_saves_what_it_shows() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), SIZE, "burning-ship");
    window.act("windowsize WINDOW 801 601");
    window.act("mousemove 300 300 key Tab");
    let screen = crop_imm(&window.screenshot(), 0, 0, 801, 601).to_image();
    window.act("key ctrl+s");
    window.xdotool("key Return");
    let path = window.folder.path("burning-ship.png");
    let saved = window.wait_until("saved picture", |_| image::open(&path).ok()).into_rgb8();
    assert!(difference(&screen, &saved) < 1.0);
}

#[test]
fn an_autopilot_flight_is_captured_previewed_and_recorded() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), SIZE, "mandelbrot --iterations 200 --samples 1");
    let (start, capture) = (window.act("mousemove 300 300 key v"), "mousemove 350 600 sleep 0.3 click 1");
    let flown = window.act(&format!("{capture} sleep 0.5 key f sleep 4 key f sleep 0.5 click 1"));
    assert!(flown.number("zoom") > 2.0 * start.number("zoom"));
    let scrubbed = window.act("mousemove 16 620 sleep 0.3 click 1");
    assert_eq!(scrubbed.flags(), start.flags());
    let played = window.act("mousemove 40 600 sleep 0.3 click 1");
    assert!((played.number("zoom") / flown.number("zoom") - 1.0).abs() < 0.01);

    window.act("mousemove 610 673 sleep 0.3 click 1");
    window.xdotool("key Return");
    let path = window.folder.path("mandelbrot.mp4");
    window.wait_until("video", |_| path.exists().then_some(()));
    let mut probe = std::process::Command::new("ffprobe");
    probe.args("-v error -show_entries stream=width,height,nb_frames -of csv=p=0".split(' ')).arg(path);
    let frames = finish(&mut probe).stdout.trim().strip_prefix("1280,720,").unwrap().parse::<u32>().unwrap();
    assert!(frames > 30, "{frames}");
}

#[test]
fn without_a_display_or_an_adapter_it_points_to_render() {
    let (folder, (_server, display)) = (Folder::new(), virtual_display("320x200"));
    let no_drivers =
        [("DISPLAY", display.as_str()), ("VK_DRIVER_FILES", "none.json"), ("VK_ICD_FILENAMES", "none.json")];
    for (variables, cause) in
        [(&[][..], "no display"), (&[("DISPLAY", "/nowhere")], "display"), (&no_drivers, "no graphics adapter")]
    {
        let outcome = finish(folder.command("").envs(variables.iter().copied()));
        assert_eq!(outcome.code, 1, "{}", outcome.stderr);
        assert!(outcome.stderr.contains(cause) && outcome.stderr.contains("cardioid render"), "{}", outcome.stderr);
        assert!(!outcome.stderr.contains("panicked"));
    }
}
