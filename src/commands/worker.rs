use std::path::PathBuf;
use std::time::Duration;

use linelab_coordinator::parse_time;
use linelab_proto::JoinFile;
use linelab_worker::{Allocation, WorkerOptions, work};

use crate::failure::CommandResult;
use crate::signals::until_interrupted;

/// Solve a coordinator's tasks, from any machine
#[derive(clap::Args)]
#[command(after_help = "Example:\n  linelab worker --join lab.join --slots 16")]
pub(crate) struct Args {
    /// The coordinator's join file
    #[arg(long, value_name = "FILE")]
    join: PathBuf,
    /// Tasks of one core to solve at once [default: one for each core, or for each CPU of the Slurm
    /// job]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    slots: Option<u16>,
    /// Also run campaigns' own solver commands. Whoever has the join file can then run
    /// programs as you
    #[arg(long)]
    allow_commands: bool,
    /// End after this time, and take no task that might not fit in it [default: what is left of the
    /// Slurm job]
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    lifetime: Option<Duration>,
    /// How long to wait for a coordinator that is out of reach
    #[arg(long, value_name = "TIME", default_value = "10m", value_parser = parse_time)]
    patience: Duration,
}

/// The cores that this process may use.
pub(super) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

impl Args {
    pub(crate) fn run(self) -> CommandResult {
        let join = JoinFile::read(&self.join)?;
        let allocation = Allocation::of_this_process();
        let slots = match self.slots {
            Some(slots) => slots.into(),
            None => allocation.cpus.unwrap_or_else(cores),
        };
        let lifetimes = [self.lifetime, allocation.time_left];
        let options = WorkerOptions {
            slots,
            allow_commands: self.allow_commands,
            lifetime: lifetimes.into_iter().flatten().min(),
            job: allocation.job,
            patience: self.patience,
        };
        log::info!("working for {} with {slots} slots", join.address);
        until_interrupted(async |stop| {
            work(&join, options, stop.token.clone()).await?;
            stop.end_service()
        })
    }
}
