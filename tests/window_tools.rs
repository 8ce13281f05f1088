//! Orbits, tabs and Julia sets in the real window.

mod support;

use std::fs;

use image::RgbImage;
use image::imageops::crop_imm;
use support::window::{Window, turn};
use support::{Folder, difference};

/// At zoom 1 a unit is 200 pixels, and 0 is at 480, 400.
const SIZE: &str = "960x800";

fn part(picture: &RgbImage, [x, y, width, height]: [u32; 4]) -> RgbImage {
    crop_imm(picture, x, y, width, height).to_image()
}

fn last(window: &Window, event: &str) -> [f64; 2] {
    ["re", "im"].map(|key| *window.logged(event, key, 0).last().unwrap())
}

#[test]
fn an_orbit_is_pinned_dragged_panned_with_and_saved() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), SIZE, "mandelbrot --center 0 0 --zoom 1");
    let color_at = |window: &Window, x, y| match window.screenshot().get_pixel(x, y).0 {
        [0..150, 200..=255, 0..150] => "green",
        [200..=255, 0..100, 0..100] => "red",
        _ => "neither",
    };
    window.act("mousemove 280 400 key o sleep 0.3 click 1 sleep 0.3 key o key t");
    assert_eq!((last(&window, "orbit re"), window.logged("cycle", "period", 0).pop()), ([-1.0, 0.0], Some(2.0)));
    assert_eq!(color_at(&window, 480, 400), "green");

    // From 0.5i the orbit goes to −0.25 + 0.5i. The view stays where it is.
    let rest =
        window.act("mousedown 1 sleep 0.2 mousemove 400 350 sleep 0.2 mousemove 480 300 mouseup 1 mousemove 100 700");
    assert_eq!((last(&window, "orbit re"), rest.number("re")), ([0.0, 0.5], 0.0));
    assert_eq!(color_at(&window, 430, 300), "green");
    window.act("mousedown 1 sleep 0.2 mousemove 50 700 sleep 0.2 mouseup 1");
    assert_eq!([380, 430].map(|x| color_at(&window, x, 300)), ["green", "green"]);
    window.act("mousemove 430 300 mousedown 1 sleep 0.2 mousemove 630 400 mouseup 1");
    assert_eq!((last(&window, "orbit re"), color_at(&window, 430, 400)), ([1.0, 0.0], "red"));

    window.act("mousemove 770 379 click 1");
    window.act("key ctrl+a sleep 0.3 type saved.csv");
    window.act("key Return");
    window.folder.succeed("orbit mandelbrot --at 1 0 -o printed.csv");
    let [saved, printed] =
        ["saved.csv", "printed.csv"].map(|name| fs::read_to_string(window.folder.path(name)).unwrap());
    assert_eq!(saved, printed);
}

#[test]
fn a_julia_set_is_previewed_opened_in_a_tab_and_dragged_side_by_side() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), SIZE, "mandelbrot --center 0 0 --zoom 1 --iterations 256");
    let julia = |window: &Window, flags: &str| window.folder.picture(&format!("mandelbrot --iterations 256 {flags}"));
    let (middle, plane) = ([0, 120, 650, 600], window.screenshot());
    window.act("mousemove 460 250 key j");
    let inset = julia(&window, "--julia -0.1 0.75 --size 320x240");
    assert!(difference(&part(&window.screenshot(), [12, 47, 320, 240]), &inset) < 1.0);

    window.act("key j click 3");
    let rabbit = julia(&window, &format!("--julia -0.1 0.75 --size {SIZE} --samples 4"));
    assert!(difference(&part(&window.screenshot(), middle), &part(&rabbit, middle)) < 1.0);

    // The tab's zoom, palette and its rotation are its own, and while it is hidden nothing runs.
    window.act("click 4 key c");
    let mark = window.mark();
    window.xdotool("key p sleep 0.5 key ctrl+Tab");
    window.wait_for("tab shown place=1", mark);
    let (rest, mark) = (window.settle(), window.mark());
    assert_eq!((rest.number("zoom"), part(&window.screenshot(), middle)), (1.0, part(&plane, middle)));
    assert_eq!(window.mark(), mark);
    assert_eq!(window.act("key ctrl+Tab sleep 0.3 key p sleep 0.3 key BackSpace").number("zoom"), 1.0);

    // With that tab closed, a new one is made for the middle of the view. The panes are 330 by 707, from 0, 66.
    window.act("key ctrl+w");
    window.act("key shift+j");
    window.act("mousemove 165 420 mousedown 1 sleep 0.2 mousemove 100 400 sleep 0.2 mousemove 30 390 mouseup 1");
    let [re, im] = last(&window, "constant");
    assert!((re + 135.0 * 4.0 / 707.0).abs() < 0.01 && (im - 29.5 * 4.0 / 707.0).abs() < 0.01, "{re} {im}");
    let expected = julia(&window, &format!("--julia {re} {im} --size 330x707 --samples 4 --zoom 0.45"));
    assert!(difference(&part(&window.screenshot(), [335, 71, 320, 690]), &part(&expected, [5, 5, 320, 690])) < 1.0);
}
