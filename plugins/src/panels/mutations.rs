//! The grid in which one of a flame's mutations is chosen.

use bevy::prelude::*;
use bevy_egui::egui::{self, Align, ColorImage, Layout, RichText, Sense, Stroke, StrokeKind, TextureOptions, vec2};

use super::root::Root;
use super::theme;
use crate::flame::{Genome, MUTATION_SIZE, Mutations};
use crate::view::Active;

/// The index of the mutation in each cell. The flame itself is in the middle.
const PLACES: [[usize; 3]; 3] = [[1, 2, 3], [4, 0, 5], [6, 7, 8]];

pub(super) fn draw(root: Res<Root>, mut mutations: ResMut<Mutations>, mut genome: Single<&mut Genome, With<Active>>) {
    if !mutations.is_open {
        return;
    }
    let whole = vec2(MUTATION_SIZE.width as f32, MUTATION_SIZE.height as f32);
    let room = root.ctx().content_rect().size() - vec2(90.0, 130.0);
    let size = whole * (room / (3.0 * whole)).min_elem().clamp(0.2, 1.0);
    let modal = egui::Modal::new("mutations".into()).frame(egui::Frame::window(root.style())).show(root.ctx(), |ui| {
        ui.set_width(3.0 * size.x + 2.0 * ui.spacing().item_spacing.x);
        let wants_more = ui.horizontal(|ui| {
            ui.label(RichText::new("Mutations").heading().color(theme::ACCENT));
            ui.weak("Click one to go on from it.");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui.button("Done").on_hover_text("Esc").clicked() {
                    ui.close();
                }
                ui.button("Others").clicked()
            })
        });
        let mut chosen = wants_more.inner.inner.then_some(0);
        for row in PLACES {
            ui.horizontal(|ui| {
                for index in row {
                    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
                    ui.painter().rect_filled(rect, 4.0, theme::WELL);
                    let Some(mutation) = mutations.found.get_mut(index) else { continue };
                    let image = || {
                        ColorImage::from_rgba_premultiplied(
                            [whole.x as usize, whole.y as usize],
                            mutation.pixels.as_flattened(),
                        )
                    };
                    let texture = mutation
                        .texture
                        .get_or_insert_with(|| ui.ctx().load_texture("mutation", image(), TextureOptions::LINEAR));
                    egui::Image::new(&*texture).corner_radius(4.0).paint_at(ui, rect);
                    let edge = if response.hovered() {
                        theme::ACCENT
                    } else if index == 0 {
                        theme::MUTED
                    } else {
                        theme::CONTROL
                    };
                    ui.painter().rect_stroke(rect, 4.0, Stroke::new(1.5, edge), StrokeKind::Inside);
                    if response.clicked() {
                        chosen = Some(index);
                    }
                }
            });
        }
        chosen
    });
    if let Some(mutation) = modal.inner.and_then(|index| mutations.found.get(index)) {
        genome.flame = Some(mutation.flame.clone());
        mutations.renew();
    }
    mutations.is_open = !modal.should_close();
}
