//! Reads a flame from its elements.

use super::element::{Element, number, numbers};
use super::palette;
use super::terms::{is_name, terms, usual_name};
use crate::{Affine, Filter, Flame, Frame, ToneSettings, Transform, Variation};

/// The height in pixels, and the pixels to a unit, of a file that names none.
const FLAM3_HEIGHT: f64 = 100.0;
const FLAM3_SCALE: f64 = 50.0;
/// Attributes of a transform that have no bearing on the picture.
const IGNORED: [&str; 5] = ["name", "var_color", "var_order", "enabled", "motion_offset"];
const MAX_TERMS: usize = 200;
/// The most attributes for a transform's variations, which leaves room for their parameters.
const MAX_TERM_ATTRIBUTES: usize = 10 * MAX_TERMS;

fn not_a_number(key: &str, value: &str) -> String {
    format!("`{key:.40}` must be a number, not `{value:.40}`")
}

/// An attribute's value as one number.
fn one(key: &str, value: &str) -> Result<f64, String> {
    number(value).ok_or_else(|| not_a_number(key, value))
}

/// An attribute's value as exactly `N` numbers.
fn several<const N: usize>(key: &str, value: &str) -> Result<[f64; N], String> {
    numbers(value)
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| format!("`{key}` must be {N} numbers, not `{value:.60}`"))
}

/// An affine map. Files give where the x axis goes, then the y axis, and then 0.
fn coefficients(key: &str, value: &str) -> Result<Affine, String> {
    several(key, value).map(|[a, c, b, d, e, f]| Affine([a, b, c, d, e, f]))
}

impl Flame {
    /// Reads a flame, with warnings of what is not drawn. Whatever the element leaves out is as in `flame`.
    pub fn from_element(element: &Element, mut flame: Self) -> Result<(Self, Vec<String>), String> {
        let mut warnings = Vec::new();
        for (key, value) in &element.attributes {
            flame.set(key, value)?;
        }
        flame.read_frame(element)?;
        for child in &element.children {
            let place = flame.transforms.len() + 1;
            match child.name.as_str() {
                "xform" if place <= Self::MAX_TRANSFORMS + 1 => {
                    let transform = Transform::from_element(child, flame.transforms.len(), &mut warnings);
                    flame.transforms.push(transform.map_err(|reason| format!("transform {place}: {reason}"))?);
                }
                "finalxform" if child.get("enabled") != Some("0") => {
                    let transform = Transform::from_element(child, flame.transforms.len(), &mut warnings);
                    let transform = transform.map_err(|reason| format!("the final transform: {reason}"))?;
                    flame.final_transform = Some(Transform { weight: Transform::neutral().weight, ..transform });
                }
                // At 0 flam3 picks one at random, which is then no longer the same flame twice.
                "symmetry" => {
                    let kind = one("kind", child.get("kind").unwrap_or("1"))? as i32;
                    flame.symmetry = if kind == 0 { 1 } else { kind };
                }
                "lua" => flame.lua = Some(child.text.clone()),
                _ => {}
            }
        }
        if let Some(solo) = element.get("soloxform") {
            flame.show_only(one("soloxform", solo)?);
        }
        flame.colors = palette::read(element, &mut warnings)?;
        warnings.sort();
        warnings.dedup();
        flame.validate()?;
        Ok((flame, warnings))
    }

    /// Hides every transform but the one with the index `solo`, unless that is negative.
    fn show_only(&mut self, solo: f64) {
        for (index, transform) in self.transforms.iter_mut().enumerate() {
            if solo >= 0.0 && index != solo as usize {
                transform.opacity = 0.0;
            }
        }
    }

