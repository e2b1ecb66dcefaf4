//! The conflicts and their cliques against brute force, and what the cuts do to the models.

use std::time::Duration;

use linelab_core::bits::{self, Matrix};
use linelab_core::generator::Rng;
use linelab_core::testing::{case, case_count, solve};
use linelab_core::{Budget, Problem};
use rand::SeedableRng;

use super::cliques::{MOST_MEMBERS_PER_BLOCK, cliques};
use super::conflicts::conflicts;
use crate::catalogue::case::Case;
use crate::catalogue::line::Line;
use crate::catalogue::margins::Level;
use crate::catalogue::tests::methods::{Truth, root_bound, settings};
use crate::catalogue::tests::sample::Sample;
use crate::catalogue::windows::Windows;
use crate::{TlbpBm, TlbpBp};

const QUICK_CASES: usize = 200;
const QUICK_CASES_ON_HIGHS: usize = 50;

fn no_limit() -> Budget {
    Budget::new(Duration::MAX, 0)
}

/// Every second one has more inclusions, on which a rule of conflict rests.
fn sample(seed: u64) -> Sample {
    let rng = &mut Rng::seed_from_u64(seed);
    let mut sample = Sample::new(5, rng);
    if seed.is_multiple_of(2) {
        sample.overlap_inclusions(rng);
    }
    sample
}

fn is_clique(conflicts: &Matrix, blocks: &[usize]) -> bool {
    for (index, &block) in blocks.iter().enumerate() {
        for &other in &blocks[..index] {
            if !bits::has(&conflicts[block], other) {
                return false;
            }
        }
    }
    true
}

/// The maximal cliques without a common operation, from all sets of usable blocks.
fn cliques_by_brute_force(windows: &Windows, conflicts: &Matrix) -> Vec<Vec<usize>> {
    let usable = windows.usable_blocks();
    let mut found = Vec::new();
    for subset in 1..1_u64 << usable.len() {
        let blocks: Vec<usize> = bits::members(&[subset]).map(|bit| usable[bit]).collect();
        if !is_clique(conflicts, &blocks) {
            continue;
        }
        let mut others = usable.iter();
        let may_grow = others.any(|&other| bits::is_subset(&set_of(&blocks), &conflicts[other]));
        let mut by_operation = windows.blocks_of.iter();
        let is_known = by_operation.any(|own| bits::is_subset(&set_of(&blocks), &set_of(own)));
        if !may_grow && !is_known {
            found.push(blocks);
        }
    }
    found
}

/// A sample's blocks fit one word.
fn set_of(blocks: &[usize]) -> Vec<u64> {
    bits::collect(64, blocks.iter().copied())
}

fn sorted(mut cliques: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    for clique in &mut cliques {
        clique.sort_unstable();
    }
    cliques.sort();
    cliques
}

/// Returns the number of cliques that were held against a line.
fn assert_conflicts_and_cliques_hold(truth: &Truth, level: Level) -> usize {
    let case = &truth.case;
    let Ok(windows) = Windows::new(case, level) else {
        return 0;
    };
    let context = truth.context(&format!("{level:?}, {} stages", case.max_stages));
    let conflicts = conflicts(case, &windows, no_limit());
    let found = sorted(cliques(case, &windows, &conflicts, no_limit()));
    let expected = sorted(cliques_by_brute_force(&windows, &conflicts));
    assert_eq!(found, expected, "{context}");
    for line in &truth.lines {
        let blocks = line.layout.stations.concat().concat();
        let chosen = set_of(&blocks);
        for &block in &blocks {
            let has_conflict = bits::intersects(&conflicts[block], &chosen);
            assert!(!has_conflict, "{block} in {blocks:?} {context}");
        }
        for clique in &found {
            let members = clique.iter().filter(|block| blocks.contains(block));
            assert!(members.count() <= 1, "{clique:?} {blocks:?} {context}");
        }
    }
    if truth.lines.is_empty() {
        0
    } else {
        found.len()
    }
}

#[test]
fn no_line_has_a_conflict_and_all_maximal_cliques_are_found() {
    let cases = case_count(QUICK_CASES);
    let mut checked = 0;
    for seed in 0..cases as u64 {
        let sample = sample(seed);
        for truth in [Truth::new::<TlbpBp>(&sample), Truth::new::<TlbpBm>(&sample)] {
            for level in [Level::None, Level::Ranks, Level::Inclusions, Level::Full] {
                checked += assert_conflicts_and_cliques_hold(&truth, level);
            }
        }
    }
    assert!(checked > cases, "only {checked} cliques");
}

