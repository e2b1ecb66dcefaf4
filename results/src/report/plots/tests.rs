//! The points of plots, on results that are set by hand.

use std::rc::Rc;

use super::experiment::Experiment;
use super::{duels, proofs, sweep};
use crate::Status;
use crate::records::Record;
use crate::report::chart::Chart;
use crate::{MemberId, TaskId};

const TIME_LIMIT: f64 = 100.0;

/// A proof for the one case of instance `a`.
fn proof(task: i64, method: &str, seconds: f64) -> Record {
    Record {
        task: TaskId(task),
        first_repeat: TaskId(task),
        member: MemberId(1),
        case: [0; 16],
        campaign: "c".into(),
        campaign_index: 0,
        experiment: "e".into(),
        instance_set: "s".into(),
        instance: "a".into(),
        problem: "p".into(),
        method: method.into(),
        seed: Some(task),
        repeat: 1,
        combination: None,
        params: Rc::default(),
        labels: Rc::default(),
        reference: None,
        best_known: None,
        is_maximised: false,
        is_command: false,
        time_limit: TIME_LIMIT,
        memory_limit: 1,
        metering: crate::Metering::default(),
        awaits_rerun: false,
        state: None,
        status: Some(Status::Optimal),
        checked: true,
        objective: Some(1.0),
        bound: Some(1.0),
        seconds: Some(seconds),
        wall_seconds: Some(seconds),
        peak_memory: None,
        failure: None,
        metrics: Rc::default(),
        host: None,
        cpu_model: None,
        gap: None,
        front_share: None,
    }
}

fn experiment(records: &[Record]) -> Experiment<'_> {
    Experiment::new(&Vec::from_iter(records))
}

fn points(chart: &Chart, series: usize) -> Vec<(f64, f64)> {
    let points = chart.series[series].points.iter();
    points.map(|point| (point.x, point.y)).collect()
}

#[test]
fn a_profile_takes_the_median_seed() {
    let records = [
        proof(1, "steady", 4.0),
        proof(2, "random", 1.0),
        proof(3, "random", 12.0),
        proof(4, "random", 20.0),
    ];
    let chart = proofs::profile(&experiment(&records));
    assert_eq!(points(&chart, 0), [(1.0, 100.0), (3.0, 100.0)]);
    assert_eq!(points(&chart, 1), [(3.0, 100.0), (3.0, 100.0)]);
}

#[test]
fn one_lucky_seed_does_not_prove_a_case() {
    let mut records = [
        proof(1, "steady", 4.0),
        proof(2, "random", 1.0),
        proof(3, "random", TIME_LIMIT),
        proof(4, "random", TIME_LIMIT),
    ];
    records[2].status = Some(Status::Feasible);
    records[3].status = Some(Status::Unknown);
    let chart = proofs::profile(&experiment(&records));
    assert_eq!(points(&chart, 0), [(1.0, 100.0), (2.0, 100.0)]);
    assert_eq!(points(&chart, 1), []);
}

#[test]
fn a_late_proof_is_in_neither_cactus_nor_profile() {
    let records = [
        proof(1, "just in time", TIME_LIMIT),
        proof(2, "late", TIME_LIMIT + 0.1),
    ];
    let experiment = experiment(&records);
    for chart in [proofs::cactus(&experiment), proofs::profile(&experiment)] {
        assert!(!points(&chart, 0).is_empty());
        assert_eq!(points(&chart, 1), []);
        assert_eq!(
            chart.notes,
            ["Proofs left out, since they came after the time limit: 1."]
        );
    }
}

#[test]
fn a_task_that_two_sets_hold_is_drawn_once() {
    let records = [proof(1, "m", 2.0), proof(1, "m", 2.0)];
    assert_eq!(
        points(&proofs::cactus(&experiment(&records)), 0),
        [(2.0, 1.0)]
    );
}

#[test]
fn a_duel_tells_of_the_pairs_that_it_leaves_out() {
    let mut records = [
        proof(1, "m", 1.0),
        proof(2, "m", 2.0),
        proof(3, "n", 3.0),
        proof(4, "n", 4.0),
    ];
    records[3].status = Some(Status::Failed);
    let charts = duels::charts(&experiment(&records), 1);
    assert_eq!(points(&charts[0], 0), [(1.0, 3.0)]);
    assert_eq!(
        charts[0].notes,
        ["Pairs left out, since a task failed or has no such value: 1."]
    );
}

#[test]
fn a_sweep_leaves_out_an_instance_that_is_half_run() {
    let mut records = Vec::new();
    for (task, instance, theta, objective) in [
        (1, "a", 0, Some(5.0)),
        (2, "a", 1, Some(6.0)),
        (3, "b", 0, Some(50.0)),
        (4, "b", 1, None),
    ] {
        records.push(Record {
            case: [task; 16],
            instance: instance.into(),
            params: Rc::new([("theta".into(), theta.into())].into_iter().collect()),
            status: objective.and(Some(Status::Optimal)),
            objective,
            ..proof(task.into(), "m", 1.0)
        });
    }
    let chart = sweep::chart(&experiment(&records), "theta");
    assert_eq!(points(&chart, 0), [(0.0, 5.0), (1.0, 6.0)]);
    assert_eq!(
        chart.notes,
        ["Instances left out, since a task has no objective: 1."]
    );
}

/// Repeats of one task, with these times.
fn repeats(times: &[f64]) -> Vec<Record> {
    let mut records = Vec::new();
    for (repeat, &seconds) in (1..).zip(times) {
        records.push(Record {
            first_repeat: TaskId(1),
            repeat,
            ..proof(repeat.into(), "m", seconds)
        });
    }
    records
}

#[test]
fn repeats_are_drawn_once_at_their_median_time() {
    let records = repeats(&[9.0, 1.0, 50.0, 3.0, 2.0]);
    let chart = proofs::cactus(&experiment(&records));
    assert_eq!(points(&chart, 0), [(3.0, 1.0)]);
}

#[test]
fn a_task_is_proved_only_if_most_of_its_ended_repeats_are() {
    let mut records = repeats(&[1.0, 2.0, 3.0, 0.5]);
    records[3].status = Some(Status::Failed);
    let proofs = |records: &[Record]| points(&proofs::cactus(&experiment(records)), 0);
    assert_eq!(proofs(&records), [(3.0, 1.0)]);
    records[0].status = Some(Status::Feasible);
    assert_eq!(proofs(&records), []);
    records[3].status = None;
    assert_eq!(proofs(&records), [(3.0, 1.0)]);
}

#[test]
fn each_combination_is_a_series_under_its_name() {
    let mut records = Vec::new();
    for (task, method, combination) in [
        (1, "m", Some("wide")),
        (2, "m", Some("deep")),
        (3, "n", Some("deep")),
        (4, "m", Some("plain")),
        (5, "plain", None),
    ] {
        records.push(Record {
            combination: combination.map(Rc::from),
            params: Rc::new([("beam".into(), task.min(2).into())].into_iter().collect()),
            ..proof(task, method, 1.0)
        });
    }
    let experiment = experiment(&records);
    let names = Vec::from_iter(experiment.arms.keys());
    assert_eq!(names, ["wide", "m deep", "n deep", "m plain", "plain"]);
}
