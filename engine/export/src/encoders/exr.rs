//! OpenEXR, with the field beside the colours. Every channel has 32 bits.

use std::io::{BufWriter, Write};

use cardioid_formats::PendingFile;
use cardioid_render::{Channel, ChannelSet, Field};
use cardioid_scene::{Error, Size};
use color::{ColorSpace, Srgb};
use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock};
use exr::meta::BlockDescription;
use exr::meta::header::Header;
use exr::prelude::{ChannelDescription, Compression, LineOrder, SampleType, Vec2};

use super::{Layout, Rows};

const COMPRESSION: Compression = Compression::ZIP16;

/// A part of a [`Field`].
#[derive(Clone, Copy)]
pub(crate) enum RawChannel {
    /// The low and the high 32 bits. They are all set for an orbit that never ends.
    Count,
    CountHigh,
    Fraction,
    Measured(Channel),
}

impl RawChannel {
    pub(crate) fn all(needs: &ChannelSet, limit: u64) -> Vec<Self> {
        let high = (limit >= u32::MAX.into()).then_some(Self::CountHigh);
        [Self::Count, Self::Fraction]
            .into_iter()
            .chain(high)
            .chain(needs.channels().iter().copied().map(Self::Measured))
            .collect()
    }

    pub(crate) fn words(self, field: &Field) -> Vec<u32> {
        let counts = field.counts().map(|count| count.unwrap_or(u64::MAX));
        match self {
            Self::Count => counts.map(|count| count as u32).collect(),
            Self::CountHigh => counts.map(|count| (count >> 32) as u32).collect(),
            Self::Fraction => field.fractions().map(f32::to_bits).collect(),
            Self::Measured(channel) => field.values(channel).map(|value| (value as f32).to_bits()).collect(),
        }
    }

    fn description(self) -> ChannelDescription {
        let (name, kind) = match self {
            Self::Count => ("count", SampleType::U32),
            Self::CountHigh => ("count_high", SampleType::U32),
            Self::Fraction => ("fraction", SampleType::F32),
            Self::Measured(channel) => (channel.name(), SampleType::F32),
        };
        ChannelDescription::new(name, kind, true)
    }
}

/// In this format colours are light, already multiplied by their opacity.
pub(super) fn linear([red, green, blue, opacity]: [f32; 4]) -> [f32; 4] {
    let [red, green, blue] = Srgb::to_linear_srgb([red, green, blue]).map(|light| light * opacity);
    [red, green, blue, opacity]
}

pub(super) fn write(file: &PendingFile, size: Size, layout: &Layout, rows: Rows) -> Result<(), Error> {
    let colors = ["R", "G", "B", "A"].into_iter().take(3 + usize::from(layout.has_alpha));
    let colors = colors.map(|name| ChannelDescription::named(name, SampleType::F32));
    // The file has its channels in the order of their names, each with a stretch of every row.
    let mut channels: Vec<_> = colors.chain(layout.raw.iter().map(|raw| raw.description())).enumerate().collect();
    channels.sort_by(|(_, a), (_, b)| a.name.cmp(&b.name));
    let (width, height) = (size.width as usize, size.height as usize);
    let header = Header::new("".into(), (width, height), channels.iter().map(|(_, channel)| channel.clone()).collect());
    let mut header = header.with_encoding(COMPRESSION, BlockDescription::ScanLines, LineOrder::Increasing);
    header.own_attributes.layer_name = None;

    let (mut writer, mut drawn) = (BufWriter::new(file.file()), Ok(()));
    let written = exr::block::write(&mut writer, [header].into_iter().collect(), true, |meta, chunks| {
        let (mut data, mut done, lines) = (Vec::new(), 0, COMPRESSION.scan_lines_per_block());
        drawn = rows(&mut |row| {
            for &(place, _) in &channels {
                data.extend(row.as_chunks::<4>().0.iter().skip(place).step_by(channels.len()).flatten());
            }
            let (block, top) = (done / lines, done / lines * lines);
            done += 1;
            if done % lines != 0 && done < height {
                return Ok(());
            }
            let index = BlockIndex {
                layer: 0,
                pixel_position: Vec2(0, top),
                pixel_size: Vec2(width, done - top),
                level: Vec2(0, 0),
            };
            let chunk = UncompressedBlock { index, data: std::mem::take(&mut data) }.compress_to_chunk(&meta.headers);
            chunk.and_then(|chunk| chunks.write_chunk(block, chunk)).map_err(|error| Error::write(file.path(), error))
        });
        drawn.as_ref().copied().map_err(|_| exr::error::Error::Aborted)
    });
    drawn?;
    written.map_err(|error| Error::write(file.path(), error))?;
    writer.flush().map_err(|error| Error::write(file.path(), error))
}
