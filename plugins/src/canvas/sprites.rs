//! Places a picture's sprites on screen.

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::RenderLayers;
use bevy::math::DVec2;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};

use super::placement::Placement;
use crate::view::Viewport;

/// Where a canvas puts its sprites.
#[derive(Component, Default, PartialEq)]
pub(crate) struct SpriteTarget {
    /// The view's middle, right and up from the camera's.
    pub(crate) middle: Vec2,
    pub(crate) render_layer: usize,
}

pub(super) type Sprites<'w, 's> =
    Query<'w, 's, (&'static mut Transform, &'static mut Visibility, &'static mut RenderLayers), With<Sprite>>;

/// Stretches a sprite between two corners, which are in the pixels of the grid.
/// With no `z`, the sprite is wholly covered and need not be drawn.
pub(super) fn place_sprite(
    sprite: Entity,
    [start, end]: [DVec2; 2],
    placement: &Placement,
    (viewport, target): (&Viewport, &SpriteTarget),
    z: Option<f32>,
    sprites: &mut Sprites,
) {
    let Ok((mut transform, mut visibility, mut render_layers)) = sprites.get_mut(sprite) else { return };
    let to_logical = f64::from(viewport.area.height()) / f64::from(viewport.pixels.height);
    visibility.set_if_neq(if z.is_some() { Visibility::Visible } else { Visibility::Hidden });
    render_layers.set_if_neq(RenderLayers::layer(target.render_layer));
    transform.set_if_neq(Transform {
        translation: (target.middle + (placement.offset_of(start.midpoint(end)) * to_logical).as_vec2())
            .extend(z.unwrap_or(0.0)),
        rotation: Quat::from_rotation_z(placement.angle() as f32),
        scale: ((end - start) * placement.scale() * to_logical).as_vec2().extend(1.0),
    });
}

/// An image of sRGB pixels, which is kept only on the GPU.
pub(super) fn texture(width: u32, height: u32, pixels: Vec<[u8; 4]>) -> Image {
    let extent = Extent3d { width, height, depth_or_array_layers: 1 };
    Image::new(
        extent,
        TextureDimension::D2,
        pixels.into_flattened(),
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::RENDER_WORLD,
    )
}

/// Spawns a sprite of unit size, which [`place_sprite`] then stretches.
pub(super) fn spawn_sprite(image: Handle<Image>, commands: &mut Commands) -> Entity {
    commands.spawn((Sprite { image, custom_size: Some(Vec2::ONE), ..default() }, RenderLayers::default())).id()
}
