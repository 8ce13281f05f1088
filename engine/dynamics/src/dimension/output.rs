//! Saves a measurement, as a table or a plot.

use std::path::Path;

use cardioid_formats::write_text;
use cardioid_scene::Error;

use super::fit::{BoxCount, Dimension};
use super::plot;
use crate::files::has_extension;

impl Dimension {
    /// A heading, and a line for each size.
    pub fn table(&self, separator: char) -> String {
        let line = |count: &BoxCount| {
            let fit = self.line_at(count.logs()[0]).exp();
            format!("{}{separator}{}{separator}{fit:.1}\n", count.size, count.count)
        };
        format!("size{separator}count{separator}fit\n{}", self.counts.iter().map(line).collect::<String>())
    }

    /// Saves the counts as `.csv`, or the plot as `.svg`.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        if has_extension(path, "csv") {
            write_text(path, &self.table(','))
        } else if has_extension(path, "svg") {
            write_text(path, &plot::svg(self))
        } else {
            Err(Error::write(path, "the name must end in .csv for the counts, or .svg for the plot"))
        }
    }
}
