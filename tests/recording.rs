//! `cardioid record`. What it writes is decoded by ffmpeg, and compared with stills.

mod support;

use std::fs;
use std::process::{Command, Stdio};

use image::RgbImage;
use image::imageops::{crop_imm, thumbnail};
use support::video::{decode, frames_in};
use support::{BINARY, Folder, Outcome, difference, finish, wait_while_running};

const TARGET: &str = "mandelbrot --center -0.7436 0.1318 --zoom 40 --iterations 300";

fn without_ffmpeg(folder: &Folder, arguments: &str) -> Outcome {
    finish(folder.command(arguments).env("PATH", folder.path("")))
}

fn shrunk_difference(a: &RgbImage, b: &RgbImage) -> f64 {
    let (width, height) = b.dimensions();
    difference(
        &thumbnail(&*crop_imm(a, 0, 0, width, height), width / 4, height / 4),
        &thumbnail(b, width / 4, height / 4),
    )
}

#[test]
fn every_format_shows_the_dive_in_the_right_colours() {
    let folder = Folder::new();
    let [first, last] = ["mandelbrot --iterations 300", TARGET]
        .map(|source| folder.picture(&format!("{source} --size 213x121 --samples 4")));
    for (name, has_ffmpeg, codec) in [
        ("a.mp4", true, "h264"),
        ("a.webm", true, "vp9"),
        ("a.gif", true, "gif"),
        ("b.mp4", false, "h264"),
        ("b.gif", false, "gif"),
    ] {
        let arguments = format!("record {TARGET} --size 213x121 --seconds 2.5 --fps 12 -o {name}");
        let outcome = if has_ffmpeg { folder.run(&arguments) } else { without_ffmpeg(&folder, &arguments) };
        assert_eq!(
            (outcome.code, outcome.stderr.contains("padded from 213x121 to 214x122")),
            (0, codec != "gif"),
            "{}",
            outcome.stderr
        );
        let (found, frames) = decode(&folder, name);
        assert_eq!((found.as_str(), frames.len()), (codec, 30), "{name}");
        for (frame, still) in [(&frames[0], &first), (&frames[29], &last)] {
            assert!(shrunk_difference(frame, still) < 3.0, "{name}: {}", shrunk_difference(frame, still));
        }
    }
    assert!(folder.files().iter().all(|name| !name.contains("partial")));
}

#[test]
fn the_frame_rate_is_even_however_the_parts_fall() {
    let folder = Folder::new();
    for (fps, frames) in [(30, 31), (30, 62), (1, 9), (2, 5)] {
        folder.succeed(&format!("record {TARGET} --size 64x48 --seconds 12 --fps {fps} --frames 0..{frames} -o a.mp4"));
        let mut probe = Command::new("ffprobe");
        probe.args("-v error -show_entries stream=avg_frame_rate,nb_frames -of csv=p=0".split(' '));
        assert_eq!(finish(probe.arg(folder.path("a.mp4"))).stdout.trim(), format!("{fps}/1,{frames}"));
    }
}

#[test]
fn reused_frames_are_like_exact_ones() {
    let folder = Folder::new();
    let keyframe = |time, re, zoom, rotation, palette: &str| {
        format!(
            "[[path.keyframes]]\ntime = {time}\nphase = {time}\nview = {{ center = {{ re = '{re}', im = '1' }}, zoom = '{zoom}', rotation = {rotation} }}\n{palette}\n"
        )
    };
    folder.succeed("convert mandelbrot --iterations 400 --size 160x96 -o path.toml");
    let still = fs::read_to_string(folder.path("path.toml")).unwrap().replace("keyframes = []", "");
    let red = "palette = { stops = [{ at = 0, color = 'red' }, { at = 0.5, color = 'white' }] }";
    folder.write(
        "path.toml",
        [
            still,
            keyframe(0, "0", "1e20", 0, ""),
            keyframe(1, "0", "8e20", 50, ""),
            keyframe(3, "3e-20", "4e20", 50, red),
        ]
        .concat(),
    );
    folder.write("down.kfr", "Re: 0\nIm: 1\nZoom: 30\nIterations: 200\nRotateAngle: 20");
    for source in ["path.toml", "down.kfr --size 160x96 --seconds 3 --palette-speed 0.3"] {
        folder.succeed(&format!("record {source} -o reused/%03d.png"));
        folder.succeed(&format!("record {source} --exact -o exact/%03d.png"));
        let [reused, exact] = ["reused", "exact"].map(|name| frames_in(&folder, name));
        assert!(reused.len() == 90 && reused != exact && difference(&exact[0], &exact[45]) > 10.0);
        let worst =
            reused.iter().zip(&exact).map(|(reused, exact)| shrunk_difference(reused, exact)).fold(0.0, f64::max);
        assert!(worst < 2.0, "{source}: {worst}");
    }
}

