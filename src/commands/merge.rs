//! `linelab merge`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use linelab_coordinator::{merge, stored_status};
use linelab_core::input::printable;
use linelab_proto::StatusReply;
use linelab_results::{Database, Merged, MergedSource};

use crate::failure::{CommandResult, Failure};
use crate::output::print;
use crate::signals::until_interrupted;
use crate::summary::{CONTRADICTED, log_doubts, totals};

/// Bring the campaigns and results of several databases into one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  linelab merge study.db laptop.db cluster.db")]
pub(crate) struct Args {
    /// The database that gets everything, and is made if need be
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The databases to bring in, which are only read
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
}

impl Args {
    pub(crate) fn run(self) -> CommandResult {
        let merged = until_interrupted(async |stop| {
            let output = self.output.clone();
            let inputs = self.inputs.clone();
            let is_interrupted = Arc::new(move || stop.token.is_cancelled());
            let merging =
                tokio::task::spawn_blocking(move || merge(&output, &inputs, is_interrupted));
            Ok(merging.await.map_err(Failure::trouble)??)
        })?;
        let status = stored_status(&Database::open(&self.output)?, None)?;
        let printed = print(account(&self.output, &merged, &status));
        // A closed pipe must not hide a contradiction.
        conclude(&merged, &status)?;
        printed
    }
}

fn account(output: &Path, merged: &Merged, status: &StatusReply) -> String {
    let mut lines: Vec<_> = merged.sources.iter().map(source_line).collect();
    if merged.has_changed {
        lines.push(format!("wrote {}", output.display()));
    } else {
        lines.push(format!("{} has all of it already", output.display()));
    }
    for experiments in status.experiments.chunk_by(|a, b| a.campaign == b.campaign) {
        let all = totals(experiments);
        let campaign = &experiments[0].campaign;
        let mut line = format!("{campaign}: {} of {} tasks ended", all.ended(), all.tasks);
        if all.failed > 0 {
            line += &format!(", {} failed", all.failed);
        }
        lines.push(line);
    }
    lines.iter().map(|line| printable(line) + "\n").collect()
}

fn source_line(source: &MergedSource) -> String {
    let mut line = format!("{}: {} attempts", source.path.display(), source.attempts);
    if source.new_attempts < source.attempts {
        line += &format!(", {} of them new", source.new_attempts);
    }
    line += &format!(", {} solutions checked", source.checked);
    if source.rejected > 0 {
        line += &format!(", {} rejected", source.rejected);
    }
    if source.second_results > 0 {
        line += &format!("; {} tasks have a second result", source.second_results);
    }
    line
}

/// Logs what the user should know. It fails if any of that puts the tables in doubt.
fn conclude(merged: &Merged, status: &StatusReply) -> CommandResult {
    for campaign in &merged.reworded {
        log::warn!(
            "{campaign}: its parts have the same tasks and different texts; \
             the text and the tables that were submitted last hold"
        );
    }
    if merged.gave_up_rerun {
        log::warn!("an unfinished rerun is given up, so its other tasks keep their old results");
    }
    for source in &merged.sources {
        for rejection in &source.rejections {
            log::info!("rejected: {}: {rejection}", source.path.display());
        }
    }
    log_doubts(status);

    let mut troubles = Vec::new();
    if merged.sources.iter().any(|source| source.rejected > 0) {
        troubles.push("some solutions do not hold, so their attempts are merged as failures");
    }
    if !status.contradictions.is_empty() {
        troubles.push(CONTRADICTED);
    }
    if troubles.is_empty() {
        Ok(())
    } else {
        Err(Failure::trouble(troubles.join("\n")))
    }
}
