//! Every method against brute force, on numbers of up to the 11 digits that the input allows.

use std::ops::RangeInclusive;

use linelab_core::mip::Known;
use linelab_core::testing::{analyse, case, case_count, solve, solve_by};
use linelab_core::{Number, Outcome, Problem, Run, Solved};

use super::brute_force::{self, feasible_lines};
use super::methods::assert_front;
use super::sample::Sample;
use crate::free::case::Case;
use crate::free::line::Line;
use crate::free::mip::Formulation;
use crate::free::{Reconfiguration, ReconfigurationGoal, Tlbp, TlbpFront, search};

/// Around the limit of what HiGHS is trusted to prove.
const MEDIUM: RangeInclusive<u32> = 5..=7;
const LARGE: RangeInclusive<u32> = 8..=11;

/// Instances with each of these numbers of digits in turn.
fn samples(digits: RangeInclusive<u32>, quick_count: usize) -> impl Iterator<Item = String> {
    (0..case_count(quick_count) as u64)
        .zip(digits.cycle())
        .map(|(seed, digits)| Sample::with_digits(seed, 5, digits).toml())
}

/// `mip` without its first line and bound. On cases this small, those would settle everything and
/// hide what HiGHS does.
pub(super) fn highs_alone(case: &Case, run: &mut Run<Line>) -> Solved {
    let search = match search::start(case) {
        Ok(search) => search,
        Err(reason) => return Ok(Outcome::Infeasible(reason)),
    };
    let formulation = Formulation::new(case, case.most_stations(), &search.margins());
    formulation.solve(run, Known::default())
}

fn assert_methods_agree<P>(toml: &str, new_lines: &[Line])
where
    P: Problem<Case = Case, Solution = Line>,
{
    let case = case::<P>(toml, "");
    let optimum = brute_force::optimum::<P>(&case, new_lines);
    let context = format!("{}\n{toml}", P::NAME);
    solve::<P>(&case, "exact", "").assert_proves(optimum, &context);
    solve::<P>(&case, "mip", "").assert_proves_or_explains(optimum, &context);
    solve_by::<P>(&case, highs_alone, "").assert_proves_or_explains(optimum, &context);
}

fn assert_all_problems_agree(toml: &str) {
    let lines = feasible_lines(&case::<Tlbp>(toml, ""));
    assert_methods_agree::<Tlbp>(toml, &lines);
    assert_methods_agree::<Reconfiguration>(toml, &lines);
    assert_methods_agree::<ReconfigurationGoal>(toml, &lines);
}

#[test]
fn methods_match_exhaustive_search_on_medium_numbers() {
    for toml in samples(MEDIUM, 30) {
        assert_all_problems_agree(&toml);
    }
}

#[test]
fn methods_match_exhaustive_search_on_large_numbers() {
    for toml in samples(LARGE, 40) {
        assert_all_problems_agree(&toml);
    }
}

#[test]
fn fronts_match_exhaustive_search_on_large_numbers() {
    for toml in samples(LARGE, 100) {
        assert_front(&toml);
    }
}

const GREATEST: i64 = 99_999_999_999;

/// A chain of uncertain operations that each need a block, at the greatest cycle time and costs.
fn chain(operations: i64, time: i64) -> String {
    let pairs: Vec<[i64; 2]> = (1..operations).map(|next| [next - 1, next]).collect();
    let mut lines = vec![
        format!("cycle_time = {GREATEST}"),
        format!("station_cost = {GREATEST}"),
        format!("block_cost = {GREATEST}"),
        format!("precedence = {pairs:?}"),
        format!("block_exclusions = {pairs:?}"),
        "uncertain_percent = 100".into(),
        "[operations]".into(),
    ];
    lines.extend((0..operations).map(|name| format!("{name} = {time}")));
    lines.join("\n")
}

#[test]
fn many_operations_at_the_greatest_costs_do_not_overflow() {
    // Three operations fill a station exactly, so 200 blocks take 67 stations.
    let case = case::<Tlbp>(&chain(200, GREATEST / 3), "");
    let optimum = Number::from((67 + 200) * GREATEST);
    let trial = solve::<Tlbp>(&case, "exact", "");
    trial.assert_proves(Some(optimum), "the chain");

    let (_objective, json) = trial.reported.solutions.last().unwrap();
    let metrics = analyse::<Tlbp>(&case, &serde_json::from_str(json).unwrap());
    assert_eq!(metrics["optimality_radius"], 0.0);
}

#[test]
fn a_front_with_many_blocks_on_a_station_does_not_overflow() {
    // On any number of stations, the most stable line spreads its blocks evenly. So the front has a
    // point for each different value of 30 / stations, rounded up.
    let blocks_on_fullest_station = [30, 15, 10, 8, 6, 5, 4, 3, 2, 1];
    let case = case::<TlbpFront>(&chain(30, 1), "");
    let trial = solve::<TlbpFront>(&case, "exact", "");
    assert_eq!(trial.outcome, Outcome::Optimal);

    let metrics = trial.best.unwrap().metrics;
    let points = metrics["front"].as_array().unwrap();
    assert_eq!(points.len(), blocks_on_fullest_station.len());
    for (point, blocks) in points.iter().zip(blocks_on_fullest_station) {
        let stations = (30 + blocks - 1) / blocks;
        assert_eq!(point[0], (stations + 30) * GREATEST);
        assert_eq!(point[1], (GREATEST - blocks) as f64 / blocks as f64);
    }
}
