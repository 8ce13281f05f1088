//! MP4 without ffmpeg: OpenH264, and the mp4 crate. A part is the bare stream of its frames.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::PathBuf;

use cardioid_formats::Output;
use cardioid_scene::Size;
use mp4::{AvcConfig, Mp4Config, Mp4Sample, Mp4Writer, TrackConfig};
use openh264::encoder::{self, EncoderConfig, FrameRate, QpRange, RateControlMode, TransferCharacteristics, VuiConfig};
use openh264::formats::YUVBuffer;
use openh264::{OpenH264API, nal_units};

use super::encoder::{Encoder, Job, Outcome, frame_count, part_name};
use super::yuv;
use crate::containers::{Container, begins_picture, expect_frames};
use crate::frames::Frame;
use crate::staging::scratch_name;

/// OpenH264's own limits.
const MIN_SIDE: u32 = 16;
const MAX_SIZE: Size = Size { width: 3840, height: 2160 };
const MIN_QUANTIZER: u8 = 12;
/// The types of NAL unit in an H.264 stream.
const KEY_PICTURE: u8 = 5;
const SEQUENCE_PARAMETERS: u8 = 7;
const PICTURE_PARAMETERS: u8 = 8;
const TICKS_PER_FRAME: u32 = 100;

pub(super) struct OpenH264 {
    /// The fixed quantiser, which stands in for a CRF. With none, it is OpenH264's default of 26.
    quantizer: Option<u8>,
}

impl OpenH264 {
    pub(super) fn new(size: Size, crf: Option<u8>) -> Result<Self, String> {
        if size.width.max(size.height) > MAX_SIZE.width || size.width.min(size.height) > MAX_SIZE.height {
            return Err(format!("the built-in encoder goes up to {MAX_SIZE}; a larger MP4 needs ffmpeg with libx264"));
        }
        Ok(Self { quantizer: crf.map(|crf| crf.max(MIN_QUANTIZER)) })
    }

    fn config(&self, fps: u32) -> EncoderConfig {
        let config = EncoderConfig::new()
            .skip_frames(false)
            .max_frame_rate(FrameRate::from_hz(fps as f32))
            .vui(VuiConfig::bt709().transfer_characteristics(TransferCharacteristics::Srgb));
        match self.quantizer {
            None => config.rate_control_mode(RateControlMode::Off),
            // This is the one mode that obeys the range of quantisers and has no bit rate to meet.
            Some(quantizer) => {
                config.rate_control_mode(RateControlMode::Bufferbased).qp(QpRange::new(quantizer, quantizer))
            }
        }
    }
}

impl Encoder for OpenH264 {
    fn settings(&self) -> String {
        self.quantizer.map_or("OpenH264".into(), |quantizer| format!("OpenH264 at {quantizer}"))
    }

    fn part_files(&self, job: &Job, part: &Range<u64>) -> Vec<PathBuf> {
        vec![part_path(job, part)]
    }

    fn encode_part(&self, job: &Job, part: &Range<u64>, frames: &mut dyn Iterator<Item = Frame>) -> Outcome {
        let mut encoder = encoder::Encoder::with_api_config(OpenH264API::from_source(), self.config(job.fps))?;
        let size = self.padded(job.size);
        let scratch = job.folder.join(scratch_name("h264"));
        let mut file = File::create(&scratch)?;
        let mut pictures = 0;
        for frame in frames {
            let planes = yuv::planes(&frame, job.size, size);
            let planes = YUVBuffer::from_vec(planes, size.width as usize, size.height as usize);
            let stream = encoder.encode(&planes).map_err(|error| format!("OpenH264 failed: {error}"))?.to_vec();
            pictures += units(&stream).filter(|unit| begins_picture(unit)).count() as u64;
            file.write_all(&stream)?;
        }
        drop(file);
        expect_frames(pictures, part.end - part.start)?;
        Ok(Output::new(&part_path(job, part))?.replace_with(&scratch)?)
    }

    fn join(&self, job: &Job, parts: &[Range<u64>]) -> Outcome<Option<PathBuf>> {
        let path = job.folder.join(scratch_name("mp4"));
        let timescale = job.fps * TICKS_PER_FRAME;
        let compatible_brands = vec!["isom".parse()?, "avc1".parse()?, "mp41".parse()?];
        let config = Mp4Config { major_brand: "isom".parse()?, minor_version: 512, compatible_brands, timescale };
        let mut writer = Mp4Writer::write_start(BufWriter::new(File::create(&path)?), &config)?;
        let mut start_time = 0;
        for part in parts {
            job.cancel.check()?;
            let stream = fs::read(part_path(job, part))?;
            if start_time == 0 {
                writer.add_track(&TrackConfig { timescale, ..avc_config(&stream, self.padded(job.size)).into() })?;
            }
            for unit in units(&stream).filter(|unit| begins_picture(unit)) {
                let bytes = [&(unit.len() as u32).to_be_bytes(), unit].concat().into();
                let is_sync = unit_type(unit) == KEY_PICTURE;
                let sample = Mp4Sample { start_time, duration: TICKS_PER_FRAME, rendering_offset: 0, is_sync, bytes };
                writer.write_sample(1, &sample)?;
                start_time += u64::from(TICKS_PER_FRAME);
            }
        }
        writer.write_end()?;
        writer.into_writer().flush()?;
        Container::Mp4.check(&path, frame_count(parts))?;
        Ok(Some(path))
    }

    fn padded(&self, size: Size) -> Size {
        yuv::padded(Size { width: size.width.max(MIN_SIDE), height: size.height.max(MIN_SIDE) })
    }
}

fn part_path(job: &Job, part: &Range<u64>) -> PathBuf {
    job.folder.join(part_name(part, "h264"))
}

fn avc_config(stream: &[u8], size: Size) -> AvcConfig {
    let first = |wanted: u8| units(stream).find(|unit| unit_type(unit) == wanted).unwrap_or_default().to_vec();
    AvcConfig {
        width: size.width as u16,
        height: size.height as u16,
        seq_param_set: first(SEQUENCE_PARAMETERS),
        pic_param_set: first(PICTURE_PARAMETERS),
    }
}

/// The NAL units of a stream. None is empty.
fn units(stream: &[u8]) -> impl Iterator<Item = &[u8]> {
    nal_units(stream).filter_map(without_start_code)
}

fn unit_type(unit: &[u8]) -> u8 {
    unit[0] & 31
}

/// A unit begins after some zeros and a one, and never ends in a zero.
fn without_start_code(unit: &[u8]) -> Option<&[u8]> {
    unit.get(unit.iter().position(|&byte| byte != 0)? + 1..=unit.iter().rposition(|&byte| byte != 0)?)
        .filter(|unit| !unit.is_empty())
}
