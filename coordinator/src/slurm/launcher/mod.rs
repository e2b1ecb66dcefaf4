//! The decisions while there is work: when to list, submit or cancel jobs, and when to give up.
//!
//! The driver asks [`Launcher::next`] what to do, does it, and reports how that went. Whatever it
//! reports, a job is submitted only while the roster has a free place, and each call comes out of
//! a [`Budget`].

mod cancellations;
mod endings;
mod misfits;
mod news;
mod outlook;
mod sizing;
mod starts;
mod submissions;

use std::collections::{BTreeSet, HashSet};
use std::time::Duration;

use misfits::Misfits;
use outlook::Outlook;
use starts::Starts;
use submissions::Submissions;

use super::failure::{Failure, FailureKind};
use super::job::Job;
use super::notice::{End, Notice};
use super::remedy::remedy;
use super::request::Request;
use super::roster::{Member, Roster};
use super::work::Work;

/// An obstacle counts once so many listings in a row give one. A job for several partitions may
/// show that of one partition for a moment.
const LISTINGS_FOR_OBSTACLE: u32 = 2;

/// What the user has asked for.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// The most jobs at once.
    pub jobs: usize,
    /// Tasks of up to so many cores add no CPU to a request.
    pub fixed_cpus: usize,
    pub asks_for_memory: bool,
    pub ends_when_stuck: bool,
}

#[derive(Debug, PartialEq)]
pub(super) enum Action {
    Wait,
    /// Call [`Launcher::seek_unlisted`], list the jobs, and tell [`Launcher::note_listing`].
    List,
    /// Then tell [`Launcher::note_submission`].
    Submit(Request),
    /// Cancel the jobs with these ids, and tell [`Launcher::note_cancellation`].
    Cancel(Vec<String>),
    End(End),
}

pub(super) struct Launcher {
    terms: Terms,
    roster: Roster,
    outlook: Outlook,
    submissions: Submissions,
    starts: Starts,
    misfits: Misfits,
    /// The jobs that have left the queue, until the next news of what they did.
    departed: Vec<Member>,
    /// The jobs whose workers were connected at the last step.
    connected: HashSet<String>,
    /// The jobs in the queue that have connected, or have been pointed out as silent.
    accounted_for: HashSet<String>,
    /// Why jobs were pending in the last listing.
    reasons: BTreeSet<String>,
    /// The longest that Slurm has listed for a job that we submitted.
    time_limit: Option<Duration>,
    /// Whether a job that we submitted has connected or ended.
    has_run_own_job: bool,
    /// Each listing allows one `scancel`, so the budget of `squeue` bounds both.
    may_cancel: bool,
    last_work: Duration,
    notices: Vec<Notice>,
}

impl Launcher {
    pub(super) fn new(terms: Terms) -> Self {
        Self {
            terms,
            roster: Roster::default(),
            outlook: Outlook::new(),
            submissions: Submissions::new(terms),
            starts: Starts::new(),
            misfits: Misfits::default(),
            departed: Vec::new(),
            connected: HashSet::new(),
            accounted_for: HashSet::new(),
            reasons: BTreeSet::new(),
            time_limit: None,
            has_run_own_job: false,
            may_cancel: false,
            last_work: Duration::ZERO,
            notices: Vec::new(),
        }
    }

    pub(super) fn into_roster(self) -> Roster {
        self.roster
    }

    pub(super) fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    /// The most seconds that a new job would have. `reported` is the most that a worker had.
    pub(super) fn job_lifetime(&self, reported: Option<f64>) -> f64 {
        // An adopted job may have had another `--time`.
        let reported = reported.filter(|_| self.has_run_own_job);
        let listed = self.time_limit.map(|limit| limit.as_secs_f64());
        let bounds = [reported, listed].into_iter().flatten();
        bounds.fold(f64::INFINITY, f64::min)
    }

    /// Whether a job may come besides those that are connected.
    pub(super) fn expects_job(&self, work: &Work) -> bool {
        let has_given_up =
            self.submissions.lasting_failure().is_some() || self.starts.last_straw().is_some();
        let connected = work.connected.len();
        let is_in_queue = self.roster.kept().count() > connected;
        is_in_queue || (connected < self.terms.jobs && !has_given_up)
    }

