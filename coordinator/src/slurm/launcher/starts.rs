//! Backing off while jobs end before they take a task, as on a bad node.

use std::time::Duration;

use crate::dispatch::JobHistory;
use crate::slurm::job::Job;
use crate::slurm::pace::Backoff;

/// After a failed start, jobs are submitted one at a time, with pauses that double from the first
/// to the longest. Shorter ones fill the good nodes sooner, and feed a bad one more jobs.
const FIRST_PAUSE: Duration = Duration::from_secs(5);
const LONGEST_PAUSE: Duration = Duration::from_secs(600);
/// So many rounds of failed starts end the run, if no job has ever taken a task. More outlasts a
/// bad node, and leaves a user's mistake standing for longer.
const MOST_FAILURES_AT_FIRST: u32 = 3;
/// The same once a job has shown that the options are sound. These take over half an hour.
const MOST_FAILURES_LATER: u32 = 10;

pub(super) struct Starts {
    pauses: Backoff,
    /// The rounds of failed starts since a new job solved a task.
    failures: u32,
    last_failed: Option<Job>,
    /// How many jobs have solved a task.
    successes: usize,
    has_any_worked: bool,
}

impl Starts {
    pub(super) fn new() -> Self {
        Self {
            pauses: Backoff::new(FIRST_PAUSE, LONGEST_PAUSE),
            failures: 0,
            last_failed: None,
            successes: 0,
            has_any_worked: false,
        }
    }

    /// Taking a task is no progress: a job on a broken node does that too.
    pub(super) fn note_progress(&mut self, jobs: &JobHistory) {
        if jobs.have_solved.len() > self.successes {
            *self = Self::new();
            self.successes = jobs.have_solved.len();
        }
        self.has_any_worked = !jobs.have_worked.is_empty();
    }

    pub(super) fn note_failure(&mut self, now: Duration, job: Job) {
        self.failures += 1;
        self.last_failed = Some(job);
        self.put_off(now);
    }

    /// Backs off for a job that was of no use, without ever ending the run for it.
    pub(super) fn put_off(&mut self, now: Duration) {
        self.pauses.back_off(now);
    }

    pub(super) fn note_submission(&mut self, now: Duration) {
        self.pauses.pause_again(now);
    }

    /// After too many failures, only a job at work shows that another is worth trying.
    pub(super) fn allow_submission(&self, now: Duration, some_job_works: bool) -> bool {
        self.pauses.is_due(now) && (some_job_works || self.last_straw().is_none())
    }

    /// The last job that failed, if too many have.
    pub(super) fn last_straw(&self) -> Option<&Job> {
        let most = if self.has_any_worked {
            MOST_FAILURES_LATER
        } else {
            MOST_FAILURES_AT_FIRST
        };
        self.last_failed.as_ref().filter(|_| self.failures >= most)
    }
}
