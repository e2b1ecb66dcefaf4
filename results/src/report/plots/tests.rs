//! The points of plots, on results that are set by hand.

use std::rc::Rc;

use super::duels::Duel;
use super::experiment::Experiment;
use super::gallery::Gallery;
use super::sweep::Sweeps;
use super::tally::Tally;
use super::{Figure, LeftOut, Plots, gaps, objective_over_time, profiles, proofs, sweep};
use crate::records::Record;
use crate::report::chart::Chart;
use crate::{Database, MemberId, Status, TaskId};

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

fn tally<'a>(experiment: &'a Experiment<'a>, records: &[Record]) -> Tally<'a> {
    let mut tally = Tally::new(experiment, Sweeps::default());
    tally.add(records);
    tally
}

fn cactus(records: &[Record]) -> Chart {
    proofs::cactus(&tally(&Experiment::new(records), records)).unwrap()
}

fn plots(records: &mut [Record]) -> Plots {
    gaps::measure(records);
    let experiment = Experiment::new(records);
    let tally = tally(&experiment, records);
    let gallery = Gallery::new(&experiment, &tally);
    gallery.plots(&Database::empty().unwrap()).unwrap()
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
    let chart = profiles::performance(&Experiment::new(&records)).unwrap();
    assert_eq!(points(&chart, 0), [(1.0, 100.0)]);
    assert_eq!(points(&chart, 1), [(3.0, 100.0)]);
}

#[test]
fn one_lucky_seed_does_not_prove_a_case() {
    let mut records = [
        proof(1, "steady", 4.0),
        proof(2, "random", 1.0),
        proof(3, "random", TIME_LIMIT),
        proof(4, "random", TIME_LIMIT),
        proof(5, "slow", 8.0),
    ];
    records[2].status = Some(Status::Feasible);
    records[3].status = Some(Status::Unknown);
    let chart = profiles::performance(&Experiment::new(&records)).unwrap();
    assert_eq!(points(&chart, 0), [(1.0, 100.0)]);
    assert_eq!(points(&chart, 1), []);
}

