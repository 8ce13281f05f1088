//! Colours tiles into images, off the frame's thread, and hands those to sprites.

use std::sync::{Arc, LazyLock, OnceLock};

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::RenderLayers;
use bevy::math::I64Vec2;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use cardioid_render::{Painter, Rect, Scale};
use cardioid_scene as scene;
use rayon::ThreadPool;
use rayon::prelude::*;

use super::Canvas;
use super::layer::{ChunkSprite, bit_of};
use super::placement::TileSpan;
use super::sheet::{Sheet, TILE, Tile};
use crate::frame::{Background, Notices, Waker};
use crate::view::{Coloring, Palette};

/// Painting has threads of its own, so that it never queues behind a render.
static PAINTERS: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let pool = rayon::ThreadPoolBuilder::new().thread_name(|index| format!("paint {index}")).build();
    pool.inspect_err(|error| warn!("painting shares the render threads: {error}")).ok()
});

pub(super) fn on_own_threads<T: Send>(paint: impl FnOnce() -> T + Send) -> T {
    match &*PAINTERS {
        Some(pool) => pool.install(paint),
        None => paint(),
    }
}

#[derive(Default)]
pub(super) struct Painting {
    /// Grows with each change of palette, colouring or scale.
    style_serial: u64,
    scale: Scale,
    /// Made by the first task that needs it.
    painter: Arc<OnceLock<Painter>>,
    /// One at a time, so that all sprites change colour in the same frame.
    task: Option<Background<Vec<PaintedChunk>>>,
    in_task: Vec<Arc<Sheet>>,
}

struct PaintedChunk {
    sheet: Arc<Sheet>,
    place: I64Vec2,
    span: TileSpan,
    painted: u64,
    image: Image,
}

impl Painting {
    pub(super) fn is_busy(&self) -> bool {
        self.task.is_some()
    }

    pub(super) fn style_serial(&self) -> u64 {
        self.style_serial
    }

    /// Whether images of this sheet are on their way.
    pub(super) fn has(&self, sheet: &Arc<Sheet>) -> bool {
        self.in_task.iter().any(|other| Arc::ptr_eq(other, sheet))
    }
}

pub(super) fn start(mut views: Query<(&mut Canvas, Ref<Palette>, Ref<Coloring>)>, waker: Res<Waker>) {
    for (mut canvas, palette, coloring) in &mut views {
        let Canvas { layers, painting, fitting, .. } = &mut *canvas;
        if palette.is_changed() {
            painting.painter = Arc::default();
        }
        painting.style_serial +=
            u64::from(palette.is_changed() || coloring.is_changed() || painting.scale != fitting.scale);
        painting.scale.clone_from(&fitting.scale);
        if painting.is_busy() {
            continue;
        }
        let mut chunks = Vec::new();
        for layer in layers {
            let is_restyled =
                std::mem::replace(&mut layer.style_serial, painting.style_serial) != painting.style_serial;
            chunks
                .extend(layer.sheet.take_unpainted(is_restyled).into_iter().map(|chunk| (layer.sheet.clone(), chunk)));
        }
        if chunks.is_empty() {
            continue;
        }
        painting.in_task = chunks.iter().map(|(sheet, _)| sheet.clone()).collect();
        let (painter, palette, coloring) = (painting.painter.clone(), palette.0.clone(), coloring.0);
        let scale = painting.scale.clone();
        painting.task = Some(Background::spawn("painting", &waker, move || {
            let painter = painter.get_or_init(|| Painter::new(&palette)).rotated(coloring.offset);
            let paint = |(sheet, (place, tiles)): (_, (_, Vec<Tile>))| {
                paint_chunk(sheet, place, &tiles, &painter, &coloring, &scale)
            };
            Ok(on_own_threads(|| chunks.into_par_iter().map(paint).collect()))
        }));
    }
}