#[test]
fn a_script_can_animate_its_view_and_parameters() {
    let script = "local power = param('power', 2)
        return { duration = 1, iterations = 50, step = function(z, c) return z^power + c end,
          animate = function(t) return { julia = complex(-0.7, t / 2), depth = t - 0.5, rotate = 90 * t, params = { power = 2 + t } } end }";
    let folder = Folder::new();
    folder.write("moving.lua", script).succeed("record moving.lua --size 64x48 --fps 3 -o frames/%d.png");
    let halfway =
        folder.picture("moving.lua --param power=2.5 --julia -0.7 0.25 --zoom 1 --rotate 45 --size 64x48 --samples 4");
    assert_eq!(frames_in(&folder, "frames")[1], halfway);
    let unknown = folder.run("render moving.lua --param pwr=2 -o a.png");
    assert!(unknown.code == 1 && unknown.stderr.contains("no parameter `pwr`; it has power"));
}

#[test]
fn the_gnu_parallel_recipe_gives_the_same_frames() {
    let manual = fs::read_to_string(support::project_file("docs/recording.md")).unwrap();
    let recipe = manual.split("```sh\n").find(|block| block.starts_with("seq ")).unwrap().split("```").next().unwrap();
    let folder = Folder::new();
    folder.succeed("convert mandelbrot --center -1.7598171308048478136 -0.0125933107997498654 --zoom 1e14 --size 48x32 -o dive.toml");
    let path =
        format!("{}:{}", std::path::Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let outcome = finish(
        Command::new("bash")
            .args(["-e", "-c", recipe])
            .env("PATH", path)
            .env("HOME", folder.path(""))
            .current_dir(folder.path("")),
    );
    assert_eq!(outcome.code, 0, "{}", outcome.stderr);
    folder.succeed("record dive.toml --seconds 40 --fps 30 -o whole/%05d.png");
    assert!(frames_in(&folder, "frames") == frames_in(&folder, "whole"));
    assert_eq!(decode(&folder, "dive.mp4").1.len(), 1200);
}

#[test]
fn a_killed_recording_resumes_unless_its_scene_has_changed() {
    for has_ffmpeg in [true, false] {
        let (folder, arguments) =
            (Folder::new(), format!("record {TARGET} --size 320x200 --seconds 12 --fps 10 --exact"));
        let command = |more: &str| {
            let mut command = folder.command(&format!("{arguments} {more}"));
            command.envs((!has_ffmpeg).then_some(("PATH", ""))).stderr(Stdio::piped());
            command
        };
        folder.write("a.mp4", "precious");
        let mut child = command("-o a.mp4").spawn().unwrap();
        wait_while_running(&mut child, || folder.path("a.mp4.partial/done-10").exists());
        child.kill().unwrap();
        child.wait().unwrap();

        let refused = finish(&mut command("-o a.mp4 --palette ink"));
        assert!(refused.code == 1 && refused.stderr.contains("have changed") && refused.stderr.contains("--restart"));
        let refused = finish(&mut command("-o a.mp4 --crf 30"));
        assert!(refused.code == 1 && refused.stderr.contains("was encoded with"), "{}", refused.stderr);
        assert_eq!(fs::read(folder.path("a.mp4")).unwrap(), b"precious");
        let resumed = finish(&mut command("-o a.mp4"));
        assert!(resumed.code == 0 && resumed.stderr.contains("resuming after"), "{}", resumed.stderr);
        assert_eq!(finish(&mut command("-o b.mp4")).code, 0);
        let [(_, resumed), (_, whole)] = ["a.mp4", "b.mp4"].map(|name| decode(&folder, name));
        assert!(resumed.len() == 120 && resumed.iter().zip(&whole).all(|(a, b)| difference(a, b) < 0.5));
        assert_eq!(folder.files(), ["a.mp4", "b.mp4"]);
    }
}

#[test]
fn failures_are_explained_and_leave_nothing_behind() {
    let folder = Folder::new();
    let no_webm = without_ffmpeg(&folder, "record julia -o a.webm");
    assert!(no_webm.code == 1 && no_webm.stderr.contains("WebM needs ffmpeg"));
    folder.write("a.mp4", "precious").script("ffmpeg", "echo 'the codec is on strike' >&2; exit 3");
    for (arguments, code, message) in [
        ("-o a.mp4 --encoder ffmpeg", 1, "the codec is on strike"),
        ("-o a.webm --encoder built-in", 1, "WebM needs ffmpeg"),
        ("-o a.mp4 --encoder built-in --size 4000x2200", 1, "up to 3840x2160"),
        ("-o a.mp4 --crf 52", 1, "up to 51"),
        ("-o a.gif --crf 20", 1, "have a CRF"),
        ("-o a.mp4 --encoder x265", 2, "built-in"),
        ("-o a.avi", 1, "must end in"),
        ("-o a.png", 1, "%05d.png"),
        ("-o a.gif --fps 60", 1, "at most 50"),
        ("-o nowhere/a.mp4", 1, "no folder"),
        ("-o a.mp4 --frames 500..600", 1, "frames 0..60"),
        ("-o a.mp4 --frames 5..5", 2, "no frames"),
        ("-o a.mp4 --seconds 0", 2, "--seconds"),
    ] {
        let outcome = without_ffmpeg(&folder, &format!("record julia --size 64x48 {arguments}"));
        assert!(outcome.code == code && outcome.stderr.contains(message), "{arguments}: {}", outcome.stderr);
    }
    assert_eq!(
        (folder.files(), fs::read(folder.path("a.mp4")).unwrap()),
        (vec!["a.mp4".into(), "ffmpeg".into()], b"precious".into())
    );
}
