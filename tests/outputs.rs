//! The names that files are written under, and what becomes of the files that had them.

mod support;

use std::fs;
use std::os::unix::fs::symlink;

use support::Folder;

const SMALL: &str = "julia --size 48x32 --iterations 50";

#[test]
fn every_output_keeps_the_permissions_and_the_link_of_the_file_that_it_replaces() {
    let record = format!("record {SMALL} --seconds 0.3 --fps 10");
    for (arguments, name) in [
        (format!("render {SMALL} -o a.png"), "a.png"),
        (format!("convert {SMALL} -o a.toml"), "a.toml"),
        (format!("{record} -o a.mp4"), "a.mp4"),
        (format!("{record} -o a.mp4 --encoder built-in"), "a.mp4"),
        (format!("{record} -o a.gif"), "a.gif"),
        (format!("{record} -o %d.png"), "2.png"),
        ("man-pages .".into(), "cardioid-render.1"),
    ] {
        let folder = Folder::new();
        folder.write(name, "precious").set_mode(name, 0o444);
        let refused = folder.run(&arguments);
        assert!(refused.code == 1 && refused.stderr.contains("read-only"), "{arguments}: {}", refused.stderr);
        assert_eq!((fs::read(folder.path(name)).unwrap(), folder.mode(name)), (b"precious".into(), 0o444));
        assert_eq!(folder.files(), [name]);

        folder.set_mode(name, 0o604).succeed(&arguments);
        assert!(fs::read(folder.path(name)).unwrap().len() > 100 && folder.mode(name) == 0o604, "{arguments}");

        fs::remove_file(folder.path(name)).unwrap();
        symlink("not yet there", folder.path(name)).unwrap();
        folder.succeed(&arguments);
        assert!(folder.path(name).is_symlink() && folder.path("not yet there").is_file(), "{arguments}");
    }
}

#[test]
fn names_may_begin_like_negative_numbers() {
    let folder = Folder::new();
    // Nor does a file of that name change what a number means.
    folder.write("-0.75", "");
    let view = "--center -0.75 -.1 --rotate -1e1";
    folder.succeed(&format!("render {SMALL} {view} -o -0.75_0.1.png --counts -1.npy"));
    folder.succeed("convert -0.75_0.1.png --output -2.toml");
    folder.succeed("convert -o -3.map -- -2.toml");
    folder.succeed("record -2.toml --palette -3.map --seconds 0.1 -o -4.gif");
    assert_eq!(folder.files(), ["-0.75", "-0.75_0.1.png", "-1.npy", "-2.toml", "-3.map", "-4.gif"]);
    assert_eq!(folder.picture("-2.toml"), folder.picture(&format!("{SMALL} {view}")));
}

#[test]
fn one_output_never_replaces_another_or_its_own_input() {
    let folder = Folder::new();
    let flame = r#"<flame size="9 9" scale="2"><xform weight="1" linear="1" coefs="0.5 0 0 0.5 0 0"/></flame>"#;
    folder.write("two.flame", format!("<flames>{flame}{flame}</flames>")).write("own.formula", "z^2 + c");
    fs::create_dir(folder.path("inner")).unwrap();
    symlink("x.png", folder.path("link.npy")).unwrap();
    let before = folder.files();
    for (arguments, message) in [
        ("render julia -o x.png --counts ./x.png", "a file each"),
        ("render julia -o x.png --counts inner/../x.png", "a file each"),
        ("render julia -o x.png --counts link.npy", "a file each"),
        ("render own.formula -o x.png --counts ./own.formula", "which is being read"),
        ("convert two.flame#2 -o ./two.flame", "would replace all 2"),
    ] {
        let outcome = folder.run(arguments);
        assert!(outcome.code == 1 && outcome.stderr.contains(message), "{arguments}: {}", outcome.stderr);
    }
    assert_eq!(folder.files(), before);
}

#[test]
fn a_picture_keeps_its_scene_through_other_programs() {
    let folder = Folder::new();
    folder.write("größe.lua", "return { step = function(z, c) return z^2 + c end } -- z² + c");
    let original = folder.picture("größe.lua --size 48x32 --zoom 2");
    let png = fs::read(folder.path("picture.png")).unwrap();
    let start = png.windows(4).position(|name| name == b"iTXt").unwrap() - 4;
    let end = start + 12 + u32::from_be_bytes(*png[start..].first_chunk().unwrap()) as usize;
    let last_chunk = png.len() - 12;
    folder.write("moved.png", [&png[..start], &png[end..last_chunk], &png[start..end], &png[last_chunk..]].concat());
    folder.write("bare.png", [&png[..start], &png[end..]].concat());
    folder.succeed("convert picture.png -o scene.toml");
    let scene = fs::read_to_string(folder.path("scene.toml")).unwrap();
    for name in ["zTXt.png", "tEXt.png"] {
        let mut encoder = png::Encoder::new(fs::File::create(folder.path(name)).unwrap(), 1, 1);
        let add = if name == "zTXt.png" { png::Encoder::add_ztxt_chunk } else { png::Encoder::add_text_chunk };
        add(&mut encoder, "Cardioid scene".into(), scene.clone()).unwrap();
        encoder.write_header().unwrap().write_image_data(&[0]).unwrap();
    }

    for name in ["moved.png", "zTXt.png", "tEXt.png"] {
        assert_eq!(folder.picture(name), original, "{name}");
        folder.succeed(&format!("convert {name} -o scene.toml"));
        assert!(fs::read_to_string(folder.path("scene.toml")).unwrap().contains("z² + c"), "{name}");
    }
    assert!(folder.run("check bare.png").stderr.contains("holds no Cardioid scene"));
}
