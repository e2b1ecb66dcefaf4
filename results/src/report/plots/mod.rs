//! The plots that an experiment's results call for.
//!
//! Plots that set the results of a case against each other need them together. They are made from
//! an `experiment` in memory, which for a large one is a sample of its cases. The others are made
//! from a `tally` of all tasks, which stream by.

mod arms;
mod basis;
mod cases;
mod duels;
mod experiment;
mod gallery;
mod gaps;
mod left_out;
mod profiles;
mod proofs;
#[cfg(test)]
mod stream_tests;
mod sweep;
mod tally;
#[cfg(test)]
mod tests;

use experiment::Experiment;
use gallery::Gallery;
use left_out::LeftOut;
use sweep::Sweeps;
use tally::Tally;

use super::chart::{Chart, Series, Tasks};
use super::svg;
use crate::records::{Column, Field, Filter, Selection, Wanted};
use crate::{Database, StoreError};

/// The tasks of an experiment that are held in memory, at about a kilobyte each.
const MAX_SAMPLED_TASKS: usize = 20_000;

/// A chart, or why it would tell nothing.
type Drawn = Result<Chart, LeftOut>;

pub(crate) struct Plots {
    pub figures: Vec<Figure>,
    /// What is left out, and why.
    pub notes: Vec<String>,
}

/// A plot that has something to show.
pub(crate) struct Figure {
    /// A word for a file name.
    pub kind: &'static str,
    pub title: String,
    chart: Chart,
}

impl Figure {
    fn new(mut chart: Chart) -> Option<Self> {
        chart.drop_undrawable();
        if chart.series.is_empty() {
            return None;
        }
        chart.note_coinciding();
        Some(Self {
            kind: chart.kind.name(),
            title: chart.title.clone(),
            chart,
        })
    }

    /// A whole SVG document that also works inline. With `link`, each point or step is an
    /// `<a href>` to its tasks, with a `<title>`.
    pub(crate) fn svg(&self, link: Option<&dyn Fn(&Filter) -> String>) -> String {
        svg::draw(&self.chart, link)
    }
}

pub(crate) fn of_experiment(
    database: &Database,
    campaign: &str,
    experiment: &str,
) -> Result<Plots, StoreError> {
    let campaigns = [campaign];
    let experiments = [experiment.to_string()];
    let selection = Selection {
        experiments: &experiments,
        ..Selection::of(&campaigns)
    };
    of_selection(database, &selection, MAX_SAMPLED_TASKS)
}

fn of_selection(
    database: &Database,
    selection: &Selection,
    max_sampled: usize,
) -> Result<Plots, StoreError> {
    let _snapshot = database.snapshot()?;
    let metrics = ["front", gaps::HYPERVOLUME].map(|name| Field::Metric(name.into()));
    let mut sample = database.sample(selection, Wanted::default().with(&metrics), max_sampled)?;
    gaps::measure(&mut sample.records);
    let experiment = Experiment::new(&sample.records);

    let count = |sweeps: Sweeps| -> Result<Tally, StoreError> {
        let mut tally = Tally::new(&experiment, sweeps);
        if sample.is_all {
            tally.add(&sample.records);
            return Ok(tally);
        }
        let method = Field::Column(Column::Method);
        let wanted = Wanted::default().with_params().with([&method]);
        database.each_batch(selection, wanted, |batch| {
            tally.add(batch);
            Ok(())
        })?;
        Ok(tally)
    };
    let mut tally = count(Sweeps::default())?;
    if tally.sweeps.need_second_pass() {
        tally = count(tally.sweeps.for_second_pass())?;
    }
    if tally.results == 0 {
        return Ok(Plots {
            figures: Vec::new(),
            notes: vec!["No task has ended.".into()],
        });
    }
    Gallery::new(&experiment, &tally).plots(database)
}

/// One task's objective over time, from its (seconds, objective) pairs. `None` if it never changes.
pub(crate) fn objective_over_time(points: &[(f64, f64)], ended_at_seconds: f64) -> Option<Figure> {
    let series = Series {
        name: String::new(),
        style: 0,
        points: cases::progress(points, ended_at_seconds, &Tasks::listed([])),
        filter: None,
    };
    let chart = cases::over_time(vec![series], "objective");
    if chart.is_flat() {
        return None;
    }
    Figure::new(chart)
}
