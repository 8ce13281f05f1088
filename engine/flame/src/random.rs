//! Random flames, and mutations of a flame.

use std::f64::consts::TAU;

use fastrand::Rng;
use num_complex::Complex64;

use crate::{Affine, Flame, Frame, Term, ToneSettings, Transform, TrialRun};

/// Variations that keep detail, and do well with any parameters. One that is listed again is chosen more often.
const VARIATIONS: [&str; 24] = [
    "spherical",
    "spherical",
    "spherical",
    "julia",
    "julian",
    "juliascope",
    "swirl",
    "sinusoidal",
    "horseshoe",
    "polar",
    "disc",
    "spiral",
    "eyefish",
    "bubble",
    "cylinder",
    "curl",
    "elliptic",
    "heart",
    "handkerchief",
    "diamond",
    "waves2",
    "loonie",
    "bipolar",
    "pdj",
];
/// The coverage to look for: a flame is best when it neither is a few threads nor fills its frame.
const GOOD_COVERAGE: std::ops::Range<f64> = 0.15..0.42;
/// How many flames are tried for one with good coverage.
const TRIES: usize = 40;

impl Flame {
    /// A random flame, with a frame and no palette.
    pub fn random(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let tone = ToneSettings {
            brightness: 6.0,
            gamma: 2.8,
            gamma_threshold: 0.03,
            highlight_power: 1.0,
            estimator_radius: 6.0,
            ..ToneSettings::default()
        };
        let plain = Self {
            name: format!("Random {}", seed % 100_000),
            transforms: vec![Transform::default()],
            tone,
            ..Self::default()
        };
        let (flame, trial) = plain.best_of(&mut random, invent);
        let frame = trial.map(|trial| trial.frame());
        let brightness = frame.map_or(tone.brightness, Frame::brightness);
        Self { frame, tone: ToneSettings { brightness, ..tone }, ..flame }
    }

    /// A random mutation of the flame, in the same frame.
    pub fn mutated(&self, seed: u64) -> Self {
        self.best_of(&mut Rng::with_seed(seed), mutate).0
    }

    /// The first changed copy whose coverage is good, or else the last that has a picture at all.
    fn best_of(&self, random: &mut Rng, change: fn(&mut Self, &mut Rng)) -> (Self, Option<TrialRun>) {
        let mut best = (self.clone(), None);
        for _ in 0..TRIES {
            let mut flame = self.clone();
            change(&mut flame, random);
            let Ok(trial) = TrialRun::run(&flame) else { continue };
            let is_good = GOOD_COVERAGE.contains(&trial.coverage());
            best = (flame, Some(trial));
            if is_good {
                break;
            }
        }
        best
    }
}

/// A random number with three decimals, which keeps the file short.
fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    ((low + (high - low) * random.f64()) * 1000.0).round() / 1000.0
}

/// A random rotation, with a scale from `least` to `most` and a shift of up to `shift` along each axis.
fn random_similarity(random: &mut Rng, [least, most]: [f64; 2], shift: f64) -> Affine {
    let factor = Complex64::from_polar(between(random, least, most), TAU * random.f64());
    let shift = Complex64::new(between(random, -shift, shift), between(random, -shift, shift));
    Affine(Affine::similarity(factor, shift).0.map(|part| (part * 1e4).round() / 1e4))
}

fn random_term(random: &mut Rng, weight: f64) -> Term {
    let mut term = Term::new(VARIATIONS[random.usize(..VARIATIONS.len())], weight);
    for (name, value) in &mut term.parameters {
        *value = match (term.name.as_str(), name.as_str()) {
            (_, "power") => f64::from(random.i8(2..7)),
            (_, "dist") => [1.0, -1.0][random.usize(..2)],
            ("waves2", "scalex" | "scaley") => between(random, 0.02, 0.2),
            ("waves2" | "pdj", _) => between(random, -3.0, 3.0),
            _ => between(random, -0.6, 0.6),
        };
    }
    term
}

/// Gives the flame random transforms. The first is heavy, and turns and barely shrinks: it repeats what the others
/// draw, and that gives depth.
fn invent(flame: &mut Flame, random: &mut Rng) {
    let mut repeater = Transform {
        weight: between(random, 2.0, 6.0),
        color_speed: between(random, 0.05, 0.2),
        ..Transform::default()
    };
    repeater.affine = random_similarity(random, [0.78, 0.97], 0.5);
    if random.bool() {
        let weight = between(random, 0.02, 0.12);
        repeater.terms.push(random_term(random, weight));
        repeater.terms.dedup_by_key(|term| term.name.clone());
    }
    flame.transforms = vec![repeater];
    for index in 0..random.usize(1..=3) {
        let weight = between(random, 0.3, 1.0);
        let affine = random_similarity(random, [0.4, 1.2], 1.0);
        let color = 1.0 - 0.3 * index as f64;
        flame.transforms.push(Transform {
            terms: vec![random_term(random, weight)],
            affine,
            color,
            color_speed: 0.7,
            ..Transform::default()
        });
    }
    if random.u8(..3) == 0 {
        flame.final_transform = Some(Transform { terms: vec![random_term(random, 1.0)], ..Transform::neutral() });
    }
}

/// Changes one transform's variations or affine maps, or the final transform, or shakes every affine map.
fn mutate(flame: &mut Flame, random: &mut Rng) {
    let index = random.usize(..flame.transforms.len());
    let amount = between(random, 0.1, 0.5);
    let chosen = &mut flame.transforms[index];
    match random.u8(..7) {
        0 => chosen.terms = vec![random_term(random, 2.0 * amount)],
        1 => {
            let term = random_term(random, amount / 2.0);
            chosen.terms.retain(|other| other.name != term.name);
            chosen.terms.push(term);
        }
        2 => chosen.post = random_similarity(random, [0.8, 1.2], amount).after(&chosen.post),
        3 => chosen.affine = chosen.affine.after(&random_similarity(random, [0.8, 1.2], amount)),
        4 => flame.final_transform = Some(Transform { terms: vec![random_term(random, 1.0)], ..Transform::neutral() }),
        _ => {
            for transform in &mut flame.transforms {
                for coefficient in &mut transform.affine.0 {
                    *coefficient += between(random, -amount, amount) / 2.0;
                }
            }
        }
    }
}
