//! Stops a script that has been cancelled, or has used up its CPU time.
//!
//! The limit goes by the thread's CPU time, which stands still while the process is stopped, the
//! machine sleeps or other work has the core. Reading that clock is a system call, so the much
//! cheaper wall clock decides when to read it, and nothing else.

use std::cell::Cell;
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;
use mlua::{Error, Result};

use crate::Cancel;

/// For each call into the script: loading it, one step, or one tile. Long enough for a heavy tile,
/// and short enough to wait for in the editor.
const TIME_LIMIT: Duration = Duration::from_secs(3);
/// Between readings of the CPU clock, which on Windows ticks no more often than this.
const READING_INTERVAL: Duration = Duration::from_millis(16);

pub(super) struct Watchdog {
    cancel: Cancel,
    clock: Cell<Clock>,
}

/// How far the present call has been timed.
#[derive(Clone, Copy)]
enum Clock {
    /// No check has come yet, so a short call reads no clock at all.
    Unread,
    /// `start` is the first reading of the CPU clock. Most calls end before that is due.
    Running {
        next_reading: Instant,
        start: Option<ThreadTime>,
    },
    Expired,
}

impl Watchdog {
    pub(super) fn new(cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), clock: Cell::new(Clock::Unread) }
    }

    /// Gives the next call into the script the whole time limit.
    pub(super) fn restart(&self) {
        self.clock.set(Clock::Unread);
    }

    /// Fails if the script has been cancelled or is out of time.
    pub(super) fn check(&self) -> Result<()> {
        self.check_with_hint("does this loop ever end?")
    }

    /// As [`Self::check`]. `hint` tells the user what may have taken the time.
    pub(super) fn check_with_hint(&self, hint: &str) -> Result<()> {
        self.cancel.check().map_err(Error::external)?;
        self.clock.set(self.clock.get().advance()?);
        match self.clock.get() {
            Clock::Expired => {
                Err(Error::runtime(format!("the script ran for {} seconds; {hint}", TIME_LIMIT.as_secs())))
            }
            Clock::Unread | Clock::Running { .. } => Ok(()),
        }
    }
}

impl Clock {
    fn advance(self) -> Result<Self> {
        let now = Instant::now();
        let start = match self {
            Self::Expired => return Ok(self),
            Self::Running { next_reading, .. } if now < next_reading => return Ok(self),
            Self::Unread => None,
            Self::Running { start, .. } => {
                let reading = ThreadTime::try_now()
                    .map_err(|error| Error::runtime(format!("cannot read the thread's CPU time: {error}")))?;
                let start = start.unwrap_or(reading);
                if reading.as_duration().saturating_sub(start.as_duration()) > TIME_LIMIT {
                    return Ok(Self::Expired);
                }
                Some(start)
            }
        };
        Ok(Self::Running { next_reading: now + READING_INTERVAL, start })
    }
}

#[cfg(test)]
mod tests {
    use std::thread::sleep;

    use super::*;

    #[test]
    fn time_off_the_cpu_does_not_count() {
        let watchdog = Watchdog::new(&Cancel::default());
        for pause in [2 * READING_INTERVAL, TIME_LIMIT + 2 * READING_INTERVAL] {
            watchdog.check().unwrap();
            sleep(pause);
        }
        watchdog.check().unwrap();
    }

    #[test]
    fn work_expires_at_the_limit_and_stays_expired_until_a_restart() {
        let watchdog = Watchdog::new(&Cancel::default());
        let start = ThreadTime::now();
        while watchdog.check().is_ok() {}
        assert!((TIME_LIMIT..TIME_LIMIT + Duration::from_millis(200)).contains(&start.elapsed()));
        assert!(watchdog.check().is_err());
        watchdog.restart();
        watchdog.check().unwrap();
    }
}
