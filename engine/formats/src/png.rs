//! Reads the PNG files that Cardioid saves, each of which carries the scene that made it.

use std::io::BufReader;
use std::path::Path;

use cardioid_scene::{Error, Size, limits};
use png::{BitDepth, ColorType, Decoder, DecodingError, Info, Limits};

use crate::text;

/// The keyword of the text chunk that holds the scene.
pub const SCENE_KEYWORD: &str = "Cardioid scene";
const MAX_SCENE_BYTES: usize = limits::TEXT_FILE_BYTES as usize;

/// The text of the scene inside a picture.
pub(crate) fn read_scene(path: &Path) -> Result<String, Error> {
    let damaged = |error| Error::read(path, format!("it is not a sound PNG: {error}"));
    let limits = Limits { bytes: 2 * MAX_SCENE_BYTES };
    let decoder = Decoder::new_with_limits(BufReader::new(text::open_regular(path)?), limits);
    let mut reader = decoder.read_info().map_err(damaged)?;
    if let Some(text) = scene_text(reader.info()) {
        return text.map_err(damaged);
    }
    // An optimiser may have moved the chunk behind the image data.
    let finished = reader.finish();
    match scene_text(reader.info()) {
        Some(text) => text.map_err(damaged),
        None => Err(finished.map_or_else(damaged, |()| {
            Error::read(path, "this picture holds no Cardioid scene; programs that strip metadata remove it")
        })),
    }
}

/// Cardioid writes an iTXt chunk. Other programs may save it again as zTXt or tEXt.
fn scene_text(info: &Info) -> Option<Result<String, DecodingError>> {
    if let Some(mut chunk) = info.utf8_text.iter().find(|chunk| chunk.keyword == SCENE_KEYWORD).cloned() {
        return Some(chunk.decompress_text_with_limit(MAX_SCENE_BYTES).and_then(|()| chunk.get_text()));
    }
    if let Some(mut chunk) = info.compressed_latin1_text.iter().find(|chunk| chunk.keyword == SCENE_KEYWORD).cloned() {
        return Some(chunk.decompress_text_with_limit(MAX_SCENE_BYTES).and_then(|()| chunk.get_text()));
    }
    let chunk = info.uncompressed_latin1_text.iter().find(|chunk| chunk.keyword == SCENE_KEYWORD)?;
    Some(Ok(chunk.text.clone()))
}

/// Whether a file is a PNG that Cardioid saved.
pub fn has_scene(path: &Path) -> bool {
    read_scene(path).is_ok()
}

/// The opaque RGBA pixels of a PNG, if it is of this size and as Cardioid writes them.
pub fn read_pixels(path: &Path, size: Size) -> Result<Option<Vec<[u8; 4]>>, Error> {
    let unreadable = |error| Error::read(path, error);
    let mut reader = Decoder::new(BufReader::new(text::open_regular(path)?)).read_info().map_err(unreadable)?;
    if reader.info().size() != (size.width, size.height)
        || reader.output_color_type() != (ColorType::Rgb, BitDepth::Eight)
    {
        return Ok(None);
    }
    let mut pixels = vec![[0; 3]; size.width as usize * size.height as usize];
    reader.next_frame(pixels.as_flattened_mut()).map_err(unreadable)?;
    Ok(Some(pixels.into_iter().map(|[red, green, blue]| [red, green, blue, u8::MAX]).collect()))
}
