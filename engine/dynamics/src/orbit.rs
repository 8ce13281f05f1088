//! The orbit of one point, in as much precision as it takes to be right.

use std::f64::consts::LOG2_10;
use std::fmt;

use cardioid_numbers::{Big, Decimal, FloatExp, Offset, Point};
use cardioid_scene::{Cancel, Error, Fractal, Iteration};
use num_complex::Complex64;

use crate::walker::{Dynamics, Walker};

/// An orbit is followed to its end, but only so much of it is kept.
const MAX_POINTS: usize = 1_000_000;
const MAX_BYTES: usize = 256 << 20;
/// Chaos uses up bits at each step. These bound how many more an orbit is given, and those times its steps.
const MAX_SPARE_BITS: usize = 2400;
const MAX_BIT_STEPS: u64 = 1 << 26;
/// The places that `f64` can show.
const PLAIN_PLACES: i64 = 15;

/// A pixel, and the rule that moves it. The iteration limit is the most steps that it takes.
#[derive(Clone, Copy)]
pub struct Seed<'a> {
    pub fractal: &'a Fractal,
    pub iteration: &'a Iteration,
    pub point: &'a Point,
    /// The decimal places that its orbit must be right to, if the point and the Julia constant have fewer.
    pub places: i64,
}

pub struct Orbit {
    /// From the start on. One that is not finite is left out.
    points: Vec<[Big; 2]>,
    places: i64,
    pub steps: u64,
    pub fate: Fate,
    /// The step from which rounding has taken over, if it has.
    pub inexact_from: Option<u64>,
    pub(crate) last_state: Vec<Big>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Escaped,
    /// It met the fractal's own stop condition, within the bailout.
    Stopped,
    Bounded,
}

impl Seed<'_> {
    /// Each run has a twin with fewer bits. Where the two part, the orbit is begun again with more.
    pub fn orbit(&self, cancel: &Cancel) -> Result<Orbit, Error> {
        let affordable =
            (MAX_BIT_STEPS / self.iteration.limit.steps()).min((2 * self.depth() + MAX_SPARE_BITS) as u64) as usize;
        let mut spare = self.depth() + 64;
        loop {
            let orbit = self.follow(spare, spare < affordable, cancel)?;
            match orbit.inexact_from.filter(|_| spare < affordable) {
                // Bits are lost at about the same pace all the way.
                Some(step) => {
                    spare = affordable.min(spare * (2 + 5 * self.iteration.limit.steps() / (4 * step)) as usize)
                }
                None => return Ok(orbit),
            }
        }
    }

    fn all_places(&self) -> i64 {
        self.iteration.julia.iter().chain([self.point]).map(Point::places).fold(self.places, i64::max)
    }

    /// The bits that tell the point from its neighbours.
    pub(crate) fn depth(&self) -> usize {
        (self.all_places() as f64 * LOG2_10).ceil() as usize
    }

    fn follow(&self, spare: usize, ends_when_inexact: bool, cancel: &Cancel) -> Result<Orbit, Error> {
        let dynamics = || Dynamics::new(self.fractal, self.iteration, cancel);
        let (wanted, mut own, mut twins) = (self.depth().max(48) + 16, dynamics()?, dynamics()?);
        let mut walker = own.walker(self.point, wanted + spare + 64)?;
        let mut twin = (walker.bits() > wanted).then(|| twins.walker(self.point, wanted + spare)).transpose()?;
        let most_points = MAX_POINTS.min(MAX_BYTES / (walker.bits() / 4 + 128));
        let (mut points, mut steps, mut fate, mut inexact_from) = (Vec::new(), 0, Fate::Bounded, None);
        loop {
            if points.len() < most_points && walker.z().is_finite() {
                points.push([0, 1].map(|part| walker.state()[part].clone()));
            }
            if fate != Fate::Bounded
                || steps == self.iteration.limit.steps()
                || (ends_when_inexact && inexact_from.is_some())
            {
                let (places, last_state) = (self.all_places(), walker.state().to_vec());
                return Ok(Orbit { points, places, steps, fate, inexact_from, last_state });
            }
            steps += 1;
            walker.step()?;
            twin.iter_mut().try_for_each(Walker::step)?;
            if twin.take_if(|twin| !agree(&walker, twin, wanted)).is_some() {
                inexact_from = Some(steps);
            }
            if walker.has_stopped()? || !walker.z().is_finite() {
                let is_within = self.fractal.has_own_stop() && walker.z().norm() <= self.iteration.bailout;
                fate = if is_within { Fate::Stopped } else { Fate::Escaped };
            }
        }
    }
}

fn agree(walker: &Walker, twin: &Walker, bits: usize) -> bool {
    let tolerance = FloatExp::new(walker.z().norm().max(1.0), -(bits as i64));
    let is_near =
        |part: usize| walker.state()[part].sub(&twin.state()[part], twin.bits()).to_floatexp().abs() <= tolerance;
    !walker.z().is_finite() || (is_near(0) && is_near(1))
}

impl Orbit {
    /// How many points are kept.
    pub fn listed(&self) -> usize {
        self.points.len()
    }

    /// With the digits of an `f64`, or as many as the seed had.
    pub fn point(&self, step: usize) -> Point {
        let [re, im] = self.points[step].each_ref().map(|part| {
            if self.places > PLAIN_PLACES {
                return part.to_decimal(self.places as usize + 2);
            }
            part.to_floatexp().to_f64().to_string().parse().unwrap_or_default()
        });
        Point { re, im }
    }

    /// The way to each point from `origin`.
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

    /// What its user should be told.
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

/// Such as `-0.75 + 0.1i`, with so many significant digits in the larger part.
pub fn complex_text(number: Complex64, digits: i64) -> String {
    let places = digits - 1 - number.re.abs().max(number.im.abs()).max(1.0).log10().floor() as i64;
    let [re, im] = [number.re, number.im].map(|part| Decimal::from_f64(part).unwrap_or_default().rounded(places));
    match (re.is_zero(), im.is_zero()) {
        (_, true) => re.to_string(),
        (true, _) => format!("{im}i"),
        _ if im.is_negative() => format!("{re} - {}i", -&im),
        _ => format!("{re} + {im}i"),
    }
}
