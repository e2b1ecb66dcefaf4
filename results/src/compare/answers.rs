//! Comparing the status and the objective of paired results.

use serde_json::Value as Json;

use super::pairs::Pair;
use super::verdicts::Verdict;
use crate::records::{Column, Record};
use crate::{Grid, Status};

/// How much a task has settled in time, from the most to the least.
#[derive(PartialEq, PartialOrd)]
enum Achievement {
    Proof,
    Solution,
    Nothing,
    Failure,
}

fn achievement(record: &Record) -> Achievement {
    match record.status {
        // A late proof counts for what there would be without it.
        Some(Status::Optimal) if record.is_late() => Achievement::Solution,
        Some(Status::Infeasible) if record.is_late() => Achievement::Nothing,
        Some(Status::Optimal | Status::Infeasible) => Achievement::Proof,
        Some(Status::Feasible) => Achievement::Solution,
        Some(Status::Unknown) | None => Achievement::Nothing,
        Some(Status::Failed) => Achievement::Failure,
    }
}

pub(super) fn by_status(pair: &Pair) -> Verdict {
    Verdict::less_is_better(achievement(pair.first), achievement(pair.second))
}

/// `None` if only one of the two has an objective.
pub(super) fn by_objective(pair: &Pair) -> Option<Verdict> {
    let [first, second] = [pair.first, pair.second].map(|one| one.as_cost(one.objective));
    match (first, second) {
        (Some(first), Some(second)) => Some(Verdict::less_is_better(first, second)),
        (None, None) => Some(Verdict::Same),
        _ => None,
    }
}

/// Whether one proves an optimum, and the other that there is no solution.
pub(super) fn proofs_conflict(pair: &Pair) -> bool {
    pair.first.has_proof() && pair.second.has_proof() && pair.first.status != pair.second.status
}

/// Each pair whose status or objective differs, the worse ones first.
pub(super) fn changes(pairs: &[Pair]) -> Grid {
    let mut changed: Vec<_> = pairs.iter().filter(|pair| differs(pair)).collect();
    changed.sort_by_key(|pair| by_status(pair).min(by_objective(pair).unwrap_or(Verdict::Same)));
    let headings = [
        "instance",
        "method",
        "parameters",
        "status",
        "then",
        "objective",
        "then",
    ];
    Grid::new(&headings, changed.into_iter().map(change_row))
}

fn differs(pair: &Pair) -> bool {
    pair.first.status != pair.second.status
        || pair.first.is_late() != pair.second.is_late()
        || by_objective(pair) != Some(Verdict::Same)
}

fn change_row(&Pair { first, second }: &Pair) -> Vec<Json> {
    vec![
        Json::from(&*second.instance),
        Json::from(&*second.method),
        Json::from(second.settings()),
        Json::from(first.status_in_words()),
        Json::from(second.status_in_words()),
        Column::Objective.of(first).to_json(),
        Column::Objective.of(second).to_json(),
    ]
}
