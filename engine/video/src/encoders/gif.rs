//! Animated GIFs. The parts are PNG frames, and each frame gets its own 256 colours as they are joined.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::PathBuf;

use image::Delay;
use image::codecs::gif::{GifEncoder, Repeat};

use super::encoder::{Encoder, Job, Outcome, frame_count};
use super::ffmpeg::Ffmpeg;
use super::pictures;
use crate::containers::Container;
use crate::frames::Frame;
use crate::staging::scratch_name;

/// From 1, the best colours, to 30.
const QUANTIZER_SPEED: i32 = 8;

pub(super) struct Gif {
    /// With none, the built-in encoder joins the frames.
    pub(super) ffmpeg: Option<Ffmpeg>,
}

fn frame_path(job: &Job, number: u64) -> PathBuf {
    job.folder.join(format!("{number}.png"))
}

impl Encoder for Gif {
    fn settings(&self) -> String {
        "GIF".into()
    }

    fn part_files(&self, job: &Job, part: &Range<u64>) -> Vec<PathBuf> {
        part.clone().map(|number| frame_path(job, number)).collect()
    }

    fn encode_part(&self, job: &Job, part: &Range<u64>, frames: &mut dyn Iterator<Item = Frame>) -> Outcome {
        pictures::write_all(job, &self.part_files(job, part), frames)
    }

    fn join(&self, job: &Job, parts: &[Range<u64>]) -> Outcome<Option<PathBuf>> {
        if let Some(ffmpeg) = &self.ffmpeg {
            let input = format!("-framerate {} -start_number {} -i %d.png", job.fps, parts[0].start);
            let filter = "split[a][b];[a]palettegen=stats_mode=single[colors];[b][colors]paletteuse=new=1:dither=bayer";
            let arguments = format!("{input} -filter_complex {filter}");
            return ffmpeg
                .write(job, &arguments, &mut std::iter::empty(), Container::Gif, frame_count(parts))
                .map(Some);
        }
        let path = job.folder.join(scratch_name("gif"));
        let mut file = BufWriter::new(File::create(&path)?);
        let mut encoder = GifEncoder::new_with_speed(&mut file, QUANTIZER_SPEED);
        encoder.set_repeat(Repeat::Infinite)?;
        // Rounding the times, rather than the delays, keeps the length right.
        let hundredths = |frame: u64| (frame * 100 + u64::from(job.fps / 2)) / u64::from(job.fps);
        for number in parts.iter().cloned().flatten() {
            job.cancel.check()?;
            let picture = image::load_from_memory(&fs::read(frame_path(job, number))?)?.into_rgba8();
            let delay = Delay::from_numer_denom_ms(10 * (hundredths(number + 1) - hundredths(number)) as u32, 1);
            encoder.encode_frame(image::Frame::from_parts(picture, 0, 0, delay))?;
        }
        drop(encoder);
        file.flush()?;
        Container::Gif.check(&path, frame_count(parts))?;
        Ok(Some(path))
    }
}
