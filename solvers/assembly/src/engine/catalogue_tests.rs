//! The catalogue of loads and its measures, against exhaustive search.

use linelab_core::bits;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::bounds::Bounds;
use super::catalogue::Catalogue;
use super::rule::Rule;
use super::search::{Event, Search, UnavoidableIdle};
use super::tests::{Truth, mask, truths};
use super::weights::STATION;
use crate::tests::members;

/// Enough credit for the linear program to find its best measure of so few tasks.
const AMPLE_WORK: u64 = 1_000_000_000;

fn ancestors(truth: &Truth, set: usize) -> usize {
    let of_task = |task: usize| mask(bits::members(&truth.groups.graph.ancestors[task]));
    let tasks = members(set).into_iter();
    tasks.fold(0, |all, task| all | of_task(task))
}

/// The sets that fit a station, and that precedence puts no other task between.
fn possible_loads(truth: &Truth) -> Vec<usize> {
    let has_gap = |load: usize| {
        let before = members(ancestors(truth, load) & !load);
        let mut before = before.into_iter();
        before.any(|task| ancestors(truth, 1 << task) & load != 0)
    };
    let feasible = (1..=truth.all).filter(|&load| truth.fewest[load] == 1);
    feasible.filter(|&load| !has_gap(load)).collect()
}

/// The loads that some line of at most `target` stations has.
fn loads_within(truth: &Truth, target: usize) -> Vec<usize> {
    let is_prefix = |set: &usize| ancestors(truth, *set) & !set == 0;
    let prefixes: Vec<usize> = (0..=truth.all).filter(is_prefix).collect();
    let mut loads = Vec::new();
    for &before in &prefixes {
        for &after in prefixes.iter().filter(|&&after| after & before == before) {
            let load = after & !before;
            let others = truth.fewest[before] + truth.fewest[truth.all & !after];
            if truth.fewest[load] == 1 && others < target {
                loads.push(load);
            }
        }
    }
    loads
}

fn weight(load: usize, weights: &[i32]) -> i32 {
    members(load).into_iter().map(|task| weights[task]).sum()
}

/// Bounds whose linear program has found its best measure over the catalogue.
fn bounds_with_catalogue(truth: &Truth, target: usize) -> Bounds {
    let model = &truth.model;
    let mut bounds = Bounds::new(&model.rule);
    bounds.start_with_catalogue(&model.forward, &model.rule, target);
    bounds.earn(AMPLE_WORK, &model.rule, &model.all_tasks, target);
    assert!(!bounds.is_at_root(), "{}", truth.toml);
    bounds
}

#[test]
fn the_heaviest_load_is_that_of_all_which_precedence_allows() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for truth in truths(300, 9) {
        let model = &truth.model;
        // With so many stations, no load has too much idle time.
        let target = model.rule.enough_stations() + 1;
        let mut catalogue = Catalogue::new(&model.forward, &model.rule, target)
            .ok()
            .unwrap();
        let loads = possible_loads(&truth);
        for _ in 0..5 {
            let tasks = model.all_tasks.iter();
            let weights: Vec<i32> = tasks.map(|_| rng.random_range(0..STATION)).collect();
            let expected = loads.iter().map(|&load| weight(load, &weights)).max();
            let heaviest = catalogue.heaviest(&weights);
            assert_eq!(Some(heaviest.weight), expected, "{}", truth.toml);
            for pattern in catalogue
                .other_heavy(&weights, 4)
                .into_iter()
                .chain([heaviest])
            {
                let load = mask(pattern.classes.into_iter());
                assert!(loads.contains(&load), "{}", truth.toml);
                assert_eq!(weight(load, &weights), pattern.weight, "{}", truth.toml);
            }
        }
    }
}

#[test]
fn its_measures_hold_for_every_load_of_a_line_within_the_target() {
    let mut learnt = 0;
    for truth in truths(300, 9) {
        for target in [truth.optimum(), truth.optimum() + 1] {
            let mut bounds = bounds_with_catalogue(&truth, target);
            // Asking about sets that cannot fit makes it learn from the loads that it has kept.
            for set in (1..=truth.all).rev().step_by(5) {
                let tasks: Vec<u32> = members(set).into_iter().map(|task| task as u32).collect();
                let too_few = truth.fewest[set] - 1;
                learnt += usize::from(bounds.packing_refutes(&tasks, too_few));
            }
            for load in loads_within(&truth, target) {
                let tasks: Vec<u32> = members(load).into_iter().map(|task| task as u32).collect();
                assert!(bounds.measures.stations(&tasks) <= 1, "{}", truth.toml);
            }
        }
    }
    assert!(learnt > 100, "only {learnt} measures were learnt");
}

#[test]
fn a_search_with_the_catalogue_is_complete_and_its_bound_is_stronger() {
    let mut stronger = 0;
    for truth in truths(400, 10) {
        let model = &truth.model;
        let optimum = truth.optimum();
        for view in [&model.forward, &model.backward] {
            let mut bounds = bounds_with_catalogue(&truth, optimum);
            let mut search = Search::new(view, &model.rule, optimum);
            let idle = UnavoidableIdle::none();
            let event = search.advance(optimum, &mut bounds, &idle, u64::MAX / 2);
            assert!(matches!(event, Event::Found(_)), "{}", truth.toml);
        }
        if model.lower_bound() < optimum {
            let bounds = bounds_with_catalogue(&truth, optimum - 1);
            stronger += usize::from(bounds.measures.stations(&model.all_tasks) >= optimum);
        }
    }
    assert!(stronger > 10, "only {stronger} bounds were stronger");
}
