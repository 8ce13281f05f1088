//! The Jacobians of BLA steps, which can be far outside the range of `f64`.

use cardioid_numbers::FloatExp;
use smallvec::{SmallVec, smallvec};

/// A small real matrix whose entries share one unbounded exponent.
#[derive(Clone, Debug)]
pub(super) struct Matrix {
    /// The entries, column by column. The largest is near 1.
    entries: SmallVec<[f64; 4]>,
    rows: usize,
    exponent: i64,
}

impl Matrix {
    /// `entries` come column by column.
    pub(super) fn new(rows: usize, entries: &[FloatExp]) -> Self {
        let exponent =
            entries.iter().filter(|entry| entry.is_finite()).map(|entry| entry.exponent()).max().unwrap_or(0);
        Self { entries: entries.iter().map(|entry| entry.scaled(-exponent).to_f64()).collect(), rows, exponent }
    }

    /// `self × right`, plus `addend` if there is one.
    pub(super) fn times(&self, right: &Self, addend: Option<&Self>) -> Self {
        let mut entries: SmallVec<[f64; 4]> = smallvec![0.0; self.rows * right.entries.len() / right.rows];
        for (sums, factors) in entries.chunks_exact_mut(self.rows).zip(right.entries.chunks_exact(right.rows)) {
            for (column, factor) in self.entries.chunks_exact(self.rows).zip(factors) {
                for (sum, entry) in sums.iter_mut().zip(column) {
                    *sum += entry * factor;
                }
            }
        }
        let mut exponent = self.exponent + right.exponent;
        if let Some(addend) = addend {
            let common = exponent.max(addend.exponent);
            let ours = power_of_two(exponent - common);
            let theirs = power_of_two(addend.exponent - common);
            for (sum, entry) in entries.iter_mut().zip(&addend.entries) {
                *sum = *sum * ours + entry * theirs;
            }
            exponent = common;
        }
        let largest = FloatExp::from(entries.iter().fold(0.0, |largest, entry| entry.abs().max(largest)));
        if largest.is_zero() || !largest.is_finite() {
            return Self { entries, rows: self.rows, exponent: if largest.is_zero() { largest.exponent() } else { 0 } };
        }
        let factor = power_of_two(-largest.exponent());
        for entry in &mut entries {
            *entry *= factor;
        }
        Self { entries, rows: self.rows, exponent: exponent + largest.exponent() }
    }

    /// The most that the matrix stretches a vector: exactly for two rows and columns, and at most otherwise.
    pub(super) fn norm(&self) -> FloatExp {
        let norm = match self.entries[..] {
            [a, c, b, d] => {
                (((a + d).powi(2) + (c - b).powi(2)).sqrt() + ((a - d).powi(2) + (c + b).powi(2)).sqrt()) / 2.0
            }
            _ => self.entries.iter().map(|entry| entry * entry).sum::<f64>().sqrt(),
        };
        FloatExp::new(norm, self.exponent)
    }

    /// An entry times `2^power`.
    pub(super) fn entry(&self, row: usize, column: usize, power: i64) -> f64 {
        FloatExp::new(self.entries[column * self.rows + row], self.exponent + power).to_f64()
    }
}

#[inline]
pub(super) fn power_of_two(power: i64) -> f64 {
    FloatExp::new(1.0, power).to_f64()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matrix(entries: [f64; 4], power: i64) -> Matrix {
        Matrix::new(2, &entries.map(|entry| FloatExp::new(entry, power)))
    }

    fn entries(matrix: &Matrix, power: i64) -> [f64; 4] {
        [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(row, column)| matrix.entry(row, column, power))
    }

    #[test]
    fn products_and_sums_are_exact_far_beyond_the_range_of_f64() {
        let left = matrix([1.0, 3.0, 2.0, 4.0], -3000);
        let right = matrix([5.0, 7.0, 6.0, 8.0], -2000);
        assert_eq!(entries(&left.times(&right, None), 5000), [19.0, 43.0, 22.0, 50.0]);
        let addend = matrix([1.0, 0.0, 0.0, 1.0], -4999);
        assert_eq!(entries(&left.times(&right, Some(&addend)), 5000), [21.0, 43.0, 22.0, 52.0]);
    }

    #[test]
    fn the_norm_is_the_largest_singular_value() {
        // Multiplication by 3 + 4i, a reflection, and a shear.
        assert_eq!(matrix([3.0, 4.0, -4.0, 3.0], 0).norm().to_f64(), 5.0);
        assert_eq!(matrix([2.0, 0.0, 0.0, -7.0], 0).norm().to_f64(), 7.0);
        let golden_ratio = (1.0 + 5f64.sqrt()) / 2.0;
        assert!((matrix([1.0, 0.0, 1.0, 1.0], 0).norm().to_f64() - golden_ratio).abs() < 1e-15);
    }

    #[test]
    fn a_zero_product_does_not_swamp_a_tiny_addend() {
        let zero = matrix([0.0; 4], 0);
        let tiny = matrix([1.0, 2.0, 3.0, 4.0], -9000);
        assert_eq!(entries(&zero.times(&matrix([1.0; 4], 0), Some(&tiny)), 9000), [1.0, 2.0, 3.0, 4.0]);
    }
}
