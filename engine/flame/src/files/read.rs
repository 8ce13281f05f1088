//! A flame from its elements.

use super::{Element, colors, number, numbers};
use crate::{Affine, Filter, Flame, Frame, Term, ToneSettings, Transform, Variation};

/// The height in pixels, and the pixels to a unit, of a file that names none.
const FLAM3_HEIGHT: f64 = 100.0;
const FLAM3_SCALE: f64 = 50.0;
/// Attributes of a transform that have no bearing on the picture.
const IDLE: [&str; 5] = ["name", "var_color", "var_order", "enabled", "motion_offset"];
/// What other programs call a variation, or the start of its parameters' names.
const ALIASES: [(&str, &str); 4] =
    [("Mobius", "mobius"), ("pre_gaussian_blur", "pre_blur"), ("oscope", "oscilloscope"), ("linear3d", "linear3D")];
const MAX_TERMS: usize = 200;

fn one(key: &str, value: &str) -> Result<f64, String> {
    number(value).ok_or_else(|| format!("`{key:.40}` must be a number, not `{value:.40}`"))
}

fn several<const N: usize>(key: &str, value: &str) -> Result<[f64; N], String> {
    numbers(value)
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| format!("`{key}` must be {N} numbers, not `{value:.60}`"))
}

/// Files give where the x axis goes, then the y axis, and then 0.
fn coefficients(key: &str, value: &str) -> Result<Affine, String> {
    several(key, value).map(|[a, c, b, d, e, f]| Affine([a, b, c, d, e, f]))
}

impl Flame {
    /// What the element leaves out is as in `flame`. Also gives warnings of what is not drawn.
    pub fn from_element(element: &Element, mut flame: Self) -> Result<(Self, Vec<String>), String> {
        let mut warnings = Vec::new();
        element.attributes.iter().try_for_each(|(key, value)| flame.set(key, value))?;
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
                    flame.symmetry = Some(one("kind", child.get("kind").unwrap_or("1"))? as i32)
                        .filter(|&kind| kind != 0)
                        .unwrap_or(1)
                }
                "lua" => flame.lua = Some(child.text.clone()),
                _ => {}
            }
        }
        if let Some(solo) =
            element.get("soloxform").map(|value| one("soloxform", value)).transpose()?.filter(|&solo| solo >= 0.0)
        {
            flame
                .transforms
                .iter_mut()
                .enumerate()
                .filter(|&(index, _)| index != solo as usize)
                .for_each(|(_, other)| other.opacity = 0.0);
        }
        flame.colors = colors::read(element, &mut warnings)?;
        warnings.sort();
        warnings.dedup();
        flame.validate().map(|()| (flame, warnings))
    }

    /// An attribute that is not known is passed over: each program adds its own.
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
            _ if let Some(knob) = ToneSettings::KNOBS.iter().find(|knob| knob.name == key) => {
                *(knob.of)(&mut self.tone) = one(key, value)?
            }
            _ => {}
        }
        Ok(())
    }

    fn read_frame(&mut self, element: &Element) -> Result<(), String> {
        let given = |key: &str| element.get(key).map(|value| one(key, value)).transpose();
        let pair = |key: &str| element.get(key).map(|value| several::<2>(key, value)).transpose();
        let (size, scale, magnification) = (pair("size")?, given("scale")?, given("zoom")?.unwrap_or(0.0).exp2());
        self.size = size.map(|size| size.map(|side| side as u32));
        // flam3 makes up for the points that zooming loses.
        self.quality *= magnification * magnification;
        if size.is_some() || scale.is_some() {
            let height =
                size.map_or(FLAM3_HEIGHT, |[_, height]| height) / (scale.unwrap_or(FLAM3_SCALE) * magnification);
            let (center, rotation) = (pair("center")?.unwrap_or_default(), 0.0 - given("rotate")?.unwrap_or(0.0));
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
                    (transform.color_speed, transform.spin) = ((1.0 - symmetry) / 2.0, f64::from(symmetry <= 0.0));
                }
                "animate" => {
                    transform.spin = f64::from(value != "false" && (value == "true" || one(key, value)? != 0.0))
                }
                "opacity" => transform.opacity = one(key, value)?,
                "plotmode" => transform.opacity = f64::from(value != "off"),
                "coefs" => transform.affine = coefficients(key, value)?,
                "post" => transform.post = coefficients(key, value)?,
                "chaos" => transform.xaos = numbers(value).ok_or("`chaos` must be numbers")?,
                idle if IDLE.contains(&idle) => {}
                _ => match number(value).filter(|_| is_name(key)) {
                    Some(value) => others.push((usual_name(key), value)),
                    None if Variation::named(key).is_some() => drop(one(key, value)?),
                    None => warnings.push(format!("a transform's `{key:.40}` is not known, and is left out")),
                },
            }
        }
        if others.len() > 10 * MAX_TERMS {
            return Err(format!("it has more than {MAX_TERMS} variations"));
        } else if element.children.iter().any(|child| child.name == "motion") {
            warnings.push("the transforms' <motion> is left out".into());
        }
        transform.xaos.truncate(Flame::MAX_TRANSFORMS);
        transform.terms = terms(&others, warnings);
        Ok(transform)
    }
}

