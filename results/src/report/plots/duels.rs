//! The first arm against each other, in time and in objective.

use super::experiment::{Experiment, objective_name};
use crate::compare::{Matching, Pair, Pairing};
use crate::records::Column;
use crate::report::chart::{Axis, Chart, Kind, Point, Scale, Series};
use crate::table::counted_notes;

/// The first arm against the one with the index `rival`.
pub(super) fn charts(experiment: &Experiment, rival: usize) -> Vec<Chart> {
    let (Some((first, first_records)), Some((second, second_records))) =
        (experiment.arms.first(), experiment.arms.get_index(rival))
    else {
        return Vec::new();
    };
    let duel = Duel {
        first,
        second,
        pairing: Pairing::new(first_records, second_records, Matching::SameCase),
    };
    let mut charts = Vec::new();
    charts.extend(duel.chart(Column::Seconds, Scale::Logarithmic));
    charts.extend(duel.chart(Column::Objective, Scale::Linear));
    charts
}

/// Two arms by name, and their results.
struct Duel<'a> {
    first: &'a str,
    second: &'a str,
    pairing: Pairing<'a>,
}

impl Duel<'_> {
    /// `None` if the arms do not differ in this column.
    fn chart(&self, column: Column, scale: Scale) -> Option<Chart> {
        let Self {
            first,
            second,
            pairing,
        } = self;
        let points: Vec<_> = pairing
            .pairs
            .iter()
            .filter_map(|pair| point(pair, column))
            .collect();
        if points.iter().all(|point| point.x == point.y) {
            return None;
        }
        let notes = counted_notes([
            (
                "Results left out, since they have no counterpart",
                pairing.only_first + pairing.only_second,
            ),
            (
                "Pairs left out, since a task failed or has no such value",
                pairing.pairs.len() - points.len(),
            ),
        ]);
        let figure = match (column, pairing.pairs.first()) {
            (Column::Objective, Some(pair)) => objective_name(pair.first),
            _ => column.name(),
        };
        Some(Chart {
            kind: Kind::Duel,
            title: format!("{first} against {second}: {figure}"),
            x_axis: Axis::new(format!("{first}, {figure}"), scale),
            y_axis: Axis::new(format!("{second}, {figure}"), scale),
            series: vec![Series {
                name: String::new(),
                points,
            }],
            notes,
        })
    }
}

fn point(pair: &Pair, column: Column) -> Option<Point> {
    if pair.first.has_failed() || pair.second.has_failed() {
        return None;
    }
    Some(Point {
        x: column.of(pair.first).number()?,
        y: column.of(pair.second).number()?,
    })
}
