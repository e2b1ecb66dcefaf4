//! Comparing the CPU times of paired results.

use super::pairs::Pair;
use super::verdicts::{Verdict, Verdicts};
use super::wilcoxon;
use crate::table::Aggregate;

/// Seconds added to each time before a ratio is taken. More keeps the noise of very short tasks
/// out, and hides real changes in them.
const SHIFT: f64 = 0.01;
/// Times count as different from this factor on. Less would take a machine's noise for a change.
const CLEAR_FACTOR: f64 = 1.1;
/// A slowdown is a regression only below this p-value, which is the rate of false alarms.
const SIGNIFICANT: f64 = 0.05;

pub(super) struct Times {
    pub verdicts: Verdicts,
    /// `None` if no pair has times.
    overall: Option<Overall>,
}

/// The times of all pairs together.
struct Overall {
    /// The shifted geometric mean of each side, in seconds.
    first_mean: f64,
    second_mean: f64,
    /// `None` if no time differs.
    p_value: Option<f64>,
}

/// The CPU seconds of one pair.
struct Seconds {
    first: f64,
    second: f64,
}

impl Seconds {
    /// A failed task's time says nothing about speed.
    fn of(pair: &Pair) -> Option<Self> {
        if pair.first.has_failed() || pair.second.has_failed() {
            return None;
        }
        Some(Self {
            first: pair.first.seconds?,
            second: pair.second.seconds?,
        })
    }

    fn verdict(&self) -> Verdict {
        if is_clearly_longer(self.second, self.first) {
            Verdict::Worse
        } else if is_clearly_longer(self.first, self.second) {
            Verdict::Better
        } else {
            Verdict::Same
        }
    }

    fn log_ratio(&self) -> f64 {
        shifted_ratio(self.second, self.first).ln()
    }
}

fn is_clearly_longer(time: f64, other: f64) -> bool {
    time + SHIFT > CLEAR_FACTOR * (other + SHIFT)
}

fn shifted_ratio(time: f64, base: f64) -> f64 {
    (time + SHIFT) / (base + SHIFT)
}

/// The times of the pairs so far. The means and the test need them all, to sort them.
#[derive(Default)]
pub(super) struct Samples {
    verdicts: Verdicts,
    first: Vec<f64>,
    second: Vec<f64>,
    log_ratios: Vec<f64>,
}

impl Samples {
    pub(super) fn add(&mut self, pair: &Pair) {
        if let Some(seconds) = Seconds::of(pair) {
            self.verdicts.add(seconds.verdict());
            self.first.push(seconds.first);
            self.second.push(seconds.second);
            self.log_ratios.push(seconds.log_ratio());
        }
    }
}

impl Overall {
    fn ratio(&self) -> f64 {
        shifted_ratio(self.second_mean, self.first_mean)
    }
}

impl Times {
    pub(super) fn new(samples: Samples) -> Self {
        let mean = Aggregate::ShiftedGeometricMean { shift: SHIFT };
        let means = mean.apply(samples.first).zip(mean.apply(samples.second));
        let overall = means.map(|(first_mean, second_mean)| Overall {
            first_mean,
            second_mean,
            p_value: wilcoxon::p_value(&samples.log_ratios),
        });
        Self {
            verdicts: samples.verdicts,
            overall,
        }
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let Some(overall) = &self.overall else {
            return Vec::new();
        };
        let means = format!(
            "Shifted geometric mean of the times: {:.4} s, then {:.4} s; shifted ratio {:.2}.",
            overall.first_mean,
            overall.second_mean,
            overall.ratio()
        );
        let test = match overall.p_value {
            Some(p) => format!("p = {p:.2e}"),
            None => "no time differs".into(),
        };
        vec![
            means,
            format!("Wilcoxon signed-rank test on times: {test}."),
        ]
    }

    pub(super) fn regression(&self) -> Option<String> {
        let overall = self.overall.as_ref()?;
        let ratio = overall.ratio();
        let is_significant = overall.p_value.is_some_and(|p| p < SIGNIFICANT);
        (ratio > CLEAR_FACTOR && is_significant)
            .then(|| format!("the times are {ratio:.2} × longer"))
    }
}
