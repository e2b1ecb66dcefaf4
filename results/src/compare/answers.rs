//! Comparing the status and the objective of paired results.

use std::collections::{HashMap, HashSet};

use serde_json::Value as Json;

use super::pairs::Pair;
use super::verdicts::Verdict;
use crate::Grid;
use crate::records::Column;

pub(super) fn by_status(pair: &Pair) -> Verdict {
    Verdict::less_is_better(pair.first.achievement(), pair.second.achievement())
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
    let varying = varying_within_a_combination(pairs);
    let rows = changed.into_iter().map(|pair| change_row(pair, &varying));
    Grid::new(&headings, rows)
}

/// The parameters that the name of a combination does not stand for, on the second side.
fn varying_within_a_combination<'a>(pairs: &[Pair<'a>]) -> HashSet<&'a str> {
    let mut first_values = HashMap::new();
    let mut varying = HashSet::new();
    for Pair { second, .. } in pairs {
        let Some(combination) = &second.combination else {
            continue;
        };
        for (name, value) in second.params.iter() {
            if value != *first_values.entry((combination, name)).or_insert(value) {
                varying.insert(name.as_str());
            }
        }
    }
    varying
}

fn differs(pair: &Pair) -> bool {
    pair.first.status != pair.second.status
        || pair.first.is_late() != pair.second.is_late()
        || by_objective(pair) != Some(Verdict::Same)
}

fn change_row(&Pair { first, second }: &Pair, varying: &HashSet<&str>) -> Vec<Json> {
    let shows = |name: &str| second.combination.is_none() || varying.contains(name);
    vec![
        Json::from(&*second.instance),
        Json::from(&*second.method),
        Json::from(second.settings_among(shows)),
        Json::from(first.status_in_words()),
        Json::from(second.status_in_words()),
        Column::Objective.of(first).to_json(),
        Column::Objective.of(second).to_json(),
    ]
}