/// Says whether the cuts raise the root bound.
fn assert_cuts_keep_optimum<P>(sample: &Sample, method: &str, settings: &str) -> bool
where
    P: Problem<Case = Case, Solution = Line>,
{
    let truth = Truth::new::<P>(sample);
    let context = truth.context(&format!("{method} {settings}"));
    let with_cuts = solve::<P>(
        &truth.case,
        method,
        &format!("{settings} partition_cuts=true"),
    );
    with_cuts.assert_proves(truth.optimum, &context);
    let Some(optimum) = truth.optimum else {
        return false;
    };
    let plain_bound = root_bound(&solve::<P>(&truth.case, method, settings)).expect(&context);
    let bound = root_bound(&with_cuts).expect(&context);
    assert!(plain_bound <= bound, "{context}");
    assert!(bound <= optimum.to_f64(), "{context}");
    bound > plain_bound
}

#[test]
fn the_cuts_keep_every_optimum_and_never_lower_the_root_bound() {
    let mut rises = 0;
    for seed in 0..case_count(QUICK_CASES_ON_HIGHS) as u64 {
        let sample = sample(seed);
        let settings = settings(seed / 2);
        for has_risen in [
            assert_cuts_keep_optimum::<TlbpBp>(&sample, "mip-operations", &settings),
            assert_cuts_keep_optimum::<TlbpBp>(&sample, "mip-blocks", &settings),
            assert_cuts_keep_optimum::<TlbpBm>(&sample, "mip", &settings),
        ] {
            rises += usize::from(has_risen);
        }
    }
    assert!(rises > 0);
}

/// Half of each block of two does every operation for 15. A line needs one of them and a single.
#[test]
fn a_triangle_of_blocks_closes_the_gap_of_each_model() {
    let toml = "station_cost = 0
                operations = [1, 2, 3]
                [blocks]
                a = { operations = [1, 2], cost = 10 }
                b = { operations = [2, 3], cost = 10 }
                c = { operations = [1, 3], cost = 10 }
                d = { operations = [1], cost = 9 }
                e = { operations = [2], cost = 9 }
                f = { operations = [3], cost = 9 }";
    let parallel = case::<TlbpBp>(toml, "");
    let mixed = case::<TlbpBm>(toml, "");
    for (settings, bound) in [
        ("", 15.0),
        ("partition_cuts=false", 15.0),
        ("partition_cuts=true", 19.0),
    ] {
        for trial in [
            solve::<TlbpBp>(&parallel, "mip-operations", settings),
            solve::<TlbpBp>(&parallel, "mip-blocks", settings),
            solve::<TlbpBm>(&mixed, "mip", settings),
        ] {
            assert_eq!(root_bound(&trial), Some(bound), "{settings}");
        }
    }
}

/// Two blocks conflict just if they are for different operations.
#[test]
fn a_graph_with_three_to_the_thirty_cliques_gives_as_many_as_there_is_room_for() {
    let operations = 30;
    let blocks = 3 * operations;
    let names = Vec::from_iter(0..operations);
    let mut toml = format!("station_cost = 1\noperations = {names:?}\n[blocks]\n");
    let mut conflicts = Matrix::new(blocks, blocks);
    for block in 0..blocks {
        toml += &format!("{block} = {{ operations = [{}], cost = 1 }}\n", block / 3);
        for other in (0..blocks).filter(|other| other / 3 != block / 3) {
            bits::insert(&mut conflicts[block], other);
        }
    }
    let case = case::<TlbpBp>(&toml, "");
    let windows = Windows::new(&case, Level::None).unwrap();
    let found = cliques(&case, &windows, &conflicts, no_limit());
    assert_eq!(found.concat().len(), MOST_MEMBERS_PER_BLOCK * blocks);
    assert!(found.iter().all(|clique| is_clique(&conflicts, clique)));

    let no_time = Budget::new(Duration::ZERO, 0);
    assert!(cliques(&case, &windows, &conflicts, no_time).is_empty());
}
