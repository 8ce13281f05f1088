//! The bar at the bottom: the point under the cursor, the zoom, the limit and the progress.

use bevy::prelude::*;
use bevy_egui::egui::{self, Align, Button, Label, Layout, Margin, ProgressBar, RichText};
use cardioid_numbers::{Decimal, Point};

use super::kind::PictureKind;
use super::root::Root;
use super::theme;
use crate::canvas::{Canvas, Progress};
use crate::input::{Action, Pointer};
use crate::view::{Active, CompiledFractal, Iteration, Shown, Viewport};

/// A longer coordinate loses its middle. Its last digits are the ones that the cursor changes.
const MAX_CHARACTERS: usize = 26;

pub(super) fn draw(
    mut root: ResMut<Root>,
    active: Single<(&Shown, &Viewport, &Iteration, &Canvas, &CompiledFractal), With<Active>>,
    pointer: Res<Pointer>,
    mut actions: MessageWriter<Action>,
) {
    let (Shown { view, .. }, viewport, iteration, canvas, fractal) = active.into_inner();
    egui::Panel::bottom("status bar").frame(theme::panel_frame(Margin::symmetric(12, 2))).show(&mut root, |ui| {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let progress = canvas.progress(iteration.limit.steps());
                let is_busy = !matches!(progress, Progress::Done(_) | Progress::Stopped);
                if ui
                    .add_visible(is_busy, Button::new("⏹").small().frame(false))
                    .on_hover_text("Stop (Shift + Esc)")
                    .clicked()
                {
                    actions.write(Action::Stop);
                }
                draw_progress(ui, progress);
                ui.separator();
                ui.label((PictureKind::of(fractal).describe_limit)(iteration.limit.steps()));
                ui.separator();
                ui.label(format!("Zoom {}", Decimal::from_floatexp(view.zoom.to_floatexp(), 3)));
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    let text = if pointer.is_on_picture && viewport.area.contains(pointer.position) {
                        RichText::new(readout(&view.point_at(viewport.spot(pointer.position)), viewport.places(view)))
                            .monospace()
                    } else {
                        RichText::new("Drag to pan, scroll to zoom, hold Space to dive. Press ? for more.").weak()
                    };
                    ui.add(Label::new(text).truncate());
                });
            });
        });
    });
}

fn draw_progress(ui: &mut egui::Ui, progress: Progress) {
    let (text, fraction) = match progress {
        Progress::Reference(steps) => (format!("Reference orbit: {steps}"), None),
        Progress::Stopped => ("Stopped".into(), None),
        Progress::Rendering(fraction) => ("Rendering".into(), Some(fraction)),
        Progress::Smoothing(fraction) => ("Smoothing".into(), Some(fraction)),
        Progress::Done(duration) => (format!("Drawn in {:.2} s", duration.as_secs_f64()), None),
    };
    // A fixed width keeps its neighbours still.
    let size = egui::vec2(170.0, ui.available_height());
    ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_size(size);
        ui.weak(text);
        if let Some(fraction) = fraction {
            ui.add(ProgressBar::new(fraction).desired_height(6.0).fill(theme::ACCENT));
        }
    });
}

fn readout(point: &Point, places: i64) -> String {
    let signed = |part: &Decimal| {
        let text = part.to_fixed(places.max(0) as usize);
        let (sign, digits) = text.strip_prefix('-').map_or(('+', text.as_str()), |digits| ('−', digits));
        match digits.len() {
            ..=MAX_CHARACTERS => (sign, digits.to_owned()),
            length => (sign, format!("{}…{}", &digits[..MAX_CHARACTERS / 2], &digits[length - MAX_CHARACTERS / 2..])),
        }
    };
    let (re_sign, re) = signed(&point.re);
    let (im_sign, im) = signed(&point.im);
    format!("{}{re} {im_sign} {im} i", if re_sign == '+' { ' ' } else { re_sign })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_readout_keeps_its_width_and_its_last_digits() {
        assert_eq!(readout(&Point::parse("-0.75", "1e-7").unwrap(), 3), "−0.750 + 0.000 i");
        let deep = Point::parse(&format!("1.{}567", "0".repeat(97)), "-2").unwrap();
        assert_eq!(readout(&deep, 100), " 1.00000000000…0000000000567 − 2.00000000000…0000000000000 i");
    }
}
