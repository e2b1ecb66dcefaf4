//! The rules on machines: each search against brute force and, on larger cases, against the others.

use linelab_core::testing::{best_of, case, case_count, params, solve, solve_by};
use linelab_core::{Number, Problem};

use super::brute_force::{feasible_lines, with_any_heads};
use super::magnitudes::highs_alone;
use super::prover::{beams_alone, optimum_of_beams, short_turns};
use super::sample::Sample;
use crate::free::case::Case;
use crate::free::line::Line;
use crate::free::{MACHINING_CHANGE, Reconfiguration, ReconfigurationGoal};

/// From the loosest to the strictest.
pub(in crate::free) const RULES: [&str; 4] = [
    "machines=free",
    "machines=move",
    "machines=append",
    "machines=remove-only",
];

/// The optimum under each of [`RULES`], from the checker's verdict on every line.
pub(in crate::free) fn optima<P>(toml: &str, settings: &str) -> [Option<Number>; 4]
where
    P: Problem<Case = Case, Solution = Line>,
{
    let free = case::<P>(toml, settings);
    let lines = with_any_heads(&free, feasible_lines(&free));
    RULES.map(|rule| {
        let case = case::<P>(toml, &format!("{settings} {rule}"));
        let kept = (lines.iter()).filter(|line| case.check_machines(line).is_ok());
        best_of::<P>(&case, kept.cloned())
    })
}

/// Returns the optima.
fn assert_searches_are_right<P>(toml: &str, with_highs: bool) -> [Option<Number>; 4]
where
    P: Problem<Case = Case, Solution = Line>,
{
    let optima = optima::<P>(toml, "");
    for (rule, optimum) in RULES.into_iter().zip(optima) {
        let case = case::<P>(toml, rule);
        let context = format!("{} {rule}\n{toml}", P::NAME);
        solve::<P>(&case, "exact", "").assert_proves(optimum, &context);
        for search in [beams_alone, short_turns] {
            solve_by::<P>(&case, search, "").assert_proves(optimum, &context);
        }
        if with_highs {
            solve::<P>(&case, "mip", "").assert_proves(optimum, &context);
            solve_by::<P>(&case, highs_alone, "").assert_proves(optimum, &context);
        }
    }
    optima
}

#[test]
fn every_search_matches_exhaustive_search() {
    // For each rule after the first, whether it ever cost more than the one before.
    let mut has_mattered = [false; 3];
    for seed in 0..case_count(200) as u64 {
        // A fifth operation and HiGHS are both slow, so only some cases have them.
        let operations = if seed % 8 == 1 { 5 } else { 4 };
        let with_highs = seed % 5 == 0;
        let toml = Sample::new(seed, operations).toml();
        assert_searches_are_right::<ReconfigurationGoal>(&toml, with_highs);
        let optima = assert_searches_are_right::<Reconfiguration>(&toml, with_highs);
        for (has_mattered, pair) in has_mattered.iter_mut().zip(optima.windows(2)) {
            *has_mattered |= pair[0] < pair[1];
        }
    }
    assert_eq!(has_mattered, [true; 3]);
}

#[test]
fn a_line_that_keeps_a_rule_keeps_the_looser_ones() {
    for seed in 0..case_count(50) as u64 {
        let toml = Sample::new(seed, 4).toml();
        let cases = RULES.map(|rule| case::<Reconfiguration>(&toml, rule));
        for line in with_any_heads(&cases[0], feasible_lines(&cases[0])) {
            let is_rejected = cases.each_ref().map(|case| case.check(&line).is_err());
            assert!(is_rejected.is_sorted(), "{line:?}\n{toml}");
        }
    }
}

fn assert_optima_are_nested<P>(toml: &str, settings: &str)
where
    P: Problem<Case = Case, Solution = Line>,
{
    let optima = RULES.map(|rule| {
        let case = case::<P>(toml, &format!("{settings} {rule}"));
        let optimum = optimum_of_beams::<P>(&case);
        let context = format!("{} {settings} {rule}\n{toml}", P::NAME);
        solve::<P>(&case, "exact", "").assert_proves(optimum, &context);
        optimum
    });
    assert!(optima.is_sorted(), "{settings}\n{toml}");
    assert_eq!(optima[0].is_some(), optima[3].is_some(), "{toml}");
}

#[test]
fn a_stricter_rule_never_lowers_the_optimum_of_a_larger_case() {
    for seed in 0..case_count(20) as u64 {
        let random = Sample::new(seed, 9).toml();
        assert_optima_are_nested::<Reconfiguration>(&random, "");
        assert_optima_are_nested::<ReconfigurationGoal>(&random, "");

        let size = params("operations=16 removed=2 added=2");
        let part = MACHINING_CHANGE.generate(&size, seed).unwrap();
        for reuse in ["reuse=intact", "reuse=remove-only", "reuse=remove-or-add"] {
            assert_optima_are_nested::<Reconfiguration>(&part, reuse);
        }
        assert_optima_are_nested::<ReconfigurationGoal>(&part, "w1=0.4");
    }
}
