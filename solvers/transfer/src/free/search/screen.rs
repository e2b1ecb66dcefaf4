//! The prover as a bound for a beam: it tells which states have too few stations and blocks left.
//!
//! With heads, a line's cost depends on more than its counts, so nogoods cannot finish the proof.
//! But few states are on a line whose counts are good enough, and a beam needs no others.

use linelab_core::Budget;

use super::model::Model;
use super::nogoods::{Effort, Prover, Questions};
use super::state::State;

/// The steps after which a state passes unanswered. More would catch a few more states.
const STEPS_PER_STATE: u64 = 200_000;

pub(super) struct Screen<'a, const W: usize> {
    prover: &'a mut Prover<W>,
    budget: Budget,
    /// The steps taken.
    pub work: u64,
}

impl<'a, const W: usize> Screen<'a, W> {
    /// The prover must have the direction of the beam.
    pub(super) fn new(prover: &'a mut Prover<W>, budget: Budget) -> Self {
        Self {
            prover,
            budget,
            work: 0,
        }
    }

    /// False only if all the stations and the blocks to come cost `limit` or more.
    ///
    /// The prover is given less than the truth: an empty station in the place of the open one, and
    /// none of the operations that the open one owes. Without those, what is left is a rest.
    pub(super) fn passes(&mut self, model: &Model<W>, state: &State<W>, limit: i64) -> bool {
        let rest = state.left - state.owed();
        if rest.is_empty() || self.budget.is_spent() {
            return true;
        }
        let allowances = Questions::new(model, state).below(limit);
        let mut effort = Effort::new(STEPS_PER_STATE, self.budget);
        let answer = self.prover.can_hold(rest, &allowances, &mut effort);
        self.work += effort.spent();
        answer.unwrap_or(true)
    }
}
