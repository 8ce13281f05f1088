//! Flames in motion: turning in a loop, and changing into another.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::{Affine, Camera, Flame, Term, ToneSettings, Transform};

impl Flame {
    /// With its transforms turned. After a whole loop it is as it was.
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
        let [from, to] = [self, other].map(|flame| {
            let mut players = flame.players();
            let total: f64 = players.iter().map(|player| player.weight).sum();
            players.iter_mut().for_each(|player| player.weight /= total);
            players
        });
        // One that has no partner fades out as it is.
        let blend = |index: usize| {
            let ghost = |own: &Transform| Transform { weight: 0.0, ..own.clone() };
            let [from, to] = [(&from, &to), (&to, &from)]
                .map(|(own, others)| own.get(index).cloned().unwrap_or_else(|| ghost(&others[index])));
            from.toward(&to, fraction)
        };
        let [first, last] = [self, other].map(|flame| flame.final_transform.clone().unwrap_or_else(Transform::neutral));
        let (mut tone, mut others_look) =
            (if fraction < 0.5 { self.tone } else { other.tone }, [self.tone, other.tone]);
        for knob in &ToneSettings::KNOBS {
            *(knob.of)(&mut tone) = mix(*(knob.of)(&mut others_look[0]), *(knob.of)(&mut others_look[1]));
        }
        let (a, b) = (self.camera, other.camera);
        Self {
            transforms: (0..from.len().max(to.len())).map(blend).collect(),
            final_transform: self
                .final_transform
                .as_ref()
                .or(other.final_transform.as_ref())
                .map(|_| first.toward(&last, fraction)),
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
        self.frame.iter_mut().for_each(|frame| (frame.center[1], frame.rotation) = (-frame.center[1], -frame.rotation));
        self.is_y_up ^= true;
        self
    }
}

impl Transform {
    fn toward(&self, other: &Self, fraction: f64) -> Self {
        let mix = |from: f64, to: f64| from + (to - from) * fraction;
        let in_other = |term: &Term| other.terms.iter().find(|theirs| theirs.name == term.name);
        let shared = self.terms.iter().map(|term| {
            let (mut term, theirs) = (term.clone(), in_other(term));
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
    /// Each axis turns and stretches. Going straight, it could shrink to nothing on the way.
    fn toward(&self, other: &Self, fraction: f64) -> Self {
        let ([x0, y0, origin0], [x1, y1, origin1]) = (self.corners(), other.corners());
        let origin = origin0 + (origin1 - origin0) * fraction;
        let axes = [(x0 - origin0, x1 - origin1), (y0 - origin0, y1 - origin1)];
        let [x_turn, y_turn] = axes.map(|(from, to)| (to * from.conj()).arg());
        // Both turn the same way round, if either way would do.
        let turns = [x_turn, y_turn - TAU * ((y_turn - x_turn) / TAU).round()];
        let [x, y] = [0, 1].map(|axis| {
            let (from, to) = axes[axis];
            let angle = if from == Complex64::ZERO { to.arg() } else { from.arg() + turns[axis] * fraction };
            origin + Complex64::from_polar(from.norm() + (to.norm() - from.norm()) * fraction, angle)
        });
        Self::from_corners([x, y, origin])
    }
}
