//! The cactus plot: how soon each arm has its proofs.

use std::collections::BTreeMap;

use super::tally::Tally;
use super::{Drawn, LeftOut};
use crate::records::Record;
use crate::report::chart::{Axis, Chart, Kind, Point, Scale, Tasks};
use crate::table::counted_notes;

/// In seconds. Shorter times are noise that would dominate a ratio, so they count as this.
pub(super) const LEAST_TIME: f64 = 1e-3;
/// In seconds. A plot of times that are all shorter would show little but noise.
pub(super) const TELLING_TIME: f64 = 1e-2;
/// The steps of a cactus from one time to its tenfold. More draw it finer, and take more memory.
const STEPS_IN_A_DECADE: f64 = 100.0;

pub(super) fn proof_time(record: &Record) -> Option<f64> {
    if !record.is_proved_in_time() {
        return None;
    }
    Some(record.seconds?.max(LEAST_TIME))
}

pub(super) fn late_proofs_note(late: usize) -> Vec<String> {
    let what = "Proofs left out, since they came after the time limit";
    counted_notes([(what, late)])
}

/// For a plot whose ratios are other than they would be with the true times.
pub(super) fn short_times_note(mut times: impl Iterator<Item = f64>) -> Option<String> {
    let has_short_time = times.any(|time| time <= LEAST_TIME);
    has_short_time.then(|| format!("Times under {LEAST_TIME} s count as that."))
}

/// Lets a plot of proofs be drawn only if the slowest of them is worth timing.
pub(super) fn check_slowest(times: impl Iterator<Item = f64>) -> Result<(), LeftOut> {
    match times.reduce(f64::max) {
        None => Err(LeftOut::NoProof),
        Some(slowest) if slowest < TELLING_TIME => Err(LeftOut::TooQuick),
        Some(_) => Ok(()),
    }
}

/// One arm's proofs, in steps of nearly equal times.
#[derive(Default)]
pub(super) struct ProofTimes(BTreeMap<i32, Step>);

struct Step {
    slowest: f64,
    proofs: usize,
    tasks: Tasks,
}

impl ProofTimes {
    pub(super) fn add(&mut self, record: &Record) {
        let Some(time) = proof_time(record) else {
            return;
        };
        let number = (time.log10() * STEPS_IN_A_DECADE).floor() as i32;
        let step = self.0.entry(number).or_insert_with(|| Step {
            slowest: time,
            proofs: 0,
            tasks: Tasks::listed([]),
        });
        step.slowest = step.slowest.max(time);
        step.proofs += 1;
        step.tasks.add(record.task);
    }

    /// A step stands at its slowest proof, so its height is the exact count for that time.
    fn staircase(&self) -> Vec<Point> {
        let mut points = Vec::new();
        let mut proofs = 0;
        for step in self.0.values() {
            proofs += step.proofs;
            points.push(Point {
                x: step.slowest,
                y: proofs as f64,
                tasks: step.tasks.clone(),
            });
        }
        points
    }
}

/// How many tasks each arm proves within a time.
pub(super) fn cactus(tally: &Tally) -> Drawn {
    let arms = tally.arms.values();
    let mut notes = late_proofs_note(tally.late_proofs);
    let sizes = arms.clone().map(|one| one.results);
    if let (Some(fewest), Some(most)) = (sizes.clone().min(), sizes.max())
        && fewest < most
    {
        notes.push(format!(
            "The methods ran different numbers of tasks, from {fewest} to {most}."
        ));
    }
    let series = arms.map(|one| one.arm.series(one.proofs.staircase()));
    let chart = Chart {
        kind: Kind::Cactus,
        title: "Cactus plot".into(),
        x_axis: Axis::new("CPU seconds", Scale::Logarithmic),
        y_axis: Axis::new("tasks proved", Scale::Linear).covering(&[0.0]),
        series: series.collect(),
        notes,
    };
    check_slowest(chart.points().map(|point| point.x))?;
    Ok(chart)
}
