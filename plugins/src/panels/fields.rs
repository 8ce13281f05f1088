//! Fields for the limit and for points, which several panels have.

use bevy_egui::egui::Ui;
use cardioid_numbers::Point;
use cardioid_scene::{self as scene, Error, Limit, limits};

use super::widgets::number_field;

/// A field for a limit. A number that is typed in makes the limit a fixed one.
pub(super) fn steps_field(ui: &mut Ui, label: &str, limit: &mut Limit) {
    number_field(ui, label, limit.steps(), |typed| -> Result<(), Error> {
        let steps = typed.to_i64().and_then(|steps| u64::try_from(steps).ok());
        let steps = steps.ok_or_else(|| Error::Invalid("the iteration limit is a whole number above 0".into()))?;
        if limits::check("the iteration limit", steps, limits::ITERATIONS)? != limit.steps() {
            *limit = Limit::Fixed(steps);
        }
        Ok(())
    });
}

/// A field for each part of a point.
pub(super) fn point_fields(ui: &mut Ui, labels: [&str; 2], point: &mut Point) {
    for (label, part) in labels.into_iter().zip([&mut point.re, &mut point.im]) {
        number_field(ui, label, part.clone(), |typed| -> Result<(), scene::Error> {
            limits::check("a coordinate", typed.to_floatexp().to_f64(), limits::COORDINATE)?;
            *part = typed;
            Ok(())
        });
    }
}

pub(super) fn samples_name(samples: u32) -> String {
    if samples == 1 { "Off".into() } else { format!("{samples} samples") }
}
