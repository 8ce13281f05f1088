//! What a flame is made of.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::{Affine, Custom, ToneSettings, Variation};

#[derive(Clone, Debug, PartialEq)]
pub struct Flame {
    pub name: String,
    pub transforms: Vec<Transform>,
    /// It moves each point for drawing only. Its opacity is the chance that it does.
    pub final_transform: Option<Transform>,
    /// So many turns are added, and if it is negative, a mirror too.
    pub symmetry: i32,
    pub camera: Camera,
    /// Whether the variations of the plane pass z on, as those of newer programs do.
    pub carries_z: bool,
    /// Whether a colour is blended with the next of the palette's 256.
    pub blends_colors: bool,
    pub tone: ToneSettings,

    /// With none, it is framed by where its points go.
    pub frame: Option<Frame>,
    pub size: Option<[u32; 2]>,
    /// Whether y points up. In the files of other programs it points down.
    pub is_y_up: bool,
    /// Samples for each pixel.
    pub quality: f64,
    /// The cells across each pixel.
    pub supersample: u32,
    /// There are 256, if any.
    pub colors: Vec<[u8; 3]>,
    pub background: [u8; 3],

    /// A script that defines variations, and those that it has been found to.
    pub lua: Option<String>,
    pub custom: Vec<Custom>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Transform {
    pub weight: f64,
    pub affine: Affine,
    pub terms: Vec<Term>,
    pub post: Affine,
    /// A place on the palette, and how much of the way to it a point's colour goes.
    pub color: f64,
    pub color_speed: f64,
    pub opacity: f64,
    /// Multiplies the weight of each transform, as the next after this one. Those left out have 1.
    pub xaos: Vec<f64>,
    /// How many times it turns in a loop.
    pub spin: f64,
}

/// A variation in a transform.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub name: String,
    pub weight: f64,
    /// By their short names. A known variation has all of its own, in order.
    pub parameters: Vec<(String, f64)>,
}

/// The part of the plane that a flame is shown in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub center: [f64; 2],
    pub height: f64,
    /// Of the view, in degrees from the x axis toward the y axis.
    pub rotation: f64,
}

/// How Apophysis looks at a flame in space. Angles are in radians.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Camera {
    pub pitch: f64,
    pub yaw: f64,
    pub perspective: f64,
    pub height: f64,
    pub blur: f64,
}

impl Default for Flame {
    fn default() -> Self {
        let (name, transforms, camera, tone, colors, background, custom) = Default::default();
        Self {
            name,
            transforms,
            final_transform: None,
            symmetry: 1,
            camera,
            carries_z: false,
            blends_colors: true,
            tone,
            frame: None,
            size: None,
            is_y_up: true,
            quality: 200.0,
            supersample: 1,
            colors,
            background,
            lua: None,
            custom,
        }
    }
}

impl Default for Transform {
    /// It leaves points as they are.
    fn default() -> Self {
        let (affine, post, terms) = (Affine::IDENTITY, Affine::IDENTITY, vec![Term::new("linear", 1.0)]);
        Self {
            weight: 1.0,
            affine,
            terms,
            post,
            color: 0.0,
            color_speed: 0.5,
            opacity: 1.0,
            xaos: Vec::new(),
            spin: 1.0,
        }
    }
}

impl Frame {
    /// One that suits a flame which fills it. Density is for each unit of area, so a wide flame needs more light.
    pub(crate) fn brightness(self) -> f64 {
        (90.0 / (8.0 / self.height.powi(2)).ln_1p()).clamp(1.0, 1e10).round() / 100.0
    }
}

impl Term {
    /// With the default for each parameter.
    pub fn new(name: &str, weight: f64) -> Self {
        let defaults = Variation::named(name).map_or(&[][..], |variation| variation.parameters);
        Self {
            name: name.into(),
            weight,
            parameters: defaults.iter().map(|&(name, value)| (name.into(), value)).collect(),
        }
    }
}

