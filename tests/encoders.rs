//! `cardioid record` with an ffmpeg that is lacking, lying or stuck, and with parts that are damaged.

mod support;

use std::fs;
use std::process::{Command, Stdio};

use support::video::{decode, frames_in};
use support::{Folder, Outcome, difference, finish, send_signal, wait_while_running};

const DIVE: &str =
    "record mandelbrot --center -0.7436 0.1318 --zoom 40 --iterations 200 --size 160x96 --seconds 3 --fps 10";

/// Begins a stand-in for ffmpeg that lists the real one's encoders. `$last` is the file that it is to write.
const LISTS_ENCODERS: &str = r#"case "$*" in *-encoders*) exec ffmpeg "$@";; esac; for last; do :; done"#;

/// `folders` are those on the PATH, separated by spaces.
fn with_path(folder: &Folder, folders: &str, arguments: &str) -> Command {
    let mut command = folder.command(&format!("{DIVE} {arguments}"));
    command.env("PATH", std::env::join_paths(folders.split(' ').map(|name| folder.path(name))).unwrap());
    command
}

fn is_by_x264(folder: &Folder, name: &str) -> bool {
    fs::read(folder.path(name)).unwrap().windows(9).any(|bytes| bytes == b"x264 - co")
}

#[test]
fn the_best_encoder_on_the_path_is_found() {
    let folder = Folder::new();
    folder.script("good/ffmpeg", r#"exec ffmpeg "$@""#);
    folder.script(
        "lacking/ffmpeg",
        r#"case "$*" in *-encoders*) ffmpeg "$@" | grep -Ev ' (libx264|libvpx-vp9|gif) ';; *) exit 1;; esac"#,
    );
    folder.script("broken/ffmpeg", "echo 'libblas is missing' >&2; exit 127");
    folder.script("plain/ffmpeg", "exit 1").set_mode("plain/ffmpeg", 0o644);
    for (folders, flags, note, uses_x264) in [
        ("lacking", "", "built without libx264", false),
        ("broken", "", "libblas is missing", false),
        ("plain", "", "", false),
        ("plain broken lacking good", "", "", true),
        ("good", "--encoder built-in", "", false),
    ] {
        let outcome = finish(&mut with_path(&folder, folders, &format!("{flags} -o a.mp4")));
        assert!(outcome.code == 0 && outcome.stderr.contains(note), "{folders}: {}", outcome.stderr);
        assert_eq!(outcome.stderr.contains("note: the built-in encoder is used"), !note.is_empty(), "{folders}");
        assert_eq!((decode(&folder, "a.mp4").1.len(), is_by_x264(&folder, "a.mp4")), (30, uses_x264), "{folders}");
    }
    for (arguments, code, message) in [
        ("-o a.gif", 0, "built without gif"),
        ("-o a.webm", 1, "built without libvpx-vp9"),
        ("-o a.mp4 --encoder ffmpeg", 1, "built without libx264"),
    ] {
        let outcome = finish(&mut with_path(&folder, "lacking", arguments));
        assert!(outcome.code == code && outcome.stderr.contains(message), "{arguments}: {}", outcome.stderr);
    }
}

#[test]
fn a_lower_crf_gives_a_larger_and_truer_video() {
    let folder = Folder::new();
    folder.succeed(&format!("{DIVE} -o frames/%02d.png"));
    let exact = frames_in(&folder, "frames");
    for (name, encoder) in [("a.mp4", "ffmpeg"), ("a.mp4", "built-in"), ("a.webm", "ffmpeg")] {
        let [fine, coarse] = [12, 45].map(|crf| {
            let outcome = folder.succeed(&format!("{DIVE} --encoder {encoder} --crf {crf} -o {name}"));
            assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
            let error: f64 = decode(&folder, name).1.iter().zip(&exact).map(|(a, b)| difference(a, b)).sum();
            (fs::metadata(folder.path(name)).unwrap().len(), error)
        });
        assert!(fine.0 > 2 * coarse.0 && fine.1 < coarse.1, "{name} by {encoder}: {fine:?} {coarse:?}");
    }
}

#[test]
fn an_ffmpeg_that_claims_success_is_not_believed() {
    let folder = Folder::new();
    let cuts = r#"ffmpeg "$@"; truncate -s -40 "$last"; echo 'Error writing trailer' >&2"#;
    for (behaviour, message) in [
        (cuts.into(), "Error writing trailer"),
        (format!(r#"case "$*" in *pipe:0*) exec ffmpeg "$@";; esac; {cuts}"#), "Error writing trailer"),
        (
            r#"ffmpeg "$@"; mv "$last" "all-$last"; ffmpeg -v error -i "all-$last" -frames:v 3 "$last""#.into(),
            "wrote 3 of",
        ),
        ("exit 0".into(), "wrote no video"),
    ] {
        folder.script("bin/ffmpeg", &format!("{LISTS_ENCODERS}; {behaviour}"));
        for name in ["a.mp4", "a.webm", "a.gif"] {
            folder.write(name, "precious");
            let outcome = finish(&mut with_path(&folder, "bin", &format!("--restart -o {name}")));
            assert!(outcome.code == 1 && outcome.stderr.contains(message), "{behaviour}, {name}: {}", outcome.stderr);
            assert_eq!(fs::read(folder.path(name)).unwrap(), b"precious");
        }
    }
}

#[test]
fn an_ffmpeg_that_stops_reading_does_not_block_cancelling() {
    // The shell is killed, and its child goes on holding the pipes until the folder has gone.
    let stalls = r#"touch "$0.stalled"; exec 3<&0; (while [ -e "$0" ]; do sleep 0.1; done) <&3 & wait"#;
    for behaviour in [format!("{LISTS_ENCODERS}; {stalls}"), stalls.into()] {
        let folder = Folder::new();
        folder.script("bin/ffmpeg", &behaviour);
        let mut command = with_path(&folder, "bin", "--size 640x400 -o a.mp4");
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        wait_while_running(&mut child, || folder.path("bin/ffmpeg.stalled").exists());
        send_signal(child.id(), "INT");
        // A process that had to be ended by force would have no exit code.
        let outcome = Outcome::from(child.wait_with_output().unwrap());
        assert!(outcome.code == 1 && outcome.stderr.contains("interrupted"), "{}", outcome.stderr);
        assert_eq!(folder.files(), ["bin"]);
    }
}

#[test]
fn resuming_makes_again_whatever_is_damaged() {
    type Damage = fn(&mut Vec<u8>);
    let damages: [Option<Damage>; 4] =
        [None, Some(Vec::clear), Some(|bytes| bytes.truncate(bytes.len() / 2)), Some(|bytes| bytes[9] ^= 1)];
    let long = format!("{DIVE} --seconds 6 --exact");
    for (output, staging, files) in [
        ("a.mp4", "a.mp4.partial", ["a.mp4.partial/part-0.mp4", "a.mp4.partial/done-0"].as_slice()),
        ("a.mp4 --encoder built-in", "a.mp4.partial", &["a.mp4.partial/part-0.h264"]),
        ("a.gif", "a.gif.partial", &["a.gif.partial/3.png"]),
        ("frames/%02d.png", "frames/%02d.png.partial", &["frames/03.png"]),
    ] {
        let result = |folder: &Folder| match output.split(['/', ' ']).next().unwrap() {
            "frames" => frames_in(folder, "frames"),
            name => decode(folder, name).1,
        };
        let undisturbed = Folder::new();
        undisturbed.succeed(&format!("{long} -o {output}"));
        let expected = result(&undisturbed);
        for (file, damage) in files.iter().flat_map(|file| damages.map(|damage| (file, damage))) {
            let folder = Folder::new();
            let mut child = folder.command(&format!("{long} -o {output}")).stderr(Stdio::null()).spawn().unwrap();
            wait_while_running(&mut child, || folder.path(staging).join("done-10").exists());
            child.kill().unwrap();
            child.wait().unwrap();

            let mut bytes = fs::read(folder.path(file)).unwrap();
            fs::remove_file(folder.path(file)).unwrap();
            if let Some(damage) = damage {
                damage(&mut bytes);
                folder.write(file, bytes);
            }
            let description = folder.path(staging).join("recording.txt");
            fs::write(&description, &fs::read(&description).unwrap()[..50]).unwrap();
            let resumed = folder.succeed(&format!("{long} -o {output}"));
            assert!(resumed.stderr.contains("resuming after"), "{file}: {}", resumed.stderr);
            assert!(expected.len() == 60 && result(&folder) == expected, "{file}");
        }
    }
}

#[test]
fn a_part_that_is_lost_during_the_recording_is_made_again() {
    let folder = Folder::new();
    let once = r#"if [ -e done-0 ] && [ ! -e "$0.once" ]; then touch "$0.once"; : >part-0.mp4; fi; exec ffmpeg "$@""#;
    let outcome = finish(&mut with_path(folder.script("bin/ffmpeg", once), "bin", "-o a.mp4"));
    assert!(outcome.code == 0 && outcome.stderr.contains("10 frames are made again"), "{}", outcome.stderr);
    assert_eq!(decode(&folder, "a.mp4").1.len(), 30);
}
