//! Runs ffmpeg so that it can always be stopped, and so that its complaints need no room on a disk.
//!
//! Its pipes are served by threads that are never joined. If `ffmpeg` is a script, a child of that may outlive it
//! and hold them open.

use std::io::{self, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use cardioid_scene::Cancel;

use crate::encoders::encoder::Outcome;

/// How often a wait looks whether it is cancelled.
const POLL: Duration = Duration::from_millis(2);
/// How long what a process has printed may take to arrive after its end.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(1);
/// Many times ffmpeg's list of encoders.
const MAX_PRINTED_BYTES: u64 = 1 << 20;
const MAX_COMPLAINT_LINES: usize = 6;

/// A child process, which is killed when this is dropped.
pub(super) struct Process<'a> {
    child: Child,
    cancel: &'a Cancel,
    stdout: Receiver<Vec<u8>>,
    stderr: Receiver<Vec<u8>>,
}

pub(super) struct Exit {
    pub(super) status: ExitStatus,
    pub(super) stdout: String,
    stderr: String,
}

impl<'a> Process<'a> {
    pub(super) fn spawn(command: &mut Command, cancel: &'a Cancel) -> io::Result<Self> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let stdout = collect(child.stdout.take().expect("stdout is piped"));
        let stderr = collect(child.stderr.take().expect("stderr is piped"));
        Ok(Self { child, cancel, stdout, stderr })
    }

    /// Writes `input` to the process, until that ends or the process closes its end. Each piece is made while the
    /// one before is written.
    pub(super) fn feed(&mut self, input: &mut dyn Iterator<Item = Vec<u8>>) -> Outcome {
        let Some(mut stdin) = self.child.stdin.take() else { return Ok(()) };
        let (pieces, queue) = channel::<Vec<u8>>();
        let (ask, requests) = channel();
        thread::spawn(move || {
            while let Some(piece) = ask.send(()).ok().and_then(|()| queue.recv().ok()) {
                // The exit status and the count of frames tell what came of a broken pipe.
                if stdin.write_all(&piece).is_err() {
                    return;
                }
            }
        });
        for piece in input {
            while let Err(RecvTimeoutError::Timeout) = requests.recv_timeout(POLL) {
                if self.has_ended()? {
                    return Ok(());
                }
            }
            if pieces.send(piece).is_err() {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn wait(mut self) -> Outcome<Exit> {
        drop(self.child.stdin.take());
        while !self.has_ended()? {
            thread::sleep(POLL);
        }
        let text = |printed: &Receiver<Vec<u8>>| {
            let pieces = std::iter::from_fn(|| printed.recv_timeout(DRAIN_TIMEOUT).ok());
            String::from_utf8_lossy(&pieces.flatten().collect::<Vec<u8>>()).into_owned()
        };
        Ok(Exit { status: self.child.wait()?, stdout: text(&self.stdout), stderr: text(&self.stderr) })
    }

    /// Gives nothing if it takes too long. Polls are counted, so time spent suspended is not.
    pub(super) fn wait_at_most(mut self, timeout: Duration) -> Outcome<Option<Exit>> {
        drop(self.child.stdin.take());
        for _ in 0..timeout.as_millis() / POLL.as_millis() {
            if self.has_ended()? {
                return self.wait().map(Some);
            }
            thread::sleep(POLL);
        }
        Ok(None)
    }

    fn has_ended(&mut self) -> Outcome<bool> {
        self.cancel.check()?;
        Ok(self.child.try_wait()?.is_some())
    }
}

impl Drop for Process<'_> {
    fn drop(&mut self) {
        // Killing fails only if there is nothing left to kill.
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

impl Exit {
    /// What it printed on stderr, in one line and without repeats.
    pub(super) fn complaint(&self) -> String {
        let mut lines: Vec<String> = Vec::new();
        for line in self.stderr.lines().map(|line| format!("{:.300}", line.trim())) {
            if !line.is_empty() && !lines.contains(&line) && lines.len() < MAX_COMPLAINT_LINES {
                lines.push(line);
            }
        }
        lines.join("; ")
    }
}

/// Reads a pipe to its end, so that the writer never waits, and passes on the beginning.
fn collect(mut pipe: impl Read + Send + 'static) -> Receiver<Vec<u8>> {
    let (sender, receiver) = channel();
    thread::spawn(move || {
        let mut beginning = pipe.by_ref().take(MAX_PRINTED_BYTES);
        let mut buffer = [0; 4096];
        while let Ok(count @ 1..) = beginning.read(&mut buffer) {
            sender.send(buffer[..count].to_vec()).ok();
        }
        drop(sender);
        io::copy(&mut pipe, &mut io::sink()).ok();
    });
    receiver
}