/// Whether it can be written back as the name of an attribute.
fn is_name(key: &str) -> bool {
    key.starts_with(char::is_alphabetic) && key.chars().all(|mark| mark.is_alphanumeric() || "_.-".contains(mark))
}

fn usual_name(key: &str) -> String {
    let renamed = ALIASES.iter().find_map(|(alias, name)| Some([name, key.strip_prefix(alias)?].concat()));
    match renamed.as_deref().unwrap_or(key) {
        part if part.len() == 4 && (part.starts_with("Re_") || part.starts_with("Im_")) => {
            format!("mobius_{}", part.to_lowercase())
        }
        name if name.starts_with("mobius_") => name.to_lowercase(),
        name => name.into(),
    }
}

/// A parameter's name is its variation's, an underscore, and its own. Whatever is no parameter is a variation.
fn terms(attributes: &[(String, f64)], warnings: &mut Vec<String>) -> Vec<Term> {
    let owner_of = |name: &str| {
        let owners =
            Variation::all().map(|variation| variation.name).chain(attributes.iter().map(|(other, _)| other.as_str()));
        let owners = owners.filter(|owner| name.strip_prefix(owner).is_some_and(|rest| rest.starts_with('_')));
        let is_parameter = |owner: &&str| {
            let is_known = Variation::named(owner)
                .is_some_and(|known| known.parameters.iter().any(|(own, _)| *own == &name[owner.len() + 1..]));
            is_known || attributes.iter().any(|(other, _)| other == owner)
        };
        owners.filter(is_parameter).max_by_key(|owner| owner.len()).filter(|_| Variation::named(name).is_none())
    };
    let owners: Vec<Option<&str>> = attributes.iter().map(|(name, _)| owner_of(name)).collect();
    let mut terms: Vec<Term> = Vec::new();
    for ((name, weight), _) in attributes
        .iter()
        .zip(&owners)
        .filter(|((name, weight), owner)| owner.is_none() && (*weight != 0.0 || Variation::named(name).is_some()))
    {
        terms.retain(|term| term.name != *name);
        terms.push(Term::new(name, *weight));
    }
    for ((name, value), owner) in attributes.iter().zip(owners) {
        let Some(term) = terms.iter_mut().find(|term| Some(term.name.as_str()) == owner) else { continue };
        let short = &name[term.name.len() + 1..];
        match term.parameters.iter_mut().find(|(own, _)| own == short) {
            Some((_, own)) => *own = *value,
            None if Variation::named(&term.name).is_none() => term.parameters.push((short.into(), *value)),
            // Those for z make no difference to a flat picture.
            None if *value == 0.0 || short.ends_with('z') => {}
            None => warnings.push(format!("`{name:.40}` is not known, and is left out")),
        }
    }
    terms
}
