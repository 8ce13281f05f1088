//! Affine maps of the plane.

use cardioid_kernel::Complex;
use num_complex::Complex64;

/// An affine map. `[a, b, c, d, e, f]` takes (x, y) to (ax + by + e, cx + dy + f).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Affine(pub [f64; 6]);

impl Affine {
    pub const IDENTITY: Self = Self([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);

    /// The largest factor by which the map stretches a length: its greater singular value.
    #[inline]
    pub fn stretch(&self) -> f64 {
        let [a, b, c, d, ..] = self.0;
        let length = |x: f64, y: f64| (x * x + y * y).sqrt();
        (length(a + d, b - c) + length(a - d, b + c)) / 2.0
    }

    #[inline]
    pub fn apply(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [a, b, c, d, e, f] = self.0;
        [a * x + b * y + e, c * x + d * y + f]
    }

    /// The composition that applies `first`, and then this map.
    #[inline]
    pub fn after(&self, first: &Self) -> Self {
        let [a, b, c, d, ..] = self.0;
        let [p, q, r, s, x, y] = first.0;
        let [e, f] = self.apply([x, y]);
        Self([a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s, e, f])
    }

    /// The map that takes 1, i and 0 to these points.
    pub fn from_corners([x, y, origin]: [Complex64; 3]) -> Self {
        let (x, y) = (x - origin, y - origin);
        Self([x.re, y.re, x.im, y.im, origin.re, origin.im])
    }

    /// The images of 1, i and 0.
    pub fn corners(&self) -> [Complex64; 3] {
        [[1.0, 0.0], [0.0, 1.0], [0.0, 0.0]].map(|corner| self.apply(corner)).map(|[x, y]| Complex64::new(x, y))
    }

    /// The map that multiplies by `factor`, and adds `shift`.
    pub fn similarity(factor: Complex64, shift: Complex64) -> Self {
        Self([factor.re, -factor.im, factor.im, factor.re, shift.re, shift.im])
    }

    pub fn determinant(&self) -> f64 {
        self.0[0] * self.0[3] - self.0[1] * self.0[2]
    }

    /// [`Self::apply`], for a point in a kernel's graph.
    pub(crate) fn apply_in_graph<'g>(&self, point: Complex<'g>) -> Complex<'g> {
        let [a, b, c, d, e, f] = self.0;
        Complex::new(point.re * a + (point.im * b + e), point.re * c + (point.im * d + f))
    }
}
