//! The window after a panic, a crash or a signal.

mod support;

use std::fs;

use support::Folder;
use support::window::{Window, turn};

const SIZE: &str = "640x400";
/// It would take hours.
const ENDLESS: &str = "--formula z*exp(i)+0.001*z^2+c*0.01 --iterations 1e12";

#[test]
fn a_panic_in_a_background_task_is_shown_and_the_window_carries_on() {
    let _turn = turn();
    let by_key = [
        // These two need the cursor on the picture, before notices cover it.
        ("inset", "j"),
        ("orbit", "o"),
        ("minibrot search", "m"),
        ("autopilot", "f"),
        ("export", "b"),
        ("gallery", "g sleep 1 key Escape"),
    ];
    let tasks = by_key.map(|(task, _)| task).join(",") + ",render,autosave";
    let mut window =
        Window::open_with(Folder::new(), "1024x600", "mandelbrot", &[("CARDIOID_PANIC_IN", &tasks)]).ready();
    window.wait_for("stopped the render", 0);
    window.wait_for("notice a bug in Cardioid stopped the autosave", 0);
    for (task, key) in by_key {
        window.act(&format!("mousemove 500 120 key {key}"));
        window.wait_for(&format!("a bug in Cardioid stopped the {task}"), 0);
    }
    let before = window.settle();
    assert!(window.act("keydown Left sleep 0.3 keyup Left").number("re") < before.number("re"));

    for source in ["mandelbrot", "flame-nebula --quality 5"] {
        let mut window = Window::open_with(Folder::new(), SIZE, source, &[("CARDIOID_PANIC_IN", "painting")]).ready();
        window.wait_for("notice a bug in Cardioid stopped the painting", 0);
    }
}

#[test]
fn a_tab_that_never_gets_drawn_comes_back_out_of_sight() {
    let _turn = turn();
    let mut window = Window::open_with(Folder::new(), SIZE, ENDLESS, &[]);
    window.wait_to_remember("exp(i)");
    let log = window.folder.user_folder("sessions").join("1.starting");
    window.wait_until("frames", |log| (log.iter().filter(|line| line.contains("frame")).count() > 5).then_some(()));
    assert!(log.exists());

    let mut window = Window::open(window.crash(), SIZE, "");
    window.wait_for("Your tabs are still there", 0);
    window.wait_to_remember("mandelbrot");
    window.wait_to_remember("exp(i)");
    assert!(!log.exists());
}

#[test]
fn a_session_that_cannot_even_be_opened_is_set_aside_whole() {
    let _turn = turn();
    for (failures, variables) in [("!!", [].as_slice()), ("", &[("CARDIOID_PANIC_IN", "restoring")])] {
        let folder = Folder::new();
        let sessions = folder.user_folder("sessions");
        let session = fs::read(support::project_file("tests/saved/session-1.toml")).unwrap();
        fs::write(sessions.join("1.toml"), &session).unwrap();
        fs::write(sessions.join("1.starting"), failures).unwrap();
        let mut window = Window::open_with(folder, SIZE, "", variables).ready();
        window.wait_for("has been set aside", 0);
        assert_eq!(fs::read(sessions.join("1.set-aside.toml")).unwrap(), session);
    }
}

#[test]
fn a_signal_closes_the_window_in_good_order() {
    let _turn = turn();
    for signal in ["TERM", "INT"] {
        let mut window = Window::open_with(Folder::new(), SIZE, ENDLESS, &[]);
        window.wait_to_remember("exp(i)");
        let id = window.xdotool("search --sync --onlyvisible --name ^Cardioid$");
        window.xdotool(&format!("windowfocus --sync {} sleep 1 key b", id.trim()));
        let bookmarks = window.folder.user_folder("bookmarks");
        window.wait_until("unfinished bookmark", |_| fs::read_dir(&bookmarks).unwrap().next().map(drop));
        let (code, folder) = window.end_by(signal);
        assert_eq!((code, fs::read_dir(&bookmarks).unwrap().count()), (Some(0), 0), "{signal}");
        assert!(!folder.user_folder("sessions").join("1.starting").exists());
    }
}

#[test]
fn what_could_not_be_saved_is_saved_once_it_can_be() {
    let _turn = turn();
    let mut window = Window::open(Folder::new(), "1024x600", "mandelbrot");
    window.wait_to_remember("mandelbrot");
    // A folder in a file's place, and a file in a folder's, fail every write as a full disk does.
    let session = window.folder.user_folder("sessions").join("1.toml");
    let drafts = window.folder.user_folder("drafts");
    fs::remove_file(&session).and_then(|()| fs::create_dir(&session)).unwrap();
    fs::remove_dir(&drafts).and_then(|()| fs::write(&drafts, "")).unwrap();
    window.act("key ctrl+e");
    window.act("type ␣--␣precious");
    window.wait_for("unsaved text is not safe", 0);
    window.wait_for("will not be remembered", 0);

    fs::remove_dir(&session).and_then(|()| fs::remove_file(&drafts)).unwrap();
    window.wait_to_remember("precious");
    let is_draft = |entry: &fs::DirEntry| fs::read_to_string(entry.path()).is_ok_and(|text| text.contains("precious"));
    window.wait_until("draft", |_| fs::read_dir(&drafts).ok()?.flatten().find(is_draft));
}
