//! Each format of picture, read back by other programs, and what happens when a file cannot be written.

mod support;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use exr::prelude::{FlatSamples, read_first_flat_layer_from_file};
use image::RgbImage;
use support::{Folder, difference, finish};

const VIEW: &str = "mandelbrot --center -0.74 0.2 --zoom 30 --size 150x70 --iterations 200 --samples 4";

#[test]
fn every_format_holds_the_same_picture() {
    let folder = Folder::new();
    for scene in [VIEW, "flame-nebula --size 150x70 --quality 50"] {
        let plain = folder.picture(scene);
        for (output, most) in [("a.png --bits 16", 0.6), ("a.JPG", 3.0), ("a.exr", 0.7)] {
            folder.succeed(&format!("render {scene} -o {output}"));
            let name = output.split(' ').next().unwrap();
            let mut ffmpeg = Command::new("ffmpeg");
            ffmpeg.args(if name == "a.exr" { &["-apply_trc", "iec61966_2_1"][..] } else { &[] });
            ffmpeg.args(["-y", "-i", name, "-pix_fmt", "rgb48be", "read.png"]).current_dir(folder.path(""));
            assert_eq!(finish(&mut ffmpeg).code, 0);
            let read: RgbImage = image::open(folder.path("read.png")).unwrap().into_rgb8();
            assert!(difference(&plain, &read) < most, "{scene} {output}: {}", difference(&plain, &read));
        }
        assert_eq!(folder.picture("a.png"), plain);
    }
}

#[test]
fn sixteen_bits_have_levels_between_those_of_eight() {
    let folder = Folder::new();
    folder.succeed("render mandelbrot --center 0.6 0 --zoom 20 --size 300x200 --palette greyscale --bits 16 -o a.png");
    let mut reds: Vec<u16> =
        image::open(folder.path("a.png")).unwrap().into_rgb16().pixels().map(|color| color[0]).collect();
    reds.sort_unstable();
    reds.dedup();
    assert!(reds.len() > 10 * usize::from((reds[reds.len() - 1] - reds[0]) / 257), "{}", reds.len());
}

#[test]
fn an_exr_has_the_counts_and_the_last_z() {
    let folder = Folder::new();
    let scene = "--formula z^2+c --size 70x50 --iterations 9 --bailout 3 --coloring escape-angle";
    folder.succeed(&format!("render {scene} -o a.exr"));
    let channels = read_first_flat_layer_from_file(folder.path("a.exr")).unwrap().layer_data.channel_data.list;
    let channel = |name: &str| &channels.iter().find(|channel| channel.name == *name).unwrap().sample_data;
    let FlatSamples::U32(counts) = channel("count") else { panic!("counts are whole numbers") };
    assert!(counts.iter().map(|&count| i64::from(count as i32)).eq(folder.counts(scene)));
    // The first pixel is −2.76 + 1.96i, which escapes at once.
    let first = ["z_re", "z_im"].map(|name| channel(name).value_by_flat_index(0).to_f32());
    assert_eq!(first, [-2.76, 1.96]);
    assert!(channel("fraction").values_as_f32().any(|fraction| fraction != 0.0));
}

/// One thread draws it in many strips, and 16 in a single strip.
#[test]
fn strips_leave_no_seams_in_colours_that_depend_on_the_view() {
    let folder = Folder::new();
    for range in ["relative", "equalized"] {
        let scene = format!("julia --size 3100x400 --iterations 60 --coloring range={range}");
        let [one, many] = [1, 16].map(|threads| folder.picture(&format!("{scene} --threads {threads}")));
        assert_eq!(one, many);
        // A Julia set looks the same upside down.
        assert!(difference(&one, &image::imageops::rotate180(&one)) < 0.5);
    }
}

#[test]
fn a_file_that_cannot_be_written_leaves_the_old_one_whole() {
    let folder = Folder::new();
    let outputs = ["a.png", "a.jpg", "a.exr", "a.toml", "a.kfr", "a.map"];
    for name in outputs {
        let command = format!("{} {VIEW} -o {name}", if outputs[..3].contains(&name) { "render" } else { "convert" });
        // Past this limit a write fails as it does on a full disk.
        let full = folder.write(name, "precious").run_after("trap '' XFSZ; ulimit -f 1", &command);
        fs::set_permissions(folder.path(name), fs::Permissions::from_mode(0o444)).unwrap();
        for outcome in [full, folder.run(&command)] {
            assert!(
                outcome.code == 1 && outcome.stderr.contains(&format!("cannot write {name}")),
                "{}",
                outcome.stderr
            );
        }
        assert_eq!(fs::read_to_string(folder.path(name)).unwrap(), "precious");
    }
    assert_eq!(folder.files().len(), outputs.len());
}

#[test]
fn what_is_past_the_limits_is_refused_within_4_gb() {
    let folder = Folder::new();
    for (arguments, message) in [
        ("julia --size 9000000x9000000 -o a.png", "100000"),
        ("julia --zoom 1e999999999999 -o a.png", "out of range"),
        ("julia --zoom 0 -o a.png", "between 1e-9 and"),
        ("julia --size 70000x10 -o a.jpg", "each side of a JPEG"),
        ("julia --size 60000x60000 -o a.jpg", "the pixels of a JPEG"),
        ("flame-silk --size 100000x100000 -o a.png", "memory"),
        ("henon --size 100000x100000 -o a.png", "pixels"),
        ("multibrot --param p=1,500 -o a.png", "decimals or thousands"),
        ("julia -o a.tiff", ".png, .jpg"),
    ] {
        let outcome = folder.run_after("ulimit -v 4000000", &format!("render {arguments}"));
        assert!([1, 2].contains(&outcome.code) && outcome.stderr.contains(message), "{arguments}: {}", outcome.stderr);
    }
    assert!(folder.files().is_empty());
}
