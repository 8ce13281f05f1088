//! The notice of a recording under way.

use bevy_egui::egui::{ProgressBar, Ui};
use cardioid_scene::Error;
use cardioid_video::RecordingError;

use super::notices::{complaint, with_close_button};
use super::theme;
use crate::frame::Waker;
use crate::recorder::RecordingJob;
use crate::text::sentence;

/// Draws the notice, and returns whether the user has dismissed it.
pub(super) fn draw(ui: &mut Ui, recording: &mut RecordingJob, waker: &Waker) -> bool {
    let name = recording.request.path.display().to_string();
    let progress = recording.progress();
    for note in &progress.notes {
        ui.weak(sentence(note));
    }
    let (again, restarts) = match &recording.outcome {
        None => {
            let left = progress
                .time_left
                .map(|left| format!(", about {}:{:02} left", left.as_secs() / 60, left.as_secs() % 60));
            ui.label(format!("Recording {name}"));
            ui.add(
                ProgressBar::new(progress.done as f32 / progress.frames.max(1) as f32)
                    .desired_width(280.0)
                    .desired_height(6.0)
                    .fill(theme::ACCENT),
            );
            ui.weak(format!("Frame {} of {}{}", progress.done, progress.frames, left.unwrap_or_default()));
            if let Some(warning) = progress.warning {
                ui.weak(sentence(warning));
            }
            if ui.button("Cancel").clicked() {
                recording.cancel.cancel();
            }
            return false;
        }
        Some(Ok(())) => {
            let padding = progress.padded.map(|size| format!(", padded to {size} as its format needs"));
            return with_close_button(ui, format!("Recorded {name}{}", padding.unwrap_or_default()));
        }
        Some(Err(RecordingError::Render(Error::Cancelled))) => {
            ui.label(format!("Stopped recording {name}"));
            ("Resume", false)
        }
        Some(Err(error)) => {
            complaint(ui, error);
            if error.is_cured_by_restart() { ("Throw that away, and record", true) } else { ("Try again", false) }
        }
    };
    let buttons = ui.horizontal(|ui| (ui.button(again).clicked(), ui.button("Close").clicked()));
    let (is_retried, is_closed) = buttons.inner;
    if is_retried {
        *recording = RecordingJob::begin(recording.request.clone(), restarts, waker);
    }
    is_closed
}
