//! Public names that programs may still use.

use std::time::Duration;

use tokio_util::sync::CancellationToken;

use super::{SlurmError, SlurmJobs, SlurmOptions};
use crate::Coordinator;

/// Runs until Slurm fails for good, the coordinator stops, or the work is stuck. [`cancel_jobs`]
/// must follow.
#[deprecated(note = "use `SlurmJobs::keep`")]
pub async fn keep_jobs(
    coordinator: &Coordinator,
    options: &SlurmOptions,
) -> Result<(), SlurmError> {
    let mut jobs =
        SlurmJobs::new(options.clone(), None).map_err(|refusal| SlurmError::Command {
            program: "sbatch",
            message: refusal.to_string(),
        })?;
    jobs.keep(coordinator, &CancellationToken::new()).await
}

/// Cancels every job of this coordinator, and waits up to `patience` for them to leave the queue.
#[deprecated(note = "use `SlurmJobs::cancel`")]
pub async fn cancel_jobs(options: &SlurmOptions, patience: Duration) {
    // With options that are refused, no job was submitted.
    if let Ok(jobs) = SlurmJobs::new(options.clone(), None) {
        jobs.cancel(tokio::time::sleep(patience)).await;
    }
}
