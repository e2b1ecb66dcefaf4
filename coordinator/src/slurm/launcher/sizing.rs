//! Learning which sizes of job there are to be had.

use super::Launcher;
use crate::slurm::notice::Notice;
use crate::slurm::remedy::{Remedy, remedy};
use crate::slurm::request::MemoryShare;
use crate::slurm::roster::Member;
use crate::slurm::work::Work;

impl Launcher {
    /// Makes the tasks unplaceable that are too large for any job. It comes before each step.
    pub(in crate::slurm) fn sort_out_misfits(&mut self, work: &mut Work) {
        for (id, request) in self.roster.requests() {
            if let Some(greeting) = work.jobs.greetings.get(id) {
                self.misfits.note_job(request, greeting.room);
            }
        }
        self.notices.extend(self.misfits.sort_out(work));
    }

    /// What may remove the obstacle of a job that we submitted.
    pub(super) fn remedy_for(&self, member: &Member) -> Option<Remedy> {
        let request = member.request.as_ref()?;
        remedy(request, member.job.obstacle()?, self.terms.fixed_cpus)
    }

    pub(super) fn apply(&mut self, remedy: Remedy, objection: &str) {
        match remedy {
            Remedy::RuleOut(excess) => self.misfits.note_refusal(excess),
            Remedy::Share(share) => self.submissions.set_share(share),
        }
        if remedy == Remedy::Share(MemoryShare::NotAsked) {
            self.misfits.forget_refused_memory();
        }
        let why = objection.into();
        self.notices.push(Notice::AskingLess { why, remedy });
    }
}
