//! The variations. Each is one entry in a table, and is written as a graph that becomes vector code.
//!
//! Their formulas are those of Draves and Reckase's paper, as flam3 3.1 and Apophysis 7X apply them.

mod analytic;
mod chance;
mod radial;
mod rectangular;
mod site;
mod spatial;

use std::fmt;
use std::sync::Arc;

use cardioid_kernel::{Complex, Real};

use self::site::Site;
pub(crate) use self::site::{Dice, Point};
use crate::{Flame, Term, Transform};

pub struct Variation {
    pub name: &'static str,
    /// Their short names, and their defaults.
    pub parameters: &'static [(&'static str, f64)],
    rule: Rule,
}

type Scripted = dyn for<'g> Fn([Real<'g>; 4]) -> Complex<'g> + Send + Sync;
type Flat = for<'g> fn(&Site<'_, 'g>) -> Complex<'g>;
type Solid = for<'g> fn(&Site<'_, 'g>) -> Point<'g>;

#[derive(Clone, Copy)]
enum Rule {
    /// Its result is multiplied by its weight, and added to the others.
    Scaled(Flat),
    /// It uses its weight in a way of its own.
    Weighted(Flat),
    /// As `Scaled`, with a z of its own. The flag is whether z goes into x or y.
    Spatial(Solid, bool),
    /// It changes the point before the others see it, or changes their sum.
    Before(Solid, bool),
    After(Solid, bool),
}

/// A variation from a script. It is given the point, and two random numbers from 0 to 1.
#[derive(Clone)]
pub struct Custom {
    pub name: String,
    pub rule: Arc<Scripted>,
}

impl PartialEq for Custom {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.rule, &other.rule)
    }
}

impl fmt::Debug for Custom {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.name.fmt(out)
    }
}

const fn scaled(name: &'static str, parameters: &'static [(&'static str, f64)], rule: Flat) -> Variation {
    Variation { name, parameters, rule: Rule::Scaled(rule) }
}

const fn weighted(name: &'static str, parameters: &'static [(&'static str, f64)], rule: Flat) -> Variation {
    Variation { name, parameters, rule: Rule::Weighted(rule) }
}

impl Variation {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        Self::of_flam3().chain(spatial::OTHERS)
    }

    /// The 99 that flam3 has.
    pub fn of_flam3() -> impl Iterator<Item = &'static Self> {
        [rectangular::ALL, radial::ALL, analytic::ALL, chance::ALL, spatial::OF_FLAM3].into_iter().flatten()
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        Self::all().find(|variation| variation.name == name)
    }

    pub(crate) fn mixes_z(&self) -> bool {
        matches!(self.rule, Rule::Spatial(_, true) | Rule::Before(_, true) | Rule::After(_, true))
    }
}

impl Flame {
    /// Where a transform takes a point.
    pub(crate) fn apply<'g>(&self, transform: &Transform, point: Point<'g>, dice: &Dice<'g>) -> Point<'g> {
        let mut terms: Vec<&Term> = transform.terms.iter().filter(|term| term.weight != 0.0).collect();
        // Their order in a file says nothing.
        terms.sort_by_key(|term| Variation::all().position(|variation| variation.name == term.name));
        let rule_of = |term: &Term| Variation::named(&term.name).map(|variation| variation.rule);
        let site = |term, point| Site::new(point, term, &transform.affine, dice);

        let mut point = Point(transform.affine.of(point.0), point.1);
        for &term in &terms {
            if let Some(Rule::Before(rule, _)) = rule_of(term) {
                point = rule(&site(term, point));
            }
        }
        let zero = point.1.graph().constant(0.0);
        let (mut sum, carried) = (Point(zero.into(), zero), if self.carries_z { point.1 } else { zero });
        for &term in &terms {
            let site = site(term, point);
            let Point(flat, z) = match (self.custom.iter().find(|custom| custom.name == term.name), rule_of(term)) {
                (Some(custom), _) => {
                    Point((custom.rule)([site.x, site.y, dice.roll(), dice.roll()]), carried).times(term.weight)
                }
                (_, Some(Rule::Scaled(rule))) => Point(rule(&site), carried).times(term.weight),
                (_, Some(Rule::Weighted(rule))) => Point(rule(&site), carried * term.weight),
                (_, Some(Rule::Spatial(rule, _))) => rule(&site).times(term.weight),
                _ => continue,
            };
            sum = Point(sum.0 + flat, sum.1 + z);
        }
        for &term in &terms {
            if let Some(Rule::After(rule, _)) = rule_of(term) {
                sum = rule(&site(term, sum));
            }
        }
        Point(transform.post.of(sum.0), sum.1)
    }
}
