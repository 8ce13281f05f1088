//! Box counting: how the number of boxes that touch a figure grows as they shrink.

mod boxes;
mod picture;
mod plot;
mod silhouette;

use std::fmt;
use std::path::Path;

use cardioid_formats::write_text;
use cardioid_scene::Error;
use rayon::prelude::*;

pub use boxes::Boxes;
pub use picture::Foreground;
pub(crate) use silhouette::check_size;
pub use silhouette::{Part, Silhouette};

use crate::has_extension;

/// The straight line that best fits the logarithm of the counts against that of 1 / size.
#[derive(Clone, Debug, PartialEq)]
pub struct Dimension {
    /// The line's slope.
    pub value: f64,
    /// The slope's standard error.
    pub error: f64,
    intercept: f64,
    /// From the smallest box up.
    pub counts: Vec<BoxCount>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BoxCount {
    /// In pixels.
    pub size: u32,
    pub count: u64,
}

impl BoxCount {
    /// Its place in the log–log plot.
    pub fn logs(self) -> [f64; 2] {
        [-f64::from(self.size).ln(), (self.count as f64).ln()]
    }
}

impl Dimension {
    pub fn of(silhouette: &Silhouette, boxes: &Boxes) -> Result<Self, Error> {
        let extent = silhouette.extent()?;
        let sizes = boxes.sizes(extent.width.max(extent.height))?;
        Ok(Self::fitted(
            sizes.into_par_iter().map(|size| BoxCount { size, count: silhouette.boxes(extent, size) }).collect(),
        ))
    }

    fn fitted(counts: Vec<BoxCount>) -> Self {
        let (points, length) = (|| counts.iter().map(|count| count.logs()), counts.len() as f64);
        let [mean_x, mean_y] = [0, 1].map(|axis| points().map(|point| point[axis]).sum::<f64>() / length);
        let spread: f64 = points().map(|[x, _]| (x - mean_x).powi(2)).sum();
        let value = points().map(|[x, y]| (x - mean_x) * (y - mean_y)).sum::<f64>() / spread;
        let intercept = mean_y - value * mean_x;
        let misses: f64 = points().map(|[x, y]| (y - intercept - value * x).powi(2)).sum();
        Self { value, error: (misses / (length - 2.0) / spread).sqrt(), intercept, counts }
    }

    /// The ends of the fitted line in the log–log plot, from left to right.
    pub fn line(&self) -> [[f64; 2]; 2] {
        [self.counts.len() - 1, 0].map(|end| self.counts[end].logs()[0]).map(|x| [x, self.intercept + self.value * x])
    }

    /// A heading, and a line for each size.
    pub fn table(&self, separator: char) -> String {
        let line = |count: &BoxCount| {
            let fit = (self.intercept + self.value * count.logs()[0]).exp();
            format!("{}{separator}{}{separator}{fit:.1}\n", count.size, count.count)
        };
        format!("size{separator}count{separator}fit\n{}", self.counts.iter().map(line).collect::<String>())
    }

    /// The counts as `.csv`, or the plot as `.svg`.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        match ["csv", "svg"].map(|extension| has_extension(path, extension)) {
            [true, _] => write_text(path, &self.table(',')),
            [_, true] => write_text(path, &plot::svg(self)),
            _ => Err(Error::write(path, "the name must end in .csv for the counts, or .svg for the plot")),
        }
    }
}

impl fmt::Display for Dimension {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:.3} ± {:.3}", self.value, self.error)
    }
}
