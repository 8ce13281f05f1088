//! What a variation is: a name, parameters, and a rule that builds its graph.

use std::fmt;
use std::sync::Arc;

use cardioid_kernel::{Complex, Real};

use super::input::{Input, Point};

/// A built-in variation.
pub struct Variation {
    pub name: &'static str,
    /// Each parameter's short name and default.
    pub parameters: &'static [(&'static str, f64)],
    pub(crate) rule: Rule,
}

type ScriptRule = dyn for<'g> Fn([Real<'g>; 4]) -> Complex<'g> + Send + Sync;
type PlaneRule = for<'g> fn(&Input<'_, 'g>) -> Complex<'g>;
type SpaceRule = for<'g> fn(&Input<'_, 'g>) -> Point<'g>;

/// A variation's formula, and how its result joins those of the transform's other variations.
#[derive(Clone, Copy)]
pub(crate) enum Rule {
    /// The result is multiplied by the weight, and added to the others.
    Scaled(PlaneRule),
    /// The formula uses the weight in a way of its own, and its result is added as it is.
    Weighted(PlaneRule),
    /// As `Scaled`, with a z of its own.
    Spatial(SpaceRule, Depth),
    /// A `pre_` variation, which changes the point before the others see it.
    Pre(SpaceRule, Depth),
    /// A `post_` variation, which changes the others' sum.
    Post(SpaceRule, Depth),
}

/// Whether a variation lets z into x or y. While none does, a flame that is seen from above needs no z.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    Separate,
    MixedIn,
}

/// A variation from a script. Its rule is given x, y, and two random numbers from 0 to 1.
#[derive(Clone)]
pub struct ScriptVariation {
    pub name: String,
    pub rule: Arc<ScriptRule>,
}

impl PartialEq for ScriptVariation {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.rule, &other.rule)
    }
}

impl fmt::Debug for ScriptVariation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.name.fmt(out)
    }
}

pub(super) const fn scaled(
    name: &'static str,
    parameters: &'static [(&'static str, f64)],
    rule: PlaneRule,
) -> Variation {
    Variation { name, parameters, rule: Rule::Scaled(rule) }
}

pub(super) const fn weighted(
    name: &'static str,
    parameters: &'static [(&'static str, f64)],
    rule: PlaneRule,
) -> Variation {
    Variation { name, parameters, rule: Rule::Weighted(rule) }
}

impl Variation {
    /// Whether the variation lets z into x or y.
    pub(crate) fn mixes_z(&self) -> bool {
        match self.rule {
            Rule::Scaled(_) | Rule::Weighted(_) => false,
            Rule::Spatial(_, depth) | Rule::Pre(_, depth) | Rule::Post(_, depth) => depth == Depth::MixedIn,
        }
    }
}
