//! The gRPC contract, and how to reach a coordinator.

mod client;
mod command;
mod join;
mod resolve;
mod resources;

mod generated {
    tonic::include_proto!("linelab.v1");
}

pub use client::{CallError, Client};
pub use command::{
    BUILT_IN_PLACEHOLDERS, CommandFile, CommandSpec, fill_placeholders, stays_inside,
};
pub use generated::*;
pub use join::{JoinError, JoinFile, SERVER_NAME, write_private};
pub use resources::{DEFAULT_MEMORY_LIMIT, OFFER_OF_CLOCK, OFFER_OF_CORES};

/// Rises when old and new programs can no longer talk.
pub const PROTOCOL: u32 = 1;
/// The version of linelab that this program is.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The largest message that either end accepts. It leaves room for the largest solution.
pub const MAX_MESSAGE_BYTES: usize = 48 << 20;
/// The largest solution that a worker reports, as JSON.
pub const MAX_SOLUTION_BYTES: usize = 32 << 20;
/// Blobs travel in parts, so that they never hold up a heartbeat for long.
pub const CHUNK_BYTES: usize = 1 << 20;
/// The largest parsed instance or plan that a coordinator takes.
pub const MAX_BLOB_BYTES: usize = 256 << 20;

// A solver that overruns its time limit is killed after a grace. A longer grace lets more solvers
// end by themselves, and holds a slot for longer when one hangs.
const TIME_LIMIT_PER_GRACE: f64 = 20.0;
const LEAST_GRACE_SECONDS: f64 = 0.5;
const MOST_GRACE_SECONDS: f64 = 5.0;

/// How long a task with this time limit can take before its worker has killed it, in seconds.
///
/// ```
/// assert_eq!(linelab_proto::longest_run(60.0), 63.0);
/// ```
pub fn longest_run(time_limit: f64) -> f64 {
    let grace = time_limit / TIME_LIMIT_PER_GRACE;
    time_limit + grace.clamp(LEAST_GRACE_SECONDS, MOST_GRACE_SECONDS)
}

impl Progress {
    /// The tasks that have a result of any status.
    pub fn ended(&self) -> u64 {
        self.optimal + self.feasible + self.infeasible + self.unknown + self.failed
    }
}

impl StatusReply {
    /// Each experiment's chosen tasks. An earlier coordinator runs them all.
    pub fn chosen_tasks(&self) -> &[Progress] {
        if self.chosen.is_empty() {
            &self.experiments
        } else {
            &self.chosen
        }
    }
}

impl Attempt {
    /// An attempt with nothing to show yet. Sent as it is, it hands the task back.
    pub fn at(task: &Task) -> Self {
        Self {
            task: task.id,
            stamp: task.stamp,
            ..Self::default()
        }
    }

    /// The same attempt, with this ending and this reason for it.
    pub fn end(mut self, ending: Ending, reason: impl ToString) -> Self {
        self.set_ending(ending);
        self.reason = reason.to_string();
        self
    }
}
