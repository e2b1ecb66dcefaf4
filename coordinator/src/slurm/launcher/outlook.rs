//! When to call `squeue`.

use std::time::Duration;

use crate::slurm::failure::{Failure, Streak};
use crate::slurm::pace::{Backoff, Budget};

/// The pauses double from the first to the longest, and start over when a change is expected. The
/// longest is below the five minutes for which Slurm lists an ended job by default.
const FIRST_PAUSE: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(120);
/// Whatever happens, there are at most so many calls, and one more for each interval. Fewer would
/// leave the place of an ended job empty for longer.
const BURST: u32 = 12;
const INTERVAL: Duration = Duration::from_secs(60);

pub(super) struct Outlook {
    pauses: Backoff,
    budget: Budget,
    failures: Streak,
}

impl Outlook {
    pub(super) fn new() -> Self {
        Self {
            pauses: Backoff::new(FIRST_PAUSE, LONGEST_PAUSE),
            budget: Budget::new(BURST, INTERVAL),
            failures: Streak::default(),
        }
    }

    /// Whether to call now. If so, the call is counted.
    pub(super) fn try_list(&mut self, now: Duration) -> bool {
        self.pauses.is_due(now) && self.budget.try_spend(now)
    }

    /// The queue is about to change. A controller that is failing is left in peace all the same.
    pub(super) fn hurry(&mut self, now: Duration) {
        if !self.is_failing() {
            self.pauses.hurry(now);
        }
    }

    pub(super) fn note_success(&mut self, now: Duration) {
        self.failures = Streak::default();
        self.pauses.back_off(now);
    }

    /// Returns whether the user should hear of it.
    pub(super) fn note_failure(&mut self, now: Duration, failure: &Failure) -> bool {
        self.pauses.back_off(now);
        self.failures.add(failure)
    }

    pub(super) fn is_failing(&self) -> bool {
        !self.failures.is_empty()
    }

    pub(super) fn lasting_failure(&self) -> Option<&Failure> {
        self.failures.lasting()
    }
}
