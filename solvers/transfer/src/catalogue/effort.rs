//! Counted work, by which the searches of the exact method share their time. A step is
//! some tens of nanoseconds.

use linelab_core::Budget;

/// The steps between two looks at the clock. Fewer cost time, and more overrun the limit.
const STEPS_PER_LOOK: usize = 4096;

/// A search has used up its turn, or the time is up.
#[derive(Debug)]
pub(super) struct Paused;

/// The steps that a search may take in one turn.
pub(super) struct Effort {
    budget: Budget,
    limit: usize,
    next_look: usize,
    pub spent: usize,
}

impl Effort {
    pub(super) fn new(limit: usize, budget: Budget) -> Self {
        Self {
            budget,
            limit,
            next_look: 0,
            spent: 0,
        }
    }

    /// A count of its own, for a part of the turn.
    pub(super) fn part(&self, limit: usize) -> Self {
        Self::new(limit, self.budget)
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Paused> {
        self.spent += steps;
        if self.spent >= self.next_look {
            if self.spent > self.limit || self.budget.is_spent() {
                return Err(Paused);
            }
            self.next_look = self.limit.min(self.spent + STEPS_PER_LOOK);
        }
        Ok(())
    }
}
