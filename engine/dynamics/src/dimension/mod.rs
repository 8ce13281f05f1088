//! Box counting: how the number of boxes that touch a figure grows as they shrink.
//!
//! A view or a `picture` file becomes a `silhouette`. It is counted with `boxes` of several sizes, and the `fit` of a
//! line to the counts is the dimension. `output` saves the counts, or their `plot`.

mod boxes;
mod fit;
mod output;
mod picture;
mod plot;
mod silhouette;

pub use boxes::BoxSizes;
pub use fit::{BoxCount, Dimension};
pub use picture::Foreground;
pub use silhouette::{Part, Silhouette};
