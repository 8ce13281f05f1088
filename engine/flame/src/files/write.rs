//! Writes a flame as flam3's XML.

use quick_xml::escape::{escape, minimal_escape};

use crate::{Affine, Camera, Flame, Term, ToneSettings, Transform, Variation};

/// The size that is written for a flame that has a frame and no size.
const DEFAULT_SIZE: [u32; 2] = [1920, 1080];
/// Variations that change only z.
const Z_ONLY: [&str; 7] = ["flatten", "zblur", "zscale", "ztranslate", "zcone", "pre_zscale", "pre_ztranslate"];

/// The text of an element's attributes, as it is built up.
#[derive(Default)]
struct Attributes(String);

impl Attributes {
    fn text(&mut self, key: &str, value: &str) {
        self.0 += &format!(" {key}=\"{}\"", escape(value));
    }

    fn numbers(&mut self, key: &str, numbers: &[f64]) {
        let plain = |number: &f64| {
            if *number == 0.0 || (1e-6..1e15).contains(&number.abs()) {
                // Adding zero clears the sign of −0.
                (number + 0.0).to_string()
            } else {
                format!("{number:e}")
            }
        };
        self.text(key, &numbers.iter().map(plain).collect::<Vec<_>>().join(" "));
    }

    fn affine(&mut self, key: &str, Affine([a, b, c, d, e, f]): Affine) {
        self.numbers(key, &[a, c, b, d, e, f]);
    }

    fn new_line(&mut self) {
        self.0 += "\n     ";
    }
}

impl Flame {
    /// The whole flame as XML, so that reading gives it back.
    pub fn to_xml(&self) -> String {
        let mut lines = vec![format!("<flame{}>", self.attributes().0)];
        for transform in &self.transforms {
            lines.push(format!("  <xform{}/>", transform.attributes(false, self.transforms.len()).0));
        }
        if self.symmetry != 1 {
            lines.push(format!("  <symmetry kind=\"{}\"/>", self.symmetry));
        }
        if let Some(transform) = &self.final_transform {
            lines.push(format!("  <finalxform{}/>", transform.attributes(true, 0).0));
        }
        if let Some(lua) = &self.lua {
            lines.push(format!("  <lua>{}</lua>", minimal_escape(lua)));
        }
        if !self.colors.is_empty() {
            let row = |colors: &[[u8; 3]]| {
                colors.as_flattened().iter().map(|level| format!("{level:02X}")).collect::<String>()
            };
            let rows: Vec<String> = self.colors.chunks(8).map(row).collect();
            lines.push(format!("  <palette count=\"256\" format=\"RGB\">\n    {}\n  </palette>", rows.join("\n    ")));
        }
        lines.join("\n") + "\n</flame>\n"
    }

    /// The same picture in flam3's terms, as far as it has them, and the names of what it lacks.
    pub fn for_flam3(mut self) -> (Self, Vec<String>) {
        if !self.is_solid() {
            for terms in self.all_transforms_mut().map(|transform| &mut transform.terms) {
                let is_linear = |term: &Term| term.name == "linear" || term.name == "linear3D";
                let linear: f64 = terms.iter().filter(|term| is_linear(term)).map(|term| term.weight).sum();
                terms.retain(|term| !is_linear(term) && !Z_ONLY.contains(&term.name.as_str()));
                if linear != 0.0 {
                    terms.push(Term::new("linear", linear));
                }
            }
        }
        let names = self.all_transforms().flat_map(|transform| &transform.terms).map(|term| term.name.clone());
        let mut lacking: Vec<String> =
            names.filter(|name| Variation::of_flam3().all(|known| known.name != name)).collect();
        lacking.sort();
        lacking.dedup();
        if self.camera != Camera::default() {
            lacking.push("a camera in space".into());
        }
        if self.tone.colors_by_density {
            lacking.push("colour by density".into());
        }
        (if self.is_y_up { self.flipped() } else { self }, lacking)
    }

    fn attributes(&self) -> Attributes {
        let mut all = Attributes::default();
        let mut tone = self.tone;
        all.text("name", &self.name);
        if let Some(frame) = self.frame {
            let size = self.size.unwrap_or(DEFAULT_SIZE).map(f64::from);
            all.numbers("size", &size);
            all.numbers("center", &frame.center);
            all.numbers("scale", &[size[1] / frame.height]);
            all.numbers("rotate", &[-frame.rotation]);
        }
        all.new_line();
        all.numbers("quality", &[self.quality]);
        all.numbers("supersample", &[self.supersample.into()]);
        all.text("filter_shape", tone.filter.name);
        all.numbers("background", &self.background.map(|level| f64::from(level) / 256.0));
        all.text("palette_mode", if self.blends_colors { "linear" } else { "step" });
        for knobs in ToneSettings::PARAMETERS.chunks(5) {
            all.new_line();
            for knob in knobs {
                all.numbers(knob.name, &[*(knob.of)(&mut tone)]);
            }
        }
        let Camera { pitch, yaw, perspective, height, blur } = self.camera;
        let switches = [("y_up", self.is_y_up), ("new_linear", self.carries_z), ("transparent", tone.is_transparent)];
        let camera = [
            ("cam_pitch", pitch),
            ("cam_yaw", yaw),
            ("cam_perspective", perspective),
            ("cam_zpos", height),
            ("cam_dof", blur),
        ];
        let rare = switches.into_iter().map(|(key, is_on)| (key, f64::from(is_on))).chain(camera);
        for (key, value) in rare.filter(|&(_, value)| value != 0.0) {
            all.numbers(key, &[value]);
        }
        if tone.colors_by_density {
            all.text("color_by", "density");
        }
        all
    }
}

impl Transform {
    /// The attributes of an `<xform>` or a `<finalxform>`. flam3 takes xaos only for the transforms that there are.
    fn attributes(&self, is_final: bool, transform_count: usize) -> Attributes {
        let mut all = Attributes::default();
        if !is_final {
            all.numbers("weight", &[self.weight]);
        }
        all.numbers("color", &[self.color]);
        all.numbers("color_speed", &[self.color_speed]);
        all.numbers("opacity", &[self.opacity]);
        all.numbers("animate", &[self.spin.round()]);
        if !is_final && self.xaos.iter().any(|&factor| factor != 1.0) {
            all.numbers("chaos", &self.xaos[..self.xaos.len().min(transform_count)]);
        }
        all.new_line();
        all.affine("coefs", self.affine);
        if self.post != Affine::IDENTITY {
            all.affine("post", self.post);
        }
        for term in &self.terms {
            all.new_line();
            all.numbers(&term.name, &[term.weight]);
            for (name, value) in &term.parameters {
                all.numbers(&format!("{}_{name}", term.name), &[*value]);
            }
        }
        all
    }
}
