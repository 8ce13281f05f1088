//! The elementary functions, written in the few operations that vector units have.
//!
//! Each reduces its argument to a small range and sums a Taylor series there. They are good to a
//! few units in the last place. Results below the normal range of `f64` flush to zero, and
//! sinh and cosh level off at 1.5e307, which is beyond any bailout.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, FRAC_PI_8, LN_2, LOG2_E, PI, SQRT_2};

use crate::graph::{Op, Real, Truth};

const SIGN: u64 = 1 << 63;
const BIAS: f64 = 1023.0;
/// Adding this rounds a number to an integer, and leaves that integer in the sum's lowest bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// Constants in parts, the leading ones short enough that their multiples are exact.
const LN_2_PARTS: [f64; 2] = [0.6931471803691238, 1.9082149292705877e-10];
const HALF_PI_PARTS: [f64; 3] = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21];

/// `op` in simpler operations, unless the machine has it.
pub(crate) fn expand<'g>(op: Op, operands: &[Real<'g>]) -> Option<Real<'g>> {
    let x = operands[0];
    Some(match op {
        Op::Not => with_bits(x, Op::Xor, u64::MAX),
        Op::Exp => exp(x),
        Op::Log => log(x),
        Op::Sin => sin_cos(x).0,
        Op::Cos => sin_cos(x).1,
        Op::Sinh => sinh_cosh(x).0,
        Op::Cosh => sinh_cosh(x).1,
        Op::Atan2 => atan2(x, operands[1]),
        _ => return None,
    })
}

/// Comes after [`expand`], which uses these operations and lets sums absorb them.
pub(crate) fn expand_sign<'g>(op: Op, operands: &[Real<'g>]) -> Option<Real<'g>> {
    match op {
        Op::Neg => Some(with_bits(operands[0], Op::Xor, SIGN)),
        Op::Abs => Some(with_bits(operands[0], Op::And, !SIGN)),
        _ => None,
    }
}

fn with_bits(x: Real<'_>, op: Op, bits: u64) -> Real<'_> {
    x.binary(op, x.graph.bits(bits))
}

/// The sum of `coefficient(k) · x^k` over the first `terms` values of `k`.
fn series(x: Real<'_>, terms: u32, coefficient: impl Fn(u32) -> f64) -> Real<'_> {
    (0..terms).rev().fold(x.graph.constant(0.0), |sum, k| sum * x + coefficient(k))
}

fn inverse_factorial(n: u32) -> f64 {
    1.0 / (1..=n).map(f64::from).product::<f64>()
}

fn alternating(k: u32) -> f64 {
    if k.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// Takes the nearest multiple of a period from `x`. Returns the rest, and the number of periods
/// plus `ROUNDER + offset`.
fn reduce<'g>(x: Real<'g>, periods_per_unit: f64, period: &[f64], offset: f64) -> (Real<'g>, Real<'g>) {
    let marked = x * periods_per_unit + (ROUNDER + offset);
    let periods = marked - (ROUNDER + offset);
    (period.iter().fold(x, |rest, &part| rest - periods * part), marked)
}

/// Two to the power of the biased exponent in the lowest bits.
fn power_of_two(marked: Real<'_>) -> Real<'_> {
    marked.unary(Op::ShiftLeft(52))
}

fn exp(x: Real<'_>) -> Real<'_> {
    let (r, marked) = reduce(x.clamp(-709.0, 710.0), LOG2_E, &LN_2_PARTS, BIAS);
    series(r, 14, inverse_factorial) * power_of_two(marked)
}

/// By the addition formulas, which need no division and stay accurate near zero.
fn sinh_cosh(x: Real<'_>) -> (Real<'_>, Real<'_>) {
    let (r, marked) = reduce(x.clamp(-708.0, 708.0), LOG2_E, &LN_2_PARTS, BIAS - 1.0);
    let square = r * r;
    let sinh = series(square, 7, |k| inverse_factorial(2 * k + 1)) * r;
    let cosh = series(square, 7, |k| inverse_factorial(2 * k));
    let rising = power_of_two(marked);
    let falling = x.graph.bits((2 * (BIAS as u64 - 1)) << 52).binary(Op::IntSub, rising);
    let (whole_sinh, whole_cosh) = (rising - falling, rising + falling);
    // Without this, z ← cos z would have a false fixed point at the largest value.
    let overflow = x.abs().greater(708.0).select(f64::INFINITY, 0.0);
    (whole_sinh * cosh + whole_cosh * sinh, whole_cosh * cosh + (whole_sinh * sinh + overflow))
}

fn sin_cos(x: Real<'_>) -> (Real<'_>, Real<'_>) {
    let (r, quadrant) = reduce(x, FRAC_2_PI, &HALF_PI_PARTS, 0.0);
    // Past 2^51 the angle means nothing, but the results must stay bounded.
    let r = r.clamp(-1.0, 1.0);
    let square = r * r;
    let sin = series(square, 8, |k| alternating(k) * inverse_factorial(2 * k + 1)) * r;
    let cos = series(square, 9, |k| alternating(k) * inverse_factorial(2 * k));
    let is_even = Truth(with_bits(with_bits(quadrant, Op::And, 1), Op::IntSub, 1));
    let sin_sign = with_bits(quadrant.unary(Op::ShiftLeft(62)), Op::And, SIGN);
    let cos_sign = sin_sign.binary(Op::Xor, quadrant.unary(Op::ShiftLeft(63)));
    (is_even.select(sin, cos).binary(Op::Xor, sin_sign), is_even.select(cos, sin).binary(Op::Xor, cos_sign))
}

fn log(x: Real<'_>) -> Real<'_> {
    // Splits x into 2^exponent · m with m in [√½, √2).
    let lowest = FRAC_1_SQRT_2.to_bits();
    let shifted = with_bits(x, Op::IntAdd, 1f64.to_bits() - lowest);
    let exponent = with_bits(shifted.unary(Op::ShiftRight(52)), Op::Or, ROUNDER.to_bits()) - (ROUNDER + BIAS);
    let m = with_bits(with_bits(shifted, Op::And, (1 << 52) - 1), Op::IntAdd, lowest);
    let s = (m - 1.0) / (m + 1.0);
    let ordinary = series(s * s, 10, |k| 2.0 / f64::from(2 * k + 1)) * s + exponent * LN_2;
    let low = x.less(0.0).select(f64::NAN, f64::NEG_INFINITY);
    x.less(f64::MIN_POSITIVE).select(low, x.less(f64::INFINITY).select(ordinary, x))
}

fn atan2<'g>(y: Real<'g>, x: Real<'g>) -> Real<'g> {
    let steep = x.abs().less(y.abs());
    let (rise, run) = (steep.select(x.abs(), y.abs()), steep.select(y.abs(), x.abs()));
    // Turns the point back by 0, π/8 or π/4, whichever is nearest its angle. The bounds are about
    // the tangents of π/16 and 3π/16.
    let (past_first, past_second) = (rise.greater(run * 0.1989), rise.greater(run * 0.6682));
    let turn = past_second.select(FRAC_PI_4, past_first.select(FRAC_PI_8, 0.0));
    let slope = past_second.select(1.0, past_first.select(SQRT_2 - 1.0, 0.0));
    let t = (rise - run * slope) / (run + rise * slope).max(f64::MIN_POSITIVE);
    let octant = series(t * t, 11, |k| alternating(k) / f64::from(2 * k + 1)) * t + turn;
    let quadrant = steep.select(FRAC_PI_2 - octant, octant);
    let half = x.less(0.0).select(PI - quadrant, quadrant);
    y.less(0.0).select(-half, half)
}
