//! Plots of single cases, with a series for each result.

use super::experiment::{Experiment, objective_name};
use crate::records::Record;
use crate::report::chart::{Axis, Chart, Kind, Point, Scale, Series};
use crate::table::counted_notes;
use crate::{Database, StoreError};

/// The cases whose objective over time is drawn. The longest have the most to show.
const MAX_TIME_PLOTS: usize = 4;
/// The results in such a plot, each of which costs a query.
const MAX_TIME_SERIES: usize = 12;

/// The view repeats a task's rows for each experiment that holds it.
const INCUMBENTS: &str =
    "SELECT seconds, objective FROM incumbents WHERE task = ?1 GROUP BY seconds, objective";

/// `records` are the results of one case.
pub(super) fn fronts(experiment: &Experiment, records: &[&Record]) -> Chart {
    Chart {
        kind: Kind::Front,
        title: format!("Pareto front: {}", experiment.case_name(records[0])),
        x_axis: Axis::new("objective", Scale::Linear),
        y_axis: Axis::new("radius", Scale::Linear),
        series: records
            .iter()
            .map(|record| front(experiment, record))
            .collect(),
        notes: Vec::new(),
    }
}

fn front(experiment: &Experiment, record: &Record) -> Series {
    let mut points = Vec::new();
    for point in record.front() {
        points.push(Point {
            x: point.objective,
            y: point.radius,
        });
    }
    Series {
        name: experiment.arm_name(record),
        points,
    }
}

pub(super) fn objectives_over_time(
    database: &Database,
    experiment: &Experiment,
) -> Result<Vec<Chart>, StoreError> {
    let mut longest_first: Vec<_> = experiment.cases.values().collect();
    longest_first.sort_by(|a, b| elapsed(b).total_cmp(&elapsed(a)));
    let mut charts = Vec::new();
    for records in longest_first.into_iter().take(MAX_TIME_PLOTS) {
        let mut series = Vec::new();
        for record in records.iter().take(MAX_TIME_SERIES) {
            series.push(Series {
                name: experiment.arm_name(record),
                points: incumbents(database, record)?,
            });
        }
        if is_one_flat_line(&series) {
            continue;
        }
        let surplus = records.len() - series.len();
        charts.push(Chart {
            kind: Kind::Time,
            title: format!("Objective over time: {}", experiment.case_name(records[0])),
            x_axis: Axis::new("seconds", Scale::Logarithmic),
            y_axis: Axis::new(objective_name(records[0]), Scale::Linear),
            series,
            notes: counted_notes([("Results left out for lack of room", surplus)]),
        });
    }
    Ok(charts)
}

fn elapsed(records: &[&Record]) -> f64 {
    records
        .iter()
        .filter_map(|record| record.wall_seconds)
        .sum()
}

fn is_one_flat_line(all_series: &[Series]) -> bool {
    let mut points = all_series.iter().flat_map(|series| &series.points);
    match points.next() {
        Some(first) => points.all(|point| point.y == first.y),
        None => true,
    }
}

/// Each better solution, and the last one again at the end of the solve.
fn incumbents(database: &Database, record: &Record) -> Result<Vec<Point>, StoreError> {
    let mut points = database.collect(INCUMBENTS, [record.task.0], |row| {
        Ok(Point {
            x: row.get("seconds")?,
            y: row.get("objective")?,
        })
    })?;
    if let (Some(&last), Some(end)) = (points.last(), record.wall_seconds) {
        points.push(Point { x: end, ..last });
    }
    Ok(points)
}
