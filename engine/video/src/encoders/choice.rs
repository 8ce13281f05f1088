//! Chooses the encoder for a file, from its name, the user's wishes and what the machine has.

use std::ops::RangeInclusive;
use std::path::Path;

use cardioid_scene::{Cancel, Size};

use super::encoder::{Encoder, Outcome};
use super::ffmpeg::{Codec, Ffmpeg, Unavailable, VP9, Video, X264};
use super::gif::Gif;
use super::h264::OpenH264;
use super::pictures::Numbered;
use crate::containers::Container;

/// How a recording is compressed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Encoding {
    pub encoder: EncoderChoice,
    /// The constant rate factor: less is better, and larger. With none, the encoder's default.
    pub crf: Option<u8>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum EncoderChoice {
    /// ffmpeg if it has the codec, and otherwise the built-in encoder.
    #[default]
    Auto,
    Ffmpeg,
    BuiltIn,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum VideoFormat {
    File(Container),
    NumberedPictures,
}

impl VideoFormat {
    pub(crate) fn of(output: &Path) -> Result<Self, String> {
        match output.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "mp4" => Ok(Self::File(Container::Mp4)),
            "webm" => Ok(Self::File(Container::WebM)),
            "gif" => Ok(Self::File(Container::Gif)),
            "png" => Ok(Self::NumberedPictures),
            _ => Err("the name must end in .mp4, .webm or .gif, or be like frames/%05d.png".into()),
        }
    }
}

impl Encoding {
    /// The widest range of any format.
    pub const CRF: RangeInclusive<u8> = 0..=VP9.max_crf;

    /// `note` is told when the built-in encoder stands in for an ffmpeg that is installed.
    pub(crate) fn encoder_for(
        self,
        output: &Path,
        size: Size,
        cancel: &Cancel,
        note: &dyn Fn(String),
    ) -> Outcome<Box<dyn Encoder>> {
        match VideoFormat::of(output)? {
            VideoFormat::File(Container::Mp4) => {
                let crf = self.crf_for(&X264)?;
                match self.ffmpeg_with(X264.encoder, cancel, note)? {
                    Some(ffmpeg) => Ok(Box::new(Video { ffmpeg, codec: X264, crf })),
                    None => Ok(Box::new(OpenH264::new(size, self.crf)?)),
                }
            }
            VideoFormat::File(Container::WebM) if self.encoder == EncoderChoice::BuiltIn => {
                Err("the built-in encoders write .mp4 and .gif; WebM needs ffmpeg".into())
            }
            VideoFormat::File(Container::WebM) => {
                let crf = self.crf_for(&VP9)?;
                match Ffmpeg::with_encoder(VP9.encoder, cancel) {
                    Ok(ffmpeg) => Ok(Box::new(Video { ffmpeg, codec: VP9, crf })),
                    Err(Unavailable::Cancelled(cancelled)) => Err(cancelled.into()),
                    Err(reason) => Err(format!("WebM needs ffmpeg, and {reason}; .mp4 and .gif need none").into()),
                }
            }
            _ if self.crf.is_some() => Err("only .mp4 and .webm have a CRF".into()),
            VideoFormat::File(Container::Gif) => Ok(Box::new(Gif { ffmpeg: self.ffmpeg_with("gif", cancel, note)? })),
            VideoFormat::NumberedPictures if self.encoder == EncoderChoice::Ffmpeg => {
                Err("numbered pictures are written without ffmpeg".into())
            }
            VideoFormat::NumberedPictures => Ok(Box::new(Numbered::new(output)?)),
        }
    }

    fn crf_for(self, codec: &Codec) -> Result<u8, String> {
        match self.crf.unwrap_or(codec.default_crf) {
            crf if crf <= codec.max_crf => Ok(crf),
            _ => Err(format!("the CRF of .{} goes up to {}", codec.container.extension(), codec.max_crf)),
        }
    }

    /// Gives nothing if the built-in encoder is to be used.
    fn ffmpeg_with(self, encoder: &str, cancel: &Cancel, note: &dyn Fn(String)) -> Outcome<Option<Ffmpeg>> {
        if self.encoder == EncoderChoice::BuiltIn {
            return Ok(None);
        }
        match Ffmpeg::with_encoder(encoder, cancel) {
            Ok(ffmpeg) => Ok(Some(ffmpeg)),
            Err(Unavailable::Cancelled(cancelled)) => Err(cancelled.into()),
            Err(reason) if self.encoder == EncoderChoice::Ffmpeg => Err(reason.into()),
            Err(Unavailable::NotInstalled) => Ok(None),
            Err(reason) => {
                note(format!("the built-in encoder is used, since {reason}"));
                Ok(None)
            }
        }
    }
}
