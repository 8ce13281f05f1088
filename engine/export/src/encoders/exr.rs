//! OpenEXR, with the field beside the colours. Every channel has 32 bits.

use std::io::{BufWriter, Write};

use cardioid_formats::PendingFile;
use cardioid_scene::{Error, Size};
use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock};
use exr::meta::BlockDescription;
use exr::meta::header::Header;
use exr::prelude::{ChannelDescription, Compression, LineOrder, SampleType, Vec2};

use crate::pixel_layout::{PixelLayout, Scanlines};

const COMPRESSION: Compression = Compression::ZIP16;

pub(super) fn write(file: &PendingFile, size: Size, layout: &PixelLayout, scanlines: Scanlines) -> Result<(), Error> {
    let colors = ["R", "G", "B", "A"].into_iter().take(layout.color_channels());
    let colors = colors.map(|name| ChannelDescription::named(name, SampleType::F32));
    // The file has its channels in the order of their names, each with a stretch of every scanline. Each is paired here
    // with its place in a packed pixel.
    let mut channels: Vec<_> = colors.chain(layout.raw.iter().map(|raw| raw.description())).enumerate().collect();
    channels.sort_by(|(_, a), (_, b)| a.name.cmp(&b.name));
    let (width, height) = (size.width as usize, size.height as usize);
    let header = Header::new("".into(), (width, height), channels.iter().map(|(_, channel)| channel.clone()).collect());
    let mut header = header.with_encoding(COMPRESSION, BlockDescription::ScanLines, LineOrder::Increasing);
    header.own_attributes.layer_name = None;

    let mut writer = BufWriter::new(file.file());
    // The library's callback can return only the library's errors, so ours is kept here.
    let mut drawn = Ok(());
    let written = exr::block::write(&mut writer, [header].into_iter().collect(), true, |meta, chunks| {
        let lines_per_block = COMPRESSION.scan_lines_per_block();
        let mut data = Vec::new();
        let mut lines_done = 0;
        drawn = scanlines(&mut |row| {
            for &(place, _) in &channels {
                data.extend(row.as_chunks::<4>().0.iter().skip(place).step_by(channels.len()).flatten());
            }
            let block = lines_done / lines_per_block;
            let top = block * lines_per_block;
            lines_done += 1;
            if lines_done % lines_per_block != 0 && lines_done < height {
                return Ok(());
            }
            let index = BlockIndex {
                layer: 0,
                pixel_position: Vec2(0, top),
                pixel_size: Vec2(width, lines_done - top),
                level: Vec2(0, 0),
            };
            let chunk = UncompressedBlock { index, data: std::mem::take(&mut data) }.compress_to_chunk(&meta.headers);
            chunk.and_then(|chunk| chunks.write_chunk(block, chunk)).map_err(|error| Error::write(file.path(), error))
        });
        if drawn.is_ok() { Ok(()) } else { Err(exr::error::Error::Aborted) }
    });
    drawn?;
    written.map_err(|error| Error::write(file.path(), error))?;
    writer.flush().map_err(|error| Error::write(file.path(), error))
}
