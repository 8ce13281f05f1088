//! Ctrl-C, a closed terminal and a job scheduler's signals, none of which may leave half a file behind.
//!
//! A command that can stop in good order is asked to. Any other, or one that is asked twice or takes too long,
//! has its unfinished files removed and is ended.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

use anyhow::Context;
use cardioid_formats::discard_pending_files;
use cardioid_scene::Cancel;

/// Well within the 30 s that Slurm leaves between SIGTERM and SIGKILL, and the 10 s that Docker does.
const GRACE: Duration = Duration::from_secs(7);

type Stop = Box<dyn FnOnce() + Send>;

/// Asks the running command to stop. The first signal takes it.
static STOP: Mutex<Option<Stop>> = Mutex::new(None);
static FIRST_SIGNAL: OnceLock<i32> = OnceLock::new();

pub fn listen() -> anyhow::Result<()> {
    system::listen(receive).context("cannot listen for Ctrl-C")
}

/// Has the next signal call `stop`, on another thread.
pub fn on_stop(stop: impl FnOnce() + Send + 'static) {
    *STOP.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(stop));
}

pub fn cancel_on_stop() -> Cancel {
    let cancel = Cancel::default();
    let signalled = cancel.clone();
    on_stop(move || signalled.cancel());
    cancel
}

/// Lets the parent process see which signal stopped the work. After Ctrl-C it sees a plain failure.
pub fn end_by_received_signal() {
    if let Some(&signal) = FIRST_SIGNAL.get().filter(|&&signal| signal != system::CTRL_C) {
        end_by(signal);
    }
}

fn receive(signal: i32) {
    let is_first = FIRST_SIGNAL.set(signal).is_ok();
    let stop = STOP.lock().unwrap_or_else(PoisonError::into_inner).take();
    match stop {
        Some(stop) => {
            stop();
            thread::spawn(move || {
                thread::sleep(GRACE);
                end_by(signal);
            });
        }
        None if is_first || signal == system::CTRL_C => end_by(signal),
        // Schedulers and shells often send two at once.
        None => {}
    }
}

fn end_by(signal: i32) -> ! {
    discard_pending_files();
    system::end_by(signal)
}

#[cfg(unix)]
mod system {
    use std::mem::MaybeUninit;
    use std::{io, process, ptr, thread};

    use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
    use signal_hook::iterator::Signals;

    pub(super) const CTRL_C: i32 = SIGINT;

    pub(super) fn listen(receive: fn(i32)) -> io::Result<()> {
        let ending = [SIGTERM, SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU];
        // `nohup` works by having SIGHUP ignored.
        let wanted = ending.into_iter().filter(|&signal| !is_ignored(signal));
        let mut signals = Signals::new(wanted.chain([SIGINT, SIGXFSZ]))?;
        thread::Builder::new().name("signals".into()).spawn(move || {
            // Once SIGXFSZ is caught, a write past `ulimit -f` fails as on a full disk, and is reported.
            signals.forever().filter(|&signal| signal != SIGXFSZ).for_each(receive);
        })?;
        Ok(())
    }

    pub(super) fn end_by(signal: i32) -> ! {
        signal_hook::low_level::emulate_default_handler(signal).ok();
        // A shell gives this code to a process that a signal has ended.
        process::exit(128 + signal)
    }

    #[expect(unsafe_code, reason = "no crate asks for a signal's action without changing it")]
    fn is_ignored(signal: i32) -> bool {
        let mut action = MaybeUninit::<libc::sigaction>::zeroed();
        // SAFETY: with no new action, `sigaction` only fills `action`, for which all zeros are valid too.
        unsafe {
            libc::sigaction(signal, ptr::null(), action.as_mut_ptr()) == 0
                && action.assume_init().sa_sigaction == libc::SIG_IGN
        }
    }
}

#[cfg(not(unix))]
mod system {
    pub(super) const CTRL_C: i32 = 2;

    pub(super) fn listen(receive: fn(i32)) -> Result<(), ctrlc::Error> {
        ctrlc::set_handler(move || receive(CTRL_C))
    }

    pub(super) fn end_by(_: i32) -> ! {
        std::process::exit(1)
    }
}
