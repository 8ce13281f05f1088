//! The formulas that Fractint and XaoS share with the catalogue.

use cardioid_numbers::Point;
use cardioid_scene::{Scene, Size, Source, View, catalogue};
use num_complex::Complex64;

use super::conversion::plain_scene;

/// Both programs frame their views for screens of this shape.
pub(super) const SIZE: Size = Size { width: 1600, height: 1200 };

/// One of those formulas, as our source and Julia constant.
pub(super) struct Classic {
    pub(super) source: Source,
    pub(super) julia: Option<Point>,
    /// The first steps, which the other program takes without counting them.
    pub(super) uncounted_steps: u64,
}

impl Classic {
    /// A fractal of the catalogue.
    pub(super) fn named(name: &str, julia: Option<Point>) -> Self {
        Self { source: catalogue::find(name).expect("it is in the catalogue"), julia, uncounted_steps: 0 }
    }

    /// Sets one of the fractal's parameters.
    pub(super) fn with(mut self, parameter: &str, value: impl ToString) -> Self {
        self.source.parameters.insert(parameter.into(), value.to_string());
        self
    }

    /// In the parameter plane, both programs start z at c, plus `start_offset`.
    pub(super) fn from_c(formula: &str, julia: Option<Point>, start_offset: Complex64) -> Self {
        let start = if start_offset == Complex64::ZERO { "c".into() } else { format!("c + ({start_offset})") };
        Self { source: Source::formula(formula), julia, uncounted_steps: 0 }.with("start", start)
    }

    /// `z^power + c`.
    pub(super) fn power(power: Complex64, julia: Option<Point>, start_offset: Complex64) -> Self {
        if julia.is_none() && (start_offset != Complex64::ZERO || power.re <= 0.0) {
            return Self::from_c(&format!("z^({power}) + c"), None, start_offset);
        }
        match (power == 2.0.into(), &julia) {
            (true, None) => Self::named("mandelbrot", None),
            (true, Some(_)) => Self::named("julia", julia),
            (false, _) => Self::named("multibrot", julia).with("p", power),
        }
        .with_first_step_uncounted()
    }

    /// Newton's method on `f`, until a step is shorter than `epsilon`.
    pub(super) fn newton(f: &str, epsilon: f64) -> Self {
        Self::named("newton", Some(Point::default())).with("f", f).with("epsilon", epsilon)
    }

    /// For a formula whose first step in the parameter plane leads from 0 to c.
    pub(super) fn with_first_step_uncounted(self) -> Self {
        Self { uncounted_steps: self.julia.is_none().into(), ..self }
    }

    /// The scene for the other program's settings. Both programs give the bailout as the square of the radius.
    pub(super) fn scene(&self, view: View, limit: u64, bailout_squared: f64) -> Scene {
        let limit = limit.saturating_add(self.uncounted_steps);
        let mut scene = plain_scene(self.source.clone(), view, limit, bailout_squared.sqrt());
        scene.size = SIZE;
        scene.iteration.julia = self.julia.clone();
        scene
    }
}
