//! What is worked out once for each orbit, when it is over.

use cardioid_compiler::{Inputs, Program, Vector};
use cardioid_kernel::{Complex, Real};

use super::margin;
use super::smoothing::Smoothing;
use crate::accumulators::Accumulators;
use crate::field::channel::Channel;
use crate::field::channel_set::ChannelSet;

/// An orbit that is over, as the columns of a kernel.
pub(crate) struct Ended<'a, 'g> {
    pub(crate) inputs: &'a Inputs<Complex<'g>>,
    pub(crate) state: &'a [Complex<'g>],
    /// What [`Ended::kept`] gave before the last step.
    pub(crate) kept: &'a [Real<'g>],
    pub(crate) accumulators: &'a [Real<'g>],
}

impl<'g> Ended<'_, 'g> {
    /// What must be kept of a state, for smoothing to use if the next one is the last.
    pub(crate) fn kept(program: &Program, smoothing: &Smoothing, state: &[Complex<'g>]) -> Vec<Real<'g>> {
        if program.has_own_stop {
            state.iter().flat_map(|value| value.parts()).collect()
        } else if smoothing.extra_steps == 0 {
            vec![state[0].norm()]
        } else {
            Vec::new()
        }
    }

    /// The fraction that makes the orbit's count continuous.
    pub(crate) fn fraction(&self, program: &Program, smoothing: &Smoothing) -> Real<'g> {
        if program.has_own_stop {
            let before: Vec<Complex> = self.kept.chunks(2).map(|parts| Complex::new(parts[0], parts[1])).collect();
            return margin::fraction(&program.stop, self.inputs, [&before, self.state]);
        }
        let graph = self.state[0].re.graph();
        let mut steps = graph.constant(0.0);
        let mut last = self.state.to_vec();
        let mut before = self.kept.first().copied().unwrap_or(self.inputs.bailout.norm());
        for _ in 0..smoothing.extra_steps {
            let is_within = last[0].norm().less_or_equal(smoothing.circle);
            steps = steps + is_within.select(1.0, 0.0);
            before = is_within.select(last[0].norm(), before);
            let stepped = program.step.evaluate(&Vector(graph), self.inputs, &last);
            last = stepped.into_iter().zip(last).map(|(new, old)| Complex::select(is_within, new, old)).collect();
        }
        smoothing.vector_fraction(steps, before, last[0].norm())
    }

    /// The wanted channels that come straight from the orbit's end, each with its value.
    pub(crate) fn channels(
        &self,
        fraction: Real<'g>,
        accumulators: &Accumulators,
        channel_set: &ChannelSet,
    ) -> Vec<(Channel, Real<'g>)> {
        let z = self.state[0];
        let along = fraction.graph().constant(0.0).max(fraction + 1.0).min(1.0);
        // All orbits that escape are in one basin.
        let is_within = z.norm().less_or_equal(self.inputs.bailout.norm());
        let last = if channel_set.has(Channel::Settling) {
            Complex::select(is_within, z, z.re.graph().constant(f64::INFINITY).into())
        } else {
            z
        };
        let last_z = [(Channel::LastRe, last.re), (Channel::LastIm, last.im)]
            .into_iter()
            .filter(|&(channel, _)| channel_set.has(channel));
        last_z.chain(accumulators.results(self.accumulators, z, self.inputs.c, along)).collect()
    }
}
