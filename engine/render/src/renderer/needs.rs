use cardioid_compiler::PixelValue;

use crate::{Coloring, Fractal, Method};

/// What a render must compute besides counts. Colourings with the same needs can share their fields.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Needs {
    pub(super) last_z: bool,
    pub(super) script_colors: bool,
}

impl Needs {
    pub fn of(fractal: &Fractal, coloring: &Coloring) -> Self {
        let color = fractal.color.as_ref().filter(|_| coloring.method == Method::Script);
        let reads = |value| color.is_some_and(|color| color.reads(value));
        Self { last_z: reads(PixelValue::Z), script_colors: color.is_some() }
    }
}
