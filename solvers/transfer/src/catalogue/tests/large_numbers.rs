//! Every method against brute force, with times and costs of up to 11 digits. Stations meet the
//! cycle time to the unit or miss it by one, and lines' costs differ by a unit.

use std::ops::RangeInclusive;

use linelab_core::generator::Rng;
use linelab_core::testing::{case, case_count, solve};
use linelab_core::{Number, Problem};
use rand::{RngExt, SeedableRng};

use super::methods::{Truth, by_covers, root_bound, settings};
use super::sample::Sample;
use crate::catalogue::case::Case;
use crate::catalogue::check::station_time;
use crate::catalogue::instance::MAX_OPERATIONS;
use crate::catalogue::line::Line;
use crate::catalogue::{TlbpBm, TlbpBp};

const QUICK_CASES: usize = 60;

/// A number such that `most` times it, plus 1, has just so many digits.
fn large_unit(digits: u32, most: i64, rng: &mut Rng) -> i64 {
    let limit = 10_i64.pow(digits);
    rng.random_range(limit / 10 / most + 1..=(limit - 2) / most)
}

/// Within 1 of a multiple of `unit`, so that different sums often differ by a unit or not at all.
fn near_multiple(multiples: RangeInclusive<i64>, unit: i64, rng: &mut Rng) -> i64 {
    (rng.random_range(multiples) * unit + rng.random_range(-1..=1)).max(0)
}

/// A tiny catalogue whose times, costs or both have so many digits.
fn tight_case<P: Problem<Case = Case>>(digits: RangeInclusive<u32>, seed: u64) -> Truth {
    let rng = &mut Rng::seed_from_u64(seed);
    let digits = rng.random_range(digits);
    let mut sample = Sample::new(4, rng);
    let has_large_costs = !seed.is_multiple_of(3);
    let has_large_times = seed % 3 != 1;
    if has_large_costs {
        let unit = large_unit(digits, 3, rng);
        sample.station_cost = near_multiple(0..=3, unit, rng);
        for block in &mut sample.blocks {
            block.cost = near_multiple(1..=3, unit, rng);
        }
    }
    if has_large_times {
        let unit = large_unit(digits, 4, rng);
        sample.cycle_time = Some(near_multiple(3..=4, unit, rng));
        for block in &mut sample.blocks {
            block.time = near_multiple(1..=3, unit, rng);
        }
    }

    // The cycle time becomes that of the best line's longest station, or a unit less.
    let loose = Truth::new::<P>(&sample);
    let Some(best) = loose.lines.iter().min_by_key(|line| line.cost) else {
        return loose;
    };
    let stations = best.layout.stations.iter();
    let longest = stations
        .map(|stages| station_time(&loose.case, stages))
        .max();
    sample.cycle_time = Some((longest.unwrap() - rng.random_range(0..=1)).max(1));
    Truth::new::<P>(&sample)
}

/// Asserts that a MIP proves the optimum, or claims nothing false and says why it cannot.
/// Returns whether it found a line, if there is one.
#[must_use]
fn mip_holds_and_finds_a_line<P>(truth: &Truth, method: &str, settings: &str) -> bool
where
    P: Problem<Case = Case, Solution = Line>,
{
    let context = truth.context(&format!("{method} {settings}"));
    let trial = solve::<P>(&truth.case, method, settings);
    trial.assert_proves_or_explains(truth.optimum, &context);
    if let Some(optimum) = truth.optimum {
        assert!(trial.reported.bound.is_some(), "{context}");
        let root_holds = root_bound(&trial).is_none_or(|bound| bound <= optimum.to_f64());
        assert!(root_holds, "{context}");
    }
    trial.best.is_some() == truth.optimum.is_some()
}

fn check_one_stage(digits: RangeInclusive<u32>) {
    for seed in 0..case_count(QUICK_CASES) as u64 {
        let truth = tight_case::<TlbpBp>(digits.clone(), seed);
        let settings = settings(seed);
        truth.assert_windows_hold();
        truth.assert_proved_by::<TlbpBp>("exact", "");
        truth.assert_proved_by_each_search();
        truth.assert_proved_by::<TlbpBp>("propagation", &settings);
        truth.assert_proved_by::<TlbpBp>("propagation", &format!("{settings} relaxation=lp"));
        assert!(mip_holds_and_finds_a_line::<TlbpBp>(
            &truth,
            "mip-operations",
            &settings
        ));
        assert!(mip_holds_and_finds_a_line::<TlbpBp>(
            &truth,
            "mip-blocks",
            &settings
        ));
    }
}

fn check_stages(digits: RangeInclusive<u32>) {
    let cases = case_count(QUICK_CASES);
    let mut without_line = 0;
    for seed in 0..cases as u64 {
        let truth = tight_case::<TlbpBm>(digits.clone(), seed);
        truth.assert_windows_hold();
        truth.assert_proved_by::<TlbpBm>("exact", "");
        truth.assert_proved_by_each_search();
        if !mip_holds_and_finds_a_line::<TlbpBm>(&truth, "mip", &settings(seed)) {
            without_line += 1;
        }
    }
    // Where many lines are over the cycle time by a unit, HiGHS may offer only those.
    assert!(
        without_line <= cases / 100,
        "{without_line} ended without a line"
    );
}

#[test]
fn with_one_stage_methods_hold_on_large_numbers() {
    check_one_stage(8..=11);
}

#[test]
fn with_stages_methods_hold_on_large_numbers() {
    check_stages(8..=11);
}

#[test]
fn with_one_stage_methods_hold_on_the_largest_numbers_that_highs_proves() {
    check_one_stage(5..=7);
}

#[test]
fn with_stages_methods_hold_on_the_largest_numbers_that_highs_proves() {
    check_stages(5..=7);
}

/// A chain needs a station for each operation, which makes the bounds' sums as large as they get.
#[test]
fn the_longest_line_of_the_dearest_blocks_overflows_nothing() {
    const COST: i64 = 99_999_999_999;
    let operations = Vec::from_iter(0..MAX_OPERATIONS);
    let chain = Vec::from_iter(operations.windows(2));
    let mut toml = format!(
        "station_cost = {COST}\noperations = {operations:?}\nprecedence = {chain:?}\n[blocks]\n"
    );
    for operation in &operations {
        toml += &format!("{operation} = {{ operations = [{operation}], cost = {COST} }}\n");
    }
    let optimum = Number::from(2 * COST * MAX_OPERATIONS as i64);
    let case = case::<TlbpBp>(&toml, "");
    solve::<TlbpBp>(&case, "exact", "").assert_proves(Some(optimum), "chain");
    by_covers(&case).assert_proves(Some(optimum), "chain");
}