    /// Takes one attribute of `<flame>`. An attribute that is not known is passed over: each program adds its own.
    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let is_on = || !["0", "false", ""].contains(&value.trim());
        match key {
            "name" => self.name = value.trim().into(),
            "quality" => self.quality = one(key, value)?,
            "supersample" | "oversample" => self.supersample = (one(key, value)? as u32).clamp(1, 16),
            "background" => self.background = several(key, value)?.map(|level: f64| (level * 256.0) as u8),
            "filter_shape" => {
                let filter = Filter::ALL.into_iter().find(|filter| filter.name.eq_ignore_ascii_case(value.trim()));
                self.tone.filter = filter.ok_or_else(|| format!("there is no filter shape called `{value:.40}`"))?;
            }
            "palette_mode" => self.blends_colors = value.trim().eq_ignore_ascii_case("linear"),
            "color_by" => self.tone.colors_by_density = value.trim() == "density",
            "transparent" => self.tone.is_transparent = is_on(),
            "y_up" => self.is_y_up = is_on(),
            "new_linear" => self.carries_z = is_on(),
            "cam_pitch" => self.camera.pitch = one(key, value)?,
            "cam_yaw" => self.camera.yaw = one(key, value)?,
            "cam_perspective" | "cam_persp" => self.camera.perspective = one(key, value)?,
            "cam_zpos" => self.camera.height = one(key, value)?,
            "cam_dof" => self.camera.blur = one(key, value)?,
            _ => {
                if let Some(knob) = ToneSettings::PARAMETERS.iter().find(|knob| knob.name == key) {
                    *(knob.of)(&mut self.tone) = one(key, value)?;
                }
            }
        }
        Ok(())
    }

    fn read_frame(&mut self, element: &Element) -> Result<(), String> {
        let given = |key: &str| element.get(key).map(|value| one(key, value)).transpose();
        let pair = |key: &str| element.get(key).map(|value| several::<2>(key, value)).transpose();
        let size = pair("size")?;
        let scale = given("scale")?;
        let magnification = given("zoom")?.unwrap_or(0.0).exp2();
        self.size = size.map(|size| size.map(|side| side as u32));
        // flam3 makes up for the points that zooming loses.
        self.quality *= magnification * magnification;
        if size.is_some() || scale.is_some() {
            let height =
                size.map_or(FLAM3_HEIGHT, |[_, height]| height) / (scale.unwrap_or(FLAM3_SCALE) * magnification);
            let center = pair("center")?.unwrap_or_default();
            // Subtracting from zero never gives −0, as negating would.
            let rotation = 0.0 - given("rotate")?.unwrap_or(0.0);
            self.frame = Some(Frame { center, height, rotation });
        }
        if self.frame.is_some_and(|frame| !frame.height.is_normal() || frame.height < 0.0) {
            return Err("`size` and `scale` must be above 0".into());
        }
        if self.quality > 0.0 { Ok(()) } else { Err("`quality` must be above 0".into()) }
    }
}

impl Transform {
    fn from_element(element: &Element, index: usize, warnings: &mut Vec<String>) -> Result<Self, String> {
        let mut transform = Self { weight: 0.0, terms: Vec::new(), color: (index % 2) as f64, ..Self::default() };
        let mut others: Vec<(String, f64)> = Vec::new();
        for (key, value) in &element.attributes {
            match key.as_str() {
                "weight" => transform.weight = one(key, value)?,
                // Old files have a second number, which nothing uses.
                "color" => transform.color = one(key, value.split_whitespace().next().unwrap_or_default())?,
                "color_speed" => transform.color_speed = one(key, value)?,
                "symmetry" => {
                    let symmetry = one(key, value)?;
                    transform.color_speed = (1.0 - symmetry) / 2.0;
                    transform.spin = f64::from(symmetry <= 0.0);
                }
                "animate" => {
                    let animates = match value.as_str() {
                        "false" => false,
                        "true" => true,
                        _ => one(key, value)? != 0.0,
                    };
                    transform.spin = f64::from(animates);
                }
                "opacity" => transform.opacity = one(key, value)?,
                "plotmode" => transform.opacity = f64::from(value != "off"),
                "coefs" => transform.affine = coefficients(key, value)?,
                "post" => transform.post = coefficients(key, value)?,
                "chaos" => transform.xaos = numbers(value).ok_or("`chaos` must be numbers")?,
                ignored if IGNORED.contains(&ignored) => {}
                _ => match number(value).filter(|_| is_name(key)) {
                    Some(value) => others.push((usual_name(key), value)),
                    None if Variation::named(key).is_some() => return Err(not_a_number(key, value)),
                    None => warnings.push(format!("a transform's `{key:.40}` is not known, and is left out")),
                },
            }
        }
        if others.len() > MAX_TERM_ATTRIBUTES {
            return Err(format!("it has more than {MAX_TERMS} variations"));
        }
        if element.children.iter().any(|child| child.name == "motion") {
            warnings.push("the transforms' <motion> is left out".into());
        }
        transform.xaos.truncate(Flame::MAX_TRANSFORMS);
        transform.terms = terms(&others, warnings);
        Ok(transform)
    }
}
