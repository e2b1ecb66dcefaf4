//! The decisions at the end: cancel the jobs, and see that they are gone.

use std::time::Duration;

use super::failure::{Failure, FailureKind};
use super::job::Job;
use super::roster::{Member, Roster};

/// A round has a `scancel` if one is needed, a pause and a `squeue`. The pauses double, and
/// together they outlast [`LATEST_ARRIVAL`](super::unlisted::LATEST_ARRIVAL).
pub(super) const ROUNDS: u32 = 6;
const FIRST_PAUSE: Duration = Duration::from_millis(500);
/// Jobs that are already ending are watched for so many rounds, while their workers hand back
/// their tasks. More keeps the user waiting for a node's slow epilogue.
const ROUNDS_FOR_ENDING_JOBS: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    /// Cancel all our jobs, and tell [`Closing::note_cancellation`].
    Cancel,
    /// List them after this pause, and tell [`Closing::note_listing`].
    List(Duration),
    /// No job is left, or all are ending.
    Done,
    /// Jobs may be left, and the user must be told.
    GiveUp,
}

pub(super) struct Closing {
    roster: Roster,
    rounds: u32,
    step: Step,
    /// Whether a `scancel` has succeeded since a job was last seen alive.
    is_cancelled: bool,
}

impl Closing {
    /// `has_trace` says that an earlier start may have left jobs.
    pub(super) fn new(roster: Roster, has_trace: bool) -> Self {
        let may_have_jobs = roster.places() > 0 || (has_trace && !roster.has_listing());
        Self {
            roster,
            rounds: 0,
            step: if may_have_jobs {
                Step::Cancel
            } else {
                Step::Done
            },
            is_cancelled: false,
        }
    }

    pub(super) fn next(&self) -> Step {
        self.step
    }

    pub(super) fn note_cancellation(&mut self, has_succeeded: bool) {
        self.is_cancelled = has_succeeded;
        self.step = self.list();
    }

    /// `asked` is when the listing was asked for.
    pub(super) fn note_listing(&mut self, asked: Duration, outcome: Result<Vec<Job>, Failure>) {
        self.rounds += 1;
        self.step = match outcome {
            Ok(listing) => {
                self.roster.note_listing(asked, listing);
                self.after_listing()
            }
            Err(failure) => self.without_listing(&failure),
        };
    }

    fn after_listing(&mut self) -> Step {
        if self.roster.members().any(Member::is_alive) {
            self.is_cancelled = false;
            return self.another_round(Step::Cancel);
        }
        if self.roster.failed_unlisted() > 0 {
            return self.another_round(self.list());
        }
        if self.roster.accepted_unlisted() > 0 && !self.is_cancelled {
            return self.another_round(Step::Cancel);
        }
        if self.roster.members().count() > 0 && self.rounds < ROUNDS_FOR_ENDING_JOBS {
            return self.list();
        }
        self.conclusion()
    }

    fn without_listing(&self, failure: &Failure) -> Step {
        if self.is_cancelled && self.roster.failed_unlisted() == 0 {
            self.conclusion()
        } else if failure.kind == FailureKind::Lasting {
            Step::GiveUp
        } else {
            self.another_round(Step::Cancel)
        }
    }

    /// `scancel` finds the jobs as `squeue` does, so it may have missed one that was never listed.
    fn conclusion(&self) -> Step {
        if self.roster.may_have_renamed_job() {
            Step::GiveUp
        } else {
            Step::Done
        }
    }

    fn another_round(&self, step: Step) -> Step {
        if self.rounds < ROUNDS {
            step
        } else {
            Step::GiveUp
        }
    }

    fn list(&self) -> Step {
        Step::List(FIRST_PAUSE * 2_u32.pow(self.rounds))
    }
}
