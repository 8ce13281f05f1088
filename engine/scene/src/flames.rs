//! Flames in scenes. The iteration limit is the quality, the samples are the cells of each pixel,
//! and the palette's inside is the background.

use cardioid_flame::{Affine, Colors, Flame, Frame, Trial};
use cardioid_numbers::{Decimal, Point};
use num_complex::Complex64;

use crate::{Blend, Diagnostic, Error, Fractal, Palette, Rgb, Scene, Size, View, limits};

impl View {
    pub fn of_flame(flame: &Flame) -> Self {
        let Some(Frame { center, height, rotation }) = flame.frame else { return Self::default() };
        let [re, im] = center.map(|part| Decimal::from_f64(part).unwrap_or_default());
        let view = Self {
            center: Point { re, im },
            zoom: Decimal::from_floatexp(Self::default().height() / height, 10),
            rotation,
            mirrored: !flame.is_y_up,
        };
        view.rotated(0.0)
    }
}

impl Scene {
    pub(crate) fn adopt_flame(&mut self, flame: &Flame) -> Result<(), Error> {
        self.view = View::of_flame(flame);
        self.size = flame.size.map_or(self.size, |[width, height]| Size { width, height });
        self.samples = flame.supersample.pow(2);
        let quality = (flame.quality.ceil() as u64).min(*limits::ITERATIONS.end());
        self.iteration.limit = self.iteration.limit.with_steps(quality);
        if !flame.colors.is_empty() {
            let colors: Vec<Rgb> = flame.colors.iter().copied().map(Rgb).collect();
            self.palette =
                Palette::even(if flame.name.is_empty() { "flame" } else { &flame.name }, Blend::Linear, &colors);
        }
        self.palette.inside = Rgb(flame.background);
        self.validate()
    }

    /// `flame` with this scene's view, colours and quality in place of its own.
    pub fn framing(&self, flame: &Flame) -> Flame {
        let center = self.view.center.to_complex();
        Flame {
            frame: Some(Frame {
                center: [center.re, center.im],
                height: self.view.height().to_f64(),
                rotation: self.view.rotation,
            }),
            size: Some([self.size.width, self.size.height]),
            is_y_up: !self.view.mirrored,
            quality: self.iteration.limit.steps() as f64,
            supersample: self.supersample(),
            colors: self.flame_colors().map(|levels| Rgb::from_levels(levels).0).into(),
            background: self.palette.inside.0,
            ..flame.clone()
        }
    }

    /// The palette, as the colouring lays it over a flame's colours.
    pub fn flame_colors(&self) -> Colors {
        const FINE: usize = 4096;
        let gradient = self.palette.gradient(FINE);
        let place =
            |index: usize| (index as f64 / 256.0 * self.coloring.density + self.coloring.offset).rem_euclid(1.0);
        std::array::from_fn(|index| gradient[(place(index) * FINE as f64) as usize % FINE])
    }

    pub fn supersample(&self) -> u32 {
        f64::from(self.samples).sqrt().round() as u32
    }

    /// From the plane to the picture, right and down from its top left corner.
    pub fn to_pixels(&self) -> Affine {
        let Size { width, height } = self.size;
        let factor = f64::from(height) / self.view.height().to_f64() / self.view.heading();
        let down = if self.view.mirrored { 1.0 } else { -1.0 };
        let about_center = Affine::similarity(factor, Complex64::ZERO - factor * self.view.center.to_complex());
        Affine([1.0, 0.0, 0.0, down, f64::from(width) / 2.0, f64::from(height) / 2.0]).after(&about_center)
    }
}

impl Fractal {
    /// Fails if it is a flame that has no picture.
    pub fn try_flame(&self) -> Result<(), Error> {
        self.flame().map(Trial::run).transpose().map(drop).map_err(|reason| self.source.blame(Diagnostic::new(reason)))
    }
}
