//! The gallery's window.

use bevy::prelude::*;
use bevy_egui::egui::{
    self, Align, Button, Color32, ColorImage, Key, Label, Layout, RichText, ScrollArea, Sense, Stroke, StrokeKind,
    TextEdit, TextureOptions, Ui, vec2,
};

use super::root::Root;
use super::theme;
use crate::frame::Notices;
use crate::gallery::{Entry, Gallery, THUMBNAIL, Thumbnail};
use crate::view::Load;

const NARROWEST_CARD: f32 = 150.0;
const GAP: f32 = 10.0;

#[derive(Default)]
pub(super) struct Filter {
    words: String,
    category: Option<String>,
}

impl Filter {
    fn admits(&self, Entry { target, title, category, description, .. }: &Entry) -> bool {
        let text = format!("{} {title} {category} {description}", target.file_name().unwrap_or_default().display())
            .to_lowercase();
        self.category.as_ref().is_none_or(|chosen| chosen == category)
            && self.words.to_lowercase().split_whitespace().all(|word| text.contains(word))
    }
}

pub(super) fn draw(
    root: Res<Root>,
    mut gallery: ResMut<Gallery>,
    notices: Res<Notices>,
    mut filter: Local<Filter>,
    mut loads: MessageWriter<Load>,
) {
    if !gallery.is_open {
        return filter.words.clear();
    }
    let size = (root.ctx().content_rect().size() - vec2(90.0, 110.0)).clamp(vec2(200.0, 120.0), vec2(1180.0, 860.0));
    let modal = egui::Modal::new("gallery".into()).frame(egui::Frame::window(root.style())).show(root.ctx(), |ui| {
        ui.set_min_size(size);
        ui.set_max_size(size);
        draw_filter(ui, &mut filter, &gallery.entries);
        let mut shown: Vec<&mut Entry> = gallery.entries.iter_mut().filter(|entry| filter.admits(entry)).collect();
        let mut chosen = None;
        if ui.input(|input| input.key_pressed(Key::Enter)) {
            // A search for a name means the entry of that name.
            let named = shown.iter().find(|entry| entry.title.eq_ignore_ascii_case(filter.words.trim()));
            chosen = named.or(shown.first()).map(|entry| entry.target.clone());
        }
        if shown.is_empty() && !filter.words.is_empty() {
            ui.weak("Nothing matches.");
        }
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.x = GAP;
            let room = ui.available_width() - 12.0 + GAP;
            let columns = (room / (NARROWEST_CARD + GAP)).floor().max(1.0);
            for group in shown.chunk_by_mut(|a, b| a.category == b.category) {
                ui.add_space(4.0);
                ui.label(RichText::new(&group[0].category).heading().color(theme::ACCENT));
                for row in group.chunks_mut(columns as usize) {
                    ui.horizontal(|ui| {
                        for entry in row {
                            if draw_card(ui, entry, room / columns - GAP, &notices) {
                                chosen = Some(entry.target.clone());
                            }
                        }
                    });
                }
            }
        });
        chosen
    });
    gallery.is_open = modal.inner.is_none() && !modal.should_close();
    loads.write_batch(modal.inner.map(Load::Named));
}

fn draw_filter(ui: &mut Ui, filter: &mut Filter, entries: &[Entry]) {
    ui.horizontal(|ui| {
        ui.label(RichText::new("Gallery").heading().color(theme::ACCENT));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.button("×").on_hover_text("Close (Esc)").clicked() {
                ui.close();
            }
            let field = TextEdit::singleline(&mut filter.words).hint_text("Search").margin(vec2(6.0, 4.0));
            let field = ui.add(field.desired_width(f32::INFINITY));
            if ui.memory(|memory| memory.focused().is_none()) {
                field.request_focus();
            }
        });
    });
    ui.horizontal_wrapped(|ui| {
        ui.selectable_value(&mut filter.category, None, "All");
        for group in entries.chunk_by(|a, b| a.category == b.category) {
            ui.selectable_value(&mut filter.category, Some(group[0].category.clone()), &group[0].category);
        }
    });
    if filter.category.as_ref().is_some_and(|chosen| entries.iter().all(|entry| entry.category != *chosen)) {
        filter.category = None;
    }
    ui.separator();
}

/// Draws an entry's thumbnail and title. Returns whether they were clicked.
fn draw_card(ui: &mut Ui, entry: &mut Entry, width: f32, notices: &Notices) -> bool {
    let height = width / THUMBNAIL.aspect() as f32;
    let (card, response) = ui.allocate_exact_size(vec2(width, height + 24.0), Sense::click());
    let (picture, caption) = card.split_top_bottom_at_y(card.top() + height);
    if let Thumbnail::Drawn(pixels) = &entry.thumbnail {
        let size = [THUMBNAIL.width, THUMBNAIL.height].map(|side| side as usize);
        let image = ColorImage::from_rgba_premultiplied(size, pixels.as_flattened());
        entry.thumbnail = Thumbnail::Uploaded(ui.ctx().load_texture(&entry.title, image, TextureOptions::LINEAR));
    }
    let (mut hint, mut color) = (&entry.description, theme::TEXT);
    ui.painter().rect_filled(picture, 5.0, theme::WELL);
    match &entry.thumbnail {
        Thumbnail::Uploaded(texture) => egui::Image::new(texture).corner_radius(5.0).paint_at(ui, picture),
        Thumbnail::Failed(reason) => (hint, color) = (reason, theme::ERROR),
        Thumbnail::Wanted | Thumbnail::Drawn(_) => {}
    }
    let edge = if response.hovered() { Stroke::new(2.0, theme::ACCENT) } else { Stroke::new(1.0, theme::CONTROL) };
    ui.painter().rect_stroke(picture, 5.0, edge, StrokeKind::Inside);
    ui.place(caption, Label::new(RichText::new(&entry.title).color(color)).truncate().show_tooltip_when_elided(false));
    if entry.is_removable && ui.rect_contains_pointer(card) {
        let corner = egui::Rect::from_min_size(picture.right_top() + vec2(-72.0, 4.0), vec2(68.0, 22.0));
        if ui.place(corner, Button::new("Delete").fill(Color32::from_black_alpha(200))).clicked() {
            std::fs::remove_file(&entry.target)
                .unwrap_or_else(|error| notices.post(format!("cannot delete {}: {error}", entry.title)));
        }
    }
    let response = if hint.is_empty() { response } else { response.on_hover_text(hint) };
    response.clicked()
}
