//! Plots of single cases, with a series for each result.

use std::collections::BTreeSet;

use super::experiment::Experiment;
use super::proofs::TELLING_TIME;
use super::{Drawn, LeftOut};
use crate::records::Record;
use crate::report::chart::{Axis, Chart, Kind, MAX_SERIES, Point, Scale, Series, Tasks};
use crate::table::counted_notes;
use crate::{Database, StoreError};

/// In the order of their reports, since a solver may report several at one time.
const INCUMBENTS: &str = "
    SELECT i.value ->> 0 AS seconds, i.value ->> 1 AS objective
    FROM current_entry e CROSS JOIN attempt a ON a.id = e.result_id, json_each(a.incumbents) i
    WHERE e.task = ?1 AND e.member_id = ?2 ORDER BY i.key";

/// The results of one case.
pub(super) struct Case<'a> {
    pub experiment: &'a Experiment<'a>,
    pub records: &'a [&'a Record],
    pub swept: &'a BTreeSet<String>,
}

/// A result, and its series, which is still without points.
struct Shown<'a> {
    record: &'a Record,
    series: Series,
    /// The results of its arm that come before it.
    earlier_seeds: usize,
}

impl Case<'_> {
    pub(super) fn has_front(&self) -> bool {
        self.records.iter().any(|record| record.has_front())
    }

    /// The time of its longest solve.
    pub(super) fn longest(&self) -> f64 {
        let times = self.records.iter().filter_map(|record| record.wall_seconds);
        times.fold(0.0, f64::max)
    }

    pub(super) fn fronts(&self) -> Drawn {
        let mut series = Vec::new();
        for mut shown in self.shown() {
            for point in shown.record.front() {
                shown.series.points.push(Point {
                    x: point.objective,
                    y: point.radius,
                    tasks: Tasks::listed([shown.record.task]),
                });
            }
            series.push(shown.series);
        }
        let chart = Chart {
            kind: Kind::Front,
            title: format!("Pareto front: {}", self.name()),
            x_axis: Axis::new("objective", Scale::Linear),
            y_axis: Axis::new("radius", Scale::Linear),
            notes: self.notes(series.len()),
            series,
        };
        let first = chart.points().next().map(Point::values);
        if chart.points().all(|point| Some(point.values()) == first) {
            return Err(LeftOut::OnePoint);
        }
        Ok(chart)
    }

    pub(super) fn objectives_over_time(&self, database: &Database) -> Result<Drawn, StoreError> {
        if self.longest() < TELLING_TIME {
            return Ok(Err(LeftOut::TooQuick));
        }
        let mut series = Vec::new();
        for mut shown in self.shown() {
            let record = shown.record;
            let entry = [record.task.0, record.member.0];
            let incumbents = database.collect(INCUMBENTS, entry, |row| {
                Ok((row.get("seconds")?, row.get("objective")?))
            })?;
            let end = record.wall_seconds.unwrap_or_default();
            shown.series.points = progress(&incumbents, end, &Tasks::listed([record.task]));
            series.push(shown.series);
        }
        let mut chart = over_time(series, self.experiment.objective_name());
        chart.title += &format!(": {}", self.name());
        chart.notes = self.notes(chart.series.len());
        if chart.is_flat() {
            return Ok(Err(LeftOut::Flat));
        }
        Ok(Ok(chart))
    }

    /// The results for which there is room. Each arm has its first seed before any has a second.
    fn shown(&self) -> Vec<Shown<'_>> {
        let Experiment { naming, arms, .. } = self.experiment;
        let mut seeds = [0; MAX_SERIES];
        let mut shown = Vec::new();
        for &record in self.records {
            let index = arms.get_index_of(&naming.name(record));
            let Some(index) = index.filter(|&index| index < MAX_SERIES) else {
                continue;
            };
            if seeds[index] < MAX_SERIES {
                shown.push(Shown {
                    record,
                    series: naming.arm(record, index).series(Vec::new()),
                    earlier_seeds: seeds[index],
                });
                seeds[index] += 1;
            }
        }
        shown.sort_by_key(|one| one.earlier_seeds);
        shown.truncate(MAX_SERIES);
        shown.sort_by_key(|one| one.series.style);
        shown
    }

    fn notes(&self, shown: usize) -> Vec<String> {
        let surplus = self.records.len() - shown;
        counted_notes([("Results left out for lack of room", surplus)])
    }

    /// The instance, and the values of the swept parameters.
    fn name(&self) -> String {
        let record = self.records[0];
        let mut name = record.instance.to_string();
        for parameter in self.swept {
            if let Some(value) = record.params.get(parameter) {
                name += &format!(", {parameter}={value}");
            }
        }
        name
    }
}

pub(super) fn over_time(series: Vec<Series>, objective: &str) -> Chart {
    Chart {
        kind: Kind::Time,
        title: "Objective over time".into(),
        x_axis: Axis::new("seconds", Scale::Logarithmic),
        y_axis: Axis::new(objective, Scale::Linear),
        series,
        notes: Vec::new(),
    }
}

/// Each better solution, from its seconds and objective, and the last again at the solve's end.
pub(super) fn progress(incumbents: &[(f64, f64)], end: f64, tasks: &Tasks) -> Vec<Point> {
    let last = incumbents.last().filter(|&&(seconds, _)| seconds < end);
    let at_end = last.map(|&(_, objective)| (end, objective));
    let mut points = Vec::new();
    for (x, y) in incumbents.iter().copied().chain(at_end) {
        let tasks = tasks.clone();
        points.push(Point { x, y, tasks });
    }
    points
}
