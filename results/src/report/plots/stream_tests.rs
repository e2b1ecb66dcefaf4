//! Plots of random databases, against plain computation on all their records.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::{Figure, Plots, of_selection};
use crate::Database;
use crate::records::fixture::{self, CAMPAIGN};
use crate::records::{Filter, Medians, Record, Selection, Wanted};

/// Less than the fixture's first experiment has, and more than any of its cases.
const SMALL_SAMPLE: usize = 30;

fn plots(database: &Database, max_sampled: usize) -> Plots {
    let selection = Selection {
        experiments: &["first".into()],
        ..Selection::of(&[CAMPAIGN])
    };
    of_selection(database, &selection, max_sampled).unwrap()
}

fn figure<'a>(plots: &'a Plots, kind: &str) -> &'a Figure {
    plots.figures.iter().find(|one| one.kind == kind).unwrap()
}

/// The results that a filter keeps, with one repeat of each.
fn kept<'a>(records: &'a [Record], filter: &Filter) -> Vec<&'a Record> {
    let first = records.iter().filter(|one| &*one.experiment == "first");
    let mut medians = Medians::of(&Vec::from_iter(first)).records;
    medians.retain(|record| record.has_ended() && filter.keeps(record));
    medians
}

#[test]
fn each_step_of_a_cactus_counts_all_proofs_and_leads_to_its_own() {
    for seed in 0..6 {
        let database = fixture::database(seed);
        let records = fixture::stored_records(&database);
        for max_sampled in [SMALL_SAMPLE, 1000] {
            let plots = plots(&database, max_sampled);
            for series in &figure(&plots, "cactus").chart.series {
                let mut proofs = kept(&records, series.filter.as_ref().unwrap());
                proofs.retain(|record| record.is_proved_in_time());
                let mut linked = BTreeSet::new();
                for point in &series.points {
                    let step = kept(&records, &series.filter_for(&point.tasks).unwrap());
                    linked.extend(step.iter().map(|record| record.task));
                    let within = proofs.iter().filter(|one| one.seconds <= Some(point.x));
                    assert_eq!(linked, within.map(|record| record.task).collect());
                    assert_eq!(point.y, linked.len() as f64);
                }
                assert_eq!(linked.len(), proofs.len());
            }
        }
    }
}

#[test]
fn a_sweep_has_the_means_of_the_complete_instances() {
    // All tasks get an objective, but for the last of the second instance and its repeats.
    let complete = "
        INSERT OR IGNORE INTO attempt (id, task_id, worker_id, outcome)
        SELECT id, id, 1, 'ended' FROM task;
        UPDATE attempt SET status = 'feasible', objective = id % 7;
        UPDATE task SET result_id = id;
        UPDATE attempt SET objective = NULL WHERE id IN (
            SELECT id FROM task WHERE (case_key, method, params) = (
                SELECT case_key, method, params FROM task
                WHERE id = (SELECT max(task_id) FROM entry WHERE member_id = 2)))";
    for seed in 0..4 {
        let database = fixture::database(seed);
        database.connection.execute_batch(complete).unwrap();
        let records = fixture::stored_records(&database);
        let plots = plots(&database, SMALL_SAMPLE);
        for series in &figure(&plots, "sweep").chart.series {
            for point in &series.points {
                let mut tasks = kept(&records, &series.filter_for(&point.tasks).unwrap());
                tasks.retain(|record| &*record.instance == "7");
                let sum: f64 = tasks.iter().map(|one| one.objective.unwrap()).sum();
                assert_eq!(point.y, sum / tasks.len() as f64);
            }
        }
    }
}

#[test]
fn a_sample_is_whole_cases_and_its_plots_say_so() {
    let database = fixture::database(1);
    let all = fixture::stored_records(&database);
    let selection = Selection::of(&[CAMPAIGN]);
    let sample = database.sample(&selection, Wanted::default(), 100).unwrap();
    let cases = BTreeSet::from_iter(sample.records.iter().map(|record| record.case));
    let of_cases = all.iter().filter(|record| cases.contains(&record.case));
    assert!(!sample.is_all && cases.len() > 1);
    assert!(
        of_cases
            .map(|one| one.task)
            .eq(sample.records.iter().map(|one| one.task))
    );

    let says_so = |plots: Plots| {
        figure(&plots, "quality")
            .svg(None)
            .contains("From a sample")
    };
    assert!(says_so(plots(&database, 80)));
    assert!(!says_so(plots(&database, 1000)));
}

#[test]
fn each_link_of_each_plot_leads_to_tasks_of_the_experiment() {
    let database = fixture::database(0);
    let records = fixture::stored_records(&database);
    for figure in plots(&database, 1000).figures {
        let filters = RefCell::new(Vec::new());
        let svg = figure.svg(Some(&|filter| {
            filters.borrow_mut().push(filter.to_pairs());
            "?a&b".into()
        }));
        let filters = filters.into_inner();
        assert!(!filters.is_empty());
        assert_eq!(
            svg.matches("<a href=\"?a&amp;b\"><title>").count(),
            filters.len()
        );
        for pairs in filters {
            let filter = Filter::from_pairs(&pairs).unwrap();
            let kept = records.iter().filter(|record| filter.keeps(record));
            let experiments = BTreeSet::from_iter(kept.map(|record| &*record.experiment));
            assert_eq!(experiments, ["first"].into());
        }
        assert!(!figure.svg(None).contains("<a "));
    }
}
