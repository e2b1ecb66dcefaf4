//! The formulas on their own, against brute force and, on parts too large for that, the beams.

use linelab_core::testing::{case, case_count, params, solve_by};
use linelab_core::{Outcome, Problem, Run, Solved};

use super::{Answer, PlaceSearch, Sources};
use crate::free::case::Case;
use crate::free::line::Line;
use crate::free::search::heads::PricedLine;
use crate::free::search::nogoods::{Effort, Part, Paused, Prover};
use crate::free::search::passes::Passes;
use crate::free::tests::brute_force::{self, feasible_lines};
use crate::free::tests::machines::{RULES, optima};
use crate::free::tests::prover::optimum_of_beams;
use crate::free::tests::sample::Sample;
use crate::free::{MACHINING_CHANGE, Reconfiguration, ReconfigurationGoal, Tlbp};

const ADDS_FREELY: &str = "reuse=remove-or-add added_operation_cost=0";
/// So few that the search is paused again and again. They double after each pause, as turns do.
const FIRST_STEPS: u64 = 20;
const ABOVE_ALL_COSTS: i64 = 1 << 50;

/// Asks for ever cheaper lines, with no other search to find them.
fn descend(case: &Case, bytes: usize, run: &mut Run<Line>) -> Outcome {
    let passes = match Passes::<1>::new(case) {
        Ok(passes) => passes,
        Err(reason) => return Outcome::Infeasible(reason),
    };
    let prover = |model| Prover::new(Part::new(case, model), &case.costs, bytes);
    let mut sources = Sources {
        case,
        model: passes.forward(),
        forward_prover: &mut prover(passes.forward()),
        backward_prover: &mut prover(passes.backward()),
    };
    let mut search = PlaceSearch::new(passes.forward(), bytes).unwrap();
    let mut best = ABOVE_ALL_COSTS;
    let mut steps = FIRST_STEPS;
    loop {
        let mut effort = Effort::new(steps, run.budget());
        match search.find_line(&mut sources, best, &mut effort) {
            Ok(Answer::Line(PricedLine { cost, line })) => {
                assert!(cost < best);
                best = cost;
                run.solution(case.money.number(cost), &line);
            }
            Ok(Answer::NoLine) if best < ABOVE_ALL_COSTS => return Outcome::Optimal,
            Ok(Answer::NoLine) => return Outcome::Infeasible("no line".into()),
            Ok(Answer::TooLarge) => return Outcome::Unproved,
            Err(Paused) => steps *= 2,
        }
    }
}

fn formulas_alone(case: &Case, run: &mut Run<Line>) -> Solved {
    Ok(descend(case, run.budget().table_bytes(), run))
}

fn assert_matches_brute_force<P: Problem<Case = Case, Solution = Line>>(
    toml: &str,
    lines: &[Line],
) {
    let case = case::<P>(toml, ADDS_FREELY);
    // Otherwise reuse saves nothing, and there are no formulas.
    if case.costs.reused_block < case.costs.new_block {
        let optimum = brute_force::optimum::<P>(&case, lines);
        solve_by::<P>(&case, formulas_alone, "").assert_proves(optimum, toml);
    }
}

#[test]
fn the_formulas_match_exhaustive_search() {
    for seed in 0..case_count(300) as u64 {
        let sample = match seed % 3 {
            0 => Sample::with_digits(seed, 5, 9),
            _ => Sample::new(seed, 5),
        };
        let toml = sample.toml();
        let lines = feasible_lines(&case::<Tlbp>(&toml, ""));
        assert_matches_brute_force::<Reconfiguration>(&toml, &lines);
        assert_matches_brute_force::<ReconfigurationGoal>(&toml, &lines);
    }
}

fn assert_agrees_with_beams<P: Problem<Case = Case, Solution = Line>>(toml: &str, settings: &str) {
    let case = case::<P>(toml, &format!("{ADDS_FREELY} {settings}"));
    let context = format!("{} {settings}\n{toml}", P::NAME);
    solve_by::<P>(&case, formulas_alone, "").assert_proves(optimum_of_beams::<P>(&case), &context);
}

#[test]
fn the_formulas_agree_with_the_beams_on_larger_cases() {
    for seed in 0..case_count(40) as u64 {
        let random = Sample::new(seed, 10).toml();
        assert_agrees_with_beams::<Reconfiguration>(&random, "");
        assert_agrees_with_beams::<ReconfigurationGoal>(&random, "w1=0.4");

        let size = params("operations=20 removed=4 added=4");
        let part = MACHINING_CHANGE.generate(&size, seed).unwrap();
        assert_agrees_with_beams::<Reconfiguration>(&part, "");
        assert_agrees_with_beams::<Reconfiguration>(&part, "reuse_benefit=0.75");
        assert_agrees_with_beams::<ReconfigurationGoal>(&part, "w1=0.4");
    }
}

fn assert_matches_brute_force_under_rules<P: Problem<Case = Case, Solution = Line>>(toml: &str) {
    let costs = case::<P>(toml, ADDS_FREELY).costs;
    if costs.reused_block >= costs.new_block {
        return;
    }
    for (rule, optimum) in RULES.into_iter().zip(optima::<P>(toml, ADDS_FREELY)) {
        let case = case::<P>(toml, &format!("{ADDS_FREELY} {rule}"));
        let context = format!("{} {rule}\n{toml}", P::NAME);
        solve_by::<P>(&case, formulas_alone, "").assert_proves(optimum, &context);
    }
}

#[test]
fn the_formulas_match_exhaustive_search_under_rules_on_machines() {
    for seed in 0..case_count(100) as u64 {
        let toml = Sample::new(seed, 4).toml();
        assert_matches_brute_force_under_rules::<Reconfiguration>(&toml);
        assert_matches_brute_force_under_rules::<ReconfigurationGoal>(&toml);
    }
}

#[test]
fn the_formulas_agree_with_the_beams_under_rules_on_machines() {
    for seed in 0..case_count(20) as u64 {
        let random = Sample::new(seed, 8).toml();
        let size = params("operations=16 removed=3 added=3");
        let part = MACHINING_CHANGE.generate(&size, seed).unwrap();
        for rule in RULES {
            for toml in [&random, &part] {
                assert_agrees_with_beams::<Reconfiguration>(toml, rule);
                assert_agrees_with_beams::<ReconfigurationGoal>(toml, &format!("{rule} w1=0.4"));
            }
        }
    }
}

#[test]
fn a_formula_that_does_not_fit_the_memory_proves_nothing() {
    let part = MACHINING_CHANGE
        .generate(&params("operations=20"), 1)
        .unwrap();
    let case = case::<Reconfiguration>(&part, "");
    let trial = solve_by::<Reconfiguration>(&case, |case, run| Ok(descend(case, 10_000, run)), "");
    assert_eq!(trial.outcome, Outcome::Unproved);
}
