//! What is gathered along an orbit for its colouring: least distances, and averages.
//!
//! A step scales each tally, and then joins a term to it by a sum or a minimum. Any run of steps has
//! that same form, so a deep view can jump over one.

use cardioid_kernel::{Complex, Graph, Real, Routine};
use cardioid_numbers::FloatExp;
use cardioid_scene::{Trap, TrapShape};
use smallvec::SmallVec;

use crate::{Channel, ChannelSet};

/// A least distance before there is any.
const FAR: f64 = 1e6;
/// No distance that fades is less, or it would never be forgotten.
const TOUCH: f64 = 1e-6;

#[derive(Clone, Copy)]
enum Term {
    /// 0 until the first step is over. The start of an orbit is left out of the other tallies.
    HasBegun,
    /// What the averages are divided by.
    Weight,
    Trap(Trap),
    Gaussian,
    Stripes(f64),
    Triangle,
    Nearest,
}

/// How a run of steps changes a tally.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change {
    is_minimum: bool,
    factor: f64,
    term: f64,
}

pub(crate) type Changes = SmallVec<[Change; 0]>;

/// They take in each `z` as it is stepped from, so an orbit's last `z` is added when it is finished.
pub(crate) struct Tallies {
    /// If there are any, the first two are `HasBegun` and `Weight`.
    terms: Vec<Term>,
    /// The share of an average that a step keeps.
    fading: f64,
    /// One step for one orbit. Its columns are `z`, `c` and the tallies.
    step: Option<Routine>,
}

impl Change {
    #[inline]
    pub(crate) fn apply(self, tally: f64) -> f64 {
        if self.is_minimum { (tally * self.factor).min(self.term) } else { tally * self.factor + self.term }
    }

    pub(crate) fn then(self, next: Self) -> Self {
        Self { factor: self.factor * next.factor, term: next.apply(self.term), ..self }
    }
}

impl Term {
    fn is_minimum(self) -> bool {
        matches!(self, Self::Trap(_) | Self::Gaussian | Self::Nearest)
    }

    fn of<'g>(self, z: Complex<'g>, c: Complex<'g>) -> Real<'g> {
        let graph = z.re.graph();
        // An average takes its middle value where the term has none.
        let or_middle = |term: Real<'g>| term.abs().less(2.0).select(term, 0.5);
        match self {
            Self::HasBegun | Self::Weight => graph.constant(1.0),
            Self::Trap(Trap { shape, center: [re, im], radius, angle }) => {
                let (sin, cos) = angle.to_radians().sin_cos();
                let offset = (z - Complex::constant(graph, re, im)) * Complex::constant(graph, cos, -sin);
                TOUCH
                    + match shape {
                        TrapShape::Point => offset.abs(),
                        TrapShape::Line => offset.im.abs(),
                        TrapShape::Cross => offset.re.abs().min(offset.im.abs()),
                        TrapShape::Circle => (offset.abs() - radius).abs(),
                    }
            }
            Self::Gaussian => {
                let [re, im] = z.parts().map(|part| part - (part + 0.5).floor());
                Complex::new(re, im).abs() + TOUCH
            }
            Self::Stripes(count) => or_middle(0.5 + 0.5 * (z.arg() * count).sin()),
            // Where |z| lies between the least and the most that |z − c| and |c| allow.
            Self::Triangle => {
                let (rest, added) = ((z - c).abs(), c.abs());
                let room = 2.0 * rest.min(added);
                room.greater(1e-9).select(or_middle((z.abs() - (rest - added).abs()) / room), 0.5)
            }
            Self::Nearest => z.abs() + 1e-300,
        }
    }
}

impl Tallies {
    pub(crate) fn new(needs: &ChannelSet) -> Self {
        let term = |channel: &Channel| match channel {
            Channel::Trap => needs.trap.map(Term::Trap),
            Channel::Gaussian => Some(Term::Gaussian),
            Channel::Stripes => needs.stripes.map(Term::Stripes),
            Channel::Triangle => Some(Term::Triangle),
            Channel::Nearest => Some(Term::Nearest),
            _ => None,
        };
        let mut tallies = Self { terms: needs.channels.iter().filter_map(term).collect(), fading: 1.0, step: None };
        if !tallies.is_empty() {
            tallies.terms.splice(..0, [Term::HasBegun, Term::Weight]);
            tallies.fading -= needs.memory.map_or(0.0, f64::recip);
            let graph = Graph::new();
            let [z, c] = [0, 2].map(|first| Complex::columns(&graph, first));
            tallies.step = Some(Routine::new(&tallies.after(&tallies.columns(&graph, 4), z, c)));
        }
        tallies
    }

