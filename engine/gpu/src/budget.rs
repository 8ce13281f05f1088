//! How many steps a dispatch takes. The number is doubled or halved until a dispatch lasts about [`TARGET`].

use std::time::Duration;

/// A dispatch's time: short enough for the desktop to stay alive, and for no watchdog to fire.
const TARGET: Duration = Duration::from_millis(8);
/// Mesa's software driver cuts a loop short at 65,535 turns.
const MAX_STEPS: u32 = 1 << 14;

/// The most steps that a lane takes in one dispatch.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) steps: u32,
    /// The shortest dispatch so far. On a slow or busy driver even an empty one outlasts the target.
    shortest: Duration,
}

impl Budget {
    pub(crate) fn new(steps: u32) -> Self {
        Self { steps: steps.clamp(1, MAX_STEPS), shortest: Duration::MAX }
    }

    /// The budget that follows a dispatch which took this long.
    pub(crate) fn after(self, took: Duration) -> Self {
        let shortest = self.shortest.min(took);
        let target = TARGET.max(3 * shortest);
        let steps = if took > 2 * target {
            self.steps / 2
        } else if took < target / 2 {
            self.steps * 2
        } else {
            self.steps
        };
        Self { shortest, ..Self::new(steps) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The time of a dispatch, once the budget has settled on a device with these costs.
    fn settled_time(overhead: Duration, step: Duration) -> Duration {
        let time = |budget: Budget| overhead + step * budget.steps;
        time((0..40).fold(Budget::new(4), |budget, _| budget.after(time(budget))))
    }

    #[test]
    fn a_dispatch_comes_to_last_about_the_target() {
        for step in [1, 10, 300].map(Duration::from_micros) {
            let time = settled_time(Duration::from_micros(100), step);
            assert!((TARGET / 2..=TARGET * 2).contains(&time), "{step:?}: {time:?}");
        }
    }

    #[test]
    fn steps_are_a_fair_part_of_the_time_on_a_slow_driver() {
        let overhead = 5 * TARGET;
        let time = settled_time(overhead, Duration::from_micros(20));
        assert!((overhead * 3 / 2..=overhead * 6).contains(&time), "{time:?}");
    }
}
