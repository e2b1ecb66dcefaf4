//! What a task takes of a worker. The coordinator and the worker must reckon alike.

use crate::{Memory, MemoryOwner, Task};

/// The memory limit of a task whose campaign gives none, in bytes.
pub const DEFAULT_MEMORY_LIMIT: u64 = 4 << 30;
/// A worker that lists this in its Hello heeds [`Task::cores`], and fills in `{cores}`.
pub const OFFER_OF_CORES: &str = "limit cores";
/// A worker that lists this in its Hello heeds [`Task::backstop`].
pub const OFFER_OF_CLOCK: &str = "limit clock";

impl Task {
    /// The slots that it takes.
    pub fn slots(&self) -> u32 {
        self.cores.unwrap_or(1).max(1)
    }

    /// Whether its time limit counts CPU time.
    pub fn counts_cpu_time(&self) -> bool {
        self.backstop.is_some()
    }

    /// The limit on its elapsed seconds, whichever clock it has.
    pub fn elapsed_limit(&self) -> f64 {
        self.backstop.unwrap_or(self.time_limit)
    }
}

impl Memory {
    /// The bytes that a task with this memory limit keeps from other tasks while it runs.
    ///
    /// A job's memory is a promise to the node's other users, so there every limit is reserved.
    /// Elsewhere the default limit is not, since it says nothing of a task's needs, and would leave
    /// most cores of a laptop idle. A whole machine then has no cause to reserve a smaller one.
    pub fn reserved_for(&self, limit: u64) -> u64 {
        let is_reserved = match self.owner() {
            MemoryOwner::Job => true,
            MemoryOwner::Cgroup => limit != DEFAULT_MEMORY_LIMIT,
            MemoryOwner::Machine => limit > DEFAULT_MEMORY_LIMIT,
        };
        if is_reserved { limit } else { 0 }
    }
}