    pub(crate) fn len(&self) -> usize {
        self.terms.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    pub(crate) fn initial(&self) -> Vec<f64> {
        self.terms.iter().map(|term| if term.is_minimum() { FAR } else { 0.0 }).collect()
    }

    pub(crate) fn columns<'g>(&self, graph: &'g Graph, first: usize) -> Vec<Real<'g>> {
        (first..first + self.len()).map(|column| graph.column(column)).collect()
    }

    /// What they become by taking in `z`.
    pub(crate) fn after<'g>(&self, tallies: &[Real<'g>], z: Complex<'g>, c: Complex<'g>) -> Vec<Real<'g>> {
        let next = |(&term, &tally): (&Term, &Real<'g>)| {
            let (kept, has_begun) = (tally * self.factor(term), tallies[0]);
            match term {
                Term::HasBegun => term.of(z, c),
                _ if term.is_minimum() => kept.min(FAR).min(has_begun.equals(0.0).select(FAR, term.of(z, c))),
                _ => kept + has_begun * term.of(z, c),
            }
        };
        self.terms.iter().zip(tallies).map(next).collect()
    }

    /// [`Self::after`], in place, for one orbit.
    pub(crate) fn take_in(&self, tallies: &mut [f64], z: [FloatExp; 2], c: [FloatExp; 2]) {
        if let Some(step) = &self.step {
            let columns: SmallVec<[FloatExp; 12]> =
                z.into_iter().chain(c).chain(tallies.iter().map(|&tally| tally.into())).collect();
            tallies.iter_mut().zip(step.results(&columns, &[], 0)).for_each(|(tally, next)| *tally = next.to_f64());
        }
    }

    /// What taking in `z` does to each.
    pub(crate) fn changes(&self, z: [FloatExp; 2], c: [FloatExp; 2], has_begun: bool) -> Changes {
        let mut terms = self.initial();
        terms.iter_mut().take(1).for_each(|first| *first = has_begun.into());
        self.take_in(&mut terms, z, c);
        let change =
            |(&kind, term): (&Term, f64)| Change { is_minimum: kind.is_minimum(), factor: self.factor(kind), term };
        self.terms.iter().zip(terms).map(change).collect()
    }

    /// The channels of an orbit that has ended at `z`, `along` the way through its last step.
    /// They run on smoothly from one count to the next.
    pub(crate) fn results<'g>(
        &self,
        before: &[Real<'g>],
        z: Complex<'g>,
        c: Complex<'g>,
        along: Real<'g>,
    ) -> Vec<(Channel, Real<'g>)> {
        let after = self.after(before, z, c);
        let result = |(index, term): (usize, &Term)| {
            let mix = |from: Real<'g>, to: Real<'g>| from + (to - from) * along;
            let mean = || {
                let [from, to] = [before, &after].map(|tallies| tallies[index] / tallies[1]);
                mix(before[1].equals(0.0).select(to, from), to)
            };
            let least = || mix(before[index].less(FAR).select(before[index], after[index]), after[index]);
            Some(match term {
                Term::HasBegun | Term::Weight => return None,
                Term::Trap(_) => (Channel::Trap, least()),
                Term::Gaussian => (Channel::Gaussian, least()),
                Term::Stripes(_) => (Channel::Stripes, mean()),
                Term::Triangle => (Channel::Triangle, mean()),
                Term::Nearest => (Channel::Nearest, after[index].log()),
            })
        };
        self.terms.iter().enumerate().filter_map(result).collect()
    }

    fn factor(&self, term: Term) -> f64 {
        match term {
            Term::HasBegun => 0.0,
            Term::Nearest => 1.0,
            _ if term.is_minimum() => self.fading.recip(),
            _ => self.fading,
        }
    }
}
