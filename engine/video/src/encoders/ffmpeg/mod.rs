//! MP4 and WebM through the `ffmpeg` program. A part is a short video, and joining encodes nothing again.

mod process;
mod program;

use std::fs;
use std::ops::Range;
use std::path::PathBuf;

use cardioid_formats::Output;
use cardioid_scene::Size;

pub(super) use self::program::{Ffmpeg, Unavailable};
use super::encoder::{Encoder, Job, Outcome, frame_count, part_name};
use super::yuv;
use crate::containers::Container;
use crate::frames::Frame;

pub(super) struct Codec {
    pub(super) container: Container,
    /// ffmpeg's name for the encoder.
    pub(super) encoder: &'static str,
    pub(super) default_crf: u8,
    pub(super) max_crf: u8,
    /// With `CRF` in place of the number.
    flags: &'static str,
    joining_flags: &'static str,
}

pub(super) const X264: Codec = Codec {
    container: Container::Mp4,
    encoder: "libx264",
    default_crf: 17,
    max_crf: 51,
    flags: "-preset veryfast -crf CRF",
    joining_flags: "-movflags +faststart",
};

pub(super) const VP9: Codec = Codec {
    container: Container::WebM,
    encoder: "libvpx-vp9",
    default_crf: 22,
    max_crf: 63,
    flags: "-crf CRF -b:v 0 -deadline realtime -cpu-used 6 -row-mt 1",
    joining_flags: "-f webm",
};

/// Without these, players guess the matrix from the size.
const COLOR_TAGS: &str = "-color_range tv -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1";

pub(super) struct Video {
    pub(super) ffmpeg: Ffmpeg,
    pub(super) codec: Codec,
    pub(super) crf: u8,
}

impl Video {
    fn codec_flags(&self) -> String {
        format!("-c:v {} {}", self.codec.encoder, self.codec.flags.replace("CRF", &self.crf.to_string()))
    }

    fn part_name(&self, part: &Range<u64>) -> String {
        part_name(part, self.codec.container.extension())
    }
}

impl Encoder for Video {
    fn settings(&self) -> String {
        self.codec_flags()
    }

    fn part_files(&self, job: &Job, part: &Range<u64>) -> Vec<PathBuf> {
        vec![job.folder.join(self.part_name(part))]
    }

    fn encode_part(&self, job: &Job, part: &Range<u64>, frames: &mut dyn Iterator<Item = Frame>) -> Outcome {
        let size = self.padded(job.size);
        let input = format!("-f rawvideo -pix_fmt yuv420p -video_size {size} -framerate {} {COLOR_TAGS}", job.fps);
        let arguments = format!("{input} -i pipe:0 {} {COLOR_TAGS}", self.codec_flags());
        let mut planes = frames.map(|frame| yuv::planes(&frame, job.size, size));
        let written = self.ffmpeg.write(job, &arguments, &mut planes, self.codec.container, part.end - part.start)?;
        Ok(Output::new(&job.folder.join(self.part_name(part)))?.replace_with(&written)?)
    }

    fn join(&self, job: &Job, parts: &[Range<u64>]) -> Outcome<Option<PathBuf>> {
        let entry = |part: &Range<u64>| {
            let seconds = (part.end - part.start) as f64 / f64::from(job.fps);
            format!("file {}\nduration {seconds}\n", self.part_name(part))
        };
        fs::write(job.folder.join("parts.txt"), parts.iter().map(entry).collect::<String>())?;
        let arguments = format!("-f concat -i parts.txt -c copy {}", self.codec.joining_flags);
        self.ffmpeg.write(job, &arguments, &mut std::iter::empty(), self.codec.container, frame_count(parts)).map(Some)
    }

    fn padded(&self, size: Size) -> Size {
        yuv::padded(size)
    }
}
