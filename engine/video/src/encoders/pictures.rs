//! Numbered PNG files.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use cardioid_formats::Output;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};

use super::encoder::{Encoder, Job, Outcome};
use crate::containers::expect_frames;
use crate::frames::Frame;
use crate::staging::scratch_name;

/// Names such as `frames/%05d.png`.
pub(super) struct Numbered {
    folder: PathBuf,
    before: String,
    digits: usize,
    after: String,
}

impl Numbered {
    pub(super) fn new(pattern: &Path) -> Result<Self, String> {
        let name = pattern.file_name().unwrap_or_default().to_string_lossy();
        let parts = name.rsplit_once('%').and_then(|(before, rest)| {
            let (digits, after) = rest.split_once('d')?;
            let digits = if digits.is_empty() { 1 } else { digits.parse().ok().filter(|&digits| digits <= 20)? };
            Some(Self { folder: pattern.parent()?.into(), before: before.into(), digits, after: after.into() })
        });
        parts.ok_or_else(|| "the name needs a place for each frame's number, as in frames/%05d.png".into())
    }
}

impl Encoder for Numbered {
    fn settings(&self) -> String {
        "PNG".into()
    }

    fn part_files(&self, _: &Job, part: &Range<u64>) -> Vec<PathBuf> {
        let Self { folder, before, digits, after } = self;
        part.clone().map(|number| folder.join(format!("{before}{number:0digits$}{after}"))).collect()
    }

    fn encode_part(&self, job: &Job, part: &Range<u64>, frames: &mut dyn Iterator<Item = Frame>) -> Outcome {
        write_all(job, &self.part_files(job, part), frames)
    }

    fn join(&self, _: &Job, _: &[Range<u64>]) -> Outcome<Option<PathBuf>> {
        Ok(None)
    }
}

/// Writes a frame to each of `paths`, by way of the staging folder.
pub(super) fn write_all(job: &Job, paths: &[PathBuf], frames: &mut dyn Iterator<Item = Frame>) -> Outcome {
    let scratch = job.folder.join(scratch_name("png"));
    let mut written = 0;
    for (path, frame) in paths.iter().zip(frames) {
        let rgb: Vec<u8> = frame.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect();
        let mut png = Vec::new();
        let encoder = PngEncoder::new_with_quality(&mut png, CompressionType::Fast, FilterType::Up);
        encoder.write_image(&rgb, job.size.width, job.size.height, ExtendedColorType::Rgb8)?;
        fs::write(&scratch, png)?;
        Output::new(path)?.replace_with(&scratch)?;
        written += 1;
    }
    Ok(expect_frames(written, paths.len() as u64)?)
}
