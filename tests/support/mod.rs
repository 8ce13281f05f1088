//! Runs the real binary, for the tests and the benchmark.

#![allow(dead_code, reason = "each program that includes this uses a part of it")]

pub mod flam3;
pub mod reference;
pub mod window;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use image::RgbImage;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_cardioid");

pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A scratch folder to run the binary in, with no display, and another that stands for the user's data.
pub struct Folder(TempDir, TempDir);

pub struct Outcome {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap(), TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// One of the folders in which Cardioid keeps the user's files.
    pub fn user_folder(&self, name: &str) -> PathBuf {
        let folder = self.1.path().join("cardioid").join(name);
        fs::create_dir_all(&folder).unwrap();
        folder
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `arguments` are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command.envs(["XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME"].map(|name| (name, self.1.path())));
        command
    }

    /// Runs it after a line of shell, such as one that sets a limit.
    pub fn run_after(&self, setup: &str, arguments: &str) -> Outcome {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{setup}; exec \"$@\""), "-", BINARY]).args(arguments.split_whitespace());
        finish(shell.current_dir(self.0.path()))
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        finish(&mut self.command(arguments))
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> Outcome {
        let outcome = self.run(arguments);
        assert_eq!(outcome.code, 0, "{arguments:.300}: {}", outcome.stderr);
        outcome
    }

    #[track_caller]
    pub fn picture(&self, arguments: &str) -> RgbImage {
        self.succeed(&format!("render {arguments} -o picture.png"));
        image::open(self.path("picture.png")).unwrap().into_rgb8()
    }

    /// Each pixel's count, row by row.
    #[track_caller]
    pub fn counts(&self, arguments: &str) -> Vec<i64> {
        self.succeed(&format!("render {arguments} -o picture.png --counts counts.npy"));
        let bytes = fs::read(self.path("counts.npy")).unwrap();
        let header = usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
        bytes[10 + header..].as_chunks().0.iter().map(|&count| i64::from_le_bytes(count)).collect()
    }
}

pub fn finish(command: &mut Command) -> Outcome {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Outcome { code: output.status.code().unwrap_or(-1), stdout, stderr }
}

/// The mean absolute difference of two pictures, out of 255.
pub fn difference(a: &RgbImage, b: &RgbImage) -> f64 {
    assert_eq!(a.dimensions(), b.dimensions());
    a.iter().zip(b.iter()).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

/// The fraction of places at which two lists are equal.
pub fn agreement(a: &[i64], b: &[i64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).filter(|(a, b)| a == b).count() as f64 / a.len() as f64
}
