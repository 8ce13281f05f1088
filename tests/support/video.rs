//! Reads recordings back, with ffmpeg and ffprobe as the independent judges.

use std::fs;
use std::process::Command;

use image::RgbImage;

use super::{Folder, finish};

/// The codec, and each frame in RGB.
pub fn decode(folder: &Folder, name: &str) -> (String, Vec<RgbImage>) {
    let mut probe = Command::new("ffprobe");
    probe.args(
        "-v error -count_frames -show_entries stream=codec_name,width,height,nb_read_frames -of csv=p=0".split(' '),
    );
    let probed = finish(probe.arg(folder.path(name))).stdout;
    let [codec, width, height, count] = probed.trim().split(',').collect::<Vec<_>>()[..] else {
        panic!("{name}: {probed}")
    };
    let [width, height, count] = [width, height, count].map(|number| number.parse::<u32>().unwrap());
    let to_rgb =
        "-fps_mode passthrough -sws_flags accurate_rnd+full_chroma_int -f rawvideo -pix_fmt rgb24 -".split(' ');
    let raw = Command::new("ffmpeg").args(["-v", "error", "-i"]).arg(folder.path(name)).args(to_rgb).output().unwrap();
    let frames: Vec<_> = raw
        .stdout
        .chunks((width * height * 3) as usize)
        .map(|frame| RgbImage::from_raw(width, height, frame.into()).unwrap())
        .collect();
    assert!(frames.len() as u32 == count && raw.stderr.is_empty(), "{name}: {}", String::from_utf8_lossy(&raw.stderr));
    (codec.into(), frames)
}

pub fn frames_in(folder: &Folder, name: &str) -> Vec<RgbImage> {
    let mut paths: Vec<_> = fs::read_dir(folder.path(name)).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| image::open(path).unwrap().into_rgb8()).collect()
}
