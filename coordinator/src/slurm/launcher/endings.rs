//! When the launcher gives up.

use super::{LISTINGS_FOR_OBSTACLE, Launcher};
use crate::slurm::notice::End;
use crate::slurm::roster::Member;
use crate::slurm::work::Work;

impl Launcher {
    pub(super) fn reason_to_end(&self, work: &Work) -> Option<End> {
        if work.is_stuck && self.terms.ends_when_stuck {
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
        if has_hope || work.placeable == 0 {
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
        let is_mendable = |reason| self.submissions.can_mend(reason);
        member.hopeless_listings >= LISTINGS_FOR_OBSTACLE
            && !member.is_adopted
            && !member.is_cancelled
            && !member.job.obstacle().is_some_and(is_mendable)
    }

    /// Whether nobody works, and a job that we submitted shows that another would not either.
    fn are_jobs_unfit(&self, work: &Work) -> bool {
        let mut own = self.roster.kept().filter(|member| !member.is_adopted);
        work.leased == 0
            && !work.has_other_workers
            && work.connected.is_subset(&work.passed_over)
            && own.any(|member| work.passed_over.contains(&member.job.id))
    }
}
