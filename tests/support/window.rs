//! The explorer on a virtual display of its own, driven by xdotool.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use image::RgbImage;

use super::{Folder, PATIENCE, finish, send_signal};

/// Software rendering needs all the cores, so the windows take turns.
pub fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A process that ends with its owner.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Unlike a kill, this lets Xvfb remove its socket.
        if let Ok(None) = self.0.try_wait() {
            Command::new("kill").arg(self.0.id().to_string()).output().ok();
        }
        self.0.wait().ok();
    }
}

/// Starts Xvfb on a free display, and gives that display's name.
pub fn virtual_display(size: &str) -> (Running, String) {
    let mut command = Command::new("Xvfb");
    command.args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", &format!("{size}x24")]);
    let mut server = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb is installed");
    let mut number = String::new();
    BufReader::new(server.stdout.take().unwrap()).read_line(&mut number).unwrap();
    (Running(server), format!(":{}", number.trim()))
}

pub struct Window {
    app: Running,
    _server: Running,
    display: String,
    log: Arc<Mutex<Vec<String>>>,
    id: String,
    pub folder: Folder,
}

/// A view, as the app logs it.
#[derive(Clone, Debug, PartialEq)]
pub struct Rest(pub String);

impl Rest {
    pub fn number(&self, key: &str) -> f64 {
        value(&self.0, key).unwrap().parse().unwrap()
    }

    /// The flags that render this view.
    pub fn flags(&self) -> String {
        let [re, im, zoom, rotation, iterations] =
            ["re", "im", "zoom", "rotation", "iterations"].map(|key| value(&self.0, key).unwrap());
        format!("--center {re} {im} --zoom {zoom} --rotate {rotation} --iterations {iterations}")
    }
}

fn value<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    line.split_whitespace().find_map(|word| word.strip_prefix(key)?.strip_prefix('='))
}

impl Window {
    /// Opens a window that fills the display, and waits for its picture.
    pub fn open(folder: Folder, size: &str, arguments: &str) -> Self {
        Self::open_with(folder, size, arguments, &[]).ready()
    }

    /// With these variables in its environment. It does not wait.
    pub fn open_with(folder: Folder, size: &str, arguments: &str, variables: &[(&str, &str)]) -> Self {
        let settings = folder.user_folder("").join("settings.toml");
        if !settings.exists() {
            std::fs::write(settings, "version = 1\nhas_seen_hint = true").unwrap();
        }
        Self::launch(folder, size, &format!("{arguments} --size {size}"), variables)
    }

    /// On a display of `size` pixels, of which each of the window's own is `scale` across.
    pub fn start(folder: Folder, size: &str, scale: u32, arguments: &str) -> Self {
        Self::launch(folder, size, arguments, &[("WINIT_X11_SCALE_FACTOR", &scale.to_string())]).ready()
    }

    fn launch(folder: Folder, size: &str, arguments: &str, variables: &[(&str, &str)]) -> Self {
        let (server, display) = virtual_display(size);
        let mut command = folder.command(arguments);
        command.env("DISPLAY", &display).env("RUST_LOG", "error,cardioid=trace").env("NO_COLOR", "1");
        command.env("WINIT_X11_SCALE_FACTOR", "1").envs(variables.iter().copied());
        let mut app = command.stderr(Stdio::piped()).spawn().unwrap();
        let (log, stderr) = (Arc::new(Mutex::new(Vec::new())), BufReader::new(app.stderr.take().unwrap()));
        let lines = log.clone();
        thread::spawn(move || stderr.lines().map_while(Result::ok).for_each(|line| lines.lock().unwrap().push(line)));

        Self { app: Running(app), _server: server, display, log, id: String::new(), folder }
    }

    /// Waits for the picture, and gives the window the keyboard.
    pub fn ready(mut self) -> Self {
        self.wait_for("at rest", 0);
        self.id = self.xdotool("search --name ^Cardioid$").trim().into();
        // There is no window manager to do this.
        self.xdotool(&format!("windowfocus --sync {}", self.id));
        self.settle();
        self
    }

    /// `arguments` are those of setxkbmap.
    pub fn set_layout(&self, arguments: &str) {
        // The first key that xdotool sends would otherwise bring back the layout of its own virtual keyboard.
        self.xdotool("key Shift_L");
        let outcome = finish(Command::new("setxkbmap").args(arguments.split(' ')).env("DISPLAY", &self.display));
        assert_eq!(outcome.code, 0, "{}", outcome.stderr);
    }

