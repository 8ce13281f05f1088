//! Keeps a tab that crashes the program from doing so at every start.
//!
//! A file beside the session counts the starts that have ended before their first picture was complete.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use bevy::diagnostic::FrameCount;
use bevy::prelude::*;

use crate::canvas::{Canvas, Progress};
use crate::view::{Active, Iteration};

/// By this frame the panels have been laid out with every tab.
const OPENING_FRAMES: u32 = 3;

/// How far the last session can be trusted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Trust {
    Full,
    /// The last start failed, perhaps in drawing a tab. The tabs come back, but none is shown.
    OpenOnly,
    /// The start after that failed too, before it drew anything. Opening the tabs is not safe.
    None,
}

/// The count of failed starts. This resource is there until the present start has succeeded.
#[derive(Resource)]
pub(super) struct StartLog {
    path: PathBuf,
}

impl StartLog {
    /// Counts this start as failed, for now.
    pub(super) fn begin(session: &Path) -> (Self, Trust) {
        let log = Self { path: session.with_extension("starting") };
        // The count is the file's length, so that a file which is cut short still means something.
        let failures = log.path.metadata().map_or(0, |file| file.len().min(2) as usize);
        log.write(failures + 1);
        (log, [Trust::Full, Trust::OpenOnly, Trust::None][failures])
    }

    fn write(&self, failures: usize) {
        let outcome = if failures > 0 { fs::write(&self.path, "!".repeat(failures)) } else { self.remove() };
        // The user hears of it when the session beside it cannot be written either.
        if let Err(error) = outcome {
            warn!("cannot write {}: {error}", self.path.display());
        }
    }

    fn remove(&self) -> io::Result<()> {
        fs::remove_file(&self.path)
            .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
    }
}

pub(super) fn follow(
    log: If<Res<StartLog>>,
    frames: Res<FrameCount>,
    views: Query<(&Canvas, &Iteration), With<Active>>,
    mut exits: MessageReader<AppExit>,
    mut commands: Commands,
) {
    let is_complete = |(canvas, iteration): (&Canvas, &Iteration)| {
        matches!(canvas.progress(iteration.limit.steps()), Progress::Done(_) | Progress::Stopped)
    };
    let has_opened = frames.0 >= OPENING_FRAMES;
    if exits.read().any(AppExit::is_success) || (has_opened && views.iter().any(is_complete)) {
        log.write(0);
        commands.remove_resource::<StartLog>();
    } else if frames.0 == OPENING_FRAMES {
        log.write(1);
    }
}
