//! When to call `sbatch`, and for how much memory.

use std::time::Duration;

use super::Terms;
use crate::slurm::failure::{Failure, FailureKind, Streak};
use crate::slurm::notice::Notice;
use crate::slurm::pace::{Backoff, Budget};
use crate::slurm::request::{MemoryShare, Request, may_concern_memory};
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
    /// The largest memory limit at the last call.
    task_memory: u64,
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
            task_memory: 0,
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
        // What Slurm refused for larger tasks, it may grant for these.
        if work.largest_memory < self.task_memory {
            self.share = self.first_share;
        }
        self.task_memory = work.largest_memory;
        Some(Request {
            cores: work.widest_cores,
            task_memory: self.task_memory,
            share: self.share,
            time_limit,
        })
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
        let is_refusal = matches!(failure.kind, FailureKind::Lasting | FailureKind::Unclear);
        if is_refusal && let Some(notice) = self.mend(&failure.message) {
            return Some(notice);
        }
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

    /// Whether asking for less memory may remove this objection of Slurm's.
    pub(super) fn can_mend(&self, objection: &str) -> bool {
        self.share.smaller().is_some() && may_concern_memory(objection)
    }

    /// Asks for less memory from here on, if that may remove the objection.
    pub(super) fn mend(&mut self, objection: &str) -> Option<Notice> {
        if !self.can_mend(objection) {
            return None;
        }
        self.share = self.share.smaller()?;
        Some(Notice::LessMemory {
            why: objection.into(),
            share: self.share,
        })
    }
}