    /// `work` must be newer than the last listing.
    pub(super) fn next(&mut self, now: Duration, work: &Work) -> Action {
        if work.exists() {
            self.last_work = now;
        }
        self.follow_workers(now, work);
        self.judge_departed(now, work);
        if let Some(end) = self.reason_to_end(now, work) {
            // The others would promise another try, and the error says the rest.
            self.notices.retain(Notice::is_about_misfits);
            return Action::End(end);
        }
        if let Some(ids) = self.cancellation(now, work) {
            return Action::Cancel(ids);
        }
        let is_watching = !self.roster.has_listing() || self.roster.places() > 0;
        if is_watching && self.outlook.try_list(now) {
            return Action::List;
        }
        match self.submission(now, work) {
            Some(request) => Action::Submit(request),
            None => Action::Wait,
        }
    }

    /// The listing was asked for at `asked`.
    pub(super) fn note_listing(
        &mut self,
        asked: Duration,
        now: Duration,
        outcome: Result<Vec<Job>, Failure>,
    ) {
        let listing = match outcome {
            Ok(listing) => listing,
            Err(failure) => {
                if self.outlook.note_failure(now, &failure) {
                    self.notices.push(Notice::CallFailed(failure));
                }
                return;
            }
        };
        self.outlook.note_success(now);
        let is_first = !self.roster.has_listing();
        self.departed
            .extend(self.roster.note_listing(asked, listing));
        if is_first && self.roster.places() > 0 {
            self.notices.push(Notice::Adopted(self.roster.places()));
        }
        let members = self.roster.members().chain(&self.departed);
        let own = members.filter(|member| !member.is_adopted);
        let longest = own.filter_map(|member| member.job.time_limit).max();
        self.time_limit = self.time_limit.max(longest);
        self.has_run_own_job |= self.departed.iter().any(|member| !member.is_adopted);
        let has_new_obstacle = self
            .roster
            .members()
            .any(|member| member.hopeless_listings == 1);
        if has_new_obstacle || self.roster.is_missing_started_job() {
            self.outlook.hurry(now);
        }
        self.may_cancel = true;
        self.tell_new_reasons();
    }

    /// A success has the job's id, if `sbatch` printed one.
    pub(super) fn note_submission(
        &mut self,
        now: Duration,
        request: &Request,
        outcome: Result<Option<String>, Failure>,
    ) {
        self.roster.note_submission(now, request, &outcome);
        let Err(failure) = outcome else {
            self.submissions.note_success();
            self.starts.note_submission(now);
            self.outlook.hurry(now);
            return;
        };
        let is_refusal = matches!(failure.kind, FailureKind::Lasting | FailureKind::Unclear);
        match remedy(request, &failure.message, self.terms.fixed_cpus) {
            Some(remedy) if is_refusal => self.apply(remedy, &failure.message),
            _ => self
                .notices
                .extend(self.submissions.note_failure(now, failure)),
        }
    }

    /// The next listing shows which jobs are still there, and they are then cancelled again.
    pub(super) fn note_cancellation(&mut self, outcome: Result<(), Failure>) {
        self.notices.extend(outcome.err().map(Notice::CallFailed));
    }

    /// The job to submit now, if there is one.
    fn submission(&mut self, now: Duration, work: &Work) -> Option<Request> {
        let roster = &self.roster;
        if roster.places() >= work.needed_jobs().min(self.terms.jobs) {
            if roster.failed_unlisted() == 0 {
                self.submissions.note_enough();
            }
            return None;
        }
        // The first job goes alone, and shows that `squeue` finds our jobs.
        let awaits_first_job = !roster.has_seen_own_job() && roster.accepted_unlisted() > 0;
        let has_obstacle = roster.kept().any(|member| member.hopeless_listings > 0);
        let is_blind = !roster.has_listing() || self.outlook.is_failing();
        if awaits_first_job || has_obstacle || is_blind {
            return None;
        }
        if !self
            .starts
            .allow_submission(now, !work.connected.is_empty())
        {
            return None;
        }
        self.submissions.try_submit(now, work, self.time_limit)
    }
}
