//! Animation: rotating a flame's transforms in a loop, and interpolating between two flames.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::{Affine, Camera, Flame, Term, ToneSettings, Transform};

impl Flame {
    /// The flame with its transforms rotated. After a whole loop it is as it was.
    pub fn spun(mut self, loops: f64) -> Self {
        for transform in &mut self.transforms {
            let turn = Complex64::cis(TAU * (loops * transform.spin).rem_euclid(1.0));
            transform.affine = transform.affine.after(&Affine::similarity(turn, Complex64::ZERO));
        }
        self
    }

    /// The flame `fraction` of the way to `other`. Its frame, palette and quality stay.
    pub fn toward(&self, other: &Self, fraction: f64) -> Self {
        let mix = |from: f64, to: f64| from + (to - from) * fraction;
        // Weights are shares, so that neither flame's outweigh the other's for being larger numbers.
        let from = self.normalised_transforms();
        let to = other.normalised_transforms();
        let blend = |index: usize| partner(&from, &to, index).toward(&partner(&to, &from, index), fraction);
        let final_transform = match (&self.final_transform, &other.final_transform) {
            (None, None) => None,
            (first, last) => {
                let neutral = Transform::neutral();
                Some(first.as_ref().unwrap_or(&neutral).toward(last.as_ref().unwrap_or(&neutral), fraction))
            }
        };
        // Settings that are not numbers switch half way.
        let mut tone = if fraction < 0.5 { self.tone } else { other.tone };
        let (mut from_tone, mut to_tone) = (self.tone, other.tone);
        for knob in &ToneSettings::PARAMETERS {
            *(knob.of)(&mut tone) = mix(*(knob.of)(&mut from_tone), *(knob.of)(&mut to_tone));
        }
        let (a, b) = (self.camera, other.camera);
        Self {
            transforms: (0..from.len().max(to.len())).map(blend).collect(),
            final_transform,
            symmetry: 1,
            camera: Camera {
                pitch: mix(a.pitch, b.pitch),
                yaw: mix(a.yaw, b.yaw),
                perspective: mix(a.perspective, b.perspective),
                height: mix(a.height, b.height),
                blur: mix(a.blur, b.blur),
            },
            tone,
            lua: self.lua.clone().or(other.lua.clone()),
            custom: self.custom.iter().chain(&other.custom).cloned().collect(),
            ..self.clone()
        }
    }

    /// The flame that looks the same when y points the other way.
    pub fn flipped(mut self) -> Self {
        let last = self.final_transform.get_or_insert_with(Transform::neutral);
        last.post = Affine([1.0, 0.0, 0.0, -1.0, 0.0, 0.0]).after(&last.post);
        if let Some(frame) = &mut self.frame {
            frame.center[1] = -frame.center[1];
            frame.rotation = -frame.rotation;
        }
        self.is_y_up = !self.is_y_up;
        self
    }

    /// The transforms with weights that add up to 1, so that one flame's do not win by being larger numbers.
    fn normalised_transforms(&self) -> Vec<Transform> {
        let mut transforms = self.transforms_with_symmetry();
        let total: f64 = transforms.iter().map(|transform| transform.weight).sum();
        for transform in &mut transforms {
            transform.weight /= total;
        }
        transforms
    }
}

/// One flame's end of the blend at `index`. Past its `own` transforms that is the other flame's with no weight, which
/// then fades in or out unchanged.
fn partner(own: &[Transform], others: &[Transform], index: usize) -> Transform {
    own.get(index).cloned().unwrap_or_else(|| Transform { weight: 0.0, ..others[index].clone() })
}

impl Transform {
    fn toward(&self, other: &Self, fraction: f64) -> Self {
        let mix = |from: f64, to: f64| from + (to - from) * fraction;
        let in_other = |term: &Term| other.terms.iter().find(|theirs| theirs.name == term.name);
        let shared = self.terms.iter().map(|term| {
            let theirs = in_other(term);
            let mut term = term.clone();
            term.weight = mix(term.weight, theirs.map_or(0.0, |theirs| theirs.weight));
            for ((_, value), (_, to)) in
                term.parameters.iter_mut().zip(theirs.iter().flat_map(|theirs| &theirs.parameters))
            {
                *value = mix(*value, *to);
            }
            term
        });
        let arriving = other.terms.iter().filter(|theirs| self.terms.iter().all(|term| term.name != theirs.name));
        Self {
            weight: mix(self.weight, other.weight),
            affine: self.affine.toward(&other.affine, fraction),
            terms: shared.chain(arriving.map(|term| Term { weight: term.weight * fraction, ..term.clone() })).collect(),
            post: self.post.toward(&other.post, fraction),
            color: mix(self.color, other.color),
            color_speed: mix(self.color_speed, other.color_speed),
            opacity: mix(self.opacity, other.opacity),
            xaos: (0..self.xaos.len().max(other.xaos.len()))
                .map(|next| mix(self.xaos_to(next), other.xaos_to(next)))
                .collect(),
            spin: mix(self.spin, other.spin),
        }
    }
}

impl Affine {
    /// Interpolates in polar form: each axis turns and stretches. Going straight, an axis could shrink to nothing.
    fn toward(&self, other: &Self, fraction: f64) -> Self {
        let [x0, y0, origin0] = self.corners();
        let [x1, y1, origin1] = other.corners();
        let origin = origin0 + (origin1 - origin0) * fraction;
        let (x0, y0) = (x0 - origin0, y0 - origin0);
        let (x1, y1) = (x1 - origin1, y1 - origin1);
        let x_turn = (x1 * x0.conj()).arg();
        let y_turn = (y1 * y0.conj()).arg();
        // Both axes turn the same way round, if either way would do.
        let y_turn = y_turn - TAU * ((y_turn - x_turn) / TAU).round();
        let corner = |from: Complex64, to: Complex64, turn: f64| {
            let angle = if from == Complex64::ZERO { to.arg() } else { from.arg() + turn * fraction };
            origin + Complex64::from_polar(from.norm() + (to.norm() - from.norm()) * fraction, angle)
        };
        Self::from_corners([corner(x0, x1, x_turn), corner(y0, y1, y_turn), origin])
    }
}
