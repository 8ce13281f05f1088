//! Gives each view on screen its place. One alone fills the window, and a pair share what the panels leave.

use bevy::prelude::*;
use bevy::window::PrimaryWindow;
use cardioid_scene::Size;

use super::list::Tabs;
use super::pane;
use crate::canvas::SpriteTarget;
use crate::input::PanelCover;
use crate::view::{SceneParts, Viewport};

pub(super) fn fit(
    window: Single<&Window, With<PrimaryWindow>>,
    (tabs, cover): (Res<Tabs>, Res<PanelCover>),
    mut views: Query<(Entity, SceneParts, &mut SpriteTarget)>,
) {
    let whole = Rect::from_corners(Vec2::ZERO, window.size());
    let scale = window.scale_factor();
    let free = whole.intersect(Rect::new(cover.free.min.x, cover.free.min.y, cover.free.max.x, cover.free.max.y));
    for (tab, mut parts, mut target) in &mut views {
        let side = tabs.pair_on_screen().and_then(|pair| pair.iter().position(|&half| half == tab));
        let area = match side {
            None => whole,
            Some(0) => Rect::new(free.min.x, free.min.y, free.center().x, free.max.y),
            Some(_) => Rect::new(free.center().x, free.min.y, free.max.x, free.max.y),
        };
        let [first, last] = [area.min, area.max].map(|corner| (corner * scale).round());
        let pixels = Size { width: (last.x - first.x) as u32, height: (last.y - first.y) as u32 };
        let viewport =
            Viewport { pixels, area: Rect::from_corners(first / scale, last / scale), is_pane: side.is_some() };
        // A minimised window has no size.
        if pixels.validate().is_ok() && *parts.viewport != viewport {
            let was_home = parts.view.0 == parts.home_view();
            *parts.viewport = viewport;
            if was_home && parts.view.0 != parts.home_view() {
                parts.view.0 = parts.home_view();
            }
        }
        target.set_if_neq(match side {
            Some(1) => SpriteTarget { middle: Vec2::ZERO, render_layer: pane::RENDER_LAYER },
            _ => SpriteTarget { middle: pane::middle(&parts.viewport, &window), render_layer: 0 },
        });
    }
}
