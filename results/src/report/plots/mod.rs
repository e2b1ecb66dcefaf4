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
use crate::records::Record;
use crate::table::counted_notes;
use crate::{Database, StoreError};

/// The cases whose fronts are drawn. More make the page long and slow to open.
const MAX_FRONT_PLOTS: usize = 12;
/// The arms that the first one meets in a duel. Each adds up to two plots to the page.
const MAX_RIVALS: usize = 6;

pub(super) struct Plots {
    pub charts: Vec<Chart>,
    /// On the plots for which the page has no room.
    pub notes: Vec<String>,
}

/// `records` are those of one experiment.
pub(super) fn plots(database: &Database, records: &[&Record]) -> Result<Plots, StoreError> {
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
    Ok(Plots { charts, notes })
}