#[test]
fn a_late_proof_is_in_neither_cactus_nor_profile() {
    let records = [
        proof(1, "just in time", TIME_LIMIT),
        proof(2, "late", TIME_LIMIT + 0.1),
        proof(3, "quick", 1.0),
    ];
    let profile = profiles::performance(&Experiment::new(&records)).unwrap();
    for chart in [cactus(&records), profile] {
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
    assert_eq!(points(&cactus(&records), 0), [(2.0, 1.0)]);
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
    let experiment = Experiment::new(&records);
    let chart = Duel::new(&experiment, 1).unwrap().time().unwrap();
    assert_eq!(points(&chart, 0), [(1.0, 3.0)]);
    assert_eq!(
        chart.notes,
        ["Pairs left out, since a task failed or stopped early without a proof: 1."]
    );
}

#[test]
fn plots_of_time_tell_of_times_that_are_cut_short_or_raised() {
    let mut records = [
        proof(1, "m", 1e-5),
        proof(2, "m", 2.0),
        proof(3, "n", 3.0),
        proof(4, "n", TIME_LIMIT),
    ];
    records[3].status = Some(Status::Feasible);
    let experiment = Experiment::new(&records);
    let raised = "Times under 0.001 s count as that.";
    let cut_short = "Pairs with a task that ran out of time, drawn where it stopped: 1.";
    let duel = Duel::new(&experiment, 1).unwrap().time().unwrap();
    assert_eq!(duel.notes, [cut_short, raised]);
    let profile = profiles::performance(&Experiment::new(&records[..3])).unwrap();
    assert_eq!(profile.notes.last().unwrap(), raised);
}

#[test]
fn a_duel_claims_no_tie_where_there_is_none() {
    let quick = [proof(1, "m", 1e-5), proof(2, "n", 1e-4)];
    let reason = Duel::new(&Experiment::new(&quick), 1).unwrap().time().err();
    assert_eq!(reason, Some(LeftOut::TooQuick));

    let mut records = [(1, "m"), (2, "m"), (3, "n"), (4, "n")]
        .map(|(task, method)| solution(task, method, 0, 5.0));
    records[3].objective = None;
    gaps::measure(&mut records);
    let experiment = Experiment::new(&records);
    let reason = Duel::new(&experiment, 1).unwrap().quality().err();
    assert_eq!(reason, Some(LeftOut::TiedInPart));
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
    let experiment = Experiment::new(&records);
    let first_pass = tally(&experiment, &records);
    assert!(first_pass.sweeps.need_second_pass());
    let mut tally = Tally::new(&experiment, first_pass.sweeps.for_second_pass());
    tally.add(&records);
    let chart = sweep::chart(&tally, "theta", "objective").unwrap();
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
    let chart = cactus(&records);
    assert_eq!(points(&chart, 0), [(3.0, 1.0)]);
}

#[test]
fn a_task_is_proved_only_if_most_of_its_ended_repeats_are() {
    let mut records = repeats(&[1.0, 2.0, 3.0, 0.5]);
    records[3].status = Some(Status::Failed);
    assert_eq!(points(&cactus(&records), 0), [(3.0, 1.0)]);
    records[0].status = Some(Status::Feasible);
    let unproved = proofs::cactus(&tally(&Experiment::new(&records), &records));
    assert_eq!(unproved.err(), Some(LeftOut::NoProof));
    records[3].status = None;
    assert_eq!(points(&cactus(&records), 0), [(3.0, 1.0)]);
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
    let experiment = Experiment::new(&records);
    let names = Vec::from_iter(experiment.arms.keys());
    assert_eq!(names, ["wide", "m deep", "n deep", "m plain", "plain"]);
}

/// A result without a proof, for the case with this `theta`.
fn solution(task: i64, method: &str, theta: u8, objective: f64) -> Record {
    Record {
        case: [theta; 16],
        params: Rc::new([("theta".into(), theta.into())].into_iter().collect()),
        status: Some(Status::Feasible),
        objective: Some(objective),
        ..proof(task, method, task as f64)
    }
}

#[test]
fn microseconds_ties_and_flat_lines_get_notes_and_no_plots() {
    let mut records = Vec::new();
    for (task, method, theta) in [(1, "m", 0), (2, "m", 1), (3, "n", 0), (4, "n", 1)] {
        records.push(Record {
            status: Some(Status::Optimal),
            seconds: Some(task as f64 * 4e-4),
            wall_seconds: Some(task as f64 * 4e-4),
            ..solution(task, method, theta, 5.0)
        });
    }
    let plots = plots(&mut records);
    assert!(plots.figures.is_empty());
    assert_eq!(
        plots.notes,
        [
            "Not drawn, since all times are under 0.01 s: cactus plot; performance profile; \
             m against n in time; objective over time of the longest cases.",
            "Not drawn, since no solution differs from the best known: quality profile.",
            "Not drawn, since the two tie on every pair of results: m against n in quality.",
            "Not drawn, since the lines would be flat: objective against theta.",
        ]
    );
}

#[test]
fn heuristics_are_compared_by_their_gaps() {
    let mut records = [
        solution(1, "m", 0, 10.0),
        solution(2, "m", 1, 30.0),
        solution(3, "n", 0, 11.0),
        solution(4, "n", 1, 25.0),
    ];
    records[1].best_known = Some(20.0);
    let figures = plots(&mut records).figures;
    let kinds = Vec::from_iter(figures.iter().map(|figure| figure.kind));
    assert_eq!(kinds, ["quality", "duel", "sweep"]);
    assert_eq!(points(&figures[0].chart, 0), [(0.0, 50.0), (50.0, 100.0)]);
    assert_eq!(points(&figures[0].chart, 1), [(10.0, 50.0), (25.0, 100.0)]);
    assert_eq!(points(&figures[1].chart, 0), [(0.0, 10.0), (50.0, 25.0)]);
}

#[test]
fn fronts_are_compared_by_their_hypervolumes() {
    let mut records = [solution(1, "m", 0, 10.0), solution(2, "n", 0, 10.0)];
    for (record, volume) in records.iter_mut().zip([8, 6]) {
        let metrics = serde_json::json!({ "front": [], "hypervolume": volume });
        record.metrics = Rc::new(serde_json::from_value(metrics).unwrap());
    }
    gaps::measure(&mut records);
    assert_eq!(records.map(|record| record.gap), [Some(0.0), Some(25.0)]);
}

#[test]
fn equal_series_are_named_and_names_stay_text() {
    let records = [proof(1, "<b>&\u{1}", 2.0), proof(2, "n", 2.0)];
    let figure = Figure::new(cactus(&records)).unwrap();
    let svg = figure.svg(Some(&|_| "\"><b>".into()));
    assert!(svg.contains("These coincide: &lt;b&gt;&amp;"));
    for markup in ["<b>", "\u{1}", " id="] {
        assert!(!svg.contains(markup), "{markup} in {svg}");
    }
}

#[test]
fn a_task_has_a_plot_over_time_only_if_it_improves() {
    assert!(objective_over_time(&[], 1.0).is_none());
    assert!(objective_over_time(&[(0.1, 5.0)], 1.0).is_none());
    let figure = objective_over_time(&[(0.0, 6.0), (0.5, 5.0)], 2.0).unwrap();
    let expected = [(0.0, 6.0), (0.5, 5.0), (2.0, 5.0)];
    assert_eq!(points(&figure.chart, 0), expected);
    assert!(!figure.svg(Some(&|_| "link".into())).contains("<a "));
}

/// Results for instances and their values of `theta`. The objective is the number of the task.
fn swept(settings: &[(&str, u8)]) -> Vec<Record> {
    let mut records = Vec::new();
    for (task, &(instance, theta)) in (1..).zip(settings) {
        records.push(Record {
            case: [task; 16],
            instance: instance.into(),
            ..solution(task.into(), "m", theta, task.into())
        });
    }
    records
}

fn sweep_of(records: &mut [Record]) -> Figure {
    let mut figures = plots(records).figures.into_iter();
    figures.find(|figure| figure.kind == "sweep").unwrap()
}

#[test]
fn a_sweep_says_if_its_points_have_different_instances() {
    let mut alike = swept(&[("a", 0), ("a", 1), ("b", 0), ("b", 1)]);
    assert!(sweep_of(&mut alike).chart.notes.is_empty());
    let mut uneven = swept(&[("a", 0), ("a", 0), ("a", 1), ("b", 0), ("b", 1)]);
    assert_eq!(sweep_of(&mut uneven).chart.notes.len(), 1);
    let mut apart = swept(&[("a", 0), ("a", 1), ("b", 2), ("b", 3)]);
    assert_eq!(
        sweep_of(&mut apart).chart.notes,
        ["The points are means over different mixes of instances, so they do not compare."]
    );
}

#[test]
fn a_point_of_a_sweep_leads_to_the_tasks_of_its_mean_or_says_otherwise() {
    let names = Vec::from_iter((0..40).map(|number| format!("n{number}")));
    let settings = Vec::from_iter(names.iter().flat_map(|name| [(&**name, 0), (&**name, 1)]));
    let mut records = swept(&settings);
    records[0].objective = None;

    let few = sweep_of(&mut records[..6]);
    let series = &few.chart.series[0];
    let filter = series.filter_for(&series.points[1].tasks).unwrap();
    let kept = records[..6].iter().filter(|record| filter.keeps(record));
    assert_eq!(Vec::from_iter(kept.map(|record| record.task.0)), [4, 6]);
    assert_eq!(series.points[1].y, 5.0);

    let admits_more = |figure: Figure| figure.svg(Some(&|_| "".into())).contains("also leads");
    assert!(!admits_more(few));
    assert!(admits_more(sweep_of(&mut records)));
}
