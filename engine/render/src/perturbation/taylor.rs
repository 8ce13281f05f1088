//! A step as a Taylor polynomial, for the rows where its terms cancel.
//!
//! Near a critical point of `z³ − z² + z` the slope is tiny though no term's is, and a delta
//! taken term by term would be all rounding. There the coefficients are found in big floats instead.

use cardioid_kernel::{Real, Routine, derivatives};
use cardioid_numbers::{Big, FloatExp};

const ORDER: usize = 3;
/// Below this size of a delta, what the polynomial leaves out is less than what cancels.
pub(super) const MAX_RADIUS: f64 = 1e-5;

/// One row's step as a polynomial in the deltas.
#[derive(Clone, Debug)]
pub(super) struct TaylorStep {
    pub(super) coefficients: Vec<FloatExp>,
    /// The polynomial is used for deltas whose parts are all less than this.
    pub(super) radius: FloatExp,
}

/// The terms of a step's Taylor polynomial, and how to find their coefficients at any row.
pub(super) struct Expansion {
    /// The columns that each term is the product of. The terms of the state's slopes come first.
    terms: Vec<Vec<usize>>,
    /// For each term, its coefficient in each part of the next state.
    coefficients: Routine,
    dimension: usize,
}

impl Expansion {
    pub(super) fn new(next: &[Real]) -> Self {
        let graph = next[0].graph();
        let dimension = next.len();
        let slopes = |of: &[_], by: usize| derivatives(of, |column| graph.constant(f64::from(column == by)));
        let mut terms: Vec<(Vec<usize>, Vec<Real>)> =
            (0..dimension + 2).map(|by| (vec![by], slopes(next, by))).collect();
        let mut extended = 0;
        while let Some((factors, coefficients)) = terms.get(extended).cloned() {
            extended += 1;
            if factors.len() == ORDER {
                continue;
            }
            // The pixel delta is smaller than the delta, so its first order is enough.
            for by in factors[factors.len() - 1]..dimension {
                let repeats = 1 + factors.iter().filter(|&&factor| factor == by).count();
                let coefficients = slopes(&coefficients, by).into_iter().map(|slope| slope / repeats as f64).collect();
                terms.push(([&factors[..], &[by]].concat(), coefficients));
            }
        }
        let (terms, coefficients): (Vec<_>, Vec<_>) = terms.into_iter().unzip();
        Self { terms, coefficients: Routine::new(&coefficients.concat()), dimension }
    }

    /// The coefficients at the row where the exact program has these columns.
    pub(super) fn coefficients(&self, columns: &[Big], bits: usize) -> Vec<FloatExp> {
        self.coefficients.results(columns, &[], bits).iter().map(Big::to_floatexp).collect()
    }

    /// Adds to `next` the step of `deltas`: the delta, and then the pixel delta.
    pub(super) fn step(&self, coefficients: &[FloatExp], deltas: &[FloatExp], next: &mut [FloatExp]) {
        for (factors, coefficients) in self.terms.iter().zip(coefficients.chunks(self.dimension)) {
            let term = factors.iter().fold(FloatExp::ONE, |product, &factor| product * deltas[factor]);
            for (sum, &coefficient) in next.iter_mut().zip(coefficients) {
                *sum = *sum + coefficient * term;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use cardioid_kernel::{Complex, Graph};
    use num_complex::Complex64;

    use super::*;

    /// The Taylor step of `z³ − z² + z + c` at `z`.
    fn step(z: Complex64, delta: Complex64, pixel: Complex64) -> Complex64 {
        let graph = Graph::exact();
        let variable = Complex::columns(&graph, 0);
        let square = variable * variable;
        let next = square * variable - square + variable + Complex::columns(&graph, 2);
        let expansion = Expansion::new(&next.parts());
        let coefficients = expansion.coefficients(&[z.re, z.im, 0.0, 0.0].map(Big::from), 192);
        let mut next = [FloatExp::ZERO; 2];
        expansion.step(&coefficients, &[delta.re, delta.im, pixel.re, pixel.im].map(FloatExp::from), &mut next);
        Complex64::new(next[0].to_f64(), next[1].to_f64())
    }

    #[test]
    fn the_step_of_a_cubic_is_exact() {
        let cubic = |z: Complex64| z * z * z - z * z + z;
        let z = Complex64::new(0.5, 0.25);
        let delta = Complex64::new(0.125, -0.375);
        let pixel = Complex64::new(0.01, 0.02);
        assert!((step(z, delta, pixel) - (cubic(z + delta) - cubic(z) + pixel)).norm() < 1e-14);
    }

    #[test]
    fn a_tiny_delta_keeps_its_digits() {
        let z = Complex64::new(0.5, 0.25);
        let slope = 3.0 * z * z - 2.0 * z + 1.0;
        assert!((step(z, 1e-100.into(), Complex64::ZERO) * 1e100 - slope).norm() < 1e-14);
    }
}
