//! The calls of `sbatch` that no listed job accounts for.

use std::time::Duration;

use super::failure::{Failure, FailureKind};
use super::request::Request;

/// A submission that got no clear answer may still reach the queue for this long, which is twice
/// Slurm's default `MessageTimeout`. A longer time delays the next try.
pub(super) const LATEST_ARRIVAL: Duration = Duration::from_secs(20);
/// An accepted job is listed after this long, even where a site's `squeue` answers from a cache.
const LATEST_LISTING: Duration = Duration::from_secs(120);
/// A job that has started has ended if so many listings in a row lack it, while its worker is not
/// connected. One would not give the worker the time to call, where `squeue` lags.
const MISSES_OF_ENDED_JOB: u32 = 2;

/// What shows that a job has started under our name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sign {
    /// It has a log, or its worker has been here.
    Started,
    Connected,
}

pub(super) struct Submission {
    pub request: Request,
    pub is_accepted: bool,
    /// As `sbatch` printed it.
    pub id: Option<String>,
    pub sign: Option<Sign>,
    /// The time from which a listing without its job counts.
    settles: Duration,
    /// The listings in a row that lacked its job, which had started and was not connected.
    misses: u32,
}

impl Submission {
    pub(super) fn new(
        now: Duration,
        request: &Request,
        outcome: &Result<Option<String>, Failure>,
    ) -> Self {
        let delay = match outcome.as_ref().map_err(|failure| failure.kind) {
            Ok(_) => LATEST_LISTING,
            Err(FailureKind::Outage | FailureKind::Unclear) => LATEST_ARRIVAL,
            Err(FailureKind::Limit | FailureKind::Lasting) => Duration::ZERO,
        };
        Self {
            request: request.clone(),
            is_accepted: outcome.is_ok(),
            id: outcome.clone().ok().flatten(),
            sign: None,
            settles: now + delay,
            misses: 0,
        }
    }

    /// Whether it was accepted, and nothing more is known of it.
    pub(super) fn is_untraced(&self) -> bool {
        self.is_accepted && self.sign.is_none()
    }

    pub(super) fn is_overdue(&self, asked: Duration) -> bool {
        asked >= self.settles
    }

    /// Notes a listing that lacks its job. Returns whether it is surely not in the queue.
    /// `is_squeue_proven` says that `squeue` has listed another of our jobs.
    pub(super) fn note_miss(&mut self, asked: Duration, is_squeue_proven: bool) -> bool {
        match self.sign {
            Some(Sign::Started) => {
                self.misses += 1;
                self.misses >= MISSES_OF_ENDED_JOB
            }
            Some(Sign::Connected) => {
                self.misses = 0;
                false
            }
            // Without that proof, it may as well be in the queue under another name.
            None => self.is_overdue(asked) && (is_squeue_proven || !self.is_accepted),
        }
    }
}
