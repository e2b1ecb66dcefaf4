//! The nogood prover against brute force and, on parts too large for that, against the beams.

use std::sync::Arc;

use linelab_core::line::LineInstance;
use linelab_core::stability::Front;
use linelab_core::testing::{Trial, case, case_count, params, solve, solve_by};
use linelab_core::{Number, Outcome, Problem, Run, Solved};

use super::brute_force::{self, feasible_lines};
use super::sample::Sample;
use crate::free::case::Case;
use crate::free::line::Line;
use crate::free::search::{self, Start};
use crate::free::{
    MACHINING, MACHINING_CHANGE, Reconfiguration, ReconfigurationGoal, Tlbp, TlbpFront, front,
};

/// So few that the prover is paused again and again, and the beams get their turns.
const SHORT_TURN_STEPS: u64 = 20;

pub(super) fn beams_alone(case: &Case, run: &mut Run<Line>) -> Solved {
    let mut search = match search::start(case) {
        Ok(search) => search,
        Err(reason) => return Ok(Outcome::Infeasible(reason)),
    };
    while !search.progress().is_proved() {
        search.pass(run.budget(), &mut |cost, line| {
            run.solution(case.money.number(cost), &line);
        });
    }
    Ok(match search.progress().best {
        i64::MAX => Outcome::Infeasible(search::no_line(case)),
        _ => Outcome::Optimal,
    })
}

pub(super) fn short_turns(case: &Case, run: &mut Run<Line>) -> Solved {
    let start = Start {
        turn_steps: SHORT_TURN_STEPS,
        ..Start::new(run.budget())
    };
    search::solve_from(case, &start, run)
}

fn front_in_short_turns(case: &Case, run: &mut Run<Front<Line>>) -> Solved {
    front::exact::solve_with(case, SHORT_TURN_STEPS, run)
}

pub(in crate::free) fn optimum_of_beams<P: Problem<Case = Case, Solution = Line>>(
    case: &Case,
) -> Option<Number> {
    let best = solve_by::<P>(case, beams_alone, "").best;
    best.map(|checked| checked.objective)
}

fn assert_each_search_is_right<P: Problem<Case = Case, Solution = Line>>(
    toml: &str,
    lines: &[Line],
) {
    let case = case::<P>(toml, "");
    let optimum = brute_force::optimum::<P>(&case, lines);
    for search in [beams_alone, short_turns] {
        solve_by::<P>(&case, search, "").assert_proves(optimum, toml);
    }
}

#[test]
fn the_beams_alone_and_in_short_turns_match_exhaustive_search() {
    for seed in 0..case_count(300) as u64 {
        let toml = Sample::new(seed, 5).toml();
        let lines = feasible_lines(&case::<Tlbp>(&toml, ""));
        assert_each_search_is_right::<Tlbp>(&toml, &lines);
        assert_each_search_is_right::<Reconfiguration>(&toml, &lines);
        assert_each_search_is_right::<ReconfigurationGoal>(&toml, &lines);

        let case = case::<TlbpFront>(&toml, "");
        let truth = brute_force::front(&case, lines);
        solve_by::<TlbpFront>(&case, front_in_short_turns, "").assert_front(truth.as_ref(), &toml);
    }
}

fn assert_agrees_with_beams<P: Problem<Case = Case, Solution = Line>>(toml: &str, settings: &str) {
    let case = case::<P>(toml, settings);
    let context = format!("{} {settings}\n{toml}", P::NAME);
    solve::<P>(&case, "exact", "").assert_proves(optimum_of_beams::<P>(&case), &context);
}

#[test]
fn exact_agrees_with_the_beams_on_larger_cases() {
    for seed in 0..case_count(40) as u64 {
        let random = Sample::new(seed, 10).toml();
        assert_agrees_with_beams::<Tlbp>(&random, "");
        assert_agrees_with_beams::<Reconfiguration>(&random, "");
        assert_agrees_with_beams::<ReconfigurationGoal>(&random, "");

        let size = params("operations=18 removed=2 added=2");
        let part = MACHINING_CHANGE.generate(&size, seed).unwrap();
        assert_agrees_with_beams::<Tlbp>(&part, "max_blocks_per_station=9 cycle_time=6");
        assert_agrees_with_beams::<Reconfiguration>(&part, "");
        assert_agrees_with_beams::<Reconfiguration>(&part, "reuse=remove-only");
        assert_agrees_with_beams::<ReconfigurationGoal>(&part, "w1=0.4");
    }
}

