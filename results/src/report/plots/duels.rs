//! The first arm against another, in time and in quality.

use super::arms::experiment_filter;
use super::experiment::Experiment;
use super::gaps::gap_name;
use super::proofs::{LEAST_TIME, check_slowest, short_times_note};
use super::{Drawn, LeftOut};
use crate::compare::{Matching, Pair, Pairing};
use crate::records::{Column, Condition, Field, Filter, Likeness, OwnedDatum, Record};
use crate::report::chart::{Axis, Chart, Kind, Point, Scale, Series, Tasks};
use crate::table::counted_notes;

/// A task without a proof has run out of time if it used this share of its limit.
const NEARLY_ALL_TIME: f64 = 0.9;

/// Two arms by name, and their results.
pub(super) struct Duel<'a> {
    experiment: &'a Experiment<'a>,
    first: &'a str,
    second: &'a str,
    pairing: Pairing<'a>,
}

/// What a duel compares.
struct Measure {
    name: &'static str,
    value: fn(&Record) -> Option<f64>,
    scale: Scale,
    covers: &'static [f64],
    /// The note on the pairs that lack a value.
    lacking: &'static str,
}

impl<'a> Duel<'a> {
    /// The first arm against the one with the index `rival`.
    pub(super) fn new(experiment: &'a Experiment<'a>, rival: usize) -> Option<Self> {
        let (first, first_records) = experiment.arms.first()?;
        let (second, second_records) = experiment.arms.get_index(rival)?;
        Some(Self {
            experiment,
            first,
            second,
            pairing: Pairing::new(first_records, second_records, Matching::SameCase),
        })
    }

    pub(super) fn name(&self) -> String {
        format!("{} against {}", self.first, self.second)
    }

    /// Only methods that prove are compared by time. A heuristic stops when it likes.
    pub(super) fn time(&self) -> Drawn {
        let pairs = &self.pairing.pairs;
        let first_proves = pairs.iter().any(|pair| pair.first.is_proved_in_time());
        let second_proves = pairs.iter().any(|pair| pair.second.is_proved_in_time());
        if !first_proves || !second_proves {
            return Err(LeftOut::NoRivalProofs);
        }
        let measure = Measure {
            name: "CPU seconds",
            value: time_towards_proof,
            scale: Scale::Logarithmic,
            covers: &[],
            lacking: "Pairs left out, since a task failed or stopped early without a proof",
        };
        let mut times = Vec::new();
        let mut cut_short = 0;
        for pair in pairs {
            if let Some(point) = point(pair, &measure) {
                times.extend([point.x, point.y]);
                cut_short += usize::from(!pair.first.has_proof() || !pair.second.has_proof());
            }
        }
        if !times.is_empty() {
            check_slowest(times.iter().copied())?;
        }
        let mut chart = self.chart(&measure)?;
        let what = "Pairs with a task that ran out of time, drawn where it stopped";
        chart.notes.extend(counted_notes([(what, cut_short)]));
        chart.notes.extend(short_times_note(times.into_iter()));
        Ok(chart)
    }

    /// Gaps bring cases of all sizes to one scale. There are none to a best value of 0, and then
    /// the objectives are compared.
    pub(super) fn quality(&self) -> Drawn {
        let mut measure = Measure {
            name: gap_name(self.experiment),
            value: |record| record.gap,
            scale: Scale::Linear,
            covers: &[0.0],
            lacking: "Pairs left out, since a task failed or has no solution",
        };
        let mut gaps = self.experiment.results().filter_map(|record| record.gap);
        if gaps.any(f64::is_infinite) {
            measure.name = self.experiment.objective_name();
            measure.value = |record| record.objective;
        }
        self.chart(&measure)
    }

    fn chart(&self, measure: &Measure) -> Drawn {
        let pairs = &self.pairing.pairs;
        let points = Vec::from_iter(pairs.iter().filter_map(|pair| point(pair, measure)));
        if points.is_empty() {
            return Err(LeftOut::NoValue);
        }
        if points.iter().all(|point| point.x == point.y) {
            let has_all_pairs = points.len() == pairs.len();
            return Err(if has_all_pairs {
                LeftOut::Tied
            } else {
                LeftOut::TiedInPart
            });
        }
        let unpaired = self.pairing.only_first + self.pairing.only_second;
        let notes = counted_notes([
            ("Results left out, since they have no counterpart", unpaired),
            (measure.lacking, pairs.len() - points.len()),
        ]);
        let axis = |arm: &str| {
            let label = format!("{arm}: {}", measure.name);
            Axis::new(label, measure.scale).covering(measure.covers)
        };
        Ok(Chart {
            kind: Kind::Duel,
            title: format!("{}: {}", self.name(), measure.name),
            x_axis: axis(self.first),
            y_axis: axis(self.second),
            series: vec![Series {
                name: String::new(),
                style: 0,
                points,
                filter: Some(both_sides(&pairs[0])),
            }],
            notes,
        })
    }
}

/// The time of a task that ended with a proof or ran out of time.
fn time_towards_proof(record: &Record) -> Option<f64> {
    let clock = record.metering.clock;
    let used = clock.choose(record.seconds, record.wall_seconds)?;
    if !record.has_proof() && used < NEARLY_ALL_TIME * record.time_limit {
        return None;
    }
    Some(record.seconds?.max(LEAST_TIME))
}

fn point(pair: &Pair, measure: &Measure) -> Option<Point> {
    if pair.first.has_failed() || pair.second.has_failed() {
        return None;
    }
    Some(Point {
        x: (measure.value)(pair.first)?,
        y: (measure.value)(pair.second)?,
        tasks: Tasks::listed([pair.first.task, pair.second.task]),
    })
}

/// Keeps the tasks of the methods and combinations of a pair.
fn both_sides(pair: &Pair) -> Filter {
    let mut filter = experiment_filter(pair.first);
    for column in [Column::Method, Column::Combination] {
        let mut values: Vec<OwnedDatum> =
            vec![column.of(pair.first).into(), column.of(pair.second).into()];
        values.dedup();
        let field = Field::Column(column);
        filter.add(Condition::new(field, Likeness::Exact, values));
    }
    filter
}
