//! Shortcuts on other keyboard layouts. Keys are pressed by their X11 codes, which name places and not letters.

mod support;

use support::Folder;
use support::window::{Window, turn};

const SIZE: &str = "800x500";
const START: &str = "mandelbrot --center -0.5 0.2 --zoom 3 --rotate 30 --iterations 60 --samples 1";

/// The places, by what a US keyboard has there.
const S: u8 = 39;
const R: u8 = 27;
const H: u8 = 43;
const Z: u8 = 52;
const E: u8 = 26;
const CTRL: u8 = 37;
const ALT: u8 = 64;
const CAPS_LOCK: u8 = 66;

fn chord(modifier: u8, key: u8) -> String {
    format!("keydown {modifier} sleep 0.2 key {key} sleep 0.2 keyup {modifier}")
}

#[test]
fn letter_shortcuts_work_in_other_scripts() {
    let _turn = turn();
    for layout in ["ru", "gr"] {
        let mut window = Window::open(Folder::new(), SIZE, START);
        window.set_layout(layout);
        let start = window.settle();
        assert_eq!(window.act(&format!("key {R}")).number("rotation"), 0.0, "{layout}");
        assert_eq!(window.act(&chord(CTRL, Z)).flags(), start.flags(), "{layout}");
        assert!(window.act(&format!("key {H}")).number("zoom") < 2.0, "{layout}");
        window.act(&chord(CTRL, S));
        window.xdotool("key Return");
        let saved = window.folder.path("mandelbrot.png");
        window.wait_until("saved picture", |_| saved.exists().then_some(()));
    }
}

#[test]
fn a_steering_key_only_steers_on_colemak() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), SIZE, START);
    window.set_layout("us -variant colemak");
    // These two type R, which turns the view upright, and F, which starts the autopilot.
    let panned = window.act(&format!("keydown {S} sleep 0.3 keyup {S}"));
    assert!(panned.number("im") < 0.2 && panned.number("rotation") == 30.0, "{panned:?}");
    let turned = window.act(&format!("key {E}"));
    assert!(turned.number("rotation") != 30.0 && turned.number("zoom") == 3.0, "{turned:?}");
    let upright = window.act(&chord(ALT, S));
    assert_eq!((upright.number("rotation"), upright.number("im")), (0.0, panned.number("im")));
}

#[test]
fn caps_lock_can_be_ctrl() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), SIZE, START);
    window.set_layout("us -option ctrl:nocaps");
    let start = window.settle();
    assert_ne!(window.act(&format!("key {H}")).flags(), start.flags());
    assert_eq!(window.act(&chord(CAPS_LOCK, Z)).flags(), start.flags());
}