pub(super) fn receive(
    mut canvases: Query<&mut Canvas>,
    mut images: ResMut<Assets<Image>>,
    notices: Res<Notices>,
    mut commands: Commands,
) -> Result {
    for mut canvas in &mut canvases {
        let Some(chunks) = canvas.painting.task.as_mut().and_then(Background::try_take) else { continue };
        (canvas.painting.task, canvas.painting.in_task) = (None, Vec::new());
        let Ok(chunks) = chunks.map_err(|error| notices.post(error)) else { continue };
        for PaintedChunk { sheet, place, span, painted, image } in chunks {
            let Some(layer) = canvas.layers.iter_mut().find(|layer| Arc::ptr_eq(&layer.sheet, &sheet)) else {
                continue;
            };
            let sprite = layer.sprites.entry(place).or_insert_with(|| {
                let image = images.reserve_handle();
                let entity = commands
                    .spawn((
                        Sprite { image: image.clone(), custom_size: Some(Vec2::ONE), ..default() },
                        RenderLayers::default(),
                    ))
                    .id();
                ChunkSprite { entity, image, span, painted }
            });
            (sprite.span, sprite.painted) = (span, painted);
            images.insert(&sprite.image, image)?;
        }
    }
    Ok(())
}

/// An image of the smallest block that holds `tiles`, transparent where there is none.
fn paint_chunk(
    sheet: Arc<Sheet>,
    place: I64Vec2,
    tiles: &[Tile],
    painter: &Painter,
    coloring: &scene::Coloring,
    scale: &Scale,
) -> PaintedChunk {
    let places = || tiles.iter().map(|&(tile, _)| tile);
    let span =
        TileSpan { first: places().fold(I64Vec2::MAX, I64Vec2::min), last: places().fold(I64Vec2::MIN, I64Vec2::max) };
    let size = ((span.last - span.first + 1) * TILE).as_usizevec2();
    let corner_of = |tile: I64Vec2| ((tile - span.first) * TILE).as_usizevec2();
    let mut pixels = vec![[0; 4]; size.x * size.y];
    for (tile, samples) in tiles {
        let (corner, shades) =
            (corner_of(*tile), samples.iter().map(|sample| sample.shades(coloring, scale)).collect::<Vec<_>>());
        for (row, colors) in painter.paint(&shades).chunks(Rect::TILE).enumerate() {
            pixels[(corner.y + row) * size.x + corner.x..][..Rect::TILE].copy_from_slice(colors);
        }
    }
    if tiles.len() < span.tiles().count() {
        places().for_each(|tile| bleed(&mut pixels, size.x, corner_of(tile).to_array()));
    }
    let extent = Extent3d { width: size.x as u32, height: size.y as u32, depth_or_array_layers: 1 };
    let (format, usage) = (TextureFormat::Rgba8UnormSrgb, RenderAssetUsages::RENDER_WORLD);
    let image = Image::new(extent, TextureDimension::D2, pixels.into_flattened(), format, usage);
    PaintedChunk { sheet, place, span, painted: places().map(bit_of).sum(), image }
}

/// Lends a tile's edge colours to the transparent pixels around it. Filtering would otherwise
/// blend the edge with black.
fn bleed(pixels: &mut [[u8; 4]], width: usize, [left, top]: [usize; 2]) {
    let (right, bottom, height) = (left + Rect::TILE - 1, top + Rect::TILE - 1, pixels.len() / width);
    let beside = (top..=bottom).flat_map(|y| [(left.wrapping_sub(1), y, left, y), (right + 1, y, right, y)]);
    let over = (left..=right).flat_map(|x| [(x, top.wrapping_sub(1), x, top), (x, bottom + 1, x, bottom)]);
    for (x, y, from_x, from_y) in beside.chain(over).filter(|&(x, y, ..)| x < width && y < height) {
        if pixels[y * width + x][3] == 0 {
            let [red, green, blue, _] = pixels[from_y * width + from_x];
            pixels[y * width + x] = [red, green, blue, 0];
        }
    }
}
