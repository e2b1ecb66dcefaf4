//! The plots that an experiment's results call for.

mod cases;
mod duels;
mod experiment;
mod proofs;
mod sweep;
#[cfg(test)]
mod tests;

use experiment::Experiment;

use super::chart::Chart;
use crate::records::{Filter, Order, Record, Selection, Wanted, arrange};
use crate::table::counted_notes;
use crate::{Database, StoreError};

/// The cases whose fronts are drawn. More make the page long and slow to open.
const MAX_FRONT_PLOTS: usize = 12;
/// The arms that the first one meets in a duel. Each adds up to two plots to the page.
const MAX_RIVALS: usize = 6;

struct Charts {
    pub charts: Vec<Chart>,
    /// On the plots for which the page has no room.
    pub notes: Vec<String>,
}

/// `records` are those of one experiment.
fn plots(database: &Database, records: &[&Record]) -> Result<Charts, StoreError> {
    let experiment = Experiment::new(records);
    let rivals = experiment.arms.len().saturating_sub(1);
    let front_cases = experiment.cases_with_fronts();

    let mut charts = vec![proofs::cactus(&experiment)];
    if rivals > 0 {
        charts.push(proofs::profile(&experiment));
    }
    for rival in 1..=rivals.min(MAX_RIVALS) {
        charts.extend(duels::charts(&experiment, rival));
    }
    for parameter in &experiment.swept {
        charts.push(sweep::chart(&experiment, parameter));
    }
    for records in front_cases.iter().take(MAX_FRONT_PLOTS) {
        charts.push(cases::fronts(&experiment, records));
    }
    charts.extend(cases::objectives_over_time(database, &experiment)?);

    let not_ended = experiment.not_ended.len();
    for chart in &mut charts {
        chart.notes.extend_from_slice(&experiment.repeat_notes);
        chart.notes.extend(counted_notes([(
            "Tasks of the experiment that have not ended",
            not_ended,
        )]));
    }
    let notes = counted_notes([
        (
            "Further methods, not drawn against the first",
            rivals.saturating_sub(MAX_RIVALS),
        ),
        (
            "Further cases, whose fronts are not drawn",
            front_cases.len().saturating_sub(MAX_FRONT_PLOTS),
        ),
    ]);
    Ok(Charts { charts, notes })
}

pub(crate) struct Plots {
    pub figures: Vec<Figure>,
    pub notes: Vec<String>,
}

pub(crate) struct Figure {
    pub kind: &'static str,
    pub title: String,
    svg: String,
}

impl Figure {
    pub(crate) fn svg(&self, _link: Option<&dyn Fn(&Filter) -> String>) -> String {
        self.svg.clone()
    }
}

pub(crate) fn of_experiment(
    database: &Database,
    campaign: &str,
    experiment: &str,
) -> Result<Plots, StoreError> {
    let campaigns = [campaign];
    let experiments = [experiment.to_owned()];
    let selection = Selection {
        experiments: &experiments,
        ..Selection::of(&campaigns)
    };
    let mut scan = database.scan(&selection, Wanted::all_stored(), Order::Task)?;
    let mut cursor = scan.cursor()?;
    let mut records = Vec::new();
    while let Some(record) = cursor.next()? {
        records.push(record);
    }
    arrange(&mut records);
    let Charts { charts, notes } = plots(database, &Vec::from_iter(&records))?;
    let mut figures = Vec::new();
    for chart in charts {
        if let Some(svg) = super::svg::draw(&chart) {
            figures.push(Figure {
                kind: chart.kind.name(),
                title: chart.title,
                svg,
            });
        }
    }
    Ok(Plots { figures, notes })
}

pub(crate) fn objective_over_time(_: &[(f64, f64)], _: f64) -> Option<Figure> {
    None
}

pub(crate) fn graph_svg(_: &[u8], _: &linelab_core::drawing::Drawing) -> Option<String> {
    None
}
