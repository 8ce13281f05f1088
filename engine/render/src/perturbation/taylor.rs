//! A step as a Taylor polynomial, for the rows where its terms cancel.
//!
//! Near a critical point of `z³ − z² + z` the slope is tiny though no term's is, and a difference
//! taken term by term would be all rounding. There the coefficients are found in big floats instead.

use cardioid_kernel::{Real, Routine, derivatives};
use cardioid_numbers::{Big, FloatExp};

const ORDER: usize = 3;
/// Below this size of a difference, what the polynomial leaves out is less than what cancels.
pub(super) const REACH: f64 = 1e-5;

pub(super) struct Expansion {
    /// The columns that each term is the product of. The terms of the state's slopes come first.
    terms: Vec<Vec<usize>>,
    /// For each term, its coefficient in each part of the next state.
    coefficients: Routine,
    dimension: usize,
}

impl Expansion {
    pub(super) fn new(next: &[Real]) -> Self {
        let (graph, dimension) = (next[0].graph(), next.len());
        let slopes = |of: &[_], by: usize| derivatives(of, |column| graph.constant(f64::from(column == by)));
        let mut terms: Vec<(Vec<usize>, Vec<Real>)> =
            (0..dimension + 2).map(|by| (vec![by], slopes(next, by))).collect();
        let mut extended = 0;
        while let Some((factors, coefficients)) = terms.get(extended).cloned() {
            extended += 1;
            // The pixel's difference is smaller than the state's, so its first order is enough.
            for by in (factors[factors.len() - 1]..dimension).filter(|_| factors.len() < ORDER) {
                let repeats = 1 + factors.iter().filter(|&&factor| factor == by).count();
                let coefficients = slopes(&coefficients, by).into_iter().map(|slope| slope / repeats as f64).collect();
                terms.push(([&factors[..], &[by]].concat(), coefficients));
            }
        }
        let (terms, coefficients): (Vec<_>, Vec<_>) = terms.into_iter().unzip();
        Self { terms, coefficients: Routine::new(&coefficients.concat()), dimension }
    }

    pub(super) fn coefficients(&self, columns: &[Big], bits: usize) -> Vec<FloatExp> {
        self.coefficients.results(columns, &[], bits).iter().map(Big::to_floatexp).collect()
    }

    /// Adds to `next` the step of `differences`, which are the state's and then the pixel's.
    pub(super) fn step(&self, coefficients: &[FloatExp], differences: &[FloatExp], next: &mut [FloatExp]) {
        for (factors, coefficients) in self.terms.iter().zip(coefficients.chunks(self.dimension)) {
            let term = factors.iter().fold(FloatExp::ONE, |product, &factor| product * differences[factor]);
            next.iter_mut().zip(coefficients).for_each(|(sum, &coefficient)| *sum = *sum + coefficient * term);
        }
    }
}
