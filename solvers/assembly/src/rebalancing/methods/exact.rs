//! The method `exact`: any line from the engine, then branch and bound for small changes, and beams
//! for large ones. What the beams cannot take goes to annealing and a tight model on HiGHS.

use linelab_core::mip::{Known, Term};
use linelab_core::{Outcome, Run, Solved};

use super::branch::{Branching, Verdict};
use super::prepared::Prepared;
use super::rounds::{Rounds, is_over};
use super::{model, rounded};
use crate::assignment_model::AssignmentModel;
use crate::engine::Step;
use crate::line::{Line, Stations};
use crate::rebalancing::case::Case;

/// The nodes × tasks that branch and bound may spend: about 10 ms. Past that, the beams' prices
/// pay for themselves.
const BRANCHING_WORK: usize = 100_000;
/// With more tasks than this on an average station, the beams get only one round. Loads are then
/// too many to list, while HiGHS's bounds are good, since the tasks are small.
const CROWDED_STATION: usize = 20;

/// The stages before the last. Each of them settles every case that brute force can check, so tests
/// leave some out.
#[derive(Clone, Copy)]
struct Stages {
    branching: bool,
    beams: bool,
}

pub(in crate::rebalancing) fn solve(case: &Case, run: &mut Run<Line>) -> Solved {
    let stages = Stages {
        branching: true,
        beams: true,
    };
    solve_with(case, stages, run)
}

#[cfg(test)]
pub(crate) fn solve_by_beams(case: &Case, run: &mut Run<Line>) -> Solved {
    let stages = Stages {
        branching: false,
        beams: true,
    };
    solve_with(case, stages, run)
}

#[cfg(test)]
pub(crate) fn solve_by_highs(case: &Case, run: &mut Run<Line>) -> Solved {
    let stages = Stages {
        branching: false,
        beams: false,
    };
    solve_with(case, stages, run)
}

fn solve_with(case: &Case, stages: Stages, run: &mut Run<Line>) -> Solved {
    let prepared = match Prepared::new(case) {
        Ok(prepared) => prepared,
        Err(reason) => return Ok(Outcome::Infeasible(reason)),
    };
    run.bound(0_usize);
    // The engine settles whether there is a line at all far sooner than the stages below.
    let first_line = match prepared.model.decide(prepared.stations, run.budget()) {
        Step::Found(line) => line,
        Step::Refuted => return Ok(prepared.no_line()),
        Step::Paused => return Ok(Outcome::Unproved),
    };
    let is_crowded = prepared.tasks.count() > CROWDED_STATION * first_line.len();
    let mut rounds = Rounds::new(&prepared, first_line, run);

    if stages.branching
        && let Some(optimal) = branch_and_bound(&prepared, run)
    {
        prepared.report(&optimal, run);
        return Ok(Outcome::Optimal);
    }
    if stages.beams {
        rounds.play(if is_crowded { 1 } else { usize::MAX }, run);
    }
    rounds.anneal_once(run);
    if is_over(run) {
        return Ok(run.outcome_by_bound());
    }
    solve_on_highs(&prepared, rounds.best_line(), run)
}

/// Improves on a reported line of tasks, and proves the optimum.
fn solve_on_highs(prepared: &Prepared, line: &Stations, run: &mut Run<Line>) -> Solved {
    let start = prepared.tasks.operations(line);
    let mut model = model::build(prepared);
    if !model.mip.can_prove() {
        return rounded::solve(prepared, prepared.moves_of_line(&start), run);
    }
    model::precede_by_station(&mut model, prepared);
    model.mip.start_from(assignments(&model, &start));
    // The run already has all that is known.
    model::solve(&model, prepared, Known::default(), run)
}

/// Allows 0 moves, then 1, and so on. Each refuted number raises the bound, so the first line of
/// tasks that it finds is optimal. `None` if the work runs out first.
fn branch_and_bound(prepared: &Prepared, run: &mut Run<Line>) -> Option<Stations> {
    let mut branching = Branching::new(prepared, BRANCHING_WORK)?;
    let mut moves: usize = 0;
    loop {
        match branching.search(moves) {
            Verdict::Line(line) => return Some(line),
            Verdict::NoLine => moves += 1,
            Verdict::OutOfWork => return None,
        }
        run.bound(moves);
    }
}

/// The variables that are 1 in a line of operations.
fn assignments(model: &AssignmentModel, line: &Stations) -> Vec<Term> {
    let mut values = Vec::new();
    for (station, operations) in line.iter().enumerate() {
        for &operation in operations {
            if let Some(variable) = model.variable(operation, station) {
                values.push((variable, 1));
            }
        }
    }
    values
}
