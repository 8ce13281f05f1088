//! Flames on the real binary: their files, scripts, faults and videos.

mod support;

use std::fs;
use std::process::Command;

use image::RgbImage;
use support::flam3::shrunk;
use support::{BINARY, Folder, difference, finish};

const SMALL: &str = "--size 120x96 --quality 300";

fn flame(settings: &str, transforms: &str) -> String {
    let white = "FF".repeat(768);
    format!(
        r#"<flame size="120 96" scale="24" {settings}>{transforms}<palette count="256" format="RGB">{white}</palette></flame>"#
    )
}

fn blur(attributes: &str) -> String {
    format!(r#"<xform weight="1" coefs="1 0 0 1 0 0" {attributes}/>"#)
}

fn gap(a: &RgbImage, b: &RgbImage) -> f64 {
    difference(&shrunk(a), &shrunk(b))
}

/// Its width and height, in pixels.
fn extent(picture: &RgbImage) -> [u32; 2] {
    let lit: Vec<[u32; 2]> =
        picture.enumerate_pixels().filter(|(.., pixel)| pixel[1] > 40).map(|(x, y, _)| [x, y]).collect();
    [0, 1].map(|axis| lit.iter().map(|at| at[axis]).max().unwrap() - lit.iter().map(|at| at[axis]).min().unwrap() + 1)
}

#[test]
fn a_seed_gives_the_same_picture_for_any_threads_and_from_its_png() {
    let folder = Folder::new();
    // The fixed point takes so many hits that its cell overflows.
    let hot = r#"<xform weight="1" julia="1" coefs="1 0 0 1 .3 0" chaos="1 3"/><xform weight="1" color="1" linear="1" coefs="0 0 0 0 .5 0"/>"#;
    folder.write("hot.flame", flame(r#"supersample="2""#, hot));
    for source in ["hot.flame", "flame-mandala"] {
        let scene = format!("{source} --size 120x96 --quality 1000");
        let pictures = [1, 2, 7].map(|threads| folder.picture(&format!("{scene} --threads {threads}")));
        assert!(pictures.iter().all(|picture| *picture == pictures[0]));
        fs::rename(folder.path("picture.png"), folder.path("first.png")).unwrap();
        assert_eq!(folder.picture("first.png"), pictures[0]);
        assert_ne!(folder.picture(&format!("{scene} --seed 1")), pictures[0]);
    }
}

#[test]
fn memory_does_not_grow_with_the_samples() {
    let folder = Folder::new();
    let peak = |quality: &str| {
        let mut command = Command::new("time");
        command.args([
            "-f",
            "%M",
            BINARY,
            "render",
            "flame-cloud",
            "--size",
            "200x150",
            "--quality",
            quality,
            "-o",
            "a.png",
        ]);
        finish(command.current_dir(folder.path(""))).stderr.lines().last().unwrap().parse::<f64>().unwrap()
    };
    assert!(peak("3000") < 1.2 * peak("30"));
}

#[test]
fn a_file_of_many_is_listed_and_picked_from() {
    let folder = Folder::new();
    let [wide, narrow] = [("R&D", "blur=\"2\""), ("dot #2", "blur=\"0,5\"")]
        .map(|(name, variation)| flame(&format!("name=\"{name}\""), &blur(variation)));
    for (file, text) in
        [("a.flame", format!("<Flames>{wide}{narrow}</Flames>")), ("B.FLAM3", format!("{wide}\n{narrow}"))]
    {
        folder.write(file, text);
        assert!(folder.succeed(&format!("list {file}")).stdout.contains(&format!("{file}#2  Flame  dot #2")));
        assert!(folder.succeed(&format!("render {file} -o picture.png")).stderr.contains("flame 1 of 2"));
        assert!(
            extent(&folder.picture(&format!("{file}#r&d")))[0] > 90
                && extent(&folder.picture(&format!("{file}#2")))[0] < 30
        );
        assert!(folder.run(&format!("render {file}#3 -o picture.png")).stderr.contains("from 1 to 2"));
    }
}

#[test]
fn each_form_of_palette_gives_its_colour() {
    let folder = Folder::new();
    let with = |settings: &str, palette: &str| {
        format!(
            r#"<flame size="8 8" scale="99" gamma="1" brightness="999" highlight_power="0" {settings}>{}{palette}</flame>"#,
            blur(r#"blur="1" color="0.5" color_speed="1""#)
        )
    };
    for palette in [
        format!(r#"<palette count="256" format="RGB">{}</palette>"#, "ff8000\n".repeat(256)),
        format!(r#"<palette count="2" format="RGBA">{}</palette>"#, "FF8000FF".repeat(2)),
        format!(r#"<colors count="256" data="{}"/>"#, "00FF8000".repeat(256)),
        r#"<color index="0" rgb="255 0 0"/><color index="255" rgb="255 255 0"/>"#.into(),
    ] {
        let color = folder.write("a.flame", with("", &palette)).picture("a.flame").get_pixel(4, 4).0;
        assert!(matches!(color, [255, 126..=130, 0]), "{color:?} from {palette:.40}");
    }
    folder.write("a.flame", with(r#"palette="15""#, ""));
    let outcome = finish(folder.command("render a.flame -o a.png").env("flam3_palettes", "missing.xml"));
    assert!(outcome.code == 0 && outcome.stderr.contains("number 15, which is not installed"));
}

#[test]
fn fractints_systems_have_their_dimensions() {
    let folder = Folder::new();
    let corner = |x, y, z| format!(".5 0 0  0 .5 0  0 0 .5  {x} {y} {z} .25 ; a corner\n");
    let solid = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)].map(|(x, y, z)| corner(x, y, z)).concat();
    folder.write("a.ifs", format!("; {{ notes\ngasket {{ .5 0 0 .5 0 0 .33\n .5 0 0 .5 \\\n 100 0 .33\n .5 0 0 .5 0 1\\\n 00 .34 }}\nsolid (3D) {{\n{solid}}}\nbad {{ 1 2 }}"));
    let measure = |name: &str| {
        let output = folder.succeed(&format!("dimension a.ifs#{name} --size 1200x1200 --quality 10 --json")).stdout;
        serde_json::from_str::<serde_json::Value>(&output).unwrap()["dimension"].as_f64().unwrap()
    };
    assert!((measure("gasket") - 1.585).abs() < 0.05 && measure("solid") > 1.8);
    assert!(folder.run("check a.ifs").stderr.contains("flame 3: each map has 7 numbers"));
}

#[test]
fn flames_in_space_are_seen_through_their_camera() {
    let folder = Folder::new();
    let extent_of = |camera: &str, attributes: &str| {
        extent(
            &folder
                .write("a.flame", flame(&format!(r#"estimator_radius="0" filter="0" {camera}"#), &blur(attributes)))
                .picture("a.flame"),
        )
    };
    let from_the_side = r#"cam_pitch="1.5707963""#;
    // The unit disc is 48 pixels across.
    assert_eq!(extent_of("", r#"blur="1" zblur="0.5""#), [48, 48]);
    assert_eq!(extent_of(r#"cam_pitch="1.0471976""#, r#"blur="1""#), [48, 24]);
    assert!(matches!(extent_of(from_the_side, r#"blur="1" zblur="0.5""#), [47..=48, 38..=48]));
    assert!(matches!(extent_of(from_the_side, r#"blur="1" zblur="0.5" flatten="1""#), [48, 1..=2]));
    assert!(matches!(extent_of(from_the_side, r#"hemisphere="1" pre_blur="9""#), [48, 22..=24]));
    // Halfway to the eye, it looks twice as large.
    assert_eq!(extent_of(r#"cam_perspective="0.25""#, r#"blur="0.5" ztranslate="2""#), [48, 48]);
    assert_eq!(extent_of("", r#"blur="0.5" linear3D="0.5""#), extent_of("", r#"blur="0.5" linear="0.5""#));
}

#[test]
fn a_variation_in_lua_draws_as_the_built_in_does() {
    let folder = Folder::new();
    let variations = "variations = { mine = function(x, y) local r2 = x * x + y * y
        if r2 < 0 then return 0, 0 end return x * sin(r2) - y * cos(r2), x * cos(r2) + y * sin(r2) end }";
    let script = |name: &str| {
        format!(
            "return {{ zoom = 1, {variations}, flame = {{ {{ square = 2 }}, {{ {name} = 1, color = 0.5, affine = {{ 1, 0.2, 0, 1, 0.3, 0 }} }} }} }}"
        )
    };
    let [mine, swirl, linear] = ["mine", "swirl", "linear"]
        .map(|name| folder.write(&format!("{name}.lua"), script(name)).picture(&format!("{name}.lua {SMALL}")));
    assert!(gap(&mine, &swirl) < 1.5 && gap(&mine, &linear) > 4.0);

    // A flame's file carries the script along.
    assert!(
        folder
            .succeed(&format!("convert mine.lua {SMALL} -o mine.flame"))
            .stderr
            .contains("flam3 will draw it without mine")
    );
    assert!(gap(&folder.picture("mine.flame"), &swirl) < 1.5);
}

#[test]
fn the_background_can_be_transparent() {
    let folder = Folder::new();
    folder
        .write("a.flame", flame(r#"brightness="0.2" gamma="1""#, &blur(r#"blur="1""#)))
        .succeed("render a.flame --transparent -o a.png");
    let picture = image::open(folder.path("a.png")).unwrap().into_rgba8();
    assert_eq!(picture.get_pixel(0, 0)[3], 0);
    assert!(
        matches!(picture.get_pixel(70, 48).0, [250..=255, 250..=255, 250..=255, 5..=60]),
        "{:?}",
        picture.get_pixel(70, 48)
    );
}

#[test]
fn faults_are_named() {
    let folder = Folder::new();
    for (text, code, cause) in [
        (flame("", &blur(r#"blur="1" crackle="0.5" crackle_scale="2""#)), 0, "the variation `crackle` is not known"),
        (flame("", r#"<xform weight="1" linear="1" coefs="3 0 0 3 1 0"/>"#), 1, "its points all fly off"),
        (flame("", &blur(r#"mobius="1""#)), 1, "turn to NaN"),
        (flame("", &blur(r#"blur="1" opacity="0""#)), 1, "opacity 0"),
        (flame("", ""), 1, "no transform"),
        (flame("", r#"<xform weight="1" linear="1" coefs="1 0 0"/>"#), 1, "transform 1: `coefs` must be 6 numbers"),
        (flame(r#"gamma="0""#, &blur(r#"blur="1""#)), 1, "`gamma` must be between"),
        (flame("", &blur("").repeat(300)), 1, "256 transforms"),
        ("<flames>\n<flame><xform></flame>".into(), 1, "line 2"),
        (format!("<flame>{}", "<edit>".repeat(100_000)), 1, "ends in the middle"),
    ] {
        let outcome = folder.write("a.flame", text).run("render a.flame --quality 10 -o a.png");
        assert!(outcome.code == code && outcome.stderr.contains(cause), "{cause}: {}", outcome.stderr);
    }
    assert!(folder.run("render flame-cloud --size 90000x90000 -o a.png").stderr.contains("million pixels"));
}

#[test]
fn a_loop_is_seamless_and_blurred_and_a_morph_joins_two_flames() {
    let folder = Folder::new();
    let frames = |arguments: &str, count: usize| {
        folder.succeed(&format!("record {arguments} {SMALL} --samples 4 --seconds 1 --fps {count} -o %d.png"));
        (0..count)
            .map(|frame| image::open(folder.path(&format!("{frame}.png"))).unwrap().into_rgb8())
            .collect::<Vec<_>>()
    };
    let still = |arguments: &str| folder.picture(&format!("{arguments} {SMALL} --samples 4"));
    let sharp = "--param temporal_filter_width=0";
    // The frame after the last would be the first again.
    let looped = frames(&format!("flame-mandala {sharp}"), 5);
    for (frame, picture) in looped.iter().enumerate() {
        assert!(gap(picture, &still(&format!("flame-mandala --param spin={}", frame as f64 / 5.0))) < 0.5);
    }
    assert!(gap(&looped[0], &looped[4]) > 5.0 && gap(&looped[0], &still("flame-mandala --param spin=1")) < 0.5);
    assert!(gap(&frames("flame-mandala --loop", 5)[0], &looped[0]) > 3.0);

    // These two have y pointing opposite ways.
    folder.succeed("convert flame-nebula -o goal.flame");
    let morph = frames(&format!("flame-mandala {sharp} --morph goal.flame"), 5);
    let ends = [still("flame-mandala"), still("flame-nebula")];
    assert!(gap(&morph[0], &ends[0]) < 2.5 && gap(&morph[4], &ends[1]) < 2.5, "{}", gap(&morph[4], &ends[1]));
    assert!(ends.iter().all(|end| gap(&morph[2], end) > 5.0));
}
