use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::mpsc::sync_channel;
use std::{fs, thread};

use cardioid_render::{Cancel, Caveat, Device, Error, Fractal, Scene, Size, Timeline, ZoomPath, limits};

use crate::encoders::{self, Encoder, Job};
use crate::frames::{Film, Frames};
use crate::workshop::Workshop;

/// Players show shorter frames of a GIF for longer.
const MAX_GIF_FPS: u32 = 50;

/// Starting an encoder costs little beside encoding this many pixels.
const PART_PIXELS: u64 = 40_000_000;

/// A request to record a scene's path. It runs on the current rayon pool, and takes up an
/// interrupted recording of the same thing where that stopped.
pub struct Recording<'a> {
    pub scene: &'a Scene,
    /// The scene's fractal, compiled.
    pub fractal: &'a Fractal,
    /// Its ending chooses the format.
    pub output: &'a Path,
    /// Only these frames, which are counted from 0.
    pub frames: Option<Range<u64>>,
    /// Whether each frame is rendered on its own.
    pub is_exact: bool,
    pub has_automatic_limit: bool,
    /// Whether to throw away what an interrupted recording left.
    pub restarts: bool,
    pub device: &'a Device,
    pub cancel: &'a Cancel,
    pub report: &'a (dyn Fn(Report) + Sync),
}

/// News of a [`Recording`].
#[derive(Clone, Debug)]
pub enum Report {
    /// Comes first. `resumed` of the frames were made before.
    Began { frames: u64, resumed: u64 },
    /// The format needs a larger size, so the last column or row is repeated.
    Padded(Size),
    /// The reference orbit has this many steps so far.
    Reference(u64),
    /// One more is finished.
    Frame,
    /// May come for every frame.
    Caveat(Caveat),
}

#[derive(Debug, thiserror::Error)]
pub enum RecordingError {
    #[error(transparent)]
    Render(#[from] Error),
    #[error("cannot write {}: {reason}", path.display())]
    Output { path: PathBuf, reason: String },
    #[error("the scene or its settings have changed since the interrupted recording in {}", .0.display())]
    SceneChanged(PathBuf),
}

impl Recording<'_> {
    /// A file at the output is replaced only by a complete one.
    pub fn run(&self) -> Result<(), RecordingError> {
        let Self { scene, fractal, is_exact, has_automatic_limit, cancel, report, .. } = *self;
        scene.validate()?;
        fractal.try_flame()?;
        limits::check("a side of a video", scene.size.width.max(scene.size.height), limits::VIDEO_SIDE)?;
        let (encoder, gif_fps) = encoders::for_output(self.output).map_err(|reason| self.failed(reason))?;
        let fps = scene.path.fps.or(gif_fps).unwrap_or(ZoomPath::DEFAULT_FPS);
        if gif_fps.is_some() && fps > MAX_GIF_FPS {
            return Err(self.failed(format!("a GIF has at most {MAX_GIF_FPS} frames a second")));
        }
        let timeline = Timeline::new(scene, fractal);
        let length = ((timeline.seconds() * f64::from(fps)).round() as u64).max(1);
        let range = self.frames.clone().map_or(0..length, |range| range.start..range.end.min(length));
        if range.is_empty() {
            return Err(Error::Invalid(format!("there are no such frames: the video has frames 0..{length}")).into());
        }
        let parts = parts_of(&range, fps.into(), scene.size);

        let (target, folder) = self.places(&range)?;
        let settings = format!(
            "{} {range:?} {fps} {is_exact} {has_automatic_limit} {}",
            env!("CARGO_PKG_VERSION"),
            encoder.name()
        );
        let workshop = Workshop::open(
            folder,
            &format!("{settings}\n{}", scene.to_toml().map_err(|reason| self.failed(reason))?),
            self.restarts,
        )?;
        let resumed = parts.iter().filter(|part| workshop.has(part)).map(|part| part.end - part.start).sum();
        report(Report::Began { frames: range.end - range.start, resumed });
        if encoder.padded(scene.size) != scene.size {
            report(Report::Padded(encoder.padded(scene.size)));
        }

        let film =
            Film { timeline, fractal, length, is_exact, has_automatic_limit, device: self.device, cancel, report };
        let job = Job { folder: &workshop.folder, size: scene.size, fps, cancel };
        let outcome = self.encode_parts(&film, &*encoder, &job, &workshop, &parts).and_then(|()| {
            let whole = self.unless_cancelled(encoder.join(&job, &parts))?;
            whole.map_or(Ok(()), |whole| fs::rename(whole, &target)).map_err(|error| self.failed(error))
        });
        if outcome.is_ok() || !parts.iter().any(|part| workshop.has(part)) {
            return outcome.and(workshop.remove().map_err(|error| self.failed(error)));
        }
        outcome
    }

