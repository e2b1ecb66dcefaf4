use std::ops::ControlFlow;
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use linelab_coordinator::{Campaign, Coordinator, stored_status, submit_with};
use linelab_proto::{Client, JoinFile, StatusReply};
use linelab_results::{Database, Format, Reopener};
use linelab_view::Viewer;
use linelab_worker::{WorkerOptions, work};
use tokio_util::sync::CancellationToken;

use super::CampaignArgs;
use super::server::{Jobs, Lifetime, ServerArgs};
use super::submit::FailureArgs;
use crate::failure::{CommandResult, Failure};
use crate::progress::{brief_status, follow};
use crate::signals::{Stop, until_interrupted};
use crate::summary::{conclude, totals};

/// How long the local worker waits for the coordinator in its own process. Only a machine that is
/// nearly stuck keeps them apart.
const LOCAL_PATIENCE: Duration = Duration::from_secs(60);

/// Solve what a campaign still lacks, and print its tables
#[derive(clap::Args)]
#[command(after_help = "Examples:
  linelab run study.toml --workers 8 --instances ~/benchmarks
  linelab run study.toml --where method=exact --where seed=1 --rerun
  linelab run study.toml --slurm 20 -- --partition=batch --time=2:00:00 --cpus-per-task=16")]
pub(crate) struct Args {
    #[command(flatten)]
    campaign: CampaignArgs,
    /// The database [default: <campaign file stem>.db]
    #[arg(long, value_name = "FILE")]
    db: Option<PathBuf>,
    /// Slots on this machine. A task takes one, or its `limits.cores` [default: one for each core;
    /// with --slurm, none]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=4096))]
    workers: Option<u16>,
    /// Follow the run in a browser, at the address that is printed. The page ends with the run
    #[arg(long)]
    view: bool,
    /// The port of --view on this machine [default: a free one]
    #[arg(long, value_name = "N", requires = "view")]
    port: Option<u16>,
    #[command(flatten)]
    failures: FailureArgs,
    #[command(flatten)]
    server: ServerArgs,
}

impl Args {
    pub(crate) fn run(self) -> CommandResult {
        if self.workers == Some(0) && !self.server.is_open() {
            return Err(Failure::bad_input(
                "with --workers 0, only --listen or --slurm can bring workers",
            ));
        }
        let database = self.campaign.database(self.db.as_deref());
        let jobs = self.server.slurm_jobs(&database, Lifetime::OneCampaign)?;
        let name = until_interrupted(async |stop| {
            let campaign = self.campaign.load_until(&stop).await?;
            let name = campaign.name().to_owned();
            let coordinator = self
                .server
                .start(&database, Lifetime::OneCampaign, &stop)
                .await?;
            let solving = self.solve(campaign, &coordinator, jobs, &stop);
            let solved = self.with_view(&database, &name, solving).await;
            // If the coordinator failed, that is the cause of whatever else went wrong.
            coordinator.stop().await?;
            solved?;
            Ok(name)
        })?;
        show(&database, &name)
    }

    /// Serves the live page during `solving`, if it is asked for. The page ends first, since the
    /// coordinator needs the database to itself to make it one file again.
    async fn with_view(
        &self,
        database: &Path,
        campaign: &str,
        solving: impl Future<Output = CommandResult>,
    ) -> CommandResult {
        if !self.view {
            return solving.await;
        }
        let viewer = Viewer::start(Reopener::beside_store(database)?, self.port).await?;
        log::info!("follow the run at {}", viewer.url(Some(campaign)));
        let later = format!("linelab view {}", database.display());
        log::info!("that page ends with the run; `{later}` shows the results afterwards");
        let solved = solving.await;
        viewer.stop().await;
        solved
    }

    /// Submits the campaign, and has it solved here and in Slurm's jobs.
    async fn solve(
        &self,
        campaign: Campaign,
        coordinator: &Coordinator,
        jobs: Jobs,
        stop: &Stop,
    ) -> CommandResult {
        let name = campaign.name().to_owned();
        let join = coordinator.local_join_file();
        let mut client = Client::lazy(&join)?;
        let options = self.failures.options();
        let submitting = async { Ok(submit_with(&mut client, campaign, options).await?) };
        stop.interrupting(submitting).await?;
        let before = totals(brief_status(&mut client, &name).await?.chosen_tasks());
        let done = before.ended();
        let missing = before.tasks - done;
        log::info!("{name}: {missing} tasks to solve, {done} already done");

        let started = Instant::now();
        // Whichever of the three activities below comes to its end cancels this for the others.
        let end = stop.token.child_token();
        let following = async {
            let _end_on_return = end.drop_guard_ref();
            let watch = |status: &StatusReply| self.end_if_stuck(status);
            tokio::select! {
                followed = follow(&mut client, &name, watch) => followed,
                () = end.cancelled() => Ok(()),
                () = coordinator.failed() => Ok(()),
            }
        };
        let working = self.work_locally(&join, &end);
        if missing == 0 {
            // No job is needed, but those of a killed start are still cancelled.
            end.cancel();
        }
        let launching = jobs.keep(coordinator, &end, stop);
        let (followed, worked, launched) = tokio::join!(following, working, launching);
        if stop.token.is_cancelled() {
            log::info!("interrupted; the same command goes on from here");
            return Err(Failure::Interrupted);
        }
        coordinator.dismiss_workers().await;
        let seconds = started.elapsed().as_secs_f64();
        log::info!("{name}: ended after {seconds:.1} s");
        launched.and(worked).and(followed)
    }

    /// Tasks that fit no worker need not be waited for if no other worker can join.
    fn end_if_stuck(&self, status: &StatusReply) -> ControlFlow<()> {
        if status.is_stuck && !self.server.is_open() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn local_slots(&self) -> usize {
        match self.workers {
            Some(count) => count.into(),
            None if self.server.uses_slurm() => 0,
            None => super::worker::cores(),
        }
    }

    /// Works until `end`. A worker that ends earlier cancels `end` itself.
    async fn work_locally(&self, join: &JoinFile, end: &CancellationToken) -> CommandResult {
        let slots = self.local_slots();
        if slots == 0 {
            return Ok(());
        }
        let options = WorkerOptions {
            slots,
            // The user's own campaign may run the user's own commands.
            allow_commands: true,
            lifetime: None,
            job: None,
            patience: LOCAL_PATIENCE,
        };
        let _end_on_return = end.drop_guard_ref();
        Ok(work(join, options, end.clone()).await?)
    }
}

/// Prints the campaign's tables and its summary. A faulty table does not hold back the summary.
fn show(path: &Path, campaign: &str) -> CommandResult {
    let database = Database::open(path)?;
    // The search for contradictions reads every result, as a table does, so they go side by side.
    let (printed, status) = std::thread::scope(|scope| {
        let status =
            scope.spawn(|| stored_status(&Database::open_beside_store(path)?, Some(campaign)));
        let printed = super::table::print_declared(&database, campaign, Format::Text);
        (
            printed,
            status.join().unwrap_or_else(|panic| resume_unwind(panic)),
        )
    });
    conclude(&status?)?;
    printed
}
