//! What the user asks of the launcher.

use std::ffi::OsString;
use std::path::PathBuf;

/// Which worker jobs to keep in Slurm's queue.
#[derive(Clone)]
pub struct SlurmOptions {
    /// The most jobs at once.
    pub jobs: usize,
    /// The user's own options for `sbatch`.
    pub sbatch: Vec<OsString>,
    /// The command line of a worker.
    pub worker: Vec<OsString>,
    /// Whether that command line lets the worker run users' own solvers.
    pub allows_commands: bool,
    /// For the script and the logs. The path is absolute.
    pub folder: PathBuf,
    /// Whether to end once all that waits fits no job, and no other worker is there to take it.
    pub ends_when_stuck: bool,
}
