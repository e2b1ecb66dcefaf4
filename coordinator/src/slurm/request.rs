//! The CPUs and the memory that a job asks for, where the user has not said.

use std::time::Duration;

use super::user_options::UserOptions;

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

impl MemoryShare {
    pub(super) fn smaller(self) -> Option<Self> {
        match self {
            Self::EverySlot => Some(Self::OneTask),
            Self::OneTask => Some(Self::NotAsked),
            Self::NotAsked => None,
        }
    }
}

/// Whether Slurm's refusal of a job, or its reason never to start it, may be about its memory.
pub(super) fn may_concern_memory(message: &str) -> bool {
    const WORDS: [&str; 6] = [
        "Mem",
        "memory",
        "--mem",
        "BadConstraints",
        "PartitionConfig",
        "node configuration",
    ];
    WORDS.iter().any(|word| message.contains(word))
}

/// What the waiting tasks need of a new job.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Request {
    /// Those of the widest task.
    pub cores: usize,
    /// The largest limit, in bytes.
    pub task_memory: u64,
    pub share: MemoryShare,
    /// That of the jobs before it, if Slurm has listed one.
    pub time_limit: Option<Duration>,
}

impl Request {
    /// The options for `sbatch`. `slots` is a job's slots, if the user has set them.
    pub(super) fn options(&self, user: &UserOptions, slots: Option<usize>) -> Vec<String> {
        let mut options = Vec::new();
        let cpus = self.cores.max(slots.unwrap_or(1));
        if cpus > 1 && !user.sets_cpus {
            options.push(format!("--cpus-per-task={cpus}"));
        }
        options.extend(self.memory_option(user, slots));
        options
    }

    fn memory_option(&self, user: &UserOptions, slots: Option<usize>) -> Option<String> {
        let for_task = self.task_memory.div_ceil(MEBIBYTE) + HEADROOM_MEBIBYTES;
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
