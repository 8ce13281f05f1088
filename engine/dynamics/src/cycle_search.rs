//! Finds the cycle that an orbit falls into.
//!
//! Near the edge of a component an orbit closes in very slowly, and looks like a longer cycle all
//! the while. So each near return is only a guess. Newton's method finds the cycle that it points to,
//! and the guess holds if that cycle attracts and the orbit is drawing nearer to it.

use cardioid_numbers::{Big, FloatExp};
use cardioid_scene::{Cancel, Error};

use crate::cycle::{Cycle, MODULUS_TOLERANCE, Multiplier};
use crate::matrix::Matrix;
use crate::orbit::{Fate, Orbit, OrbitStart};
use crate::stepper::{IteratedMap, Stepper};

/// Periods up to this are tried first. Each further round tries four times as many.
const FIRST_MAX_PERIOD: u64 = 64;
/// Periods up to this are tried whatever the orbit's length.
const ALWAYS_TRIED_PERIOD: u64 = 1 << 14;
/// A return is a new guess if it is nearer than this part of the last guess's distance.
const NEARER: f64 = 0.75;
/// A variable that has moved this far has not come back. It is just under 1, by which a count of steps moves.
const MAX_RETURN_GAP: f64 = 0.99;
/// Enough for the double root of a parabolic point, where each step gains one bit.
const MAX_NEWTON_STEPS: usize = 56;
/// A near return whose multiplier is larger than this is not beside a cycle that attracts.
const MAX_MODULUS: f64 = 4.0;

/// The real and imaginary part of each variable, with `z` first.
type State = Vec<Big>;

/// An orbit that can be restarted from any state, and the precision that it is studied at.
struct CycleSearch<'w> {
    stepper: Stepper<'w>,
    /// The step of a finite difference.
    epsilon: FloatExp,
    /// Points this close count as the same.
    tolerance: FloatExp,
}

/// A cycle of a given period, as seen from one state.
struct Guess {
    period: u64,
    /// The indices of the parts of the state that come back. A count of steps does not.
    parts: Vec<usize>,
}

impl OrbitStart<'_> {
    /// The cycle that attracts `orbit`, or that it lands on exactly. The search goes on from its last point.
    pub fn cycle(&self, orbit: &Orbit, cancel: &Cancel) -> Result<Option<Cycle>, Error> {
        if orbit.fate == Fate::Escaped {
            return Ok(None);
        }
        let mut map = IteratedMap::new(self.fractal, self.iteration, cancel)?;
        let mut stepper = map.start(self.point, 2 * self.point_bits() + 192)?;
        // An interpreted step may keep variables of its own, which only running it can bring up to date.
        if self.fractal.interpreted().iter().any(|&(key, _)| key == "step") {
            for _ in 0..orbit.steps {
                stepper.step()?;
            }
        }
        // Half of the bits go to the finite difference, and half to its result.
        let epsilon = FloatExp::new(1.0, -(stepper.bits() as i64) / 2);
        let mut search = CycleSearch { stepper, epsilon, tolerance: epsilon.scaled(-16) };
        let mut state = orbit.last_state.clone();
        let mut max_period = FIRST_MAX_PERIOD;
        loop {
            let (guesses, end) = search.near_returns(&state, max_period)?;
            if !search.stepper.z().is_finite() || search.stepper.z().norm() > self.iteration.bailout {
                return Ok(None);
            }
            for guess in guesses {
                if let Some(cycle) = search.confirm(&guess, &state, max_period)? {
                    return Ok(Some(cycle));
                }
            }
            if max_period >= ALWAYS_TRIED_PERIOD.max(orbit.steps) {
                return Ok(None);
            }
            state = end;
            max_period *= 4;
        }
    }
}

