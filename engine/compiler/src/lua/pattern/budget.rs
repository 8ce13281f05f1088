//! Counts the steps that matching takes, and stops it when they are too many.

use super::fault::Fault;
use crate::lua::watchdog::Watchdog;

/// A second or two of work, which lets a quadratic pattern such as `.*x` fail on 10,000 bytes.
const BACKTRACKING_STEPS: u64 = 120_000_000;
/// Under a millisecond's work, so that cancelling is prompt and asking costs nothing.
const STEPS_PER_CHECK: u64 = 1 << 16;

/// A step is one byte of the pattern tried against one byte of the subject.
pub(super) struct Budget<'w> {
    watchdog: &'w Watchdog,
    limit: u64,
    spent: u64,
    next_check: u64,
}

impl<'w> Budget<'w> {
    pub(super) fn new(watchdog: &'w Watchdog, subject: &[u8], pattern: &[u8]) -> Self {
        // Trying the whole pattern once at each position is not backtracking, however long it takes.
        let single_pass = (subject.len() as u64).saturating_mul(pattern.len() as u64);
        Self { watchdog, limit: single_pass.saturating_add(BACKTRACKING_STEPS), spent: 0, next_check: STEPS_PER_CHECK }
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Fault> {
        self.spent += steps as u64;
        if self.spent < self.next_check { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Fault> {
        self.next_check = self.spent + STEPS_PER_CHECK;
        self.watchdog.check_with_hint("does this pattern backtrack too much, or a loop never end?")?;
        if self.spent > self.limit {
            return Err(Fault::pattern(
                "this pattern backtracks too much; anchor it with `^`, or let fewer repetitions match the same text",
            ));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Cancel;
    use crate::lua::pattern::fault::Cause;

    #[test]
    fn only_steps_beyond_a_single_pass_count_as_backtracking() {
        let watchdog = Watchdog::new(&Cancel::default());
        let mut budget = Budget::new(&watchdog, &[0; 1 << 20], &[0; 1 << 10]);
        assert!(budget.spend(1 << 30).is_ok());
        assert!(budget.spend(BACKTRACKING_STEPS as usize).is_ok());
        let fault = budget.spend(STEPS_PER_CHECK as usize).unwrap_err();
        assert!(matches!(*fault.0, Cause::Pattern(message) if message.contains("backtracks too much")));
    }
}
