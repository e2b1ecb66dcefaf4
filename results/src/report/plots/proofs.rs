//! Plots of how soon each arm has its proofs.

use std::collections::HashMap;

use super::experiment::Experiment;
use crate::Digest;
use crate::records::Record;
use crate::report::chart::{Axis, Chart, Kind, Point, Scale, Series};
use crate::table::{Aggregate, counted_notes};

/// In seconds. Shorter times are noise that would dominate a ratio, so they count as this.
const LEAST_TIME: f64 = 1e-4;
/// A profile reaches at least this ratio, so that it has lines to show where all arms tie.
const LEAST_WIDEST_RATIO: f64 = 2.0;

fn proof_time(record: &Record) -> Option<f64> {
    if !record.is_proved_in_time() {
        return None;
    }
    Some(record.seconds?.max(LEAST_TIME))
}

fn late_proofs_note(experiment: &Experiment) -> Vec<String> {
    let records = experiment.arms.values().flatten();
    let late = records.filter(|record| record.is_late()).count();
    counted_notes([(
        "Proofs left out, since they came after the time limit",
        late,
    )])
}

/// A staircase that rises by `step` at each value.
fn cumulative(mut values: Vec<f64>, step: f64) -> Vec<Point> {
    values.sort_by(f64::total_cmp);
    let mut points = Vec::new();
    for (index, value) in values.into_iter().enumerate() {
        points.push(Point {
            x: value,
            y: (index + 1) as f64 * step,
        });
    }
    points
}

/// How many tasks each arm proves within a time.
pub(super) fn cactus(experiment: &Experiment) -> Chart {
    let mut series = Vec::new();
    for (arm, records) in &experiment.arms {
        let times = records.iter().copied().filter_map(proof_time).collect();
        series.push(Series {
            name: arm.clone(),
            points: cumulative(times, 1.0),
        });
    }
    let mut notes = late_proofs_note(experiment);
    let sizes = experiment.arms.values().map(Vec::len);
    if let (Some(fewest), Some(most)) = (sizes.clone().min(), sizes.max())
        && fewest < most
    {
        notes.push(format!(
            "The methods ran different numbers of tasks, from {fewest} to {most}."
        ));
    }
    Chart {
        kind: Kind::Cactus,
        title: "Cactus plot".into(),
        x_axis: Axis::new("CPU seconds", Scale::Logarithmic),
        y_axis: Axis::new("tasks proved", Scale::Linear),
        series,
        notes,
    }
}

/// Dolan and Moré's performance profile: the share of the cases that an arm proves within a factor
/// of the quickest arm's time.
pub(super) fn profile(experiment: &Experiment) -> Chart {
    let arm_times: Vec<_> = experiment
        .arms
        .values()
        .map(|records| case_times(records))
        .collect();
    let mut quickest: HashMap<Digest, f64> = HashMap::new();
    for (&case, &time) in arm_times.iter().flatten() {
        let least = quickest.entry(case).or_insert(time);
        *least = least.min(time);
    }
    let mut series = Vec::new();
    let mut has_seeds = false;
    for ((arm, records), times) in experiment.arms.iter().zip(&arm_times) {
        has_seeds |= records.len() > times.len();
        let mut ratios = Vec::new();
        for (case, time) in times {
            if time.is_finite() {
                ratios.push(time / quickest[case]);
            }
        }
        series.push(Series {
            name: arm.clone(),
            points: cumulative(ratios, 100.0 / times.len() as f64),
        });
    }
    extend_to_the_right(&mut series);
    let mut notes = late_proofs_note(experiment);
    if has_seeds {
        notes.push("A method's time on a case is the median over its seeds.".into());
    }
    let mut records = experiment.arms.values().flatten();
    let has_combinations = records.any(|record| record.combination.is_some());
    if has_combinations && arm_times.iter().any(|times| times.len() < quickest.len()) {
        notes
            .push("The series differ in their cases, and compete only on those they share.".into());
    }
    let share = if has_seeds {
        "% of cases proved"
    } else {
        "% of tasks proved"
    };
    Chart {
        kind: Kind::Profile,
        title: "Performance profile".into(),
        x_axis: Axis::new(
            "time, as a multiple of the quickest proof",
            Scale::Logarithmic,
        ),
        y_axis: Axis::new(share, Scale::Linear),
        series,
        notes,
    }
}

/// One arm's time on each case: the median over its seeds, of which one without a proof takes
/// for ever. The least would reward luck, and the more seeds, the more luck.
fn case_times(records: &[&Record]) -> HashMap<Digest, f64> {
    let mut seed_times: HashMap<Digest, Vec<f64>> = HashMap::new();
    for record in records {
        let time = proof_time(record).unwrap_or(f64::INFINITY);
        seed_times.entry(record.case).or_default().push(time);
    }
    let mut medians = HashMap::new();
    for (case, times) in seed_times {
        medians.insert(
            case,
            Aggregate::Median.apply(times).unwrap_or(f64::INFINITY),
        );
    }
    medians
}

/// Lets each staircase run level up to the widest ratio of all.
fn extend_to_the_right(all_series: &mut [Series]) {
    let points = all_series.iter().flat_map(|series| &series.points);
    let widest = points
        .map(|point| point.x)
        .fold(LEAST_WIDEST_RATIO, f64::max);
    for series in all_series {
        if let Some(&last) = series.points.last() {
            series.points.push(Point { x: widest, ..last });
        }
    }
}
