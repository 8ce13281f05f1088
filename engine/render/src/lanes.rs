//! Helpers for the lanes of a SIMD kernel, which several routes share.

use cardioid_kernel::Lanes;
use num_complex::Complex64;

/// The lanes whose bits are set in a mask, in rising order.
#[inline]
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// Puts `values` in the first lanes of a pair of columns.
#[inline]
pub(crate) fn write_pair(lanes: &mut Lanes, column: usize, values: &[Complex64]) {
    let [re, im] = lanes.pair_mut(column);
    for (lane, value) in values.iter().enumerate() {
        (re[lane], im[lane]) = (value.re, value.im);
    }
}
