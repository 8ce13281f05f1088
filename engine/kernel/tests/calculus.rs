//! Derivatives, deltas and bounds, against big floats.

use cardioid_kernel::{Graph, Real, ReferenceValues, Routine, can_cross_cut};
use cardioid_numbers::{Big, FloatExp};

type Function = for<'g> fn(Real<'g>) -> Real<'g>;

const BITS: usize = 256;
const REFERENCE: f64 = 0.7;
/// Far too small to add to the reference in `f64`.
const DELTA: f64 = 1e-30;

#[test]
fn deltas_slopes_and_bounds_agree_with_subtracting_big_floats() {
    let functions: [(&str, Function); 8] = [
        ("cube", |x| x * x * x),
        ("quotient", |x| x / (x + 2.0)),
        ("sqrt", |x| x.sqrt()),
        ("exp", |x| x.exp()),
        ("log", |x| x.log()),
        ("sin", |x| x.sin()),
        ("cosh", |x| x.cosh()),
        ("fold", |x| (x - 1.0).abs()),
    ];
    for (name, function) in functions {
        let (graph, derived) = (Graph::exact(), Graph::new());
        let result = [function(graph.column(0))];
        let at = |x: Big| Routine::new(&result).results(&[x], &[], BITS).remove(0);
        let perturbed = Big::from(REFERENCE).add(&DELTA.into(), BITS);
        let expected = at(perturbed).sub(&at(REFERENCE.into()), BITS).to_floatexp().to_f64();

        let mut reference = ReferenceValues::new(&derived);
        let delta = reference.deltas(&result, |column| derived.column(column))[0];
        let slope = reference.slopes(&result, 0)[0];
        let gain = reference.bounds(&result, 0..1).0[0].gain;
        let row = Routine::new(reference.list()).results(&[FloatExp::from(REFERENCE)], &[], BITS);
        let found = Routine::new(&[delta, slope, gain]).results(&[FloatExp::from(DELTA)], &row, BITS);

        assert!((found[0].to_f64() / expected - 1.0).abs() < 1e-12, "the delta of {name}");
        assert!((found[1].to_f64() * DELTA / expected - 1.0).abs() < 1e-12, "the slope of {name}");
        assert!(found[2].to_f64() * DELTA / expected.abs() > 1.0 - 1e-12, "the gain of {name}");
    }
}

#[test]
fn only_what_can_jump_has_a_cut() {
    let graph = Graph::new();
    let (x, y) = (graph.column(0), graph.column(1));
    assert!(!can_cross_cut(&[x.abs().max(y).sin()]));
    for jumping in [x.floor(), y.atan2(x), x.less(y).select(1.0, 2.0)] {
        assert!(can_cross_cut(&[x, jumping.exp()]));
    }
}
