//! Signals that end the program, and what they leave.

mod support;

use std::fs::{self, File};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, SystemTime};

use support::video::decode;
use support::{BINARY, Folder, send_signal, wait_while_running};

/// It would take hours.
const ENDLESS: &str = "render --formula z*exp(i)+0.001*z^2+c*0.01 --iterations 1e12 --size 200x200";

fn hidden_files(folder: &Folder) -> Vec<String> {
    folder.files().into_iter().filter(|name| name.starts_with('.')).collect()
}

/// Runs it until it has begun so many files more.
fn begin(folder: &Folder, command: &mut Command, files: usize) -> Child {
    let before = hidden_files(folder).len();
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_while_running(&mut child, || hidden_files(folder).len() == before + files);
    child
}

#[test]
fn a_signal_leaves_the_old_picture_and_nothing_else() {
    // Each with its exit code, or else its number.
    for (signal, code, number) in
        [("INT", Some(1), None), ("TERM", None, Some(15)), ("HUP", None, Some(1)), ("ALRM", None, Some(14))]
    {
        let folder = Folder::new();
        folder.write("a.png", "precious");
        // The tests themselves may have been started with a signal ignored.
        let mut command = Command::new("env");
        command.args(["--default-signal", BINARY]).args(ENDLESS.split(' ')).args(["-o", "a.png", "--counts", "a.npy"]);
        let mut child = begin(&folder, command.current_dir(folder.path("")), 2);
        send_signal(child.id(), signal);
        let status = child.wait().unwrap();
        assert_eq!((status.code(), status.signal()), (code, number), "{signal}");
        assert_eq!(
            (folder.files(), fs::read(folder.path("a.png")).unwrap()),
            (vec!["a.png".into()], b"precious".into())
        );
    }
}

#[test]
fn nohup_keeps_a_render_going() {
    let folder = Folder::new();
    let mut command = Command::new("nohup");
    command.arg(BINARY).args(ENDLESS.split(' ')).args(["-o", "a.png"]).current_dir(folder.path(""));
    let mut child = begin(&folder, &mut command, 1);
    // The first signal that it heeds is the one that it ends by.
    send_signal(child.id(), "HUP");
    send_signal(child.id(), "TERM");
    assert_eq!(child.wait().unwrap().signal(), Some(15));
}

#[test]
fn the_next_render_clears_up_after_a_killed_one_but_not_after_a_running_one() {
    let folder = Folder::new();
    let mut running = begin(&folder, &mut folder.command(&format!("{ENDLESS} --threads 1 -o a.png")), 1);
    let in_use = hidden_files(&folder);
    let mut killed = begin(&folder, &mut folder.command(&format!("{ENDLESS} -o b.png")), 1);
    killed.kill().unwrap();
    killed.wait().unwrap();
    for name in hidden_files(&folder) {
        File::open(folder.path(&name)).unwrap().set_modified(SystemTime::now() - Duration::from_secs(600)).unwrap();
    }
    let outcome = folder.run("render julia --size 8x8 -o c.png");
    let left = hidden_files(&folder);
    running.kill().unwrap();
    running.wait().unwrap();
    assert_eq!((outcome.code, left), (0, in_use));
}

#[test]
fn a_limit_on_the_size_of_files_is_an_error_and_leaves_nothing() {
    let folder = Folder::new();
    let outcome = folder.run_after("ulimit -f 1", "render julia --size 200x200 -o a.png");
    assert!(outcome.code == 1 && outcome.stderr.contains("too large") && folder.files().is_empty());
}

#[test]
fn a_terminated_recording_resumes() {
    let folder = Folder::new();
    let arguments = "record mandelbrot --center 0 1 --zoom 1e6 --size 320x200 --seconds 9 --fps 10 --exact -o a.mp4";
    let mut child = folder.command(arguments).stderr(Stdio::null()).spawn().unwrap();
    wait_while_running(&mut child, || folder.path("a.mp4.partial/done-0").exists());
    send_signal(child.id(), "TERM");
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert!(folder.succeed(arguments).stderr.contains("resuming after"));
    assert_eq!((folder.files(), decode(&folder, "a.mp4").1.len()), (vec!["a.mp4".into()], 90));
}
