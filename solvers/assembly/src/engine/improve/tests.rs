//! The local searches on their own, against exhaustive search and the checkers.

use linelab_core::Problem;

use super::Sweep;
use super::compaction::Compaction;
use super::repair::Repair;
use crate::RobustSalbp1;
use crate::engine::rule::Rule;
use crate::engine::tests::{Truth, mask, truths};
use crate::engine::uneven_tests;
use crate::line::Stations;
use crate::robust::rule::fitting_tasks;
use crate::tests::members;

const SWEEPS: usize = 60;

#[track_caller]
fn assert_is_feasible(truth: &Truth, line: &Stations) {
    let mut placed = 0;
    for station in line {
        let load = mask(station.iter().copied());
        assert_eq!(truth.fewest[load], 1, "{line:?}\n{}", truth.toml);
        assert_eq!(load & placed, 0, "{line:?}\n{}", truth.toml);
        placed |= load;
        for &task in station {
            let mut predecessors = truth.groups.graph.predecessors[task].iter();
            let is_in_order = predecessors.all(|before| placed & 1 << before != 0);
            assert!(is_in_order, "{line:?}\n{}", truth.toml);
        }
    }
    assert_eq!(placed, truth.all, "{}", truth.toml);
}

/// The tasks are numbered in an order that precedence allows.
fn one_task_each(truth: &Truth) -> Stations {
    let tasks = members(truth.all).into_iter();
    tasks.map(|task| vec![task]).collect()
}

fn lines(mut sweep: impl FnMut() -> Sweep) -> impl Iterator<Item = Stations> {
    (0..SWEEPS).filter_map(move |_| sweep().line)
}

#[test]
fn a_load_has_no_excess_exactly_if_it_is_feasible() {
    for truth in truths(300, 9).filter(|truth| truth.groups.exclusions.is_empty()) {
        let mut trial = Default::default();
        for load in 1..=truth.all {
            let excess = truth
                .model
                .rule
                .excess(members(load).into_iter(), &mut trial);
            assert_eq!(excess == 0.0, truth.fewest[load] == 1, "{}", truth.toml);
        }
    }
}

#[test]
fn compaction_keeps_every_line_feasible_and_nearly_always_reaches_the_optimum() {
    let (mut cases, mut optimal) = (0, 0);
    for truth in truths(200, 10) {
        let start = one_task_each(&truth);
        let mut compaction = Compaction::new(&truth.model, &start);
        let mut fewest = start.len();
        for line in lines(|| compaction.sweep(start.len())) {
            assert_is_feasible(&truth, &line);
            fewest = fewest.min(line.len());
        }
        cases += 1;
        optimal += usize::from(fewest == truth.optimum());
    }
    assert!(optimal * 100 >= cases * 95, "{optimal} of {cases}");
}

#[test]
fn repair_nearly_always_fits_the_optimum_and_never_fewer_stations() {
    let (mut cases, mut optimal) = (0, 0);
    for truth in truths(200, 10) {
        let optimum = truth.optimum();
        let mut repair = Repair::new(&truth.model, one_task_each(&truth), optimum);
        if let Some(line) = lines(|| repair.sweep()).next() {
            assert_is_feasible(&truth, &line);
            assert_eq!(line.len(), optimum, "{}", truth.toml);
            optimal += 1;
        }
        if optimum > 1 {
            let mut repair = Repair::new(&truth.model, one_task_each(&truth), optimum - 1);
            assert_eq!(lines(|| repair.sweep()).next(), None, "{}", truth.toml);
        }
        cases += 1;
    }
    assert!(optimal * 100 >= cases * 90, "{optimal} of {cases}");
}

#[test]
fn where_stations_differ_the_checker_accepts_every_line() {
    let mut checked = 0;
    for truth in uneven_tests::truths(200) {
        let case = truth.uneven.case("");
        let tasks = fitting_tasks(&case).unwrap();
        let Some(start) = truth.model.try_first_line() else {
            continue;
        };
        let mut compaction = Compaction::new(&truth.model, &start);
        let mut repair = Repair::new(&truth.model, start.clone(), truth.optimum);
        let compacted = lines(|| compaction.sweep(usize::from(u8::MAX)));
        for line in compacted.chain(lines(|| repair.sweep())) {
            let verdict = RobustSalbp1::check(&case, &tasks.line(&line));
            assert!(verdict.is_ok(), "{line:?}\n{}", truth.uneven.context());
            checked += 1;
        }
    }
    assert!(checked > 1000, "only {checked} lines");
}
