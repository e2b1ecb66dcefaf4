//! How a task or a campaign ended, in words.

use std::time::Duration;

use indicatif::HumanDuration;
use linelab_core::Metrics;
use linelab_core::input::printable;
use linelab_proto::{Progress, StatusReply};
use linelab_results::{Status, TaskResult};

use crate::failure::{CommandResult, Failure};

/// Why a command fails whose status has contradictions.
pub(crate) const CONTRADICTED: &str =
    "results contradict each other or the index; the view `contradictions` has them all";

/// A row with the task's status and figures, and one with its metrics.
pub(crate) fn task(result: &TaskResult) -> String {
    let mut facts = Vec::new();
    if let Some(objective) = result.objective {
        facts.push(format!("objective {objective}"));
    }
    if let Some(bound) = result.bound
        && result.status != Status::Optimal
    {
        facts.push(format!("bound {bound}"));
    }
    if let Some(serde_json::Value::String(reason)) = result.metrics.get("reason") {
        facts.push(printable(reason));
    }
    format!(
        "{}: {} ({:.3} s)\n{}{}",
        result.status.name(),
        facts.join(", "),
        result.seconds,
        metrics(&result.metrics),
        lists(&result.metrics)
    )
}

/// A row for each metric that is a list of names, such as the critical operations.
fn lists(metrics: &Metrics) -> String {
    let mut rows = String::new();
    for (metric, value) in metrics {
        let Ok(names) = serde_json::from_value::<Vec<String>>(value.clone()) else {
            continue;
        };
        if !names.is_empty() {
            let row = format!("{metric} ({}): {}", names.len(), names.join(", "));
            rows += &format!("{}\n", printable(&row));
        }
    }
    rows
}

/// A row with the metrics that are plain numbers, to six decimals. It is empty without any.
pub(crate) fn metrics(metrics: &Metrics) -> String {
    let mut entries = Vec::new();
    for (name, value) in metrics {
        if let Some(number) = value.as_f64() {
            let rounded = (number * 1e6).round() / 1e6;
            entries.push(format!("{} {rounded}", printable(name)));
        }
    }
    if entries.is_empty() {
        String::new()
    } else {
        entries.join(", ") + "\n"
    }
}

/// A list such as `3 optimal, 1 failed`, without the counts that are 0.
pub(crate) fn nonzero_counts(counts: &[(u64, &str)]) -> String {
    let entries: Vec<_> = counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{count} {what}"))
        .collect();
    entries.join(", ")
}

/// The counts of some experiments together.
pub(crate) fn totals<'a>(experiments: impl IntoIterator<Item = &'a Progress>) -> Progress {
    let mut all = Progress::default();
    for experiment in experiments {
        all.tasks += experiment.tasks;
        all.optimal += experiment.optimal;
        all.feasible += experiment.feasible;
        all.infeasible += experiment.infeasible;
        all.unknown += experiment.unknown;
        all.failed += experiment.failed;
        all.late += experiment.late;
        all.to_rerun += experiment.to_rerun;
    }
    all
}

/// The estimate of how long the chosen tasks still take.
pub(crate) fn time_left(status: &StatusReply) -> String {
    match status.seconds_left {
        Some(seconds) => format!("about {} left", HumanDuration(Duration::from_secs(seconds))),
        None => "time left unknown".into(),
    }
}

/// A sentence for each campaign of which only a part is chosen.
pub(crate) fn left_out(status: &StatusReply) -> Vec<String> {
    let mut sentences = Vec::new();
    for experiments in status.experiments.chunk_by(|a, b| a.campaign == b.campaign) {
        let Progress {
            campaign, choice, ..
        } = &experiments[0];
        let all = totals(experiments);
        let of_campaign = |one: &&Progress| one.campaign == *campaign;
        let chosen = totals(status.chosen_tasks().iter().filter(of_campaign));
        let others = all.tasks.saturating_sub(chosen.tasks);
        if others == 0 {
            continue;
        }
        let others_ended = all.ended().saturating_sub(chosen.ended() + all.to_rerun);
        let missing = others.saturating_sub(others_ended);
        let tasks = all.tasks;
        let mut sentence = format!("{campaign}: {others} of {tasks} tasks are outside {choice}");
        if missing > 0 {
            sentence +=
                &format!("; {missing} of those have no result, and are missing from the tables");
        }
        sentences.push(printable(&sentence));
    }
    sentences
}

/// Says how many proofs came after their time limit, if any did.
pub(crate) fn late_proofs(status: &StatusReply) -> Option<String> {
    let late = totals(&status.experiments).late;
    (late > 0).then(|| {
        format!(
            "{late} proofs came after their time limit; the view `results` marks them as `late`"
        )
    })
}

/// Logs what casts doubt on the results, and the contradictions among them.
pub(crate) fn log_doubts(status: &StatusReply) {
    for doubt in &status.doubts {
        log::warn!("{}", printable(doubt));
    }
    for contradiction in &status.contradictions {
        log::info!("contradiction: {}", printable(contradiction));
    }
}

/// Logs the sum of a campaign's chosen tasks once they have ended. It fails if anything is wrong
/// with them, or if any of the campaign's results contradict each other.
pub(crate) fn conclude(status: &StatusReply) -> CommandResult {
    let all = totals(status.chosen_tasks());
    let not_run = all.tasks - all.ended();
    let counts = nonzero_counts(&[
        (all.optimal, "optimal"),
        (all.feasible, "feasible"),
        (all.infeasible, "infeasible"),
        (all.unknown, "unknown"),
        (all.failed, "failed"),
        (not_run, "not run"),
    ]);
    log::info!("{} tasks: {counts}", all.tasks);
    // The failures of the chosen tasks come first.
    for failure in status.failures.iter().take(all.failed as usize) {
        log::info!("failed: {}", printable(failure));
    }
    for sentence in left_out(status) {
        log::info!("{sentence}");
    }
    log_doubts(status);

    let mut troubles = Vec::new();
    if all.failed > 0 {
        troubles.push("some tasks failed; --retry-failed runs them again");
    }
    if !status.contradictions.is_empty() {
        troubles.push(CONTRADICTED);
    }
    if not_run > 0 {
        troubles.push("the campaign is not complete");
    }
    if troubles.is_empty() {
        Ok(())
    } else {
        Err(Failure::trouble(troubles.join("\n")))
    }
}
