//! PNG files, each of which carries the scene that made it.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use cardioid_formats::{PendingFile, SCENE_KEYWORD};
use cardioid_scene::{Error, Scene};
use png::{BitDepth, ColorType, Compression, Encoder, Filter, SrgbRenderingIntent};

use crate::pixel_layout::{PixelLayout, Scanlines};

const CHUNK_BYTES: usize = 1 << 18;

/// Holds the encoder's output on its way to the file. The encoder writes its last chunks as it is
/// dropped, where a full disk would go unnoticed.
#[derive(Clone, Default)]
struct SharedBuffer(Rc<RefCell<Vec<u8>>>);

impl Write for SharedBuffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl SharedBuffer {
    fn drain_to(&self, file: &PendingFile) -> Result<(), Error> {
        file.file().write_all(&self.0.take()).map_err(|error| Error::write(file.path(), error))
    }
}

pub(super) fn write(
    file: &PendingFile,
    scene: &Scene,
    layout: &PixelLayout,
    scanlines: Scanlines,
) -> Result<(), Error> {
    let path = file.path();
    let buffer = SharedBuffer::default();
    let begin = || -> Result<_, Box<dyn std::error::Error>> {
        let mut encoder = Encoder::new(buffer.clone(), scene.size.width, scene.size.height);
        encoder.set_color(if layout.has_alpha { ColorType::Rgba } else { ColorType::Rgb });
        encoder.set_depth(if layout.format.is_precise() { BitDepth::Sixteen } else { BitDepth::Eight });
        encoder.set_source_srgb(SrgbRenderingIntent::Perceptual);
        encoder.set_compression(Compression::Fast);
        encoder.set_filter(Filter::Up);
        encoder.add_itxt_chunk(SCENE_KEYWORD.into(), scene.to_toml()?)?;
        Ok(encoder.write_header()?.into_stream_writer_with_size(CHUNK_BYTES)?)
    };
    let mut stream = begin().map_err(|error| Error::write(path, error))?;
    scanlines(&mut |row| {
        stream.write_all(row).map_err(|error| Error::write(path, error))?;
        buffer.drain_to(file)
    })?;
    stream.finish().map_err(|error| Error::write(path, error))?;
    buffer.drain_to(file)
}
