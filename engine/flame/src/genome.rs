//! The genome: a flame's transforms, camera and palette, as data.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::{Affine, ScriptVariation, ToneSettings, Variation};

/// A palette, as sRGB from 0 to 1.
pub type Colors = [[f32; 3]; 256];

/// A flame's genome: all that a `<flame>` element says.
#[derive(Clone, Debug, PartialEq)]
pub struct Flame {
    pub name: String,
    pub transforms: Vec<Transform>,
    /// The transform that moves each point for drawing only. Its opacity is the chance that it is applied.
    pub final_transform: Option<Transform>,
    /// The order of rotational symmetry. A negative order adds a mirror too.
    pub symmetry: i32,
    pub camera: Camera,
    /// Whether the variations of the plane pass z on, as those of newer programs do.
    pub carries_z: bool,
    /// Whether a colour is blended with the next of the palette's 256.
    pub blends_colors: bool,
    pub tone: ToneSettings,

    /// The part of the plane to show. A flame with none is framed by where its points go.
    pub frame: Option<Frame>,
    /// The picture's width and height, in pixels.
    pub size: Option<[u32; 2]>,
    /// Whether y points up. In the files of other programs it points down.
    pub is_y_up: bool,
    /// The samples for each pixel.
    pub quality: f64,
    /// The histogram's buckets across each pixel.
    pub supersample: u32,
    /// The palette: 256 colours, or none.
    pub colors: Vec<[u8; 3]>,
    pub background: [u8; 3],

    /// A script that defines variations.
    pub lua: Option<String>,
    /// The variations that the script has been found to define.
    pub custom: Vec<ScriptVariation>,
}

/// One function of the system, flam3's xform: an affine map, a sum of variations, and a post affine map.
#[derive(Clone, Debug, PartialEq)]
pub struct Transform {
    pub weight: f64,
    pub affine: Affine,
    pub terms: Vec<Term>,
    pub post: Affine,
    /// A place on the palette, from 0 to 1.
    pub color: f64,
    /// How much of the way to `color` a point's colour goes.
    pub color_speed: f64,
    pub opacity: f64,
    /// A factor for the weight of each transform, as the next after this one. Transforms left out have 1.
    pub xaos: Vec<f64>,
    /// How many times the affine map turns in a loop of animation.
    pub spin: f64,
}

/// A variation in a transform.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub name: String,
    pub weight: f64,
    /// The variation's parameters, by their short names. A built-in variation has all of its own, in order.
    pub parameters: Vec<(String, f64)>,
}

/// The part of the plane that a flame is shown in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub center: [f64; 2],
    pub height: f64,
    /// The view's rotation, in degrees from the x axis toward the y axis.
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
        Self {
            name: String::new(),
            transforms: Vec::new(),
            final_transform: None,
            symmetry: 1,
            camera: Camera::default(),
            carries_z: false,
            blends_colors: true,
            tone: ToneSettings::default(),
            frame: None,
            size: None,
            is_y_up: true,
            quality: 200.0,
            supersample: 1,
            colors: Vec::new(),
            background: [0; 3],
            lua: None,
            custom: Vec::new(),
        }
    }
}

impl Default for Transform {
    /// The transform that leaves points where they are.
    fn default() -> Self {
        Self {
            weight: 1.0,
            affine: Affine::IDENTITY,
            terms: vec![Term::new("linear", 1.0)],
            post: Affine::IDENTITY,
            color: 0.0,
            color_speed: 0.5,
            opacity: 1.0,
            xaos: Vec::new(),
            spin: 1.0,
        }
    }
}

impl Frame {
    /// A brightness that suits a flame which fills the frame. Density is for each unit of area, so a wide flame
    /// needs more.
    pub(crate) fn brightness(self) -> f64 {
        (90.0 / (8.0 / self.height.powi(2)).ln_1p()).clamp(1.0, 1e10).round() / 100.0
    }
}

impl Term {
    /// A term with the default for each of the variation's parameters.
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
    /// The transform that changes neither place nor colour, and does not spin.
    pub fn neutral() -> Self {
        Self { color_speed: 0.0, spin: 0.0, ..Self::default() }
    }

    /// The factor for the weight of transform `next`, after this one.
    pub fn xaos_to(&self, next: usize) -> f64 {
        self.xaos.get(next).copied().unwrap_or(1.0)
    }
}

impl Flame {
    pub const MAX_TRANSFORMS: usize = 256;
    pub const MAX_SYMMETRY: i32 = 100;

    /// The transforms, and last the final one.
    pub fn all_transforms(&self) -> impl Iterator<Item = &Transform> {
        self.transforms.iter().chain(&self.final_transform)
    }

    pub fn all_transforms_mut(&mut self) -> impl Iterator<Item = &mut Transform> {
        self.transforms.iter_mut().chain(&mut self.final_transform)
    }

    /// Removes a transform, and its entry in each xaos. The final transform counts as the last.
    pub fn remove_transform(&mut self, index: usize) {
        if index == self.transforms.len() {
            self.final_transform = None;
            return;
        }
        self.transforms.remove(index);
        for other in &mut self.transforms {
            if index < other.xaos.len() {
                other.xaos.remove(index);
            }
        }
    }

    /// The transforms that the chaos game chooses from: the flame's own, and then those that make its symmetry.
    pub(crate) fn transforms_with_symmetry(&self) -> Vec<Transform> {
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

    /// Whether the points of both flames go to the same places, with the same colours.
    pub fn has_same_attractor(&self, other: &Self) -> bool {
        self.transforms == other.transforms
            && self.final_transform == other.final_transform
            && self.custom == other.custom
            && self.symmetry == other.symmetry
            && self.camera == other.camera
            && self.carries_z == other.carries_z
            && self.blends_colors == other.blends_colors
    }

    /// The variations in use that are neither built in nor defined by the flame's script.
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
        let count = self.transforms.len() + self.symmetry.unsigned_abs() as usize;
        let is_negative =
            |transform: &Transform| transform.xaos.iter().chain([&transform.weight]).any(|&part| part < 0.0);
        if self.symmetry.unsigned_abs() > Self::MAX_SYMMETRY as u32 || count > Self::MAX_TRANSFORMS + 1 {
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
