//! When the launcher gives up.

use std::time::Duration;

use super::cancellations::LONGEST_IDLE;
use super::{LISTINGS_FOR_OBSTACLE, Launcher};
use crate::slurm::notice::End;
use crate::slurm::roster::Member;
use crate::slurm::work::Work;

impl Launcher {
    pub(super) fn reason_to_end(&self, now: Duration, work: &Work) -> Option<End> {
        if self.terms.ends_when_stuck && work.is_stuck() && !self.awaits_larger_job(now, work) {
            return Some(End::Stuck);
        }
        if self.terms.ends_when_stuck && self.are_jobs_unfit(work) {
            return Some(End::Unfit);
        }
        // No error ends the run while a job's worker is there.
        if !work.connected.is_empty() {
            return None;
        }
        if let Some(failure) = self.outlook.lasting_failure() {
            return Some(End::Failed(failure.clone()));
        }
        if self.roster.has_lost_job() {
            return Some(End::Unlisted);
        }
        let has_hope = self.roster.accepted_unlisted() > 0
            || self
                .roster
                .members()
                .any(|member| !self.is_final_obstacle(member));
        if has_hope || work.placeable.is_empty() {
            return None;
        }
        if let Some(member) = self.roster.members().next() {
            return Some(End::Obstacle(member.job.clone()));
        }
        if let Some(failure) = self.submissions.lasting_failure() {
            return Some(End::Failed(failure.clone()));
        }
        let job = self.starts.last_straw()?.clone();
        Some(match job.obstacle() {
            Some(_) => End::Obstacle(job),
            None => End::NoStart(job),
        })
    }

    /// Whether the job will never start, and the next that we submit would fare no better.
    fn is_final_obstacle(&self, member: &Member) -> bool {
        member.hopeless_listings >= LISTINGS_FOR_OBSTACLE
            && !member.is_adopted
            && !member.is_cancelled
            && self.remedy_for(member).is_none()
    }

    /// Whether a job is in the queue whose worker has yet to call.
    fn has_job_to_come(&self, work: &Work) -> bool {
        let is_to_come = |id: &str| !work.jobs.greetings.contains_key(id);
        self.roster.kept().any(|member| is_to_come(&member.job.id))
            || self.roster.has_unlisted(is_to_come)
    }

    /// Such a job may get a larger node. It has as long as any job has without work.
    fn awaits_larger_job(&self, now: Duration, work: &Work) -> bool {
        self.misfits.may_be_disproved()
            && self.has_job_to_come(work)
            && now <= self.last_work + LONGEST_IDLE
    }

    /// Whether nobody works or may, and a job that was sized for the waiting tasks shows that
    /// another would not either.
    fn are_jobs_unfit(&self, work: &Work) -> bool {
        let sizes = work.placeable_sizes();
        let kept = self.roster.kept();
        let passed_over = kept.filter(|member| work.passes_over(&member.job.id));
        let mut requests = passed_over.filter_map(|member| member.request.as_ref());
        let mut waiting = work.placeable.iter().chain(&work.unplaceable);
        work.leased.is_empty()
            && !waiting.any(|batch| batch.has_worker)
            && work.connected.is_subset(&work.idle)
            && !self.has_job_to_come(work)
            && requests.any(|request| request.sizes.is_superset(&sizes))
    }
}
