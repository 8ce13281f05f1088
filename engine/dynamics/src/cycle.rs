//! Finds the cycle that an orbit falls into.
//!
//! Near the edge of a component an orbit closes in very slowly, and looks like a longer cycle all
//! the while. So each near return is only a guess. Newton's method finds the cycle that it points to,
//! and the guess holds if that cycle attracts and the orbit is drawing nearer to it.

use std::fmt;

use cardioid_numbers::{Big, FloatExp};
use cardioid_scene::{Cancel, Error};
use num_complex::Complex64;

use crate::matrix::Matrix;
use crate::walker::{Dynamics, Walker};
use crate::{Fate, Orbit, Seed, complex_text};

/// Periods up to the first are tried first. Those up to the second are tried whatever the orbit's length.
const SEARCHES: [u64; 2] = [64, 1 << 14];
/// Enough for the double root of a parabolic point, where each step gains one bit.
const MAX_NEWTON_STEPS: usize = 56;
/// A near return that stretches more than this is not beside a cycle that attracts.
const MAX_STRETCH: f64 = 4.0;
/// A modulus this near 0 or 1 counts as that.
const ROUNDING: f64 = 1e-7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cycle {
    pub period: u64,
    /// It is not known where the step has no derivative, or is interpreted and keeps a state of its own.
    pub multiplier: Option<Multiplier>,
}

/// What one turn of a cycle multiplies a small difference by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multiplier {
    pub modulus: f64,
    /// There is none where the step folds or shears the plane.
    pub value: Option<Complex64>,
}

type State = Vec<Big>;

struct Search<'w> {
    walker: Walker<'w>,
    /// The step of a finite difference.
    nudge: FloatExp,
    /// Points this close are one.
    same: FloatExp,
}

/// A cycle of a given period, as seen from one state.
struct Guess {
    period: u64,
    /// The parts of the state that come back. A count of steps does not.
    parts: Vec<usize>,
}

impl Seed<'_> {
    /// The cycle that attracts `orbit`, or that it lands on exactly. The search goes on from its last point.
    pub fn cycle(&self, orbit: &Orbit, cancel: &Cancel) -> Result<Option<Cycle>, Error> {
        if orbit.fate == Fate::Escaped {
            return Ok(None);
        }
        let mut dynamics = Dynamics::new(self.fractal, self.iteration, cancel)?;
        let mut walker = dynamics.walker(self.point, 2 * self.depth() + 192)?;
        if self.fractal.interpreted().iter().any(|&(key, _)| key == "step") {
            (0..orbit.steps).try_for_each(|_| walker.step())?;
        }
        let nudge = FloatExp::new(1.0, -(walker.bits() as i64) / 2);
        let mut search = Search { walker, nudge, same: nudge.scaled(-16) };
        let (mut state, mut reach) = (orbit.last_state.clone(), SEARCHES[0]);
        loop {
            let (guesses, end) = search.near_returns(&state, reach)?;
            if !search.walker.z().is_finite() || search.walker.z().norm() > self.iteration.bailout {
                return Ok(None);
            }
            for guess in guesses {
                if let Some(cycle) = search.confirm(&guess, &state, reach)? {
                    return Ok(Some(cycle));
                }
            }
            if reach >= SEARCHES[1].max(orbit.steps) {
                return Ok(None);
            }
            (state, reach) = (end, 4 * reach);
        }
    }
}