    /// Sends a signal, and gives the exit code and the folder.
    pub fn end_by(mut self, signal: &str) -> (Option<i32>, Folder) {
        send_signal(self.process_id(), signal);
        (self.app.0.wait().unwrap().code(), self.folder)
    }

    /// Kills the app with no warning, and gives back its folder.
    pub fn crash(mut self) -> Folder {
        self.app.0.kill().unwrap();
        self.folder
    }

    /// Waits until the session's file has this in it.
    pub fn wait_to_remember(&mut self, text: &str) {
        let session = self.folder.user_folder("sessions").join("1.toml");
        self.wait_until(text, |_| std::fs::read_to_string(&session).ok().filter(|kept| kept.contains(text)));
    }

    pub fn clipboard(&self) -> String {
        finish(Command::new("xclip").args(["-selection", "clipboard", "-out"]).env("DISPLAY", &self.display)).stdout
    }

    pub fn set_clipboard(&self, text: &str) {
        self.folder.write("clipboard", text);
        let mut command = Command::new("xclip");
        command.args(["-selection", "clipboard"]).arg(self.folder.path("clipboard")).env("DISPLAY", &self.display);
        // It stays to serve the text, until the display closes.
        assert!(command.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success());
    }

    /// `arguments` are separated by spaces, and a `␣` in one is a space.
    pub fn xdotool(&self, arguments: &str) -> String {
        let outcome = finish(
            Command::new("xdotool")
                .args(arguments.split(' ').map(|word| word.replace('␣', " ")))
                .env("DISPLAY", &self.display),
        );
        assert_eq!(outcome.code, 0, "xdotool {arguments}: {}", outcome.stderr);
        outcome.stdout
    }

    /// Sends input, and waits until the app has dealt with it and gone back to sleep.
    pub fn act(&mut self, input: &str) -> Rest {
        let mark = self.mark();
        self.xdotool(&input.replace("WINDOW", &self.id));
        self.wait_for("frame", mark);
        self.settle()
    }

    /// Waits until nothing is being drawn, and gives the view.
    pub fn settle(&mut self) -> Rest {
        let mut quiet = (0, Instant::now());
        self.wait_until("rest", |log| {
            if log.len() != quiet.0 {
                quiet = (log.len(), Instant::now());
            }
            let last_event = log.iter().rfind(|line| line.contains("at rest") || line.contains("job began"))?;
            let is_quiet = quiet.1.elapsed() > Duration::from_millis(700);
            (is_quiet && last_event.contains("at rest")).then(|| Rest(last_event.clone()))
        })
    }

    /// The present end of the log.
    pub fn mark(&self) -> usize {
        self.log.lock().unwrap().len()
    }

    pub fn wait_for(&mut self, event: &str, mark: usize) {
        self.wait_until(event, |log| log[mark..].iter().any(|line| line.contains(event)).then_some(()));
    }

    pub fn wait_until<T>(&mut self, what: &str, mut check: impl FnMut(&[String]) -> Option<T>) -> T {
        let began = Instant::now();
        loop {
            let log = self.log.lock().unwrap();
            if let Some(found) = check(&log) {
                return found;
            }
            let is_alive = self.app.0.try_wait().unwrap().is_none();
            assert!(
                is_alive && began.elapsed() < PATIENCE,
                "no {what}; the log ends {:#?}",
                &log[log.len().saturating_sub(12)..]
            );
            drop(log);
            thread::sleep(Duration::from_millis(20));
        }
    }

    /// The numbers logged as `key` in the lines about `event` since `mark`.
    pub fn logged(&self, event: &str, key: &str, mark: usize) -> Vec<f64> {
        let log = self.log.lock().unwrap();
        log[mark..]
            .iter()
            .filter(|line| line.contains(event))
            .filter_map(|line| value(line, key)?.parse().ok())
            .collect()
    }

    pub fn screenshot(&self) -> RgbImage {
        let mut command = Command::new("import");
        let output = command
            .args(["-silent", "-window", "root", "-depth", "8", "png24:-"])
            .env("DISPLAY", &self.display)
            .output();
        image::load_from_memory(&output.expect("ImageMagick is installed").stdout).unwrap().into_rgb8()
    }

    pub fn process_id(&self) -> u32 {
        self.app.0.id()
    }
}
