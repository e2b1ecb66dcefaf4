//! Counted work, so that a search stops at the same step on every machine.

use linelab_core::Budget;

/// The steps between two looks at the clock, which costs about as much as one step.
const STEPS_BETWEEN_LOOKS: u64 = 10_000;

/// The steps or the time ran out. All that was learned is kept.
#[derive(Clone, Copy, Debug)]
pub(in crate::free) struct Paused;

/// A step takes about as long as one of the beam search.
pub(in crate::free) struct Effort {
    spent: u64,
    limit: u64,
    next_look: u64,
    budget: Budget,
}

impl Effort {
    pub(in crate::free) fn new(limit: u64, budget: Budget) -> Self {
        Self {
            spent: 0,
            limit,
            next_look: 0,
            budget,
        }
    }

    pub(in crate::free) fn spent(&self) -> u64 {
        self.spent
    }

    /// Gives a job a limit of its own, and then counts its steps here.
    pub(in crate::free) fn aside<T>(&mut self, limit: u64, job: impl FnOnce(&mut Self) -> T) -> T {
        let mut own = Self::new(limit, self.budget);
        let result = job(&mut own);
        self.spent += own.spent;
        result
    }

    #[inline]
    pub(in crate::free) fn spend(&mut self, steps: usize) -> Result<(), Paused> {
        self.spent += steps as u64;
        if self.spent < self.next_look {
            return Ok(());
        }
        if self.spent >= self.limit || self.budget.is_spent() {
            return Err(Paused);
        }
        self.next_look = self.limit.min(self.spent + STEPS_BETWEEN_LOOKS);
        Ok(())
    }
}
