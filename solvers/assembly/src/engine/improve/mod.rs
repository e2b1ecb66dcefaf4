//! Local searches, which find lines that the exact search would take too long to reach.
//!
//! [`compaction`] takes many stations off a long line, and [`repair`] fits the tasks on a number of
//! stations that is hardly enough. Both are simulated annealing, with fixed seeds, so that a task
//! takes the same course each time. Neither has a part in any proof.
//!
//! Where no line is left to find they only delay the proof. So each runs on credit, which it earns
//! from the exact search's work. Its share is greatest after a round that has found a line, and
//! halves with each round that has not.

mod compaction;
mod cooling;
mod draft;
mod repair;
mod shuffle;
mod split;
#[cfg(test)]
mod tests;

use super::model::Model;
use super::rule::Rule;
use crate::line::Stations;
use compaction::Compaction;
use repair::Repair;

/// A sweep ends early once its loads have taken this much work to judge and to change. Where stations hold
/// thousands of tasks, a whole one would overrun the time limit.
const MAX_WORK_ON_LOADS: u64 = 500_000;

/// A share is the work that a local search gets for each unit of the exact search's work.
#[derive(Clone, Copy)]
struct Terms {
    /// It starts with this debt of work, so that easy cases never pay for it.
    first_debt: f64,
    first_share: f64,
    share_after_success: f64,
    least_share: f64,
}

/// The tasks with which compaction's least share is 1. It grows with their square, since the exact
/// search has ever less hope of ending.
const TASKS_FOR_EQUAL_SHARE: f64 = 600.0;

/// Where it succeeds at all, it is far better than the exact search.
fn compaction_terms(tasks: usize) -> Terms {
    let share_after_success = 8.0;
    let length = tasks as f64 / TASKS_FOR_EQUAL_SHARE;
    Terms {
        first_debt: 300_000.0,
        first_share: 1.0,
        share_after_success,
        least_share: share_after_success.min(length * length),
    }
}

/// It has only one line to find at a time, so its failures say little.
const REPAIR_TERMS: Terms = Terms {
    first_debt: 2_000_000.0,
    first_share: 0.5,
    share_after_success: 1.0,
    least_share: 0.5,
};

/// What came of a local search's turn.
pub(super) struct Sweep {
    /// A line within the target.
    pub line: Option<Stations>,
    /// In the units of [`work`](super::work).
    pub work: u64,
    ends_round: bool,
}

struct Account {
    terms: Terms,
    share: f64,
    /// The work that the local search may still do.
    credit: f64,
    round_has_line: bool,
}

impl Account {
    fn new(terms: Terms) -> Self {
        Self {
            terms,
            share: terms.first_share,
            credit: -terms.first_debt,
            round_has_line: false,
        }
    }

    fn earn(&mut self, work: u64) {
        self.credit += self.share * work as f64;
    }

    fn charge(&mut self, sweep: &Sweep) {
        self.credit -= sweep.work as f64;
        self.round_has_line |= sweep.line.is_some();
        if sweep.ends_round {
            self.share = if self.round_has_line {
                self.terms.share_after_success
            } else {
                self.terms.least_share.max(self.share / 2.0)
            };
            self.round_has_line = false;
        }
    }
}

pub(super) struct Improver<'a, R: Rule> {
    model: &'a Model<R>,
    compaction: Option<Box<Compaction<'a, R>>>,
    compaction_account: Account,
    repair: Option<Box<Repair<'a, R>>>,
    repair_account: Account,
    /// The line from which the next repair starts, if there is a better one than Hoffmann's.
    start: Option<Stations>,
    /// Whether Hoffmann's heuristic has been asked for a line in vain.
    lacks_line: bool,
}

impl<'a, R: Rule> Improver<'a, R> {
    pub(super) fn new(model: &'a Model<R>) -> Self {
        Self {
            model,
            compaction: None,
            compaction_account: Account::new(compaction_terms(model.all_tasks.len())),
            repair: None,
            repair_account: Account::new(REPAIR_TERMS),
            start: None,
            lacks_line: false,
        }
    }

    /// Has the repair start anew from a `line` that keeps to precedence. It may have any number of
    /// stations, and they may be too full.
    pub(super) fn start_from(&mut self, line: Stations) {
        self.start = Some(line);
        self.repair = None;
        self.lacks_line = false;
    }

    /// Takes the repair's debt away, since a start near the goal often needs only a few steps.
    pub(super) fn forgive_repair(&mut self) {
        self.repair_account.credit = 0.0;
    }

    /// Credits the local searches with their shares of `work` that the exact search has done.
    /// Compaction gets nothing unless the bounds leave room for `several_lines` within the target.
    pub(super) fn earn(&mut self, work: u64, several_lines: bool) {
        self.repair_account.earn(work);
        if several_lines {
            self.compaction_account.earn(work);
        }
    }

    /// Gives a turn to a local search that has credit, if there is one.
    pub(super) fn advance(&mut self, target: usize) -> Option<Sweep> {
        if self.lacks_line {
            return None;
        }
        if self.compaction_account.credit > 0.0 {
            if self.compaction.is_none() {
                let line = self.model.try_first_line();
                self.compaction = line.map(|line| Box::new(Compaction::new(self.model, &line)));
            }
            if let Some(compaction) = &mut self.compaction {
                let sweep = compaction.sweep(target);
                self.compaction_account.charge(&sweep);
                return Some(sweep);
            }
            // It will never have a line to start from.
            self.compaction_account.credit = f64::NEG_INFINITY;
        }
        if self.repair_account.credit > 0.0 {
            let sweep = self.repair(target)?.sweep();
            self.repair_account.charge(&sweep);
            return Some(sweep);
        }
        None
    }

    fn repair(&mut self, target: usize) -> Option<&mut Repair<'a, R>> {
        if self.repair.is_none() {
            let start = self.start.take().or_else(|| self.model.try_first_line());
            self.lacks_line = start.is_none();
            self.repair = Some(Box::new(Repair::new(self.model, start?, target)));
        }
        self.repair.as_deref_mut()
    }
}
