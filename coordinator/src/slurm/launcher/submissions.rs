//! When to call `sbatch`, and for how much memory.

use std::time::Duration;

use super::Terms;
use crate::slurm::failure::{Failure, Streak};
use crate::slurm::notice::Notice;
use crate::slurm::pace::{Backoff, Budget};
use crate::slurm::request::{MemoryShare, Request};
use crate::slurm::work::Work;

/// The pauses after failures double from the first to the longest. Shorter ones notice sooner that
/// a limit or an outage has passed.
const FIRST_PAUSE: Duration = Duration::from_secs(5);
const LONGEST_PAUSE: Duration = Duration::from_secs(600);
/// Whatever happens, each of the user's places gets at most so many calls, and one more for each
/// interval. Slurm's shortest time limit is a minute too.
const BURST_FOR_EACH_PLACE: u32 = 3;
const INTERVAL_FOR_EACH_PLACE: Duration = Duration::from_secs(60);

pub(super) struct Submissions {
    pauses: Backoff,
    budget: Budget,
    failures: Streak,
    first_share: MemoryShare,
    share: MemoryShare,
    last_request: Option<Request>,
    /// The last failure that the user has heard of.
    told: Option<Failure>,
}

impl Submissions {
    pub(super) fn new(terms: Terms) -> Self {
        let places = u32::from(u16::try_from(terms.jobs.max(1)).unwrap_or(u16::MAX));
        let share = if terms.asks_for_memory {
            MemoryShare::EverySlot
        } else {
            MemoryShare::NotAsked
        };
        Self {
            pauses: Backoff::new(FIRST_PAUSE, LONGEST_PAUSE),
            budget: Budget::new(
                places * BURST_FOR_EACH_PLACE,
                INTERVAL_FOR_EACH_PLACE / places,
            ),
            failures: Streak::default(),
            first_share: share,
            share,
            last_request: None,
            told: None,
        }
    }

    /// What to ask for, if it is time to call. The call is then counted.
    pub(super) fn try_submit(
        &mut self,
        now: Duration,
        work: &Work,
        time_limit: Option<Duration>,
    ) -> Option<Request> {
        if !self.pauses.is_due(now) || !self.budget.try_spend(now) {
            return None;
        }
        let mut request = Request {
            sizes: work.placeable_sizes(),
            share: self.share,
            time_limit,
        };
        // What Slurm refused for larger tasks, it may grant for these.
        if let Some(last) = &self.last_request
            && (request.most_memory() < last.most_memory()
                || request.least_memory() < last.least_memory()
                || request.most_cores() < last.most_cores())
        {
            self.share = self.first_share;
            request.share = self.share;
        }
        self.last_request = Some(request.clone());
        Some(request)
    }

    pub(super) fn set_share(&mut self, share: MemoryShare) {
        self.share = share;
    }

    /// The pauses stay long: under a site's limit, the next call is refused again.
    pub(super) fn note_success(&mut self) {
        self.failures = Streak::default();
    }

    /// There are as many jobs as are wanted.
    pub(super) fn note_enough(&mut self) {
        self.failures = Streak::default();
        self.pauses.reset();
        self.told = None;
    }

    /// One of our jobs has ended, so a site's limit may allow another.
    pub(super) fn note_free_place(&mut self) {
        self.pauses.end_pause();
    }

    pub(super) fn note_failure(&mut self, now: Duration, failure: Failure) -> Option<Notice> {
        self.pauses.back_off(now);
        self.failures.add(&failure);
        if self.told.as_ref() == Some(&failure) {
            return None;
        }
        self.told = Some(failure.clone());
        Some(Notice::CallFailed(failure))
    }

    pub(super) fn lasting_failure(&self) -> Option<&Failure> {
        self.failures.lasting()
    }
}
