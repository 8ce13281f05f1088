//! Counts the frames in a video file. ffmpeg can exit with 0 after a failed write, so its word is not enough.
//!
//! Players and demuxers make the best of a file that was cut short. These readers refuse one.

mod bytes;
mod gif;
mod mp4;
mod webm;

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::path::Path;

pub(crate) use self::mp4::begins_picture;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Container {
    Mp4,
    WebM,
    Gif,
}

impl Container {
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Mp4 => "mp4",
            Self::WebM => "webm",
            Self::Gif => "gif",
        }
    }

    /// Fails unless the file is whole, and has so many frames.
    pub(crate) fn check(self, path: &Path, frames: u64) -> Result<(), String> {
        let counted = File::open(path).and_then(|file| {
            let length = file.metadata()?.len();
            self.count_frames(&mut BufReader::new(file), length)
        });
        match counted {
            Ok(counted) => expect_frames(counted, frames),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Err("the encoder wrote no video".into()),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err("the video was cut short".into()),
            Err(error) => Err(format!("the video is damaged: {error}")),
        }
    }

    fn count_frames(self, file: &mut (impl Read + Seek), length: u64) -> io::Result<u64> {
        match self {
            Self::Mp4 => mp4::count_frames(file, length),
            Self::WebM => webm::count_frames(file, length),
            Self::Gif => gif::count_frames(file),
        }
    }
}

pub(crate) fn expect_frames(counted: u64, expected: u64) -> Result<(), String> {
    if counted == expected { Ok(()) } else { Err(format!("the encoder wrote {counted} of {expected} frames")) }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;
    use std::process::Command;

    use super::*;

    const FRAMES: u64 = 7;

    fn made_by_ffmpeg() -> Vec<(Container, Vec<u8>)> {
        let folder = tempfile::tempdir().unwrap();
        let kinds = [
            (Container::Mp4, "-pix_fmt yuv420p"),
            (Container::Mp4, "-pix_fmt yuv420p -movflags +faststart -slices 2"),
            (Container::WebM, "-pix_fmt yuv420p"),
            (Container::Gif, ""),
        ];
        let make = |(container, flags): (Container, &str)| {
            let path = folder.path().join("a").with_extension(container.extension());
            let flags = format!("-v error -y -f lavfi -i testsrc=32x32 -frames:v {FRAMES} {flags}");
            assert!(Command::new("ffmpeg").args(flags.split_whitespace()).arg(&path).status().unwrap().success());
            (container, std::fs::read(path).unwrap())
        };
        kinds.map(make).into()
    }

    fn count(container: Container, bytes: &[u8]) -> Option<u64> {
        container.count_frames(&mut Cursor::new(bytes), bytes.len() as u64).ok()
    }

    #[test]
    fn a_whole_file_is_counted_and_one_cut_anywhere_is_refused() {
        for (container, bytes) in made_by_ffmpeg() {
            assert_eq!(count(container, &bytes), Some(FRAMES), "{container:?}");
            for length in 0..bytes.len() {
                assert_eq!(count(container, &bytes[..length]), None, "{container:?} cut at {length}");
            }
        }
    }

    #[test]
    fn random_damage_never_panics_and_is_sometimes_noticed() {
        let mut random = fastrand::Rng::with_seed(1);
        for (container, whole) in made_by_ffmpeg() {
            let mut damaged = || {
                let mut bytes = whole.clone();
                for _ in 0..8 {
                    bytes[random.usize(..whole.len())] = *random.choice(&[0, 1, 0x80, 0xff]).unwrap();
                }
                bytes
            };
            assert!((0..2000).filter(|_| count(container, &damaged()).is_none()).count() > 0, "{container:?}");
        }
    }
}
