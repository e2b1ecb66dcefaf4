//! The coordinator that `run` and `serve` start, with its flags and its Slurm jobs.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use linelab_coordinator::{Coordinator, ServerOptions, SlurmJobs, SlurmOptions, parse_time};
use tokio_util::sync::CancellationToken;

use crate::failure::{CommandResult, Failure};
use crate::signals::Stop;

/// A shorter `--lease-time` is raised to this, or no heartbeat would come in time.
const SHORTEST_LEASE: Duration = Duration::from_millis(200);
/// How long a start may go on after a signal, so that one that is nearly done ends in good order.
const START_AFTER_SIGNAL: Duration = Duration::from_millis(200);

#[derive(clap::Args)]
#[command(next_help_heading = "Other machines")]
pub(super) struct ServerArgs {
    /// Take workers on this address: HOST or HOST:PORT [default: loopback; with --slurm, every
    /// address]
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
    /// Keep up to this many worker jobs in Slurm's queue while there is work
    #[arg(long, value_name = "JOBS", value_parser = clap::value_parser!(u16).range(1..))]
    slurm: Option<u16>,
    /// Tasks that each Slurm job solves at once [default: one for each of its CPUs]
    #[arg(
        long,
        value_name = "N",
        requires = "slurm",
        value_parser = clap::value_parser!(u16).range(1..=4096)
    )]
    slurm_slots: Option<u16>,
    /// Let the Slurm jobs run campaigns' own solver commands
    #[arg(long, requires = "slurm")]
    allow_commands: bool,
    /// Options for sbatch, after `--`
    #[arg(last = true, requires = "slurm", value_name = "SBATCH OPTIONS")]
    sbatch: Vec<OsString>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lifetime {
    /// That of `run`.
    OneCampaign,
    /// That of `serve`, which also resumes the database's unfinished campaigns.
    UntilStopped,
}

impl ServerArgs {
    /// Whether other processes are meant to join.
    pub(super) fn is_open(&self) -> bool {
        self.listen.is_some() || self.join_file.is_some() || self.uses_slurm()
    }

    pub(super) fn uses_slurm(&self) -> bool {
        self.slurm.is_some()
    }

    fn listen_address(&self) -> &str {
        match &self.listen {
            Some(address) => address,
            None if self.uses_slurm() => "0.0.0.0",
            None => "127.0.0.1",
        }
    }

    fn join_file(&self, database: &Path) -> PathBuf {
        match &self.join_file {
            Some(path) => path.clone(),
            None => database.with_extension("join"),
        }
    }

    /// The nodes must see this folder, as they must the join file, so it is beside that.
    fn slurm_folder(&self, database: &Path) -> std::io::Result<PathBuf> {
        let database = std::path::absolute(database)?;
        let join_file = std::path::absolute(self.join_file(&database))?;
        if join_file.parent() == database.parent() {
            Ok(database.with_extension("slurm"))
        } else {
            Ok(join_file.with_added_extension("slurm"))
        }
    }

    /// What each Slurm job runs.
    fn worker_command(&self, database: &Path) -> std::io::Result<Vec<OsString>> {
        let join_file = std::path::absolute(self.join_file(database))?;
        let mut command: Vec<OsString> = vec![
            std::env::current_exe()?.into(),
            "worker".into(),
            // A job that cannot reach its coordinator should not hold a node for long.
            "--patience=2m".into(),
            "--join".into(),
            join_file.into(),
        ];
        if self.allow_commands {
            command.push("--allow-commands".into());
        }
        Ok(command)
    }

    /// The jobs of `--slurm`, none of which is submitted yet.
    pub(super) fn slurm_jobs(&self, database: &Path, lifetime: Lifetime) -> CommandResult<Jobs> {
        let Some(jobs) = self.slurm else {
            return Ok(Jobs(None));
        };
        let options = SlurmOptions {
            jobs: jobs.into(),
            sbatch: self.sbatch.clone(),
            worker: self.worker_command(database)?,
            allows_commands: self.allow_commands,
            folder: self.slurm_folder(database)?,
            ends_when_stuck: lifetime == Lifetime::OneCampaign,
        };
        let slots = self.slurm_slots.map(usize::from);
        let jobs = SlurmJobs::new(options, slots).map_err(Failure::bad_input)?;
        Ok(Jobs(Some(jobs)))
    }

    pub(super) async fn start(
        &self,
        database: &Path,
        lifetime: Lifetime,
        stop: &Stop,
    ) -> CommandResult<Coordinator> {
        let is_joinable = lifetime == Lifetime::UntilStopped || self.is_open();
        let join_file = is_joinable.then(|| self.join_file(database));
        let options = ServerOptions {
            database: database.into(),
            listen: self.listen_address().into(),
            advertise: self.advertise.clone(),
            join_file: join_file.clone(),
            resume: lifetime == Lifetime::UntilStopped,
            lease_time: self.lease_time.max(SHORTEST_LEASE),
        };
        let coordinator = start_unless_stopped(options, stop).await?;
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

/// Opening the database blocks for as long as another program locks it, so it gets a thread of its
/// own, and a signal can still end the command.
async fn start_unless_stopped(options: ServerOptions, stop: &Stop) -> CommandResult<Coordinator> {
    let runtime = tokio::runtime::Handle::current();
    let starting =
        tokio::task::spawn_blocking(move || runtime.block_on(Coordinator::start(options)));
    let giving_up = async {
        stop.token.cancelled().await;
        tokio::time::sleep(START_AFTER_SIGNAL).await;
    };
    tokio::select! {
        started = starting => Ok(started.expect("starting does not panic")?),
        () = giving_up => Err(Failure::Interrupted),
    }
}

/// The coordinator's Slurm jobs, if it has `--slurm`.
pub(super) struct Jobs(Option<SlurmJobs>);

impl Jobs {
    /// Keeps the jobs going until `end`, and then cancels them. If Slurm fails or the work is
    /// stuck, it cancels `end` itself.
    pub(super) async fn keep(
        self,
        coordinator: &Coordinator,
        end: &CancellationToken,
        stop: &Stop,
    ) -> CommandResult {
        let Some(mut jobs) = self.0 else {
            return Ok(());
        };
        let kept = jobs.keep(coordinator, end).await;
        end.cancel();
        jobs.cancel(stop.at_once.cancelled()).await;
        Ok(kept?)
    }
}
