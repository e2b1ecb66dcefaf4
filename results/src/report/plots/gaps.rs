//! The quality of a result: its gap to the best that the index or its experiment knows.

use std::collections::HashMap;

use super::experiment::Experiment;
use crate::Digest;
use crate::records::{Record, Rivals};

/// The metric that measures a whole front, of which the objective is only one end.
pub(super) const HYPERVOLUME: &str = "hypervolume";

fn hypervolume(record: &Record) -> Option<f64> {
    record.metrics.get("front")?;
    // JSON has no infinity, so that is stored as `null`.
    let volume = record.metrics.get(HYPERVOLUME)?;
    Some(volume.as_f64().unwrap_or(f64::INFINITY))
}

pub(super) fn gap_name(experiment: &Experiment) -> &'static str {
    if experiment.results().any(|one| hypervolume(one).is_some()) {
        "% gap to the best hypervolume"
    } else if experiment.results().any(|one| one.is_maximised) {
        "% gap to the best known (maximised)"
    } else {
        "% gap to the best known"
    }
}

/// Sets the gap of each result that has a solution. `records` are whole cases.
pub(super) fn measure(records: &mut [Record]) {
    let mut rivals: HashMap<Digest, Rivals> = HashMap::new();
    let mut best_volumes: HashMap<Digest, f64> = HashMap::new();
    for record in records.iter() {
        rivals.entry(record.case).or_default().add(record);
        if let Some(volume) = hypervolume(record).filter(|_| !record.has_failed()) {
            let best = best_volumes.entry(record.case).or_insert(volume);
            *best = best.max(volume);
        }
    }
    let has_volumes = !best_volumes.is_empty();
    for record in records.iter_mut().filter(|record| !record.has_failed()) {
        if !has_volumes {
            rivals[&record.case].measure(record);
        } else if let Some(volume) = hypervolume(record) {
            record.gap = Some(shortfall(volume, best_volumes[&record.case]));
        }
    }
}

fn shortfall(volume: f64, best: f64) -> f64 {
    if volume == best {
        0.0
    } else {
        100.0 - 100.0 * volume / best
    }
}
