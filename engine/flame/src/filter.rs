//! The spatial filters of flam3, by which buckets are weighed into a pixel.

use std::f64::consts::PI;

/// A spatial filter: the shape by which buckets are weighed into a pixel.
#[derive(Clone, Copy, Debug)]
pub struct Filter {
    pub name: &'static str,
    /// How far the filter reaches, in radii.
    support: f64,
    /// The weight at a distance in radii.
    shape: fn(f64) -> f64,
}

impl PartialEq for Filter {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

/// The cubics of Mitchell and Netravali.
fn cubic(x: f64, b: f64, c: f64) -> f64 {
    match x {
        ..1.0 => ((2.0 - 1.5 * b - c) * x + 2.0 * b + c - 3.0) * x * x + 1.0 - b / 3.0,
        ..2.0 => (2.0 - x).powi(2) * (b / 6.0 * (2.0 - x) - c * (x - 1.0)),
        _ => 0.0,
    }
}

/// The quadratic B-spline.
fn quadratic(x: f64) -> f64 {
    if x < 0.5 { 0.75 - x * x } else { (1.5 - x).max(0.0).powi(2) / 2.0 }
}

impl Filter {
    pub const ALL: [Self; 14] = [
        Self { name: "gaussian", support: 1.5, shape: |x| (-2.0 * x * x).exp() },
        Self { name: "hermite", support: 1.0, shape: |x| cubic(x, 0.0, 0.0) },
        Self { name: "box", support: 0.5, shape: |x| f64::from(x <= 0.5) },
        Self { name: "triangle", support: 1.0, shape: |x| (1.0 - x).max(0.0) },
        Self { name: "bell", support: 1.5, shape: quadratic },
        Self { name: "quadratic", support: 1.5, shape: quadratic },
        Self { name: "bspline", support: 2.0, shape: |x| cubic(x, 1.0, 0.0) },
        Self { name: "mitchell", support: 2.0, shape: |x| cubic(x, 1.0 / 3.0, 1.0 / 3.0) },
        Self { name: "catrom", support: 2.0, shape: |x| cubic(x, 0.0, 0.5) },
        Self {
            name: "blackman",
            support: 1.0,
            shape: |x| sinc(x) * (0.34 + (PI * x).cos() * (0.5 + 0.16 * (PI * x).cos())),
        },
        Self { name: "hanning", support: 1.0, shape: |x| sinc(x) * (0.5 + 0.5 * (PI * x).cos()) },
        Self { name: "hamming", support: 1.0, shape: |x| sinc(x) * (0.54 + 0.46 * (PI * x).cos()) },
        // flam3 applies Lanczos's window twice.
        Self { name: "lanczos2", support: 2.0, shape: |x| sinc(x) * sinc(x.min(2.0) / 2.0).powi(2) },
        Self { name: "lanczos3", support: 3.0, shape: |x| sinc(x) * sinc(x.min(3.0) / 3.0).powi(2) },
    ];

    /// The weights of a row of buckets that is centred on a pixel. They add up to 1.
    pub(crate) fn weights(self, radius: f64, supersample: usize) -> Vec<f64> {
        let radius = radius * supersample as f64;
        let least = (2.0 * self.support * radius) as usize + 1;
        // With the parity of `supersample`, the row can be centred.
        let count = least + (least + supersample) % 2;
        let weight = |index: usize| (self.shape)((index as f64 - (count - 1) as f64 / 2.0).abs() / radius);
        let sum: f64 = (0..count).map(weight).sum();
        if sum > 1e-9 {
            (0..count).map(|index| weight(index) / sum).collect()
        } else {
            // The filter is too narrow to touch a bucket, so a box stands in.
            vec![1.0 / supersample as f64; supersample]
        }
    }
}
