//! Which jobs are ours.
//!
//! They are those that `squeue` lists under our job name. Nothing rests on what `sbatch` prints:
//! each call of it holds a place until a listing has settled what came of it.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::failure::{Failure, FailureKind};
use super::job::{Job, JobState};

/// A submission that got no clear answer may still reach the queue for this long, which is twice
/// Slurm's default `MessageTimeout`. A longer time delays the next try.
pub(super) const LATEST_ARRIVAL: Duration = Duration::from_secs(20);
/// An accepted job is listed after this long, even where a site's `squeue` answers from a cache.
const LATEST_LISTING: Duration = Duration::from_secs(120);

/// A job in the queue.
pub(super) struct Member {
    pub job: Job,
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
    fn new(job: Job, now: Duration, is_adopted: bool) -> Self {
        Self {
            hopeless_listings: job.obstacle().is_some().into(),
            job,
            is_adopted,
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

/// The calls of `sbatch` that no listed job accounts for, each by the time from which a listing
/// without its job counts. The oldest come first.
#[derive(Default)]
struct Unlisted {
    accepted: Vec<Duration>,
    failed: Vec<Duration>,
}

#[derive(Default)]
pub(super) struct Roster {
    has_listing: bool,
    members: BTreeMap<String, Member>,
    /// The ended jobs of the last listing. Slurm lists them for a few minutes.
    ended: BTreeSet<String>,
    unlisted: Unlisted,
    /// Whether a job that we submitted has been listed, which shows that `squeue` finds them.
    has_seen_own_job: bool,
    /// Whether a job was accepted and never listed, before any was.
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
        self.members.len() + self.accepted_unlisted() + self.failed_unlisted()
    }

    pub(super) fn accepted_unlisted(&self) -> usize {
        self.unlisted.accepted.len()
    }

    pub(super) fn failed_unlisted(&self) -> usize {
        self.unlisted.failed.len()
    }

    pub(super) fn note_submission(&mut self, now: Duration, failure: Option<&Failure>) {
        match failure.map(|failure| failure.kind) {
            None => self.unlisted.accepted.push(now + LATEST_LISTING),
            Some(FailureKind::Outage | FailureKind::Unclear) => {
                self.unlisted.failed.push(now + LATEST_ARRIVAL);
            }
            Some(FailureKind::Limit | FailureKind::Lasting) => self.unlisted.failed.push(now),
        }
    }

    pub(super) fn note_cancelled(&mut self, id: &str) {
        if let Some(member) = self.members.get_mut(id) {
            member.is_cancelled = true;
        }
    }

    /// Takes in a listing that was asked for at `asked`. Returns the jobs that have left the queue.
    pub(super) fn note_listing(&mut self, asked: Duration, mut listing: Vec<Job>) -> Vec<Member> {
        // The jobs in the queue are matched with submissions first, because Slurm also lists some
        // that it has refused, as ended ones.
        listing.sort_by_key(|job| job.state);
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
                // An administrator has requeued it, unless it is still ended.
                None if earlier_ended.contains(&id) => {
                    (!has_ended).then(|| Member::new(job, asked, true))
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
        self.give_up_unlisted(asked);
        self.has_listing = true;
        departed
    }

    /// Matches a job that is listed for the first time with a submission. `None` for an ended job
    /// that none accounts for.
    fn admit(&mut self, job: Job, now: Duration) -> Option<Member> {
        let has_ended = job.state == JobState::Ended;
        let may_be_refused = has_ended && job.node.is_none();
        let Unlisted { accepted, failed } = &mut self.unlisted;
        if may_be_refused && !failed.is_empty() {
            // Taking it for one of the calls could free the place of another.
            return None;
        }
        if !accepted.is_empty() {
            accepted.remove(0);
        } else if !failed.is_empty() {
            failed.remove(0);
        } else {
            return (!has_ended).then(|| Member::new(job, now, true));
        }
        self.has_seen_own_job = true;
        Some(Member::new(job, now, false))
    }

    fn give_up_unlisted(&mut self, asked: Duration) {
        let Unlisted { accepted, failed } = &mut self.unlisted;
        failed.retain(|&settles| asked < settles);
        if self.has_seen_own_job {
            // Such a job has ended, and Slurm has forgotten it.
            accepted.retain(|&settles| asked < settles);
        }
        // Until then it may as well be in the queue under another name, so it keeps its place.
        self.has_lost_job = accepted.iter().any(|&settles| asked >= settles);
    }
}
