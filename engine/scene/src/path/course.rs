//! The way from one view to another.

use cardioid_numbers::{FloatExp, Offset};
use num_complex::Complex64;

use crate::View;

/// A view further off than this many heights is reached by pulling out first.
const FAR: f64 = 1.5;
/// A dive brings its target to the middle over this many doublings, and then holds it there.
const CENTRING: f64 = 3.0;
/// A crossing takes this many doublings on each side of its highest point.
const CROSSING: f64 = 2.0;
/// Moving by one height counts as this many doublings.
const PAN_COST: f64 = 2.0;

pub(super) struct Course<'v> {
    from: &'v View,
    to: &'v View,
    /// From the first centre to the second.
    shift: Offset,
    /// The doublings from each end up to the widest view on the way.
    climb: f64,
    dive: f64,
}

impl<'v> Course<'v> {
    pub(super) fn new(from: &'v View, to: &'v View) -> Self {
        let (shift, wider) = (&to.center - &from.center, from.height().max(to.height()));
        let top = if shift.length() > wider * FAR { shift.length() * FAR } else { wider };
        let [climb, dive] = [from, to].map(|end| (top / end.height()).log2().max(0.0));
        Self { from, to, shift, climb, dive }
    }

    pub(super) fn doublings(&self) -> f64 {
        let heights = (self.shift.length() / self.from.height().max(self.to.height())).to_f64();
        (self.climb + self.dive).max(PAN_COST * heights.min(FAR))
    }

    /// The view `fraction` of the way along. The zoom changes at an even rate.
    pub(super) fn at(&self, fraction: f64) -> View {
        if fraction <= 0.0 || fraction >= 1.0 {
            return if fraction <= 0.0 { self.from } else { self.to }.clone();
        }
        let along = fraction * (self.climb + self.dive);
        // The end to measure from, its doublings below this view, and the share of the shift still between them.
        let (end, above, share) = if self.climb > 0.0 && self.dive > 0.0 {
            let past = along - self.climb;
            let crossed = past / if past < 0.0 { self.climb } else { self.dive }.min(CROSSING);
            let share = (1.0 - crossed.abs().min(1.0)).powi(2) * (1.0 + crossed.abs().min(1.0) / 2.0) / 2.0;
            // The turn at the top is rounded.
            let rounding = self.climb.min(self.dive).min(0.5);
            let lower = (rounding - past.abs()).max(0.0).powi(2) / (2.0 * rounding);
            if past < 0.0 { (self.from, along - lower, share) } else { (self.to, self.dive - past - lower, -share) }
        } else if self.climb > 0.0 {
            (self.from, along, centring(1.0 - fraction, self.climb))
        } else {
            (self.to, self.dive - along, -centring(fraction, self.dive))
        };
        let turn = self.to.rotated(-self.from.rotation).rotation;
        let center = &end.center + self.shift * FloatExp::from(share);
        let view = View {
            center,
            rotation: self.from.rotation + turn * fraction,
            mirrored: self.from.mirrored,
            ..end.clone()
        };
        view.zoomed(FloatExp::exp2(-above), Complex64::ZERO)
    }
}

/// What is left of the shift, `fraction` of the way down a dive of so many doublings.
fn centring(fraction: f64, doublings: f64) -> f64 {
    let done = (fraction * (doublings / CENTRING).max(1.0)).min(1.0);
    // On screen, a short move is even, and a long one comes gently to rest.
    let on_screen = (1.0 - done).powf(1.0 + (doublings / CENTRING).min(1.0));
    on_screen * (-fraction * doublings).exp2()
}

#[cfg(test)]
mod tests {
    use cardioid_numbers::Point;

    use super::*;

    fn view(re: &str, zoom: &str) -> View {
        View { center: Point::parse(re, "0.1").unwrap(), zoom: zoom.parse().unwrap(), ..View::default() }
    }

    fn views(from: &View, to: &View) -> Vec<View> {
        (0..=4000).map(|step| Course::new(from, to).at(f64::from(step) / 4000.0)).collect()
    }

    #[test]
    fn a_dive_is_even_and_its_target_holds_still() {
        let (home, deep) = (view("-0.5", "1"), view(&format!("0.{}7", "3".repeat(500)), "1e500"));
        let down = views(&home, &deep);
        let spots: Vec<f64> = down.iter().map(|view| view.spot_of(&deep.center).norm()).collect();
        assert!(spots.is_sorted_by(|a, b| b - a < 1e-8) && spots[10..].iter().all(|&spot| spot < 1e-8));
        assert!(down.windows(2).all(|pair| ((pair[0].height() / pair[1].height()).log10() - 0.125).abs() < 1e-9));
        for (down, up) in down.iter().zip(views(&deep, &home).iter().rev()) {
            assert!(down.spot_of(&up.center).norm() < 1e-8 && (down.height() / up.height()).log2().abs() < 1e-8);
        }
    }

    #[test]
    fn between_distant_places_it_pulls_out_and_never_jumps() {
        for (from, to) in [
            (view("0", "1e60"), view("1e-20", "1e40")),
            (view("0", "1"), view("7", "1")),
            (view("0", "1"), view("2", "1")),
        ] {
            let way = views(&from, &to);
            let widest = way.iter().map(View::height).fold(FloatExp::ZERO, FloatExp::max);
            assert!(widest >= (&to.center - &from.center).length());
            for pair in way.windows(2) {
                assert!(
                    pair[0].spot_of(&pair[1].center).norm() < 0.03
                        && (pair[0].height() / pair[1].height()).log2().abs() < 0.06
                );
            }
        }
    }
}
