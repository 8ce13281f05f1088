//! How far from a reference point a graph is close to linear.

use std::ops::Range;

use super::{ReferenceValues, Site, walk};
use crate::graph::Op;
use crate::{Real, Truth};

/// When some columns each move by up to a small `h`, a result moves by up to `gain·h + curvature·h²`.
#[derive(Clone, Copy)]
pub struct Bounds<'d> {
    /// It adds up sizes, so it is far above the true slope where terms cancel.
    pub gain: Real<'d>,
    pub curvature: Real<'d>,
}

impl<'g, 'd> ReferenceValues<'g, 'd> {
    /// The bounds of each result as the `moving` columns move, and the `h` at which the first fold
    /// or cut is reached.
    pub fn bounds(&mut self, results: &[Real<'g>], moving: Range<usize>) -> (Vec<Bounds<'d>>, Real<'d>) {
        let derived = self.derived;
        let leaf = |column: Option<usize>| Bounds {
            gain: derived.constant(f64::from(column.is_some_and(|column| moving.contains(&column)))),
            curvature: derived.constant(0.0),
        };
        let mut clearance = derived.constant(f64::MAX);
        let bounds = walk(results, leaf, |site| {
            if site.derived.iter().all(Bounds::is_still) {
                return site.derived[0];
            }
            if let Some((gap, bounds)) = self.edge(&site) {
                let distance = (gap.abs() / (bounds.gain + (bounds.curvature * gap.abs()).sqrt())) * 0.5;
                // Zero, where it is NaN.
                clearance = clearance.min(distance.greater(0.0).select(distance, 0.0));
            }
            self.bound(site)
        });
        (bounds, clearance)
    }

    /// What changes sign at an operation's fold or cut, and how that moves.
    fn edge(&mut self, site: &Site<'g, Bounds<'d>>) -> Option<(Real<'d>, Bounds<'d>)> {
        let ([first, second, _], [a, b, _]) = (site.operands, site.derived);
        Some(match site.op {
            Op::Compare(_) | Op::Min | Op::Max => (self.of(first - second), a.plus(b)),
            Op::Abs => (self.of(first), a),
            Op::Atan2 => (self.of(first).abs() + self.of(second).max(0.0), a.plus(b)),
            Op::Floor => (self.of(first - site.value).min(-self.of(first - site.value - 1.0)), a),
            _ => return None,
        })
    }

    fn bound(&mut self, site: Site<'g, Bounds<'d>>) -> Bounds<'d> {
        let Site { op, value, operands: [first, second, _], derived: [a, b, c] } = site;
        let mut size = |value: Real<'g>| self.of(value).abs();
        match op {
            Op::Add | Op::Sub | Op::Min | Op::Max => a.plus(b),
            Op::Neg | Op::Abs => a,
            Op::Mul => a.product(size(first), b, size(second)),
            Op::Div => {
                let inverse = 1.0 / size(second);
                a.product(size(first), b.through(inverse * inverse, inverse * inverse * inverse), inverse)
            }
            Op::Sqrt => a.through(0.5 / size(value), 0.125 / size(value) / size(first)),
            Op::Exp => a.through(size(value), size(value)),
            Op::Log => a.through(1.0 / size(first), 1.0 / size(first) / size(first)),
            // Where the second derivative vanishes the third does not, so both count.
            Op::Sin => a.through(size(first.cos()), a.gain.graph.constant(1.0)),
            Op::Cos => a.through(size(first.sin()), a.gain.graph.constant(1.0)),
            Op::Sinh => a.through(size(first.cosh()), size(first.cosh())),
            Op::Cosh => a.through(size(first.sinh()), size(value)),
            Op::Atan2 => {
                let inverse = 1.0 / size(first).max(size(second));
                a.plus(b).through(inverse, inverse * inverse)
            }
            Op::Select => {
                let is_first = self.of(Truth(first).select(1.0, 0.0)).equals(1.0);
                Bounds { gain: is_first.select(b.gain, c.gain), curvature: is_first.select(b.curvature, c.curvature) }
            }
            _ => Bounds { gain: a.gain * 0.0, curvature: a.gain * 0.0 },
        }
    }
}

impl<'d> Bounds<'d> {
    fn is_still(&self) -> bool {
        self.gain.is_zero() && self.curvature.is_zero()
    }

    pub fn plus(self, other: Self) -> Self {
        Self { gain: self.gain + other.gain, curvature: self.curvature + other.curvature }
    }

    /// After a function with this slope, and this half of a second derivative.
    fn through(self, slope: Real<'d>, bend: Real<'d>) -> Self {
        Self { gain: slope * self.gain, curvature: slope * self.curvature + bend * self.gain * self.gain }
    }

    fn product(self, size: Real<'d>, other: Self, other_size: Real<'d>) -> Self {
        let curvature = size * other.curvature + other_size * self.curvature + self.gain * other.gain;
        Self { gain: size * other.gain + other_size * self.gain, curvature }
    }
}
