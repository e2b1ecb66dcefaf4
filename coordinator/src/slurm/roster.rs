//! Which jobs are ours.
//!
//! They are those that `squeue` lists under our job name. Whatever `sbatch` prints, each call of it
//! holds a place until a listing has settled what came of it.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::failure::Failure;
use super::job::{Job, JobState};
use super::request::Request;
use super::unlisted::{Sign, Submission};

/// A job in the queue.
#[derive(Clone)]
pub(super) struct Member {
    pub job: Job,
    /// What we asked for, unless it is adopted.
    pub request: Option<Request>,
    /// Whether an earlier coordinator submitted it.
    pub is_adopted: bool,
    /// Whether we have asked Slurm to cancel it.
    pub is_cancelled: bool,
    /// When it was first listed in its present state.
    pub since: Duration,
    /// The listings in a row that gave it an obstacle.
    pub hopeless_listings: u32,
}

impl Member {
    fn new(job: Job, now: Duration, request: Option<Request>) -> Self {
        Self {
            hopeless_listings: job.obstacle().is_some().into(),
            job,
            is_adopted: request.is_none(),
            request,
            is_cancelled: false,
            since: now,
        }
    }

    /// Whether it is not yet ending.
    pub(super) fn is_alive(&self) -> bool {
        self.job.state != JobState::Completing
    }

    fn update(&mut self, mut job: Job, now: Duration) {
        if job.state != self.job.state {
            self.since = now;
        }
        if job.obstacle().is_some() {
            self.hopeless_listings += 1;
        } else {
            self.hopeless_listings = 0;
        }
        // Slurm drops a node from a job's list while the job completes.
        job.node = job.node.or(self.job.node.take());
        self.job = job;
    }
}

#[derive(Default)]
pub(super) struct Roster {
    has_listing: bool,
    members: BTreeMap<String, Member>,
    /// The ended jobs of the last listing. Slurm lists them for a few minutes.
    ended: BTreeSet<String>,
    /// The oldest come first.
    unlisted: Vec<Submission>,
    /// The jobs that were taken for ended without ever being listed.
    written_off: BTreeSet<String>,
    /// Whether a job that we submitted has been listed, which shows that `squeue` finds them.
    has_seen_own_job: bool,
    /// Whether a job was accepted and left no trace, before any was listed.
    has_lost_job: bool,
}

impl Roster {
    pub(super) fn has_listing(&self) -> bool {
        self.has_listing
    }

    pub(super) fn has_seen_own_job(&self) -> bool {
        self.has_seen_own_job
    }

    pub(super) fn has_lost_job(&self) -> bool {
        self.has_lost_job
    }

    pub(super) fn members(&self) -> impl Iterator<Item = &Member> {
        self.members.values()
    }

    /// The members that are neither ending nor cancelled.
    pub(super) fn kept(&self) -> impl Iterator<Item = &Member> {
        let members = self.members();
        members.filter(|member| member.is_alive() && !member.is_cancelled)
    }

    /// The most jobs that we can have in the queue.
    pub(super) fn places(&self) -> usize {
        self.members.len() + self.unlisted.len()
    }

    pub(super) fn accepted_unlisted(&self) -> usize {
        self.unlisted.iter().filter(|call| call.is_accepted).count()
    }

    pub(super) fn failed_unlisted(&self) -> usize {
        self.unlisted.len() - self.accepted_unlisted()
    }

    /// Whether an accepted job is unlisted whose id passes the test, or is unknown.
    pub(super) fn has_unlisted(&self, test: impl Fn(&str) -> bool) -> bool {
        let mut accepted = self.unlisted.iter().filter(|call| call.is_accepted);
        accepted.any(|call| call.id.as_deref().is_none_or(&test))
    }

    /// Whether a job may be in the queue under another name.
    pub(super) fn may_have_renamed_job(&self) -> bool {
        !self.has_seen_own_job && self.unlisted.iter().any(Submission::is_untraced)
    }

    /// Whether a job has started, and is neither listed nor connected.
    pub(super) fn is_missing_started_job(&self) -> bool {
        let mut calls = self.unlisted.iter();
        calls.any(|call| call.sign == Some(Sign::Started))
    }

    /// The ids of the jobs that we submitted, each with what we asked for.
    pub(super) fn requests(&self) -> impl Iterator<Item = (&String, &Request)> {
        let members = self.members.iter();
        let listed = members.filter_map(|(id, member)| Some((id, member.request.as_ref()?)));
        let calls = self.unlisted.iter();
        listed.chain(calls.filter_map(|call| Some((call.id.as_ref()?, &call.request))))
    }

