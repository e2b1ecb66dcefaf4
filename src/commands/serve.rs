use std::path::{Path, PathBuf};
use std::time::Duration;

use linelab_coordinator::{Coordinator, ServerOptions, parse_time};

use crate::failure::Outcome;
use crate::signals::until_interrupted;

/// Run a coordinator until it is stopped
#[derive(clap::Args)]
#[command(after_help = "Example:\n  linelab serve --db lab.db --listen 0.0.0.0:7420 --join-file lab.join")]
pub(crate) struct Args {
    /// The database
    #[arg(long, value_name = "FILE")]
    db: PathBuf,
    #[command(flatten)]
    server: ServerArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Other machines")]
pub(super) struct ServerArgs {
    /// Take workers on this address: HOST or HOST:PORT [default: loopback only]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// The host that workers reach this machine by, if not its own name
    #[arg(long, value_name = "HOST")]
    advertise: Option<String>,
    /// Where to write what workers need to join [default: <database stem>.join]
    #[arg(long, value_name = "FILE")]
    join_file: Option<PathBuf>,
    /// How long a silent worker keeps its tasks
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = parse_time)]
    lease_time: Duration,
}

impl ServerArgs {
    /// Whether other processes are meant to join.
    pub(super) fn is_open(&self) -> bool {
        self.listen.is_some() || self.join_file.is_some()
    }

    fn join_file(&self, database: &Path) -> PathBuf {
        self.join_file.clone().unwrap_or_else(|| database.with_extension("join"))
    }

    pub(super) async fn start(&self, database: &Path, long_lived: bool) -> Outcome<Coordinator> {
        let join_file = (long_lived || self.is_open()).then(|| self.join_file(database));
        let coordinator = Coordinator::start(ServerOptions {
            database: database.into(),
            listen: self.listen.clone().unwrap_or("127.0.0.1".into()),
            advertise: self.advertise.clone(),
            join_file: join_file.clone(),
            resume: long_lived,
            lease_time: self.lease_time.max(Duration::from_millis(200)),
        })
        .await?;
        if let Some(path) = join_file {
            log::info!(
                "listening on {}; add workers with: linelab worker --join {}",
                coordinator.address(),
                path.display()
            );
        }
        Ok(coordinator)
    }
}

impl Args {
    pub(crate) fn run(self) -> Outcome {
        until_interrupted(async |stop| {
            let coordinator = self.server.start(&self.db, true).await?;
            stop.token.run_until_cancelled(coordinator.failed()).await;
            coordinator.stop().await?;
            stop.ending()
        })
    }
}
