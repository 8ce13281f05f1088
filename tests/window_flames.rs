//! A flame in the real window.

mod support;

use image::RgbImage;
use image::imageops::crop_imm;
use support::flam3::shrunk;
use support::window::{Window, turn};
use support::{Folder, difference};

/// A unit is 100 pixels, and 0 is at 400, 250.
const SIZE: &str = "800x500";

fn flame(shift: f64) -> String {
    format!(
        r#"<flame size="800 500" scale="100" quality="20" y_up="1" brightness="9" supersample="2">
        <xform weight="3" color="0.3" linear="1" coefs="0.7 0.5 -0.5 0.7 0 0"/>
        <xform weight="1" color="0.7" bubble="0.6" pre_blur="2" coefs="0.5 0 0 0.5 -2 1" post="1 0 0 1 {shift} 0"/></flame>"#
    )
}

fn gap(a: &RgbImage, b: &RgbImage) -> f64 {
    let [a, b] = [a, b].map(|picture| shrunk(&crop_imm(picture, 0, 40, 496, 420).to_image()));
    difference(&a, &b)
}

#[test]
fn a_flame_is_shown_edited_undone_rotated_and_moved() {
    let _turn = turn();
    let folder = Folder::new();
    folder.write("before.flame", flame(-1.0)).write("after.flame", flame(-2.0));
    let [before, after] = ["before.flame", "after.flame"].map(|file| folder.picture(file));
    assert!(gap(&before, &after) > 10.0);
    let mut window = Window::open(folder, SIZE, "before.flame --quality 20");
    assert!(gap(&window.screenshot(), &before) < 2.5);

    // The origin of the second transform's post triangle is dragged a unit to the left.
    window.act("key t sleep 0.5 mousemove 595 355 click 1");
    window.act("mousemove 300 250 mousedown 1 sleep 0.2 mousemove 260 240 sleep 0.2 mousemove 200 250 mouseup 1 sleep 0.3 key t");
    assert!(gap(&window.screenshot(), &after) < 2.5, "{}", gap(&window.screenshot(), &after));
    window.act("key ctrl+z");
    assert!(gap(&window.screenshot(), &before) < 2.5);

    // While the palette rotates, one histogram serves for every frame.
    let mark = window.mark();
    window.xdotool("key p sleep 3");
    assert!(gap(&window.screenshot(), &before) > 3.0 && window.logged("job began", "passes", mark).len() == 1);
    window.act("key p");
    let rest = window.act("mousemove 300 200 click 4 click 4");
    window.act("key ctrl+s");
    window.act("key ctrl+a sleep 0.3 type saved.png");
    window.act("key Return");
    let saved = window.folder.picture(&format!("saved.png --zoom {}", rest.number("zoom")));
    window.act("mousemove 300 200 click 4 sleep 0.5 click 5");
    assert!(rest.number("zoom") > 1.0 && gap(&window.screenshot(), &saved) < 2.5);
}
