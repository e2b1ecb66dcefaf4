//! Which jobs the launcher cancels while it runs.

use std::time::Duration;

use super::{LISTINGS_FOR_OBSTACLE, Launcher};
use crate::slurm::job::Job;
use crate::slurm::notice::Notice;
use crate::slurm::roster::Member;
use crate::slurm::work::Work;

/// Without any work for this long, the jobs give their nodes back. A longer time spares the next
/// campaign a wait in the queue.
pub(super) const LONGEST_IDLE: Duration = Duration::from_secs(30);

impl Launcher {
    /// The jobs to cancel now, if there are any.
    pub(super) fn cancellation(&mut self, now: Duration, work: &Work) -> Option<Vec<String>> {
        if !self.may_cancel {
            return None;
        }
        let mut newly_unwanted = self.idle_jobs(now);
        if newly_unwanted.is_empty() {
            newly_unwanted = self.hopeless_jobs(now);
        }
        if newly_unwanted.is_empty() {
            newly_unwanted = self.passed_over_jobs(now, work);
        }
        if newly_unwanted.is_empty() {
            newly_unwanted = self.surplus_jobs();
        }
        for id in &newly_unwanted {
            self.roster.note_cancelled(id);
            self.outlook.hurry(now);
        }
        let alive = self.roster.members().filter(|member| member.is_alive());
        let unwanted = alive.filter(|member| member.is_cancelled);
        let ids: Vec<String> = unwanted.map(|member| member.job.id.clone()).collect();
        if ids.is_empty() {
            return None;
        }
        self.may_cancel = false;
        Some(ids)
    }

    fn idle_jobs(&mut self, now: Duration) -> Vec<String> {
        if now <= self.last_work + LONGEST_IDLE {
            return Vec::new();
        }
        let ids: Vec<String> = self
            .roster
            .kept()
            .map(|member| member.job.id.clone())
            .collect();
        if !ids.is_empty() {
            self.notices.push(Notice::Idle);
        }
        ids
    }

    fn hopeless_jobs(&mut self, now: Duration) -> Vec<String> {
        let kept = self.roster.kept();
        let hopeless: Vec<Member> = kept
            .filter(|member| member.hopeless_listings >= LISTINGS_FOR_OBSTACLE)
            .cloned()
            .collect();
        if let Some(own) = hopeless.iter().find(|member| !member.is_adopted) {
            if let Some(remedy) = self.remedy_for(own) {
                self.apply(remedy, own.job.obstacle().unwrap_or_default());
            } else {
                self.starts.note_failure(now, own.job.clone());
                self.notices.push(Notice::Hopeless(own.job.clone()));
            }
        } else if let Some(adopted) = hopeless.first() {
            self.notices.push(Notice::Hopeless(adopted.job.clone()));
        }
        hopeless
            .iter()
            .map(|member| member.job.id.clone())
            .collect()
    }

    /// Such a job holds its node for nothing, while a new one is sized for the tasks that wait.
    fn passed_over_jobs(&mut self, now: Duration, work: &Work) -> Vec<String> {
        let kept = self.roster.kept().map(|member| &member.job);
        let jobs: Vec<&Job> = kept.filter(|job| work.passes_over(&job.id)).collect();
        if let Some(&job) = jobs.first() {
            self.starts.put_off(now);
            self.notices.push(Notice::PassedOver(job.clone()));
        }
        jobs.iter().map(|job| job.id.clone()).collect()
    }

    /// An earlier start may have had a higher limit. The jobs that are pending go first.
    fn surplus_jobs(&mut self) -> Vec<String> {
        let mut kept: Vec<&Job> = self.roster.kept().map(|member| &member.job).collect();
        kept.sort_by_key(|job| job.state);
        kept.truncate(kept.len().saturating_sub(self.terms.jobs));
        if !kept.is_empty() {
            self.notices.push(Notice::Surplus(kept.len()));
        }
        kept.iter().map(|job| job.id.clone()).collect()
    }
}
