//! The fields that set a result against the other results of its case.

use std::collections::HashMap;
use std::rc::Rc;

use super::record::{FrontPoint, Record};
use crate::Digest;

/// Measures each objective against the best that the index or a checked result knows for its case.
/// Only where they know nothing does the best unchecked result take their place.
pub(super) fn add_gaps(records: &mut [Record]) {
    let mut best_trusted = HashMap::new();
    let mut best_claimed = HashMap::new();
    for record in records.iter() {
        let cost = record.as_cost(record.objective);
        for known in [record.reference, record.best_known] {
            keep_least(&mut best_trusted, record.case, record.as_cost(known));
        }
        if record.checked {
            keep_least(&mut best_trusted, record.case, cost);
        } else if !record.has_failed() {
            keep_least(&mut best_claimed, record.case, cost);
        }
    }
    for record in records {
        let best = best_trusted
            .get(&record.case)
            .or(best_claimed.get(&record.case));
        if let (Some(cost), Some(&best)) = (record.as_cost(record.objective), best) {
            record.gap = Some(gap(cost, best));
        }
    }
}

fn keep_least(least: &mut HashMap<Digest, f64>, case: Digest, value: Option<f64>) {
    if let Some(value) = value {
        let known = least.entry(case).or_insert(value);
        *known = known.min(value);
    }
}

/// In percent of the best value's size, so that worse is positive for negative objectives too.
/// Against a best value of 0, any other objective has an infinite gap.
fn gap(objective: f64, best: f64) -> f64 {
    if objective == best {
        0.0
    } else {
        100.0 * (objective - best) / best.abs()
    }
}

/// The fronts that compete with each other.
#[derive(PartialEq, Eq, Hash)]
struct Contest {
    case: Digest,
    experiment: Rc<str>,
}

impl Contest {
    fn of(record: &Record) -> Self {
        Self {
            case: record.case,
            experiment: record.experiment.clone(),
        }
    }
}

/// Measures each front against all fronts of the same case and experiment.
pub(super) fn add_front_shares(records: &mut [Record]) {
    let mut all_points: HashMap<Contest, Vec<FrontPoint>> = HashMap::new();
    for record in records.iter().filter(|record| record.has_front()) {
        let points = all_points.entry(Contest::of(record)).or_default();
        points.extend(record.front());
    }
    for record in records {
        let front = record.front();
        if front.is_empty() {
            continue;
        }
        let rivals = &all_points[&Contest::of(record)];
        let undominated = front
            .iter()
            .filter(|&&point| !rivals.iter().any(|rival| rival.dominates(point)))
            .count();
        record.front_share = Some(100.0 * undominated as f64 / front.len() as f64);
    }
}
