//! Small pieces of arithmetic that several variations are made of.

use cardioid_kernel::{Complex, Real};

/// Keeps a divisor from being 0.
pub(super) const EPSILON: f64 = 1e-10;

pub(super) fn xy<'g>(x: Real<'g>, y: Real<'g>) -> Complex<'g> {
    Complex::new(x, y)
}

/// The point of the unit circle at an angle.
pub(super) fn cis(angle: Real<'_>) -> Complex<'_> {
    xy(angle.cos(), angle.sin())
}

/// The point with x and y exchanged.
pub(super) fn swapped(point: Complex<'_>) -> Complex<'_> {
    xy(point.im, point.re)
}

pub(super) fn tan(angle: Real<'_>) -> Real<'_> {
    angle.sin() / angle.cos()
}

/// A power of a base that is not negative. The usual exponents need no logarithm.
pub(super) fn power(base: Real<'_>, exponent: f64) -> Real<'_> {
    match exponent {
        0.0 => base.graph().constant(1.0),
        1.0 => base,
        2.0 => base * base,
        1.5 => base * base.sqrt(),
        0.5 | 0.25 => power(base.sqrt(), 2.0 * exponent),
        -2.0 | -1.0 | -0.5 | -0.25 => 1.0 / power(base, -exponent),
        _ => (base.log() * exponent).exp(),
    }
}

/// The value modulo `period`, from 0 to `period`.
pub(super) fn wrapped(value: Real<'_>, period: f64) -> Real<'_> {
    value - (value * period.recip()).floor() * period
}

/// The number `size`, negated where `value` is negative.
pub(super) fn signed<'g>(value: Real<'g>, size: Real<'g>) -> Real<'g> {
    value.less(0.0).select(-size, size)
}

/// The remainder of a division that rounds toward 0, as C's `fmod` gives.
pub(super) fn remainder(value: Real<'_>, period: f64) -> Real<'_> {
    signed(value, wrapped(value.abs(), period))
}
