use cardioid_compiler::Declarations;
use cardioid_numbers::Point;
use serde::{Deserialize, Serialize};

use crate::{
    Coloring, Error, Fractal, Iteration, Language, Limit, Palette, Size, Source, View, ZoomPath, limits, versioned,
};

/// Everything that determines a picture.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scene {
    /// Starts a script's random numbers.
    pub seed: u64,
    /// For each pixel.
    pub samples: u32,
    pub size: Size,
    pub fractal: Source,
    pub iteration: Iteration,
    pub view: View,
    pub coloring: Coloring,
    pub palette: Palette,
    #[serde(default)]
    pub path: ZoomPath,
}

impl Scene {
    pub const DEFAULT_SIZE: Size = Size { width: 1920, height: 1080 };

    /// The scene that a fractal opens in: what it declares, and defaults for the rest.
    pub fn home(fractal: &Fractal) -> Result<Self, Error> {
        let mut scene = Self { seed: fractal.seed, ..Self::new(fractal.source.clone()) };
        scene.iteration.limit = scene.iteration.limit.with_automatic(fractal.declarations.iterations.is_none());
        let adopted = scene
            .adopt(fractal.declarations.clone())
            .and_then(|()| fractal.flame().map_or(Ok(()), |flame| scene.adopt_flame(flame)));
        adopted.map(|()| scene).map_err(|error| Error::Invalid(format!("{}: {error}", fractal.source.name)))
    }

    /// Takes on an edited fractal, with those of its settings that the edit has changed.
    pub fn follow_edit(&mut self, before: &Fractal, after: &Fractal) -> Result<(), Error> {
        fn follow<T: PartialEq>(setting: &mut T, before: T, after: T) {
            if before != after {
                *setting = after;
            }
        }
        let (old, new) = (Self::home(before)?, Self::home(after)?);
        // A new formula is tried out in the view, the plane and the colours that are there.
        if after.source.language != Language::Formula {
            follow(&mut self.view, old.view, new.view);
            follow(&mut self.iteration.julia, old.iteration.julia, new.iteration.julia);
            let steps = new.iteration.limit.steps();
            if steps != old.iteration.limit.steps() && steps != self.iteration.limit.steps() {
                self.iteration.limit = Limit::Fixed(steps);
            }
            if after.flame().is_none_or(|flame| after.source.language == Language::Lua || !flame.colors.is_empty()) {
                follow(&mut self.palette, old.palette, new.palette);
            }
        }
        follow(&mut self.iteration.bailout, old.iteration.bailout, new.iteration.bailout);
        if after.source.language != Language::Flame || before.flame().is_none() {
            follow(&mut self.coloring, old.coloring, new.coloring);
        }
        self.fractal = after.source.clone();
        Ok(())
    }

    /// The whole Julia set of `constant`, in the same colours.
    pub fn julia_set(&self, fractal: &Fractal, constant: Point) -> Self {
        let iteration = Iteration { julia: Some(constant), ..self.iteration };
        Self { iteration, view: fractal.home_view(true), path: ZoomPath::default(), ..self.clone() }
    }

    /// With the default for every setting.
    pub fn new(fractal: Source) -> Self {
        let (view, coloring, palette, path) = Default::default();
        let iteration = Iteration { limit: Limit::default(), bailout: 100.0, julia: None };
        Self { seed: 0, samples: 1, size: Self::DEFAULT_SIZE, fractal, iteration, view, coloring, palette, path }
    }

    /// Takes on the settings that a script has named.
    pub(crate) fn adopt(&mut self, declared: Declarations) -> Result<(), Error> {
        self.view.adopt(&declared);
        if let Some(steps) = declared.iterations {
            self.iteration.limit = self.iteration.limit.with_steps(steps);
        }
        self.iteration.bailout = declared.bailout.unwrap_or(self.iteration.bailout);
        self.iteration.julia = declared.julia.or(self.iteration.julia.take());
        self.coloring.density = declared.color_density.unwrap_or(self.coloring.density);
        self.coloring.offset = declared.color_offset.unwrap_or(self.coloring.offset);
        if let Some(changes) = declared.coloring {
            self.coloring = self.coloring.with(&changes)?;
        }
        if let Some(name) = declared.palette {
            self.palette = Palette::built_in(&name)?;
        }
        self.validate()
    }

    pub fn validate(&self) -> Result<(), Error> {
        limits::check("the seed", self.seed, limits::SEED)?;
        limits::check("the number of samples", self.samples, limits::SAMPLES)?;
        self.size.validate()?;
        self.iteration.validate()?;
        self.view.validate()?;
        self.coloring.validate()?;
        self.palette.validate()?;
        self.path.validate()
    }
}

/// Its own file, which is TOML.
impl Scene {
    const VERSION: u32 = 1;

    pub fn from_toml(text: &str) -> Result<Self, String> {
        let scene: Self = versioned::parse(text, "scene", Self::VERSION)?;
        scene.validate().map_err(|error| error.to_string())?;
        Ok(scene)
    }

    pub fn to_toml(&self) -> Result<String, String> {
        versioned::to_text(self, Self::VERSION)
    }
}
