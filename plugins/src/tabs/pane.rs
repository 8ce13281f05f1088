//! Sprites cannot be clipped. So the right view of a pair has a camera that draws it to an image,
//! and that image covers whatever the left one spills.

use bevy::camera::visibility::RenderLayers;
use bevy::camera::{ImageRenderTarget, RenderTarget};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy::window::PrimaryWindow;
use cardioid_scene::Size;

use super::list::Tabs;
use crate::frame::FrameClock;
use crate::view::Viewport;

pub(super) const RENDER_LAYER: usize = 1;

/// The camera and the sprite that show this viewport.
pub(super) struct Pane(Viewport, [Entity; 2]);

/// The middle of a viewport, right and up from the middle of the window.
pub(super) fn middle(viewport: &Viewport, window: &Window) -> Vec2 {
    (viewport.area.center() - window.size() / 2.0) * Vec2::new(1.0, -1.0)
}

pub(super) fn follow(
    window: Single<&Window, With<PrimaryWindow>>,
    tabs: Res<Tabs>,
    viewports: Query<&Viewport>,
    mut pane: Local<Option<Pane>>,
    mut images: ResMut<Assets<Image>>,
    mut clock: ResMut<FrameClock>,
    mut commands: Commands,
) {
    let wanted = tabs.pair_on_screen().and_then(|[_, right]| viewports.get(right).ok());
    if let Some(Pane(_, entities)) = pane.take_if(|Pane(shown, _)| Some(&*shown) != wanted) {
        for entity in entities {
            commands.entity(entity).despawn();
        }
    }
    let Some(viewport) = wanted.filter(|_| pane.is_none()) else { return };
    let Size { width, height } = viewport.pixels;
    let image = images.add(Image::new_target_texture(width, height, TextureFormat::Rgba8UnormSrgb, None));
    let target = RenderTarget::Image(ImageRenderTarget { handle: image.clone(), scale_factor: window.scale_factor() });
    let plain = (Msaa::Off, Tonemapping::None, DebandDither::Disabled);
    let camera = (Camera2d, Camera { order: -1, ..default() }, target, RenderLayers::layer(RENDER_LAYER), plain);
    let sprite = Sprite { image, custom_size: Some(viewport.area.size()), ..default() };
    let place = Transform::from_translation(middle(viewport, &window).extend(1.0));
    *pane = Some(Pane(*viewport, [commands.spawn(camera).id(), commands.spawn((sprite, place)).id()]));
    clock.keep_running();
}
