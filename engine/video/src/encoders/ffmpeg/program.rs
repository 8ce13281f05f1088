//! Finds an ffmpeg that can do the job, and has it write a file.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use cardioid_scene::{Cancel, Cancelled};

use super::process::Process;
use crate::containers::Container;
use crate::encoders::encoder::{Job, Outcome};
use crate::staging::scratch_name;

/// For listing the encoders. Loading ffmpeg's libraries from a cold network disk can take seconds.
const PROBE_TIMEOUT: Duration = Duration::from_secs(10);

pub(in crate::encoders) struct Ffmpeg(PathBuf);

/// Why there is no ffmpeg to use.
#[derive(Debug, thiserror::Error)]
pub(in crate::encoders) enum Unavailable {
    #[error("there is no ffmpeg on the PATH")]
    NotInstalled,
    #[error("{} {reason}", path.display())]
    Unfit { path: PathBuf, reason: String },
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl Ffmpeg {
    /// The first on the PATH that runs and has this encoder.
    pub(in crate::encoders) fn with_encoder(encoder: &str, cancel: &Cancel) -> Result<Self, Unavailable> {
        let mut first_unfit = None;
        for path in which::which_all("ffmpeg").into_iter().flatten() {
            // It will be run in another folder.
            let path = std::path::absolute(&path).unwrap_or(path);
            match check_has_encoder(&path, encoder, cancel) {
                Ok(()) => return Ok(Self(path)),
                Err(reason) if reason.is::<Cancelled>() => return Err(Cancelled.into()),
                Err(reason) => {
                    first_unfit.get_or_insert(Unavailable::Unfit { path, reason: reason.to_string() });
                }
            }
        }
        Err(first_unfit.unwrap_or(Unavailable::NotInstalled))
    }

    /// Writes a scratch file in the job's folder, and checks that it has so many frames. `arguments` are separated by
    /// spaces, and hold no name that a user chose.
    pub(in crate::encoders) fn write(
        &self,
        job: &Job,
        arguments: &str,
        input: &mut dyn Iterator<Item = Vec<u8>>,
        container: Container,
        frames: u64,
    ) -> Outcome<PathBuf> {
        let name = scratch_name(container.extension());
        let mut command = Command::new(&self.0);
        command.args(["-hide_banner", "-loglevel", "repeat+error", "-y"]).args(arguments.split_whitespace()).arg(&name);
        let mut process = Process::spawn(command.current_dir(job.folder), job.cancel)
            .map_err(|error| format!("cannot run {}: {error}", self.0.display()))?;
        process.feed(input)?;
        let exit = process.wait()?;

        let path = job.folder.join(name);
        let checked = match exit.status.success() {
            true => container.check(&path, frames),
            false => Err(format!("ffmpeg failed ({})", exit.status)),
        };
        match (checked, exit.complaint()) {
            (Ok(()), _) => Ok(path),
            (Err(fault), complaint) if complaint.is_empty() => Err(fault.into()),
            (Err(fault), complaint) => Err(format!("{fault}, and ffmpeg said: {complaint}").into()),
        }
    }
}

/// The error is written to follow the program's path.
fn check_has_encoder(program: &Path, encoder: &str, cancel: &Cancel) -> Outcome {
    let process = Process::spawn(Command::new(program).args(["-hide_banner", "-encoders"]), cancel)
        .map_err(|error| format!("does not run ({error})"))?;
    let exit = process.wait_at_most(PROBE_TIMEOUT)?.ok_or("does not answer")?;
    if !exit.status.success() {
        return Err(format!("fails ({}): {}", exit.status, exit.complaint()).into());
    }
    // Each line has an encoder's flags, and then its name.
    if !exit.stdout.lines().any(|line| line.split_whitespace().nth(1) == Some(encoder)) {
        return Err(format!("was built without {encoder}").into());
    }
    Ok(())
}