impl CycleSearch<'_> {
    /// A guess for each time within `max_period` steps that `z` comes nearer to where it was than ever, and the last
    /// state.
    fn near_returns(&mut self, start: &[Big], max_period: u64) -> Result<(Vec<Guess>, State), Error> {
        self.stepper.set_state(start);
        let mut guesses = Vec::new();
        let mut nearest = FloatExp::from(f64::MAX);
        for period in 1..=max_period {
            self.stepper.step()?;
            let gap = self.distance(self.stepper.state(), start);
            if gap < nearest * NEARER {
                let differences = self.differences(self.stepper.state(), start);
                // A variable's two parts come back together, and `z` always counts.
                let comes_back = |&part: &usize| {
                    let (re, im) = (part & !1, part | 1);
                    part < 2 || differences[re].abs().max(differences[im].abs()) < FloatExp::from(MAX_RETURN_GAP)
                };
                guesses.push(Guess { period, parts: (0..start.len()).filter(comes_back).collect() });
                nearest = gap;
            }
            if gap <= self.tolerance || !self.stepper.z().is_finite() {
                break;
            }
        }
        Ok((guesses, self.stepper.state().to_vec()))
    }

    /// Runs Newton's method for a point of the guess's period. The result is its cycle, if the orbit falls into it.
    fn confirm(&mut self, guess: &Guess, start: &[Big], max_period: u64) -> Result<Option<Cycle>, Error> {
        let mut point = start.to_vec();
        // The lengths of Newton's first and latest corrections.
        let mut first_move: Option<FloatExp> = None;
        let mut last_move = FloatExp::from(f64::MAX);
        for _ in 0..MAX_NEWTON_STEPS {
            let image = self.after(&point, guess.period)?;
            let residuals = self.differences(&image, &point);
            let jacobian = self.jacobian(guess, &point, &image)?;
            let residual = guess.parts.iter().fold(FloatExp::ZERO, |largest, &part| largest.max(residuals[part].abs()));
            let multiplier = Multiplier::of(&jacobian);
            // The orbit is on the cycle already, so even one that repels is the answer.
            if residual <= self.tolerance && first_move.is_none() {
                return self.primitive_cycle(guess, &point, multiplier).map(Some);
            }
            let Some(Multiplier { modulus, .. }) = multiplier.filter(|found| found.modulus < MAX_MODULUS) else {
                break;
            };
            let has_converged =
                residual <= self.tolerance || first_move.is_some_and(|first| last_move < first.scaled(-40));
            if has_converged {
                if modulus <= 1.0 + MODULUS_TOLERANCE && self.is_attracted(guess, start, &point, modulus, max_period)? {
                    return self.primitive_cycle(guess, &point, multiplier).map(Some);
                }
                break;
            }
            // The linear system is solved in units of the residual, which may be too small for `f64`.
            let scaled: Vec<f64> = guess.parts.iter().map(|&part| (residuals[part] / residual).to_f64()).collect();
            let correction = jacobian.fixed_point(&scaled);
            let this_move = residual * correction.iter().map(|part| part * part).sum::<f64>().sqrt();
            if !this_move.is_finite() || this_move > last_move {
                break;
            }
            for (&part, along) in guess.parts.iter().zip(correction) {
                point[part] = point[part].add(&(residual * along).into(), self.stepper.bits());
            }
            first_move = first_move.or(Some(this_move));
            last_move = this_move;
        }
        Ok(None)
    }

    /// Whether the orbit from `start` closes in on `point`, at anything like the pace of the multiplier.
    fn is_attracted(
        &mut self,
        guess: &Guess,
        start: &[Big],
        point: &[Big],
        modulus: f64,
        max_period: u64,
    ) -> Result<bool, Error> {
        let turns = max_period.div_ceil(guess.period);
        let mut state = start.to_vec();
        // The greatest distance from `point` in the first half of the turns, and in the second.
        let mut furthest = [FloatExp::ZERO; 2];
        for turn in 0..2 * turns {
            let half = usize::from(turn >= turns);
            let distance = self.distance(&state, point);
            if !distance.is_finite() {
                return Ok(false);
            }
            furthest[half] = furthest[half].max(distance);
            state = self.after(&state, guess.period)?;
        }
        Ok(furthest[1] < self.epsilon || furthest[1] < furthest[0] * modulus.powf(turns as f64 / 4.0).clamp(1e-3, 1.0))
    }

    /// The cycle of least period through `point`. Newton's method may have found a shorter one, gone round several
    /// times.
    fn primitive_cycle(
        &mut self,
        guess: &Guess,
        point: &[Big],
        multiplier: Option<Multiplier>,
    ) -> Result<Cycle, Error> {
        let image = self.after(point, guess.period)?;
        let error = self.distance(&image, point).max(self.tolerance);
        self.stepper.set_state(point);
        for period in 1..=guess.period / 2 {
            self.stepper.step()?;
            if guess.period.is_multiple_of(period) && self.distance(self.stepper.state(), point) < error.scaled(16) {
                let shorter = Guess { period, parts: guess.parts.clone() };
                let image = self.stepper.state().to_vec();
                return Ok(Cycle { period, multiplier: Multiplier::of(&self.jacobian(&shorter, point, &image)?) });
            }
        }
        // A state that a script keeps to itself shows as a step that does not repeat.
        let again = self.after(point, guess.period)?;
        Ok(Cycle { period: guess.period, multiplier: multiplier.filter(|_| self.distance(&again, &image).is_zero()) })
    }

    /// The Jacobian of a whole turn, which takes `point` to `image`, by finite differences.
    fn jacobian(&mut self, guess: &Guess, point: &[Big], image: &[Big]) -> Result<Matrix, Error> {
        let mut columns = Vec::new();
        for &part in &guess.parts {
            let mut displaced = point.to_vec();
            displaced[part] = point[part].add(&self.epsilon.into(), self.stepper.bits());
            let moved = self.after(&displaced, guess.period)?;
            columns.push(self.differences(&moved, image));
        }
        Ok(Matrix::from_fn(columns.len(), |row, column| {
            (columns[column][guess.parts[row]] / self.epsilon).to_f64().into()
        }))
    }

    /// The state after a number of steps from `state`.
    fn after(&mut self, state: &[Big], steps: u64) -> Result<State, Error> {
        self.stepper.set_state(state);
        for _ in 0..steps {
            self.stepper.step()?;
        }
        Ok(self.stepper.state().to_vec())
    }

    fn differences(&self, to: &[Big], from: &[Big]) -> Vec<FloatExp> {
        to.iter().zip(from).map(|(to, from)| to.sub(from, self.stepper.bits()).to_floatexp()).collect()
    }

    /// The distance between two states' values of `z`.
    fn distance(&self, to: &[Big], from: &[Big]) -> FloatExp {
        self.differences(&to[..2], from).into_iter().fold(FloatExp::ZERO, |sum, gap| sum + gap * gap).sqrt()
    }
}
