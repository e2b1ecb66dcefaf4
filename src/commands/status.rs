use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use linelab_coordinator::stored_status;
use linelab_core::input::printable;
use linelab_proto::{Progress, StatusReply, StatusRequest, WorkerStatus};
use linelab_results::{Database, Format, Grid};
use serde_json::Value as Json;

use super::connect;
use crate::failure::CommandResult;
use crate::output::print;
use crate::signals::until_interrupted;
use crate::summary::{late_proofs, left_out, time_left, totals};

/// The pause of `--watch`, which its help names. A shorter one loads the coordinator more.
const WATCH_EVERY: Duration = Duration::from_secs(2);
/// Moves a terminal's cursor to the top, and erases the screen.
const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";

/// Show progress, workers and failures, from a database or a live coordinator
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  linelab status study.db\n  linelab status --join lab.join --watch"
)]
#[command(group(clap::ArgGroup::new("source").required(true)))]
pub(crate) struct Args {
    /// A database
    #[arg(group = "source", value_name = "DB")]
    database: Option<PathBuf>,
    /// The same, as a flag
    #[arg(long, group = "source", value_name = "FILE")]
    db: Option<PathBuf>,
    /// A coordinator's join file
    #[arg(long, group = "source", value_name = "FILE")]
    join: Option<PathBuf>,
    /// Show only this campaign
    #[arg(long, value_name = "NAME")]
    campaign: Option<String>,
    /// Show it again every two seconds, until Ctrl-C
    #[arg(long)]
    watch: bool,
}

impl Args {
    pub(crate) fn run(self) -> CommandResult {
        until_interrupted(async |stop| stop.interrupting(self.show()).await)
    }

    async fn show(&self) -> CommandResult {
        let is_one_campaign = self.campaign.is_some();
        if !self.watch {
            return print(render(&self.fetch().await?, is_one_campaign));
        }
        let separator = if std::io::stdout().is_terminal() {
            CLEAR_SCREEN
        } else {
            "\n"
        };
        loop {
            let status = self.fetch().await?;
            print(format!("{separator}{}", render(&status, is_one_campaign)))?;
            tokio::time::sleep(WATCH_EVERY).await;
        }
    }

    async fn fetch(&self) -> CommandResult<StatusReply> {
        if let Some(join) = &self.join {
            let request = StatusRequest {
                campaign: self.campaign.clone().unwrap_or_default(),
                details: true,
                // Looking for these reads every result, which is too much to repeat.
                contradictions: !self.watch,
            };
            let mut client = connect(join).await?;
            return Ok(client.status(request).await?.into_inner());
        }
        let path = self.database.as_ref().or(self.db.as_ref());
        let database = Database::open(path.expect("clap requires one of the three sources"))?;
        // This refuses a campaign that the database does not have.
        super::campaigns(&database, self.campaign.as_deref())?;
        Ok(stored_status(&database, self.campaign.as_deref())?)
    }
}

fn render(status: &StatusReply, is_one_campaign: bool) -> String {
    let experiments = status.experiments.iter().map(experiment_row);
    let mut text = Grid::new(&EXPERIMENT_HEADINGS, experiments).render(Format::Text);
    if status.experiments.is_empty() && !is_one_campaign {
        text += &format!("{}\n", super::NO_CAMPAIGN);
    }
    text += &format!(
        "\n{} workers with {} slots hold {} tasks\n",
        status.worker_count, status.slots, status.leased
    );
    if !status.workers.is_empty() {
        let workers = status.workers.iter().map(worker_row);
        text += &Grid::new(&WORKER_HEADINGS, workers).render(Format::Text);
    }
    if status.seconds_left.is_some() {
        text += &format!("{}\n", time_left(status));
    }
    for sentence in left_out(status) {
        text += &format!("left out: {sentence}\n");
    }
    let to_rerun = totals(&status.experiments).to_rerun;
    if to_rerun > 0 {
        text += &format!("rerun: {to_rerun} tasks show their old result until the new one comes\n");
    }
    for reason in &status.waiting {
        text += &format!("waiting: {}\n", printable(reason));
    }
    for warning in &status.warnings {
        text += &format!("warning: {}\n", printable(warning));
    }
    if let Some(note) = late_proofs(status) {
        text += &format!("late: {note}\n");
    }
    for failure in &status.failures {
        text += &format!("failed: {}\n", printable(failure));
    }
    for warning in &status.doubts {
        text += &format!("warning: {}\n", printable(warning));
    }
    for contradiction in &status.contradictions {
        text += &format!("contradiction: {}\n", printable(contradiction));
    }
    text
}

const EXPERIMENT_HEADINGS: [&str; 9] = [
    "campaign",
    "experiment",
    "tasks",
    "pending",
    "optimal",
    "feasible",
    "infeasible",
    "unknown",
    "failed",
];

fn experiment_row(progress: &Progress) -> Vec<Json> {
    let mut campaign = progress.campaign.clone();
    if progress.cancelled {
        campaign += " (cancelled)";
    }
    vec![
        campaign.into(),
        progress.experiment.as_str().into(),
        progress.tasks.into(),
        (progress.tasks - progress.ended()).into(),
        progress.optimal.into(),
        progress.feasible.into(),
        progress.infeasible.into(),
        progress.unknown.into(),
        progress.failed.into(),
    ]
}

const WORKER_HEADINGS: [&str; 6] = ["worker", "host", "CPU", "slots", "holds", "results"];

fn worker_row(worker: &WorkerStatus) -> Vec<Json> {
    vec![
        worker.name.as_str().into(),
        worker.host.as_str().into(),
        worker.cpu_model.as_str().into(),
        worker.slots.into(),
        worker.leased.into(),
        worker.results.into(),
    ]
}