#[test]
fn each_point_of_a_front_is_the_optimum_of_the_beams_at_its_radius() {
    for seed in 0..case_count(6) as u64 {
        let part = MACHINING.generate(&params("operations=24"), seed).unwrap();
        let case = case::<TlbpFront>(&part, "uncertain_percent=50");
        let trial = solve::<TlbpFront>(&case, "exact", "");
        assert_eq!(trial.outcome, Outcome::Optimal);
        solve_by::<TlbpFront>(&case, front_in_short_turns, "")
            .assert_front(trial.best.as_ref(), &part);

        // Radii are fractions of a unit with denominators up to 4, so they are whole twelfths.
        let (_, json) = trial.reported.solutions.last().unwrap();
        let front: Front<Line> = serde_json::from_str(json).unwrap();
        let mut twelfths = 0;
        for line in &front.lines {
            let point = case.point(&case.known_layout(line));
            let optimum = optimum_of_beams::<Tlbp>(&case.perturbed(12, twelfths));
            assert_eq!(optimum, Some(case.money.number(point.objective)), "{part}");
            twelfths = (point.radius * 12).to_integer() + 1;
        }
        assert_eq!(
            optimum_of_beams::<Tlbp>(&case.perturbed(12, twelfths)),
            None
        );
    }
}

/// The case with only these operations, as the manual tells a user to make it.
fn keeping(case: &Case, kept: &[usize]) -> Case {
    let whole = &case.instance;
    let graph = whole.graph();
    let mut instance = LineInstance {
        station_inclusions: sets_within(&whole.station_inclusions, kept),
        station_exclusions: sets_within(&whole.station_exclusions, kept),
        block_exclusions: sets_within(&whole.block_exclusions, kept),
        ..LineInstance::default()
    };
    let mut smaller = case.clone();
    smaller.timing.operations.clear();
    for (place, &operation) in kept.iter().enumerate() {
        instance
            .operations
            .push(whole.operations[operation].clone());
        smaller
            .timing
            .operations
            .push(case.timing.operations[operation]);
        for (other_place, &other) in kept.iter().enumerate() {
            if graph.precedes(operation, other) {
                instance.precedence.push([place, other_place]);
            }
        }
    }
    smaller.uncertain = vec![false; kept.len()];
    smaller.instance = Arc::new(instance);
    smaller
}

fn sets_within(sets: &[Vec<usize>], kept: &[usize]) -> Vec<Vec<usize>> {
    let mut within = Vec::new();
    for set in sets {
        let places = set.iter().map(|member| kept.binary_search(member).ok());
        within.extend(places.collect::<Option<Vec<_>>>());
    }
    within
}

fn critical_operations(case: &Case, trial: &Trial) -> Option<Vec<usize>> {
    let names = trial.reported.metrics.get("critical_operations")?;
    let names = names.as_array().unwrap().iter();
    let index = case.instance.index();
    Some(names.map(|name| index[name.as_str().unwrap()]).collect())
}

#[test]
fn the_critical_operations_have_the_same_optimum_and_none_is_spare() {
    let random = (0..case_count(150) as u64).map(|seed| Sample::new(seed, 8).toml());
    let parts = (0..4).map(|seed| MACHINING.generate(&params("operations=40"), seed).unwrap());
    for toml in random.chain(parts) {
        let case = case::<Tlbp>(&toml, "");
        let trial = solve::<Tlbp>(&case, "exact", "");
        let optimum = trial.best.as_ref().map(|checked| checked.objective);
        let Some(critical) = critical_operations(&case, &trial) else {
            // The case was refused without a search, or its line costs nothing.
            assert!(optimum.is_none_or(|cost| cost == Number::ZERO), "{toml}");
            continue;
        };
        assert_eq!(
            optimum_of_beams::<Tlbp>(&keeping(&case, &critical)),
            optimum,
            "{toml}"
        );
        for spare in (0..critical.len()).filter(|_| critical.len() > 1) {
            let mut fewer = critical.clone();
            fewer.remove(spare);
            assert_ne!(
                optimum_of_beams::<Tlbp>(&keeping(&case, &fewer)),
                optimum,
                "{toml}"
            );
        }
    }
}

#[test]
fn a_reconfigurations_critical_operations_force_its_stations_where_heads_are_free() {
    for seed in 0..case_count(10) as u64 {
        let size = params("operations=20 removed=0 added=0");
        let toml = MACHINING_CHANGE.generate(&size, seed).unwrap();
        let changed = case::<Reconfiguration>(&toml, "reuse=intact block_cost=0 reuse_benefit=0");
        let trial = solve_by::<Reconfiguration>(&changed, short_turns, "");
        let critical = critical_operations(&changed, &trial).unwrap();
        let stations_only = keeping(&case::<Tlbp>(&toml, "block_cost=0"), &critical);
        let optimum = trial.best.map(|checked| checked.objective);
        assert_eq!(optimum_of_beams::<Tlbp>(&stations_only), optimum, "{toml}");
    }
}
