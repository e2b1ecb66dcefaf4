//! The mean objective against a swept parameter.

use std::collections::{BTreeMap, BTreeSet};

use super::experiment::{Experiment, objective_name};
use crate::records::{Datum, Record};
use crate::report::chart::{Axis, Chart, Kind, Point, Scale, Series};
use crate::table::{Aggregate, counted_notes};

/// The means are over the instances that have an objective in each of their tasks, so that all
/// points compare.
pub(super) fn chart(experiment: &Experiment, parameter: &str) -> Chart {
    let mut incomplete = BTreeSet::new();
    for record in experiment
        .arms
        .values()
        .flatten()
        .chain(&experiment.not_ended)
    {
        if record.objective.is_none() || record.has_failed() {
            incomplete.insert(&*record.instance);
        }
    }
    let mut series = Vec::new();
    for (arm, records) in &experiment.arms {
        let mut complete = records.clone();
        complete.retain(|record| !incomplete.contains(&*record.instance));
        series.push(Series {
            name: arm.clone(),
            points: mean_objectives(&complete, parameter),
        });
    }
    let first = experiment.arms.values().flatten().next();
    let objective = first.map_or("objective", |record| objective_name(record));
    Chart {
        kind: Kind::Sweep,
        title: format!("Objective against {parameter}"),
        x_axis: Axis::new(parameter, Scale::Linear),
        y_axis: Axis::new(format!("mean {objective}"), Scale::Linear),
        series,
        notes: counted_notes([(
            "Instances left out, since a task has no objective",
            incomplete.len(),
        )]),
    }
}

/// A point for each value of the parameter, in rising order.
fn mean_objectives(records: &[&Record], parameter: &str) -> Vec<Point> {
    let mut by_value: BTreeMap<Datum, Vec<f64>> = BTreeMap::new();
    for record in records {
        if let (Some(value), Some(objective)) = (record.params.get(parameter), record.objective) {
            by_value.entry(value.into()).or_default().push(objective);
        }
    }
    let mut points = Vec::new();
    for (value, objectives) in by_value {
        if let (Some(x), Some(y)) = (value.number(), Aggregate::Mean.apply(objectives)) {
            points.push(Point { x, y });
        }
    }
    points
}
