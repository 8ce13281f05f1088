//! The look of the panels: dark and quiet, so that the picture has the colour.

use bevy_egui::egui::{self, Color32, CornerRadius, FontId, Frame, Margin, Stroke, TextStyle, vec2};
use cardioid_scene::Highlight;

pub(super) const ACCENT: Color32 = Color32::from_rgb(255, 190, 92);
pub(super) const ERROR: Color32 = Color32::from_rgb(255, 128, 118);
pub(super) const MUTED: Color32 = Color32::from_rgb(150, 158, 176);
pub(super) const GOOD: Color32 = Color32::from_rgb(140, 214, 160);
pub(super) const TEXT: Color32 = Color32::from_rgb(226, 230, 238);
const PANEL: Color32 = Color32::from_rgb(20, 23, 32);
/// The ground of text fields, plots and thumbnails.
pub(super) const WELL: Color32 = Color32::from_rgb(9, 11, 17);
pub(super) const CONTROL: Color32 = Color32::from_rgb(42, 47, 62);
const HOVERED: Color32 = Color32::from_rgb(60, 67, 88);
pub(super) const SELECTED: Color32 = Color32::from_rgb(112, 78, 28);

pub(super) const SIDE_WIDTH: f32 = 300.0;
pub(super) const LABEL_WIDTH: f32 = 74.0;

pub(super) fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    // The fixed-width font has the arrows and primes that the other lacks.
    let mut fonts = egui::FontDefinitions::default();
    let fixed_width = fonts.families[&egui::FontFamily::Monospace][0].clone();
    fonts.families.entry(egui::FontFamily::Proportional).or_default().push(fixed_width);
    context.set_fonts(fonts);
    context.all_styles_mut(|style| {
        for (text_style, font) in [
            (TextStyle::Body, FontId::proportional(14.0)),
            (TextStyle::Button, FontId::proportional(14.0)),
            (TextStyle::Small, FontId::proportional(12.0)),
            (TextStyle::Heading, FontId::proportional(16.0)),
            (TextStyle::Monospace, FontId::monospace(12.5)),
        ] {
            style.text_styles.insert(text_style, font);
        }
        style.spacing.item_spacing = vec2(6.0, 5.0);
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.interact_size.y = 22.0;
        style.spacing.window_margin = Margin::same(12);
        style.interaction.selectable_labels = false;

        let visuals = &mut style.visuals;
        visuals.panel_fill = PANEL;
        visuals.window_fill = PANEL;
        visuals.extreme_bg_color = WELL;
        visuals.window_stroke = Stroke::new(1.0, CONTROL);
        visuals.weak_text_color = Some(MUTED);
        visuals.selection.bg_fill = SELECTED;
        visuals.selection.stroke = Stroke::new(1.0, ACCENT);
        visuals.slider_trailing_fill = true;
        // A blinking cursor would keep the app from sleeping.
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.fg_stroke.color = TEXT;
        widgets.noninteractive.bg_stroke.color = CONTROL;
        for (widget, fill) in [
            (&mut widgets.inactive, CONTROL),
            (&mut widgets.hovered, HOVERED),
            (&mut widgets.active, HOVERED),
            (&mut widgets.open, HOVERED),
        ] {
            widget.bg_fill = fill;
            widget.weak_bg_fill = fill;
            widget.fg_stroke.color = TEXT;
            widget.corner_radius = CornerRadius::same(4);
        }
    });
}

pub(super) fn panel_frame(margin: Margin) -> Frame {
    Frame::new().fill(PANEL).inner_margin(margin)
}

pub(super) fn code_color(highlight: Highlight) -> Color32 {
    match highlight {
        Highlight::Keyword => Color32::from_rgb(208, 160, 255),
        Highlight::Function => Color32::from_rgb(120, 196, 255),
        Highlight::Constant => ACCENT,
        Highlight::Text => GOOD,
        Highlight::Comment => MUTED,
    }
}
