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
