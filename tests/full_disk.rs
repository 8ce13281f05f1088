//! Writing to a real disk that fills up: a tmpfs in a mount namespace of the test's own.

mod support;

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::process::{Command, Stdio};

use support::video::{decode, frames_in};
use support::window::Running;
use support::{BINARY, Folder, Outcome, finish};

const DIVE: &str = "mandelbrot --center -0.7436 0.1318 --zoom 300 --iterations 300 --size 320x200 --samples 1";

/// `disk` in its folder is the tmpfs.
struct SmallDisk {
    /// The process that keeps the namespace alive.
    holder: Running,
    folder: Folder,
}

impl SmallDisk {
    fn new(bytes: u64) -> Self {
        let folder = Folder::new();
        fs::create_dir(folder.path("mounted")).unwrap();
        let mount = format!("mount -t tmpfs -o size={bytes} tmpfs mounted && echo ready && exec cat");
        let mut command = Command::new("unshare");
        command.args(["--map-root-user", "--mount", "sh", "-c", &mount]).current_dir(folder.path(""));
        let mut holder = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        assert_eq!(BufReader::new(holder.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "ready");
        symlink(format!("/proc/{}/cwd/mounted", holder.id()), folder.path("disk")).unwrap();
        Self { holder: Running(holder), folder }
    }

    /// Runs a program in the tmpfs.
    fn run(&self, program: &str, arguments: &str) -> Outcome {
        let mut command = Command::new("nsenter");
        command.args(["--user", "--mount", "--preserve-credentials", "--target", &self.holder.0.id().to_string()]);
        command.args(["env", "-C"]).arg(self.folder.path("mounted")).arg(program);
        finish(command.args(arguments.split_whitespace()))
    }

    fn grow(&self) {
        assert_eq!(self.run("mount", "-t tmpfs -o remount,size=100m --options-mode ignore tmpfs .").code, 0);
    }

    fn files(&self) -> Vec<String> {
        self.run("ls", "-A").stdout.lines().map(String::from).collect()
    }
}

#[test]
#[ignore = "needs to mount a tmpfs"]
fn a_full_disk_fails_a_recording_which_then_resumes() {
    let kinds =
        [("a.mp4", "ffmpeg"), ("a.mp4", "built-in"), ("a.webm", "ffmpeg"), ("a.gif", "ffmpeg"), ("a.gif", "built-in")];
    for (name, encoder) in kinds {
        let arguments = format!("record {DIVE} --seconds 2 --fps 15 --encoder {encoder} -o {name}");
        let roomy = Folder::new();
        roomy.succeed(&arguments);
        let length = fs::metadata(roomy.path(name)).unwrap().len();
        // The disk fills in the first part, in the second, and twice while they are joined.
        for tenths in [2, 8, 14, 19] {
            let case = format!("{name} by {encoder} with room for {tenths} tenths");
            let disk = SmallDisk::new(length * tenths / 10);
            let on_disk = format!("disk/{name}");
            disk.folder.write(&on_disk, "precious");
            let full = disk.run(BINARY, &arguments);
            assert!(full.code == 1 && full.stderr.contains("No space left on device"), "{case}: {}", full.stderr);
            assert_eq!(fs::read(disk.folder.path(&on_disk)).unwrap(), b"precious", "{case}");

            disk.grow();
            let resumed = disk.run(BINARY, &arguments);
            assert_eq!(resumed.code, 0, "{case}: {}", resumed.stderr);
            assert_eq!(resumed.stderr.contains("resuming after"), full.stderr.contains("are kept"), "{case}");
            assert!(tenths < 14 || name == "a.gif" || resumed.stderr.contains("after 30 of 30"), "{case}");
            assert!(decode(&disk.folder, &on_disk) == decode(&roomy, name), "{case}");
            assert_eq!(disk.files(), [name], "{case}");
        }
    }
}

#[test]
#[ignore = "needs to mount a tmpfs"]
fn a_full_disk_leaves_only_whole_frames() {
    let disk = SmallDisk::new(400_000);
    let arguments = format!("record {DIVE} --seconds 3 --fps 4 -o frames/%02d.png");
    let full = disk.run(BINARY, &arguments);
    assert!(full.code == 1 && full.stderr.contains("No space left on device"), "{}", full.stderr);
    disk.grow();
    assert_eq!(disk.run(BINARY, &arguments).code, 0);
    let roomy = Folder::new();
    roomy.succeed(&arguments);
    assert!(frames_in(&disk.folder, "disk/frames") == frames_in(&roomy, "frames"));
}

#[test]
#[ignore = "needs to mount a tmpfs"]
fn a_full_disk_harms_no_output_of_any_command() {
    let line = "julia-line mandelbrot --from -0.8 0 --to 0 0.8 --slices 4 --cells 20 --size 200x200";
    for (arguments, name) in [
        (format!("render {DIVE} -o"), "a.png"),
        (format!("render {DIVE} -o"), "a.jpg"),
        (format!("render {DIVE} -o"), "a.exr"),
        (format!("render {DIVE} -o ../a.png --counts"), "a.npy"),
        (format!("convert {DIVE} -o"), "a.toml"),
        (format!("orbit {DIVE} -o"), "a.csv"),
        (format!("dimension {DIVE} -o"), "a.svg"),
        (format!("{line} -o"), "a.stl"),
        (format!("{line} -o"), "a.png"),
    ] {
        // The old file takes the only page.
        let disk = SmallDisk::new(1);
        disk.folder.write(&format!("disk/{name}"), "precious");
        let full = disk.run(BINARY, &format!("{arguments} {name}"));
        assert!(full.code == 1 && full.stderr.contains("No space left on device"), "{arguments}: {}", full.stderr);
        assert_eq!(fs::read(disk.folder.path("disk").join(name)).unwrap(), b"precious");
        assert_eq!(disk.files(), [name]);
        assert_eq!(disk.folder.files(), ["disk", "mounted"]);
    }
}
