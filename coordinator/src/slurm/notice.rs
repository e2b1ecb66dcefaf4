//! What the launcher tells the user, and why it ends.

use bytesize::ByteSize;

use super::error::SlurmError;
use super::failure::Failure;
use super::folder::Folder;
use super::job::Job;
use super::remedy::{Excess, Remedy};
use super::request::MemoryShare;

#[derive(Debug, PartialEq)]
pub(super) enum Notice {
    /// So many jobs of an earlier coordinator were in the queue.
    Adopted(usize),
    /// It is pending, for a reason that no other job had.
    Waits(Job),
    /// It runs, and its worker has not called.
    Silent(Job),
    /// It ended without taking a task, although there were some.
    FailedStart(Job),
    /// It will never start, while other jobs may.
    Hopeless(Job),
    /// Its worker can run none of the tasks that wait.
    PassedOver(Job),
    CallFailed(Failure),
    /// It has ended, and its worker was set aside.
    Broken(Job),
    /// Slurm would not grant a job, in these words.
    AskingLess {
        why: String,
        remedy: Remedy,
    },
    /// So many tasks are too large for any job.
    Misfits {
        tasks: usize,
        excess: Excess,
    },
    /// So many jobs are over the user's limit.
    Surplus(usize),
    Idle,
}

impl Notice {
    pub(super) fn is_about_misfits(&self) -> bool {
        match self {
            Self::AskingLess { remedy, .. } => matches!(remedy, Remedy::RuleOut(_)),
            _ => matches!(self, Self::Misfits { .. }),
        }
    }

    /// `address` is the coordinator's, as its join file gives it.
    pub(super) fn log(&self, folder: &Folder, address: &str) {
        match self {
            Self::Adopted(count) => log::info!("adopted {count} Slurm jobs of an earlier start"),
            Self::Waits(job) => log::info!("Slurm job {} waits: {}", job.id, reason(job)),
            Self::Silent(job) => log::warn!(
                "Slurm job {} runs on {}, but its worker has not reached {address}; \
                 if the nodes know this machine by another name, give that with --advertise. {}",
                job.id,
                node(job, folder).unwrap_or("its node".into()),
                folder.last_words(&job.id)
            ),
            Self::FailedStart(job) => log::warn!(
                "Slurm job {} ended before it took a task, so the next is put off: {}",
                job.id,
                post_mortem(job, folder)
            ),
            Self::Hopeless(job) => log::warn!(
                "cancelling Slurm job {}, which will not start: {}",
                job.id,
                reason(job)
            ),
            Self::PassedOver(job) => log::warn!(
                "cancelling Slurm job {} on {}, which can run none of the tasks that wait",
                job.id,
                node(job, folder).unwrap_or("its node".into())
            ),
            Self::CallFailed(failure) => log::warn!(
                "{} failed, and is tried again after a pause: {}",
                failure.program,
                failure.message
            ),
            Self::Broken(job) => log::warn!(
                "Slurm job {} was set aside and has ended, so the next is put off: {}",
                job.id,
                post_mortem(job, folder)
            ),
            Self::AskingLess { why, remedy } => {
                log::warn!(
                    "Slurm objects to the job, {}. Slurm said: {why}",
                    explain(*remedy)
                );
            }
            Self::Misfits { tasks, excess } => log::warn!("{tasks} tasks {}", advise(*excess)),
            Self::Surplus(count) => {
                log::info!("cancelling {count} Slurm jobs that are over the limit of --slurm");
            }
            Self::Idle => log::info!("no work is left, so the Slurm jobs are cancelled"),
        }
    }
}

/// Why the launcher ends by itself.
#[derive(Debug, PartialEq)]
pub(super) enum End {
    /// All that waits fits no job.
    Stuck,
    /// The jobs that were submitted for the waiting tasks can run none of them.
    Unfit,
    Failed(Failure),
    /// Slurm will never start this job.
    Obstacle(Job),
    /// Jobs keep ending before they take a task, and this was the last.
    NoStart(Job),
    /// `sbatch` succeeded, and `squeue` does not know of a job.
    Unlisted,
}

impl End {
    pub(super) fn into_result(self, folder: &Folder) -> Result<(), SlurmError> {
        Err(match self {
            Self::Stuck => return Ok(()),
            Self::Unfit => {
                log::warn!("the Slurm jobs can run none of the tasks that are left");
                return Ok(());
            }
            Self::Failed(failure) => failure.into(),
            Self::Obstacle(job) => SlurmError::Obstacle {
                reason: reason(&job).into(),
                job: job.id,
            },
            Self::NoStart(job) => SlurmError::NoStart {
                log: post_mortem(&job, folder),
                job: job.id,
            },
            Self::Unlisted => SlurmError::Command {
                program: "sbatch",
                message: format!(
                    "it ended without an error, but squeue lists no job named {}; \
                     does this site rename jobs, or did the job end at once without a log?",
                    folder.job_name()
                ),
            },
        })
    }
}

fn reason(job: &Job) -> &str {
    job.reason.as_deref().unwrap_or("no reason given")
}

fn node(job: &Job, folder: &Folder) -> Option<String> {
    job.node.clone().or_else(|| folder.log_head(&job.id)?.node)
}

fn explain(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::Share(MemoryShare::NotAsked) => {
            "perhaps for its memory, so the next will take the site's default memory"
        }
        Remedy::Share(_) => {
            "perhaps for its memory, so the next will ask for the memory of one task. \
             A lower limits.memory lets a job run more tasks at once"
        }
        Remedy::RuleOut(_) => "perhaps for its size, so the largest tasks get no job",
    }
}

fn advise(excess: Excess) -> String {
    match excess {
        Excess::Cores(cores) => format!(
            "need {cores} cores, which fits no allocation; lower `limits.cores`, \
             or get larger jobs with sbatch's --cpus-per-task or --partition, or --slurm-slots"
        ),
        Excess::Memory(bytes) => format!(
            "have a memory limit of {}, which fits no allocation; lower `limits.memory`, \
             or get larger jobs with sbatch's --mem or --partition",
            ByteSize(bytes)
        ),
    }
}

/// What is known of a job that was of no use.
fn post_mortem(job: &Job, folder: &Folder) -> String {
    let last_words = folder.last_words(&job.id);
    match node(job, folder) {
        Some(node) => {
            format!("it ran on {node}, which sbatch's --exclude={node} would avoid. {last_words}")
        }
        None => format!("Slurm names no node for it. {last_words}"),
    }
}
