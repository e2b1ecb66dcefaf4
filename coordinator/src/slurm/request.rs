//! The CPUs and the memory that a job asks for, where the user has not said.

use std::collections::BTreeSet;
use std::time::Duration;

use super::user_options::UserOptions;
use crate::dispatch::Size;

const MEBIBYTE: u64 = 1 << 20;
/// Asked for on top of a task's limit, for the worker and its copy of the instance. More makes a
/// job wait longer for a node.
const HEADROOM_MEBIBYTES: u64 = 256;

/// How much memory to ask for. If Slurm will not grant one amount, the next is tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MemoryShare {
    /// Every slot can reach the largest limit at once.
    EverySlot,
    /// One slot can, and the worker runs at once only what fits.
    OneTask,
    /// What the user's options or the site's defaults give.
    NotAsked,
}

/// What the waiting tasks need of a new job.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Request {
    /// The job should be able to run a task of each.
    pub sizes: BTreeSet<Size>,
    pub share: MemoryShare,
    /// That of the jobs before it, if Slurm has listed one.
    pub time_limit: Option<Duration>,
}

impl Request {
    pub(super) fn most_cores(&self) -> usize {
        self.sizes.iter().map(|size| size.cores).max().unwrap_or(1)
    }

    pub(super) fn fewest_cores(&self) -> usize {
        self.sizes.iter().map(|size| size.cores).min().unwrap_or(1)
    }

    pub(super) fn most_memory(&self) -> u64 {
        self.sizes.iter().map(|size| size.memory).max().unwrap_or(0)
    }

    pub(super) fn least_memory(&self) -> u64 {
        self.sizes.iter().map(|size| size.memory).min().unwrap_or(0)
    }

    /// The options for `sbatch`. `slots` is a job's slots, if the user has set them.
    pub(super) fn options(&self, user: &UserOptions, slots: Option<usize>) -> Vec<String> {
        let mut options = Vec::new();
        let cpus = self.most_cores().max(slots.unwrap_or(1));
        if cpus > 1 && !user.sets_cpus {
            options.push(format!("--cpus-per-task={cpus}"));
        }
        options.extend(self.memory_option(user, slots));
        options
    }

    fn memory_option(&self, user: &UserOptions, slots: Option<usize>) -> Option<String> {
        let for_task = self.most_memory().div_ceil(MEBIBYTE) + HEADROOM_MEBIBYTES;
        match (self.share, slots) {
            (MemoryShare::NotAsked, _) => None,
            (MemoryShare::OneTask, _) => Some(format!("--mem={for_task}M")),
            // This is all of the node's memory, which no other job could use.
            (MemoryShare::EverySlot, _) if user.is_exclusive => Some("--mem=0".into()),
            (MemoryShare::EverySlot, None) => Some(format!("--mem-per-cpu={for_task}M")),
            (MemoryShare::EverySlot, Some(slots)) => {
                Some(format!("--mem={}M", for_task.saturating_mul(slots as u64)))
            }
        }
    }
}
