//! Counts boxes of each size, and fits a line to the counts by least squares.

use std::fmt;

use cardioid_scene::Error;
use rayon::prelude::*;

use super::boxes::BoxSizes;
use super::silhouette::Silhouette;

/// The straight line that best fits the logarithm of the counts against that of 1 / size.
#[derive(Clone, Debug, PartialEq)]
pub struct Dimension {
    /// The line's slope.
    pub value: f64,
    /// The slope's standard error.
    pub error: f64,
    intercept: f64,
    /// The counts, from the smallest box up.
    pub counts: Vec<BoxCount>,
}

/// How many boxes of one size touch the figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BoxCount {
    /// The side of a box, in pixels.
    pub size: u32,
    pub count: u64,
}

impl BoxCount {
    /// The count's place in the log–log plot.
    pub fn logs(self) -> [f64; 2] {
        [-f64::from(self.size).ln(), (self.count as f64).ln()]
    }
}

impl Dimension {
    /// Measures a silhouette's dimension.
    pub fn of(silhouette: &Silhouette, boxes: &BoxSizes) -> Result<Self, Error> {
        let extent = silhouette.extent()?;
        let sizes = boxes.sizes(extent.width.max(extent.height))?;
        Ok(Self::fitted(
            sizes.into_par_iter().map(|size| BoxCount { size, count: silhouette.count_boxes(extent, size) }).collect(),
        ))
    }

    fn fitted(counts: Vec<BoxCount>) -> Self {
        let points = || counts.iter().map(|count| count.logs());
        let length = counts.len() as f64;
        let [mean_x, mean_y] = [0, 1].map(|axis| points().map(|point| point[axis]).sum::<f64>() / length);
        let x_squares: f64 = points().map(|[x, _]| (x - mean_x).powi(2)).sum();
        let value = points().map(|[x, y]| (x - mean_x) * (y - mean_y)).sum::<f64>() / x_squares;
        let intercept = mean_y - value * mean_x;
        let residual_squares: f64 = points().map(|[x, y]| (y - intercept - value * x).powi(2)).sum();
        Self { value, error: (residual_squares / (length - 2.0) / x_squares).sqrt(), intercept, counts }
    }

    /// The ends of the fitted line in the log–log plot, from left to right.
    pub fn line(&self) -> [[f64; 2]; 2] {
        let left = self.counts[self.counts.len() - 1].logs()[0];
        let right = self.counts[0].logs()[0];
        [[left, self.line_at(left)], [right, self.line_at(right)]]
    }

    /// The fitted line's height at `x`.
    pub(super) fn line_at(&self, x: f64) -> f64 {
        self.intercept + self.value * x
    }
}

impl fmt::Display for Dimension {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:.3} ± {:.3}", self.value, self.error)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_counts_of_a_sierpinski_triangle_give_its_dimension() {
        let counts = (0..6).map(|level| BoxCount { size: 1 << level, count: 3u64.pow(6 - level) });
        let dimension = Dimension::fitted(counts.collect());
        assert!((dimension.value - 3f64.log2()).abs() < 1e-12 && dimension.error < 1e-12, "{dimension}");
    }
}
