//! What the launcher makes of listings and workers, and tells the user.

use std::collections::BTreeSet;
use std::time::Duration;

use super::Launcher;
use crate::slurm::folder::LogHead;
use crate::slurm::job::JobState;
use crate::slurm::notice::Notice;
use crate::slurm::unlisted::Sign;
use crate::slurm::work::Work;

/// A job that has run for this long without its worker calling is pointed out. A shorter time
/// would blame a slow file system.
const LONGEST_SILENCE: Duration = Duration::from_secs(20);

impl Launcher {
    pub(super) fn tell_new_reasons(&mut self) {
        let mut reasons = BTreeSet::new();
        for member in self.roster.members() {
            if let Some(reason) = &member.job.reason
                && reasons.insert(reason.clone())
                && !self.reasons.contains(reason)
            {
                self.notices.push(Notice::Waits(member.job.clone()));
            }
        }
        self.reasons = reasons;
    }

    /// Looks for signs that the jobs which `squeue` has yet to list have started. It comes before
    /// each listing. `log_of` reads a job's log, if it has one.
    pub(in crate::slurm) fn seek_unlisted(
        &mut self,
        work: &Work,
        log_of: impl Fn(&str) -> Option<LogHead>,
    ) {
        self.roster.note_signs(|id| {
            let log = log_of(id);
            if log.as_ref().is_some_and(|log| log.is_renamed) {
                None
            } else if work.connected.contains(id) {
                Some(Sign::Connected)
            } else {
                (log.is_some() || work.jobs.greetings.contains_key(id)).then_some(Sign::Started)
            }
        });
    }

    /// The workers tell much of what `squeue` would, and at no cost to Slurm.
    pub(super) fn follow_workers(&mut self, now: Duration, work: &Work) {
        if !self.connected.is_subset(&work.connected) {
            self.outlook.hurry(now);
        }
        self.connected.clone_from(&work.connected);
        for member in self.roster.members() {
            let job = &member.job;
            if work.connected.contains(&job.id) || work.jobs.have_worked.contains(&job.id) {
                self.has_run_own_job |= !member.is_adopted;
                self.accounted_for.insert(job.id.clone());
            }
            let is_overdue = job.state == JobState::Running
                && !member.is_cancelled
                && now >= member.since + LONGEST_SILENCE;
            if is_overdue && self.accounted_for.insert(job.id.clone()) {
                self.notices.push(Notice::Silent(job.clone()));
            }
        }
    }

    pub(super) fn judge_departed(&mut self, now: Duration, work: &Work) {
        self.starts.note_progress(&work.jobs);
        let mut failed = Vec::new();
        for mut member in std::mem::take(&mut self.departed) {
            self.accounted_for.remove(&member.job.id);
            if let Some(greeting) = work.jobs.greetings.get(&member.job.id) {
                member.job.node.get_or_insert_with(|| greeting.host.clone());
            }
            if work.jobs.broken.contains(&member.job.id) && !member.is_cancelled {
                self.starts.put_off(now);
                self.notices.push(Notice::Broken(member.job.clone()));
            }
            if work.jobs.have_worked.contains(&member.job.id) {
                self.submissions.note_free_place();
                continue;
            }
            // Without tasks to take, a job has every reason to end without one.
            if !work.placeable.is_empty() && !member.is_cancelled && !member.is_adopted {
                failed.push(member.job);
            }
        }
        if let Some(last) = failed.last() {
            self.starts.note_failure(now, last.clone());
        }
        // One for each node is enough.
        failed.sort_by(|one, other| one.node.cmp(&other.node));
        failed.dedup_by(|one, other| one.node == other.node);
        self.notices
            .extend(failed.into_iter().map(Notice::FailedStart));
    }
}