impl Search<'_> {
    /// Each time within `reach` steps that `z` comes nearer to where it was than ever, and the last state.
    fn near_returns(&mut self, start: &[Big], reach: u64) -> Result<(Vec<Guess>, State), Error> {
        self.walker.set_state(start);
        let (mut guesses, mut nearest) = (Vec::new(), FloatExp::from(f64::MAX));
        for period in 1..=reach {
            self.walker.step()?;
            let gap = self.distance(self.walker.state(), start);
            if gap < nearest * 0.75 {
                let gaps = self.gaps(self.walker.state(), start);
                let comes_back =
                    |&part: &usize| gaps[part & !1].abs().max(gaps[part | 1].abs()) < FloatExp::from(0.99) || part < 2;
                guesses.push(Guess { period, parts: (0..start.len()).filter(comes_back).collect() });
                nearest = gap;
            }
            if gap <= self.same || !self.walker.z().is_finite() {
                break;
            }
        }
        Ok((guesses, self.walker.state().to_vec()))
    }

    fn confirm(&mut self, guess: &Guess, start: &[Big], reach: u64) -> Result<Option<Cycle>, Error> {
        let (mut point, mut first_move) = (start.to_vec(), None);
        let mut last_move = FloatExp::from(f64::MAX);
        for _ in 0..MAX_NEWTON_STEPS {
            let image = self.after(&point, guess.period)?;
            let (gaps, slopes) = (self.gaps(&image, &point), self.slopes(guess, &point, &image)?);
            let gap = guess.parts.iter().fold(FloatExp::ZERO, |largest, &part| largest.max(gaps[part].abs()));
            let multiplier = Multiplier::of(&slopes);
            if gap <= self.same && first_move.is_none() {
                return self.finish(guess, &point, multiplier).map(Some);
            }
            let Some(Multiplier { modulus, .. }) = multiplier.filter(|found| found.modulus < MAX_STRETCH) else {
                break;
            };
            if gap <= self.same || first_move.is_some_and(|first: FloatExp| last_move < first.scaled(-40)) {
                let holds = modulus <= 1.0 + ROUNDING && self.draws_near(guess, start, &point, modulus, reach)?;
                return holds.then(|| self.finish(guess, &point, multiplier)).transpose();
            }
            let moves =
                slopes.fixed_point(&guess.parts.iter().map(|&part| (gaps[part] / gap).to_f64()).collect::<Vec<_>>());
            let this_move = gap * moves.iter().map(|part| part * part).sum::<f64>().sqrt();
            if !this_move.is_finite() || this_move > last_move {
                break;
            }
            for (&part, along) in guess.parts.iter().zip(moves) {
                point[part] = point[part].add(&(gap * along).into(), self.walker.bits());
            }
            (first_move, last_move) = (first_move.or(Some(this_move)), this_move);
        }
        Ok(None)
    }

    /// Whether the orbit from `start` closes in on `point`, at anything like the pace of the multiplier.
    fn draws_near(
        &mut self,
        guess: &Guess,
        start: &[Big],
        point: &[Big],
        modulus: f64,
        reach: u64,
    ) -> Result<bool, Error> {
        let (turns, mut state, mut furthest) = (reach.div_ceil(guess.period), start.to_vec(), [FloatExp::ZERO; 2]);
        for turn in 0..2 * turns {
            let (half, distance) = (usize::from(turn >= turns), self.distance(&state, point));
            if !distance.is_finite() {
                return Ok(false);
            }
            furthest[half] = furthest[half].max(distance);
            state = self.after(&state, guess.period)?;
        }
        Ok(furthest[1] < self.nudge || furthest[1] < furthest[0] * modulus.powf(turns as f64 / 4.0).clamp(1e-3, 1.0))
    }

    /// Newton's method may have found a shorter cycle, gone round several times.
    fn finish(&mut self, guess: &Guess, point: &[Big], multiplier: Option<Multiplier>) -> Result<Cycle, Error> {
        let image = self.after(point, guess.period)?;
        let error = self.distance(&image, point).max(self.same);
        self.walker.set_state(point);
        for period in 1..=guess.period / 2 {
            self.walker.step()?;
            if guess.period.is_multiple_of(period) && self.distance(self.walker.state(), point) < error.scaled(16) {
                let (shorter, image) = (Guess { period, parts: guess.parts.clone() }, self.walker.state().to_vec());
                return Ok(Cycle { period, multiplier: Multiplier::of(&self.slopes(&shorter, point, &image)?) });
            }
        }
        // A state that a script keeps to itself shows as a step that does not repeat.
        let again = self.after(point, guess.period)?;
        Ok(Cycle { period: guess.period, multiplier: multiplier.filter(|_| self.distance(&again, &image).is_zero()) })
    }

    /// The Jacobian of a whole turn.
    fn slopes(&mut self, guess: &Guess, point: &[Big], image: &[Big]) -> Result<Matrix, Error> {
        let mut columns = Vec::new();
        for &part in &guess.parts {
            let mut nudged = point.to_vec();
            nudged[part] = point[part].add(&self.nudge.into(), self.walker.bits());
            let moved = self.after(&nudged, guess.period)?;
            columns.push(self.gaps(&moved, image));
        }
        Ok(Matrix::from_fn(columns.len(), |row, column| {
            (columns[column][guess.parts[row]] / self.nudge).to_f64().into()
        }))
    }

    fn after(&mut self, state: &[Big], steps: u64) -> Result<State, Error> {
        self.walker.set_state(state);
        (0..steps).try_for_each(|_| self.walker.step())?;
        Ok(self.walker.state().to_vec())
    }

    fn gaps(&self, to: &[Big], from: &[Big]) -> Vec<FloatExp> {
        to.iter().zip(from).map(|(to, from)| to.sub(from, self.walker.bits()).to_floatexp()).collect()
    }

    /// Of `z` alone.
    fn distance(&self, to: &[Big], from: &[Big]) -> FloatExp {
        self.gaps(&to[..2], from).into_iter().fold(FloatExp::ZERO, |sum, gap| sum + gap * gap).sqrt()
    }
}

impl Multiplier {
    fn of(slopes: &Matrix) -> Option<Self> {
        let (modulus, value) = match slopes.as_complex() {
            Some(complex) => complex.leading_eigenvalue(),
            None => (slopes.leading_eigenvalue().0, None),
        };
        modulus.is_finite().then_some(Self { modulus, value })
    }
}

impl fmt::Display for Cycle {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "period {}", self.period)?;
        let Some(Multiplier { modulus, value }) = self.multiplier else { return Ok(()) };
        let kind = match modulus {
            ..ROUNDING => "superattracting",
            _ if (modulus - 1.0).abs() <= ROUNDING => "neutral",
            ..1.0 => "attracting",
            _ => "repelling",
        };
        let modulus = complex_text(modulus.into(), 7);
        match value {
            Some(value) if value.im.abs() < ROUNDING => write!(out, ", {kind}, multiplier {}", complex_text(value, 7)),
            Some(value) => write!(out, ", {kind}, multiplier {} (modulus {modulus})", complex_text(value, 7)),
            None => write!(out, ", {kind}, multiplier of modulus {modulus}"),
        }
    }
}
