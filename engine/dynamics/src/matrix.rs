//! The little linear algebra that the Jacobian of a cycle needs.

use num_complex::Complex64;

/// Squaring this often raises a matrix to a power at which only its largest eigenvalues are left.
const SQUARINGS: i32 = 48;

/// Numbers that differ by less than this part of their size, or of 1, count as equal.
const TOLERANCE: f64 = 1e-6;

/// A small square matrix, row by row.
#[derive(Clone)]
pub(crate) struct Matrix(Vec<Vec<Complex64>>);

impl Matrix {
    pub(crate) fn from_fn(size: usize, entry: impl Fn(usize, usize) -> Complex64) -> Self {
        Self((0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect())
    }

    /// The `x` for which `x = self × x + offset`, by Gauss–Jordan elimination on the real parts. It is not finite if
    /// there is none.
    pub(crate) fn fixed_point(&self, offset: &[f64]) -> Vec<f64> {
        let size = offset.len();
        let equation = |row: usize| {
            (0..size).map(|column| f64::from(row == column) - self.0[row][column].re).chain([offset[row]]).collect()
        };
        let mut rows: Vec<Vec<f64>> = (0..size).map(equation).collect();
        for column in 0..size {
            let largest = (column..size).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()));
            rows.swap(column, largest.unwrap_or(column));
            let pivot = rows[column].clone();
            for (_, row) in rows.iter_mut().enumerate().filter(|&(index, _)| index != column) {
                let factor = row[column] / pivot[column];
                for (entry, above) in row.iter_mut().zip(&pivot) {
                    *entry -= factor * above;
                }
            }
        }
        rows.iter().enumerate().map(|(index, row)| row[size] / row[index]).collect()
    }

    /// The complex matrix that a real one stands for, if it keeps angles.
    pub(crate) fn as_complex(&self) -> Option<Self> {
        if !self.0.len().is_multiple_of(2) {
            return None;
        }
        let size = self.0.len() / 2;
        let tolerance = TOLERANCE * self.largest().max(1.0);
        // The derivative of a complex variable by one real part.
        let partial = |row: usize, column: usize| self.0[2 * row][column] + Complex64::I * self.0[2 * row + 1][column];
        // The Cauchy–Riemann equations.
        let is_conformal = |row, column: usize| {
            (Complex64::I * partial(row, 2 * column) - partial(row, 2 * column + 1)).norm() < tolerance
        };
        let keeps_angles = (0..size).all(|row| (0..size).all(|column| is_conformal(row, column)));
        keeps_angles.then(|| Self::from_fn(size, |row, column| partial(row, 2 * column)))
    }

    /// The largest modulus of an eigenvalue, and that eigenvalue unless another is as large.
    pub(crate) fn leading_eigenvalue(&self) -> (f64, Option<Complex64>) {
        let mut power = self.clone();
        let mut log_modulus = 0.0;
        for squarings in 0..SQUARINGS {
            let largest = power.largest();
            if largest == 0.0 {
                return (0.0, Some(Complex64::ZERO));
            }
            log_modulus += largest.ln() / 2f64.powi(squarings);
            for entry in power.0.iter_mut().flatten() {
                *entry /= largest;
            }
            power = power.times(&power);
        }
        let modulus = log_modulus.exp();
        let value = self.times(&power).trace() / power.trace();
        (modulus, Some(value).filter(|value| (value.norm() - modulus).abs() <= TOLERANCE * modulus.max(1.0)))
    }

    fn times(&self, other: &Self) -> Self {
        Self::from_fn(self.0.len(), |row, column| self.0[row].iter().zip(&other.0).map(|(a, b)| a * b[column]).sum())
    }

    fn trace(&self) -> Complex64 {
        self.0.iter().enumerate().map(|(index, row)| row[index]).sum()
    }

    /// The largest modulus of an entry. It is not finite unless every entry is.
    fn largest(&self) -> f64 {
        self.0.iter().flatten().map(|entry| entry.norm()).max_by(f64::total_cmp).unwrap_or(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn real(rows: [[f64; 2]; 2]) -> Matrix {
        Matrix::from_fn(2, |row, column| rows[row][column].into())
    }

    #[test]
    fn the_fibonacci_matrix_grows_by_the_golden_ratio() {
        let (modulus, value) = real([[1.0, 1.0], [1.0, 0.0]]).leading_eigenvalue();
        let golden = (1.0 + 5f64.sqrt()) / 2.0;
        assert!((modulus - golden).abs() < 1e-9 && value.is_some_and(|value| (value - golden).norm() < 1e-9));
    }

    #[test]
    fn a_rotation_is_a_complex_number_and_a_reflection_is_not() {
        assert_eq!(real([[3.0, -4.0], [4.0, 3.0]]).as_complex().map(|it| it.trace()), Some(Complex64::new(3.0, 4.0)));
        assert!(real([[1.0, 0.0], [0.0, -1.0]]).as_complex().is_none());
    }
}