    /// Frames are made on this thread, while another encodes those before them.
    fn encode_parts(
        &self,
        film: &Film,
        encoder: &dyn Encoder,
        job: &Job,
        workshop: &Workshop,
        parts: &[Range<u64>],
    ) -> Result<(), RecordingError> {
        let missing: Vec<&Range<u64>> = parts.iter().filter(|part| !workshop.has(part)).collect();
        let (missing, (sender, receiver)) = (&missing, sync_channel(4));
        thread::scope(|scope| {
            let encoding = scope.spawn(move || {
                for &part in missing {
                    let (wanted, mut received) = ((part.end - part.start) as usize, 0);
                    encoder.encode_part(
                        job,
                        part.clone(),
                        &mut receiver.iter().take(wanted).inspect(|_| received += 1),
                    )?;
                    if received < wanted {
                        break;
                    }
                    workshop.mark_done(part)?;
                }
                Ok(())
            });
            let mut frames = Frames::new(film);
            let mut made = Ok(());
            for number in missing.iter().flat_map(|&part| part.clone()) {
                match frames.make(number).map(|frame| sender.send(frame)) {
                    Ok(Ok(())) => (self.report)(Report::Frame),
                    // The encoder has stopped, and will say why.
                    Ok(Err(_)) => break,
                    Err(error) => {
                        made = Err(error);
                        break;
                    }
                }
            }
            drop(sender);
            let encoded = encoding.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            made?;
            self.unless_cancelled(encoded)
        })
    }

    /// Where the result goes, and the folder beside it for the parts. Each range of frames has its own.
    fn places(&self, range: &Range<u64>) -> Result<(PathBuf, PathBuf), RecordingError> {
        let target = self
            .output
            .canonicalize()
            .or_else(|_| std::path::absolute(self.output))
            .map_err(|error| self.failed(error))?;
        let is_numbered = target.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
        if target.exists() && !target.is_file() {
            return Err(self.failed("it is not an ordinary file"));
        } else if let Some(folder) = target.parent().filter(|folder| !is_numbered && !folder.is_dir()) {
            return Err(self.failed(format!("there is no folder {}", folder.display())));
        }
        let mut name = target.file_name().unwrap_or_default().to_owned();
        name.push(if self.frames.is_some() {
            format!(".{}-{}.partial", range.start, range.end)
        } else {
            ".partial".into()
        });
        let folder = target.with_file_name(name);
        Ok((target, folder))
    }

    fn unless_cancelled<T>(&self, outcome: encoders::Outcome<T>) -> Result<T, RecordingError> {
        if self.cancel.is_cancelled() {
            Err(Error::Cancelled.into())
        } else {
            outcome.map_err(|error| self.failed(error))
        }
    }

    fn failed(&self, reason: impl ToString) -> RecordingError {
        RecordingError::Output { path: self.output.into(), reason: reason.to_string() }
    }
}

/// Parts are whole seconds. They begin short, so that even a short recording can be resumed.
fn parts_of(range: &Range<u64>, fps: u64, size: Size) -> Vec<Range<u64>> {
    let most_seconds = PART_PIXELS.div_ceil(u64::from(size.width) * u64::from(size.height) * fps).min(5);
    let part_from = |first: u64| {
        let seconds = ((first - range.start) / fps).clamp(1, most_seconds);
        (first < range.end).then(|| first..range.end.min(first + seconds * fps))
    };
    std::iter::successors(part_from(range.start), |last| part_from(last.end)).collect()
}
