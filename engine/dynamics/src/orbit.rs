//! The orbit of one point, in as much precision as it takes to be right.

use std::f64::consts::LOG2_10;
use std::fmt;

use cardioid_numbers::{Big, FloatExp, Offset, Point};
use cardioid_scene::{Cancel, Error, Fractal, Iteration};

use crate::stepper::{IteratedMap, Stepper};

/// An orbit is followed to its end, but only so much of it is kept.
const MAX_POINTS: usize = 1_000_000;
const MAX_BYTES: usize = 256 << 20;
/// Chaos uses up bits at each step. These bound how many more an orbit is given, and those times its steps.
const MAX_SPARE_BITS: usize = 2400;
const MAX_BIT_STEPS: u64 = 1 << 26;
/// An orbit has this many bits more than its shadow, and begins with as many to spare.
const GUARD_BITS: usize = 64;
/// The places that `f64` can show.
const PLAIN_PLACES: i64 = 15;

/// A pixel, and the rule that moves it. The iteration limit is the most steps that it takes.
#[derive(Clone, Copy)]
pub struct OrbitStart<'a> {
    pub fractal: &'a Fractal,
    pub iteration: &'a Iteration,
    pub point: &'a Point,
    /// The decimal places that its orbit must be right to, if the point and the Julia constant have fewer.
    pub places: i64,
}

/// The points that a [`OrbitStart`] passes through, and how it ends.
pub struct Orbit {
    /// The values of `z`, from the start on. One that is not finite is left out.
    points: Vec<[Big; 2]>,
    /// The decimal places that the points are right to.
    places: i64,
    pub steps: u64,
    pub fate: Fate,
    /// The step from which rounding has taken over, if it has.
    pub inexact_from: Option<u64>,
    /// All the variables after the last step, from which the search for a cycle goes on.
    pub(crate) last_state: Vec<Big>,
}

/// How an orbit ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Escaped,
    /// The orbit met the fractal's own stop condition, within the bailout.
    Stopped,
    /// The orbit reached the iteration limit.
    Bounded,
}

impl OrbitStart<'_> {
    /// Computes the orbit. Each run has a shadow orbit with fewer bits. If the two part, it is begun again with more.
    pub fn orbit(&self, cancel: &Cancel) -> Result<Orbit, Error> {
        let limit = self.iteration.limit.steps();
        let max_spare_bits = (MAX_BIT_STEPS / limit).min((2 * self.point_bits() + MAX_SPARE_BITS) as u64) as usize;
        let mut spare_bits = self.point_bits() + GUARD_BITS;
        loop {
            let can_retry = spare_bits < max_spare_bits;
            let orbit = self.iterate(spare_bits, can_retry, cancel)?;
            match orbit.inexact_from {
                // Bits are lost at about the same pace all the way.
                Some(step) if can_retry => {
                    spare_bits = max_spare_bits.min(spare_bits * (2 + 5 * limit / (4 * step)) as usize)
                }
                _ => return Ok(orbit),
            }
        }
    }

    /// The decimal places that the orbit must be right to.
    fn all_places(&self) -> i64 {
        self.iteration.julia.iter().chain([self.point]).map(Point::places).fold(self.places, i64::max)
    }

    /// The bits that tell the point from its neighbours.
    pub(crate) fn point_bits(&self) -> usize {
        (self.all_places() as f64 * LOG2_10).ceil() as usize
    }

    /// One run, in which the shadow has `spare_bits` more than the answer needs.
    fn iterate(&self, spare_bits: usize, ends_when_inexact: bool, cancel: &Cancel) -> Result<Orbit, Error> {
        let wanted_bits = self.point_bits().max(48) + 16;
        let mut map = IteratedMap::new(self.fractal, self.iteration, cancel)?;
        let mut shadow_map = IteratedMap::new(self.fractal, self.iteration, cancel)?;
        let mut stepper = map.start(self.point, wanted_bits + spare_bits + GUARD_BITS)?;
        // An interpreted script has just one precision, so there is nothing to compare it with.
        let mut shadow = if stepper.bits() > wanted_bits {
            Some(shadow_map.start(self.point, wanted_bits + spare_bits)?)
        } else {
            None
        };
        let bytes_per_point = stepper.bits() / 4 + 128;
        let max_points = MAX_POINTS.min(MAX_BYTES / bytes_per_point);

        let mut points = Vec::new();
        let mut steps = 0;
        let mut fate = Fate::Bounded;
        let mut inexact_from = None;
        loop {
            if points.len() < max_points && stepper.z().is_finite() {
                points.push([stepper.state()[0].clone(), stepper.state()[1].clone()]);
            }
            let has_ended = fate != Fate::Bounded || steps == self.iteration.limit.steps();
            if has_ended || (ends_when_inexact && inexact_from.is_some()) {
                let last_state = stepper.state().to_vec();
                return Ok(Orbit { points, places: self.all_places(), steps, fate, inexact_from, last_state });
            }
            steps += 1;
            stepper.step()?;
            if let Some(coarser) = &mut shadow {
                coarser.step()?;
                if !agree(&stepper, coarser, wanted_bits) {
                    inexact_from = Some(steps);
                    shadow = None;
                }
            }
            if stepper.has_stopped()? || !stepper.z().is_finite() {
                let is_within = self.fractal.has_own_stop() && stepper.z().norm() <= self.iteration.bailout;
                fate = if is_within { Fate::Stopped } else { Fate::Escaped };
            }
        }
    }
}

