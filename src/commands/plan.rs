use std::path::PathBuf;
use std::time::Duration;

use linelab_coordinator::{Preview, preview};
use linelab_results::{Database, Format, Grid};
use serde_json::Value as Json;

use super::CampaignArgs;
use crate::failure::CommandResult;
use crate::output::print;
use crate::summary::nonzero_counts;

/// Validate a campaign, and show what running it would do
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  linelab plan study.toml\n  linelab plan study.toml --where seed=1"
)]
pub(crate) struct Args {
    #[command(flatten)]
    campaign: CampaignArgs,
    /// The database [default: <campaign file stem>.db]
    #[arg(long, value_name = "FILE")]
    db: Option<PathBuf>,
}

impl Args {
    pub(crate) fn run(self) -> CommandResult {
        let campaign = self.campaign.load()?;
        let database = Database::open_or_empty(&self.campaign.database(self.db.as_deref()))?;
        let previews = preview(&campaign, &database)?;
        print(Grid::new(&HEADINGS, previews.iter().map(row)).render(Format::Text))?;

        let tasks: u64 = previews.iter().map(|preview| preview.tasks).sum();
        let to_run: u64 = previews.iter().map(tasks_to_run).sum();
        let worst = readable_time(previews.iter().map(|preview| preview.worst_seconds).sum());
        print(format!(
            "{tasks} tasks, {to_run} to run, at most {worst} of CPU time\n"
        ))?;
        let left_out = campaign.tasks_left_out();
        if left_out > 0 {
            print(format!("--where leaves out {left_out} more tasks.\n"))?;
        }
        if previews.iter().any(|preview| preview.failed > 0) {
            print("Failed tasks run again only with --retry-failed.\n")?;
        }
        Ok(())
    }
}

const HEADINGS: [&str; 7] = [
    "experiment",
    "tasks",
    "done",
    "failed",
    "to run",
    "CPU time at worst",
    "why",
];

fn row(preview: &Preview) -> Vec<Json> {
    let changed = preview.instance_changed + preview.method_changed + preview.limits_changed;
    let to_rerun = tasks_to_run(preview) - preview.new - changed;
    let why = nonzero_counts(&[
        (preview.new, "new"),
        (preview.instance_changed, "instance changed"),
        (preview.method_changed, "method changed"),
        (preview.limits_changed, "limits changed"),
        (to_rerun, "rerun"),
    ]);
    vec![
        preview.experiment.as_str().into(),
        preview.tasks.into(),
        preview.done.into(),
        preview.failed.into(),
        tasks_to_run(preview).into(),
        readable_time(preview.worst_seconds).into(),
        why.into(),
    ]
}

fn tasks_to_run(preview: &Preview) -> u64 {
    preview.tasks - preview.done - preview.failed
}

fn readable_time(seconds: f64) -> String {
    let whole_seconds = Duration::from_secs(seconds.ceil() as u64);
    humantime::format_duration(whole_seconds).to_string()
}
