//! An estimate of the time that the chosen tasks still take.

use serde::{Deserialize, Serialize};

use super::ExperimentProgress;

const NANOSECONDS_PER_SECOND: f64 = 1e9;

/// What one method of one experiment has done, and still has to do.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Workload {
    pub method: String,
    /// The most seconds that may pass while one of its tasks runs.
    pub elapsed_limit: f64,
    /// The slots that each task takes.
    pub slots: u32,
    pub tasks_left: u64,
    pub ended: Durations,
}

/// Some tasks that have ended, and the sum of their elapsed times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Durations {
    pub tasks: u64,
    /// An integer, so that the sum is the same in whatever order tasks come and go.
    pub nanoseconds: u128,
}

pub(super) fn nanoseconds(seconds: f64) -> u128 {
    u128::from((seconds * NANOSECONDS_PER_SECOND) as u64)
}

/// The mean duration of the ended tasks, if there are any.
fn mean_seconds<'a>(workloads: impl IntoIterator<Item = &'a Workload>) -> Option<f64> {
    let mut all = Durations::default();
    for workload in workloads {
        all.tasks += workload.ended.tasks;
        all.nanoseconds += workload.ended.nanoseconds;
    }
    let seconds = all.nanoseconds as f64 / NANOSECONDS_PER_SECOND;
    (all.tasks > 0).then(|| seconds / all.tasks as f64)
}

/// The seconds until the chosen tasks of these experiments have ended, on so many slots.
///
/// A task is expected to take the mean time of the ended tasks of its experiment and method, or
/// else of its experiment, or else of all, but no longer than its limit. One that is running counts
/// in full. There is no estimate before a task has ended, or while no slot is at work.
pub fn seconds_left(experiments: &[&ExperimentProgress], slots_at_work: u64) -> Option<f64> {
    if slots_at_work == 0 {
        return None;
    }
    let mean_of_all = mean_seconds(experiments.iter().flat_map(|one| &one.workloads))?;
    let mut slot_seconds = 0.0;
    for experiment in experiments.iter().filter(|one| !one.tally.cancelled) {
        let mean_of_experiment = mean_seconds(&experiment.workloads).unwrap_or(mean_of_all);
        for workload in &experiment.workloads {
            let mean = mean_seconds([workload]).unwrap_or(mean_of_experiment);
            let seconds = mean.min(workload.elapsed_limit);
            slot_seconds += workload.tasks_left as f64 * seconds * f64::from(workload.slots);
        }
    }
    Some(slot_seconds / slots_at_work as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A method with a limit of 100 s, whose ended tasks took these times.
    fn method(durations: &[f64], tasks_left: u64) -> Workload {
        Workload {
            method: String::new(),
            elapsed_limit: 100.0,
            slots: 1,
            tasks_left,
            ended: Durations {
                tasks: durations.len() as u64,
                nanoseconds: nanoseconds(durations.iter().sum()),
            },
        }
    }

    fn experiment(workloads: &[Workload]) -> ExperimentProgress {
        ExperimentProgress {
            workloads: workloads.into(),
            ..ExperimentProgress::default()
        }
    }

    #[test]
    fn many_quick_tasks_do_not_hide_a_slow_method() {
        let both = experiment(&[method(&[1.0; 50], 10), method(&[40.0, 80.0], 5)]);
        assert_eq!(seconds_left(&[&both], 1), Some(310.0));
        assert_eq!(seconds_left(&[&both], 10), Some(31.0));
    }

    #[test]
    fn an_untried_method_goes_by_its_experiment_and_then_by_all() {
        let tried = experiment(&[method(&[2.0], 0), method(&[], 1)]);
        let other = experiment(&[method(&[10.0], 0)]);
        let untried = experiment(&[method(&[], 10)]);
        assert_eq!(seconds_left(&[&tried, &other], 1), Some(2.0));
        assert_eq!(seconds_left(&[&tried, &other, &untried], 1), Some(62.0));
    }

    #[test]
    fn a_task_takes_at_most_its_limit_on_all_its_slots() {
        let mut wide = method(&[500.0], 2);
        wide.slots = 4;
        assert_eq!(seconds_left(&[&experiment(&[wide])], 8), Some(100.0));
    }

    #[test]
    fn a_cancelled_campaign_takes_no_time() {
        let mut cancelled = experiment(&[method(&[5.0], 3)]);
        cancelled.tally.cancelled = true;
        assert_eq!(seconds_left(&[&cancelled], 1), Some(0.0));
    }

    #[test]
    fn there_is_no_estimate_without_an_ended_task_or_a_slot() {
        assert_eq!(seconds_left(&[&experiment(&[method(&[], 3)])], 4), None);
        assert_eq!(seconds_left(&[&experiment(&[method(&[1.0], 3)])], 0), None);
    }
}
