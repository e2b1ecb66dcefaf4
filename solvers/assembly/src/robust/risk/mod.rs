//! The probability that a line overruns its cycle time, when the times are independent and each is
//! uniform between its time and its upper time. It judges a line: no method steers by it.
//!
//! # The error
//!
//! A station's risk is within 10⁻⁷, and only a station with three deviations or more has such an
//! error at all. An instance has at most 10,000 operations, so at most 3,333 stations do. The
//! line's risk is 1 − Π(1 − a station's risk), whose slope in each station's risk is at most 1. So
//! it is within 3,333 × 10⁻⁷. The rounding of floats and of the figure adds less than 2 × 10⁻⁶,
//! which leaves it well within the 0.001 that the manual promises.

#[cfg(test)]
mod tests;
mod uniform_sum;

use linelab_core::line::LineInstance;
use linelab_core::line::parameters::{DEVIATION, RISK};
use linelab_core::stability::Analysis;
use linelab_core::{Checked, Params};

use super::case::Case;
use crate::line::Line;

/// A reported risk is a whole number of millionths. Finer digits would be those of the error.
const STEPS_IN_ONE: f64 = 1e6;

/// Adds `overload_risk` and `station_risk` to a verdict, if the case asks for them.
pub(super) fn with_metrics(checked: Checked, case: &Case, line: &Line) -> Checked {
    if !case.reports_risk {
        return checked;
    }
    let mut overload_risk = 0.0;
    let mut station_risk: f64 = 0.0;
    for risk in station_risks(case, line) {
        // Stations share no operation, so they overrun independently.
        overload_risk += (1.0 - overload_risk) * risk;
        station_risk = station_risk.max(risk);
    }
    checked
        .with("overload_risk", rounded(overload_risk))
        .with("station_risk", rounded(station_risk))
}

/// The risk of each station, if the case asks for it. A line that the checker rejects has one too.
pub(super) fn analyse(case: &Case, line: &Line) -> Analysis {
    let mut analysis = Analysis::default();
    if !case.reports_risk {
        return analysis;
    }
    let risks: Vec<f64> = station_risks(case, line).into_iter().map(rounded).collect();
    let width = risks.len().to_string().len();
    for (number, risk) in (1..).zip(&risks) {
        let note = format!("risk of overload at station {number:>width$}: {risk}");
        analysis.notes.push(note);
    }
    analysis
        .metrics
        .insert("station_risks".into(), risks.into());
    analysis
}

/// A warning if a risk is asked for, and no time can vary.
pub(super) fn idle_warning(instance: &LineInstance, params: &Params) -> Option<String> {
    let has_risk = params.get(RISK.name).is_some();
    let has_deviation = params.number(&DEVIATION).is_some();
    let mut operations = instance.operations.iter();
    let has_upper_times = operations.any(|operation| operation.upper_time > operation.time);
    let warning = "`risk` finds no risk, because no operation has an upper time above its time; \
                   give upper times, or set `deviation`";
    (has_risk && !has_deviation && !has_upper_times).then(|| warning.into())
}

/// For each station, the probability that its delays together exceed its idle time.
fn station_risks(case: &Case, line: &Line) -> Vec<f64> {
    let mut risks = Vec::new();
    for station in line.known_operations(&case.instance) {
        let idle_time = case.cycle_time - case.times.load(&station);
        let deviations = station.iter().map(|&operation| case.deviations[operation]);
        risks.push(uniform_sum::chance_above(deviations.collect(), idle_time));
    }
    risks
}

fn rounded(risk: f64) -> f64 {
    (risk * STEPS_IN_ONE).round() / STEPS_IN_ONE
}