/// Whether two orbits have the same `z`, to so many bits.
fn agree(stepper: &Stepper, shadow: &Stepper, bits: usize) -> bool {
    let tolerance = FloatExp::new(stepper.z().norm().max(1.0), -(bits as i64));
    let is_near =
        |part: usize| stepper.state()[part].sub(&shadow.state()[part], shadow.bits()).to_floatexp().abs() <= tolerance;
    !stepper.z().is_finite() || (is_near(0) && is_near(1))
}

impl Orbit {
    /// How many points are kept.
    pub fn listed(&self) -> usize {
        self.points.len()
    }

    /// The point after a number of steps, with the digits of an `f64`, or as many as the starting point had.
    pub fn point(&self, step: usize) -> Point {
        let [re, im] = self.points[step].each_ref().map(|part| {
            if self.places > PLAIN_PLACES {
                return part.to_decimal(self.places as usize + 2);
            }
            part.to_floatexp().to_f64().to_string().parse().unwrap_or_default()
        });
        Point { re, im }
    }

    /// Each point's offset from `origin`.
    pub fn offsets_from(&self, origin: &Point) -> impl Iterator<Item = Offset> {
        let bits = (self.places.max(origin.places()) as f64 * LOG2_10) as usize + 64;
        let [re, im] = [&origin.re, &origin.im].map(|part| Big::from_decimal(part, bits));
        self.points
            .iter()
            .map(move |[x, y]| Offset { re: x.sub(&re, bits).to_floatexp(), im: y.sub(&im, bits).to_floatexp() })
    }

    /// A heading, and a line for each point.
    pub fn table(&self, separator: char) -> String {
        let line = |step| {
            let Point { re, im } = self.point(step);
            format!("{step}{separator}{re}{separator}{im}\n")
        };
        format!("n{separator}re{separator}im\n{}", (0..self.listed()).map(line).collect::<String>())
    }

    /// Messages for the user, if the orbit is inexact or not all listed.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let inexact =
            |step| format!("from step {step} on, rounding has taken over, and the points are of a nearby orbit");
        let is_cut_short = (self.listed() as u64) < self.steps;
        let cut_short = is_cut_short.then(|| format!("only the first {} points are listed", self.listed()));
        self.inexact_from.map(inexact).into_iter().chain(cut_short)
    }
}

impl fmt::Display for Orbit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let fate = match self.fate {
            Fate::Escaped => "escapes after",
            Fate::Stopped => "stops after",
            Fate::Bounded => "stays bounded for",
        };
        write!(out, "{fate} {} step{}", self.steps, if self.steps == 1 { "" } else { "s" })
    }
}
