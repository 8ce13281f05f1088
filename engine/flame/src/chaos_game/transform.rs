//! One transform as a graph: its affine map, its variations, and its post affine map.

use crate::variations::{Input, LaneRng, Point, Rule};
use crate::{Flame, Term, Transform, Variation};

/// Where a transform of `flame` takes a point.
pub(super) fn apply<'g>(flame: &Flame, transform: &Transform, point: Point<'g>, random: &LaneRng<'g>) -> Point<'g> {
    let mut terms: Vec<&Term> = transform.terms.iter().filter(|term| term.weight != 0.0).collect();
    // The order of the terms in a file says nothing.
    terms.sort_by_key(|term| Variation::all().position(|variation| variation.name == term.name));
    let rule_of = |term: &Term| Variation::named(&term.name).map(|variation| variation.rule);

    let mut point = Point(transform.affine.apply_in_graph(point.0), point.1);
    for &term in &terms {
        if let Some(Rule::Pre(rule, _)) = rule_of(term) {
            point = rule(&Input::new(point, term.weight, &term.parameters, &transform.affine, random));
        }
    }

    let zero = point.1.graph().constant(0.0);
    let carried_z = if flame.carries_z { point.1 } else { zero };
    let mut sum = Point(zero.into(), zero);
    for &term in &terms {
        let input = Input::new(point, term.weight, &term.parameters, &transform.affine, random);
        // A script's variation takes the place of a built-in one of the same name.
        let Point(xy, z) = if let Some(custom) = flame.custom.iter().find(|custom| custom.name == term.name) {
            let arguments = [point.0.re, point.0.im, random.uniform(), random.uniform()];
            Point((custom.rule)(arguments), carried_z).times(term.weight)
        } else {
            match rule_of(term) {
                Some(Rule::Scaled(rule)) => Point(rule(&input), carried_z).times(term.weight),
                Some(Rule::Weighted(rule)) => Point(rule(&input), carried_z * term.weight),
                Some(Rule::Spatial(rule, _)) => rule(&input).times(term.weight),
                Some(Rule::Pre(..) | Rule::Post(..)) | None => continue,
            }
        };
        sum = Point(sum.0 + xy, sum.1 + z);
    }

    for &term in &terms {
        if let Some(Rule::Post(rule, _)) = rule_of(term) {
            sum = rule(&Input::new(sum, term.weight, &term.parameters, &transform.affine, random));
        }
    }
    Point(transform.post.apply_in_graph(sum.0), sum.1)
}