impl Transform {
    /// One that changes neither place nor colour, and does not turn.
    pub fn neutral() -> Self {
        Self { color_speed: 0.0, spin: 0.0, ..Self::default() }
    }

    pub fn xaos_to(&self, next: usize) -> f64 {
        self.xaos.get(next).copied().unwrap_or(1.0)
    }
}

impl Flame {
    pub const MAX_TRANSFORMS: usize = 256;
    pub const MAX_SYMMETRY: i32 = 100;

    /// With the final one last.
    pub fn all_transforms(&self) -> impl Iterator<Item = &Transform> {
        self.transforms.iter().chain(&self.final_transform)
    }

    pub fn all_transforms_mut(&mut self) -> impl Iterator<Item = &mut Transform> {
        self.transforms.iter_mut().chain(&mut self.final_transform)
    }

    /// Counting the final one as the last.
    pub fn remove_transform(&mut self, index: usize) {
        if index == self.transforms.len() {
            self.final_transform = None;
            return;
        }
        self.transforms.remove(index);
        self.transforms
            .iter_mut()
            .filter(|other| index < other.xaos.len())
            .for_each(|other| _ = other.xaos.remove(index));
    }

    /// The transforms that a point can be given to: its own, and those of the symmetry.
    pub(crate) fn players(&self) -> Vec<Transform> {
        let turns = self.symmetry.unsigned_abs();
        let mirror = (self.symmetry < 0).then_some(Affine([-1.0, 0.0, 0.0, 1.0, 0.0, 0.0]));
        let turn =
            |step: u32| Affine::similarity(Complex64::cis(TAU * f64::from(step) / f64::from(turns)), Complex64::ZERO);
        let symmetries = mirror.into_iter().chain((1..turns).map(turn));
        self.transforms
            .iter()
            .cloned()
            .chain(symmetries.map(|affine| Transform { affine, ..Transform::neutral() }))
            .collect()
    }

    /// Whether z makes any difference to the picture.
    pub fn is_solid(&self) -> bool {
        let mixes_z = |term: &Term| Variation::named(&term.name).is_some_and(Variation::mixes_z);
        self.camera != Camera::default() || self.all_transforms().flat_map(|transform| &transform.terms).any(mixes_z)
    }

    /// Whether the points of both go to the same places, with the same colours.
    pub fn plays_as(&self, other: &Self) -> bool {
        (&self.transforms, &self.final_transform, &self.custom)
            == (&other.transforms, &other.final_transform, &other.custom)
            && (self.symmetry, self.camera, self.carries_z) == (other.symmetry, other.camera, other.carries_z)
            && self.blends_colors == other.blends_colors
    }

    /// The names that are neither built in nor defined by its script.
    pub fn unknown_variations(&self) -> Vec<&str> {
        let is_known =
            |name: &str| Variation::named(name).is_some() || self.custom.iter().any(|custom| custom.name == name);
        let terms = self.all_transforms().flat_map(|transform| &transform.terms).filter(|term| term.weight != 0.0);
        let mut names: Vec<&str> = terms.map(|term| term.name.as_str()).filter(|name| !is_known(name)).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn validate(&self) -> Result<(), String> {
        let players = self.transforms.len() + self.symmetry.unsigned_abs() as usize;
        let is_negative =
            |transform: &Transform| transform.xaos.iter().chain([&transform.weight]).any(|&part| part < 0.0);
        if self.symmetry.unsigned_abs() > Self::MAX_SYMMETRY as u32 || players > Self::MAX_TRANSFORMS + 1 {
            let (most, turns) = (Self::MAX_TRANSFORMS, Self::MAX_SYMMETRY);
            Err(format!("a flame can have {most} transforms, counting a symmetry of up to {turns}"))
        } else if let Some(index) = self.transforms.iter().position(is_negative) {
            Err(format!("transform {} has a negative weight or xaos", index + 1))
        } else if self.transforms.iter().all(|transform| transform.weight == 0.0) {
            Err("the flame has no transform with any weight".into())
        } else {
            self.tone.validate()
        }
    }
}