    pub(super) fn note_submission(
        &mut self,
        now: Duration,
        request: &Request,
        outcome: &Result<Option<String>, Failure>,
    ) {
        self.unlisted.push(Submission::new(now, request, outcome));
    }

    /// `sign_of` is asked about each unlisted job whose id is known.
    pub(super) fn note_signs(&mut self, sign_of: impl Fn(&str) -> Option<Sign>) {
        for call in &mut self.unlisted {
            call.sign = call.id.as_deref().and_then(&sign_of);
        }
    }

    pub(super) fn note_cancelled(&mut self, id: &str) {
        if let Some(member) = self.members.get_mut(id) {
            member.is_cancelled = true;
        }
    }

    /// Takes in a listing that was asked for at `asked`. Returns the jobs that have left the queue.
    pub(super) fn note_listing(&mut self, asked: Duration, mut listing: Vec<Job>) -> Vec<Member> {
        // The jobs with a receipt are matched with submissions first, and then those in the queue,
        // because Slurm also lists some that it has refused, as ended ones.
        listing.sort_by_key(|job| (self.receipt_of(job).is_none(), job.state));
        let mut earlier = std::mem::take(&mut self.members);
        let earlier_ended = std::mem::take(&mut self.ended);
        let mut departed = Vec::new();
        for job in listing {
            let id = job.id.clone();
            // A federation lists a job once for each of its clusters.
            if self.members.contains_key(&id) || self.ended.contains(&id) {
                continue;
            }
            let has_ended = job.state == JobState::Ended;
            let member = match earlier.remove(&id) {
                Some(mut member) => {
                    member.update(job, asked);
                    Some(member)
                }
                // Unless it is still ended, an administrator has requeued it, or `squeue` lagged.
                None if earlier_ended.contains(&id) || self.written_off.contains(&id) => {
                    (!has_ended).then(|| Member::new(job, asked, None))
                }
                None => self.admit(job, asked),
            };
            if has_ended {
                self.ended.insert(id);
                departed.extend(member);
            } else if let Some(member) = member {
                self.members.insert(id, member);
            }
        }
        departed.extend(earlier.into_values());
        departed.extend(self.give_up_unlisted(asked));
        self.has_listing = true;
        departed
    }

    /// The index of the submission that printed the job's id.
    fn receipt_of(&self, job: &Job) -> Option<usize> {
        let mut calls = self.unlisted.iter();
        calls.position(|call| call.id.as_ref() == Some(&job.id))
    }

    /// The index of the submission that a job without a receipt most likely came of.
    fn likely_origin(&self, job: &Job) -> Option<usize> {
        let may_be_refused = job.state == JobState::Ended && job.node.is_none();
        if may_be_refused && self.failed_unlisted() > 0 {
            // Taking it for one of the calls could free the place of another.
            return None;
        }
        let first = |test: fn(&Submission) -> bool| self.unlisted.iter().position(test);
        first(|call| call.is_accepted && call.id.is_none())
            .or_else(|| first(|call| !call.is_accepted))
            // A site's wrapper may print a number that is no id.
            .or_else(|| first(Submission::is_untraced))
    }

    /// Matches a job that is listed for the first time with a submission. `None` for an ended job
    /// that none accounts for.
    fn admit(&mut self, job: Job, now: Duration) -> Option<Member> {
        let Some(index) = self.receipt_of(&job).or_else(|| self.likely_origin(&job)) else {
            return (job.state != JobState::Ended).then(|| Member::new(job, now, None));
        };
        self.has_seen_own_job = true;
        Some(Member::new(
            job,
            now,
            Some(self.unlisted.remove(index).request),
        ))
    }

    /// Frees the places of the submissions that are settled. Returns the jobs that came of them.
    fn give_up_unlisted(&mut self, asked: Duration) -> Vec<Member> {
        let mut departed = Vec::new();
        for mut call in std::mem::take(&mut self.unlisted) {
            if !call.note_miss(asked, self.has_seen_own_job) {
                self.unlisted.push(call);
            } else if let Some(id) = call.id {
                self.written_off.insert(id.clone());
                departed.push(Member::new(Job::ended(id), asked, Some(call.request)));
            }
        }
        let is_lost = |call: &Submission| call.is_untraced() && call.is_overdue(asked);
        self.has_lost_job = self.unlisted.iter().any(is_lost);
        departed
    }
}
