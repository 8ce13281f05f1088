//! The formulas that Fractint and XaoS share with the catalogue.

use cardioid_numbers::Point;
use cardioid_scene::{Scene, Size, Source, View, catalogue};
use num_complex::Complex64;

/// Both programs frame their views for screens of this shape.
pub(super) const SIZE: Size = Size { width: 1600, height: 1200 };

pub(super) struct Classic {
    pub(super) source: Source,
    pub(super) julia: Option<Point>,
    /// The first steps, which the other program takes without counting them.
    pub(super) uncounted: u64,
}

impl Classic {
    pub(super) fn named(name: &str, julia: Option<Point>) -> Self {
        Self { source: catalogue::find(name).expect("it is in the catalogue"), julia, uncounted: 0 }
    }

    pub(super) fn with(mut self, parameter: &str, value: impl ToString) -> Self {
        self.source.parameters.insert(parameter.into(), value.to_string());
        self
    }

    /// In the parameter plane, both programs start z at c, moved by a `nudge`.
    pub(super) fn from_c(formula: &str, julia: Option<Point>, nudge: Complex64) -> Self {
        let start = if nudge == Complex64::ZERO { "c".into() } else { format!("c + ({nudge})") };
        Self { source: Source::formula(formula), julia, uncounted: 0 }.with("start", start)
    }

    /// `z^power + c`.
    pub(super) fn power(power: Complex64, julia: Option<Point>, nudge: Complex64) -> Self {
        if julia.is_none() && (nudge != Complex64::ZERO || power.re <= 0.0) {
            return Self::from_c(&format!("z^({power}) + c"), None, nudge);
        }
        match (power == 2.0.into(), &julia) {
            (true, None) => Self::named("mandelbrot", None),
            (true, Some(_)) => Self::named("julia", julia),
            (false, _) => Self::named("multibrot", julia).with("p", power),
        }
        .ahead()
    }

    /// Newton's method on `f`, until a step is shorter than `epsilon`.
    pub(super) fn newton(f: &str, epsilon: f64) -> Self {
        Self::named("newton", Some(Point::default())).with("f", f).with("epsilon", epsilon)
    }

    /// For a formula whose first step in the parameter plane leads from 0 to c.
    pub(super) fn ahead(self) -> Self {
        Self { uncounted: self.julia.is_none().into(), ..self }
    }

    /// `bailout` is the square of the radius, as both programs have it.
    pub(super) fn scene(&self, view: View, limit: u64, bailout: f64) -> Scene {
        let mut scene = super::scene(self.source.clone(), view, limit.saturating_add(self.uncounted), bailout.sqrt());
        (scene.size, scene.iteration.julia) = (SIZE, self.julia.clone());
        scene
    }
}
