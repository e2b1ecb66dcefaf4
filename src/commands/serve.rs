use std::path::PathBuf;

use super::server::{Lifetime, ServerArgs};
use crate::failure::CommandResult;
use crate::signals::until_interrupted;

/// Run a coordinator until it is stopped
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  linelab serve --db lab.db --listen 0.0.0.0:7420 --join-file lab.join"
)]
pub(crate) struct Args {
    /// The database
    #[arg(long, value_name = "FILE")]
    db: PathBuf,
    #[command(flatten)]
    server: ServerArgs,
}

impl Args {
    pub(crate) fn run(self) -> CommandResult {
        let jobs = self.server.slurm_jobs(&self.db, Lifetime::UntilStopped)?;
        until_interrupted(async |stop| {
            let coordinator = self
                .server
                .start(&self.db, Lifetime::UntilStopped, &stop)
                .await?;
            // A signal cancels this, and so does a failure of the coordinator or of Slurm.
            let end = stop.token.child_token();
            let serving = async {
                end.run_until_cancelled(coordinator.failed()).await;
                end.cancel();
            };
            let ((), launched) = tokio::join!(serving, jobs.keep(&coordinator, &end, &stop));
            coordinator.stop().await?;
            launched?;
            stop.end_service()
        })
    }
}
