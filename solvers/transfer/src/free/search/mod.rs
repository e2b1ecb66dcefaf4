//! The exact method: a prover that learns nogoods, and beam searches over blocks, in turns.
//!
//! The beams run from both ends of the line, ever wider. One that drops no state whose bound is
//! below the best line is an exhaustive dynamic programme, and so a proof. Until then, the least
//! bound that it dropped is a lower bound.
//!
//! | File | Job |
//! |---|---|
//! | `separation.rs` | which operations cannot share a block or a station; cliques and tails |
//! | `model.rs` | the case as one direction of the search sees it |
//! | `obstacles.rs` | reasons why no line exists that need no search |
//! | `state.rs` | a partial line |
//! | `mounting.rs` | what the rule on machines lets its next block be |
//! | `bounds.rs` | lower bounds on the lines that complete it |
//! | `families.rs`, `blocks.rs` | the blocks that may come next, and the dominance rules |
//! | `beam.rs`, `promise.rs` | one beam search, and the order of its states |
//! | `passes.rs` | the series of beam searches |
//! | `nogoods/` | the prover, and the critical operations |
//! | `heads.rs`, `matching.rs`, `walk.rs` | heads for the prover's lines |
//! | `places/`, `sat/` | formulas that decide how many heads can be reused, and their solver |
//! | `screen.rs` | the prover as a bound for a beam |
//! | `turns/` | the turns of all these |

mod beam;
mod blocks;
mod bounds;
mod families;
mod heads;
mod matching;
mod model;
mod mounting;
mod nogoods;
mod obstacles;
mod passes;
mod places;
mod promise;
mod sat;
mod screen;
mod separation;
mod state;
mod turns;
mod walk;

use linelab_core::{Budget, Outcome, Run, Solved, bits};

use super::case::{Case, MAX_OPERATIONS};
use super::line::Line;
pub(super) use nogoods::Lessons;
use passes::Passes;
use turns::Turns;

const MAX_WORDS: usize = bits::words(MAX_OPERATIONS);

/// The passes that [`good_line`] makes: three in each direction. More would find a better line, in
/// about twice the time for each. The generated instances depend on this number.
const QUICK_PASSES: usize = 6;

/// The share of the time left after a proof that may go to finding its critical operations. The
/// remainder is a margin, so that the proof is not delivered late.
const CRITICAL_SHARE: f64 = 0.5;

/// The steps of the prover's first turn, which take some 50 ms. Each turn has twice those of
/// the last. More would spare easy cases the beams, and keep the others longer from a good line.
pub(super) const FIRST_TURN_STEPS: u64 = 1_000_000;

/// How an exact search starts.
pub(super) struct Start<'a> {
    /// The budget, for its memory.
    pub budget: Budget,
    /// What a search with the same times or shorter ones has learned.
    pub lessons: Option<&'a Lessons>,
    /// The steps of the first turn.
    pub turn_steps: u64,
}

impl Start<'_> {
    pub(super) fn new(budget: Budget) -> Self {
        Self {
            budget,
            lessons: None,
            turn_steps: FIRST_TURN_STEPS,
        }
    }
}

/// The prover and the beams together. Its type hides the size of its sets.
pub(super) trait ExactSearch {
    /// Gives each a turn, and tells `found` the cost of each line that costs less than any before.
    /// Returns false if the time ran out.
    fn turn(&mut self, budget: Budget, found: &mut dyn FnMut(i64, Line)) -> bool;

    /// A caller that knows a line or a bound may write it here before the next turn.
    fn progress(&mut self) -> &mut Progress;

    /// What the prover has learned, for a search with the same times or longer ones.
    fn lessons(&self) -> Lessons;

    /// After a proof: the indices of operations that on their own keep the price of a line from
    /// being lower. `None` if no line of any part could have a lower price.
    fn critical_operations(&mut self, budget: Budget) -> Option<Vec<usize>>;
}

/// The beams alone, which go on in passes. Its type hides the size of its sets.
pub(super) trait Search {
    /// Runs the next pass, and tells `found` the cost of each line that costs less than any before.
    /// Returns false if the time ran out.
    fn pass(&mut self, budget: Budget, found: &mut dyn FnMut(i64, Line)) -> bool;

    /// A caller that knows a line or a bound may write it here before the next pass.
    fn progress(&mut self) -> &mut Progress;

    /// For each operation, how far it must be from both ends of the line.
    fn margins(&self) -> Vec<Margins>;

    /// The most stations in a line that costs at most `cost`.
    fn most_stations(&self, cost: i64) -> usize;
}

/// What the passes so far have established. Costs are in the units of the case's `money`.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// The cost of the best line known, or `i64::MAX`.
    pub best: i64,
    /// No line costs less. It is `i64::MAX` if no line exists.
    pub bound: i64,
    /// The states that the next pass may keep in each layer.
    pub width: usize,
    /// The steps taken, which are the same on every machine. Users see them as `nodes`.
    pub work: u64,
}

impl Progress {
    /// Whether the best line is optimal or, if there is none, whether none exists.
    pub(super) fn is_proved(&self) -> bool {
        self.bound >= self.best
    }
}

/// The fewest stations on both sides of an operation. Both counts include its own station.
#[derive(Clone, Copy)]
pub(super) struct Margins {
    pub from_start: usize,
    pub to_end: usize,
}

/// A search with the smallest sets that hold the operations. The error says why no line exists.
pub(super) fn start(case: &Case) -> Result<Box<dyn Search + '_>, String> {
    Ok(match bits::words(case.timing.operations.len()) {
        ..=1 => Box::new(Passes::<1>::new(case)?),
        2..=3 => Box::new(Passes::<3>::new(case)?),
        _ => Box::new(Passes::<MAX_WORDS>::new(case)?),
    })
}

/// Like [`start`], with the prover.
pub(super) fn start_exact<'a>(
    case: &'a Case,
    start: &Start,
) -> Result<Box<dyn ExactSearch + 'a>, String> {
    Ok(match bits::words(case.timing.operations.len()) {
        ..=1 => Box::new(Turns::<1>::new(case, start)?),
        2..=3 => Box::new(Turns::<3>::new(case, start)?),
        _ => Box::new(Turns::<MAX_WORDS>::new(case, start)?),
    })
}

/// The reason to give when only a whole search shows that no line exists.
pub(super) fn no_line(case: &Case) -> String {
    match case.max_stations {
        Some(most) => format!("no line meets all the constraints on {most} stations or fewer"),
        None => "no line meets all the constraints".into(),
    }
}

/// The method `exact`.
pub(super) fn solve(case: &Case, run: &mut Run<Line>) -> Solved {
    solve_from(case, &Start::new(run.budget()), run)
}

pub(super) fn solve_from(case: &Case, start: &Start, run: &mut Run<Line>) -> Solved {
    let mut search = match start_exact(case, start) {
        Ok(search) => search,
        Err(reason) => return Ok(Outcome::Infeasible(reason)),
    };
    let mut is_in_time = true;
    while is_in_time && !search.progress().is_proved() {
        run.bound(case.money.number(search.progress().bound));
        is_in_time = search.turn(run.budget(), &mut |cost, line| {
            run.solution(case.money.number(cost), &line);
        });
    }
    let progress = *search.progress();
    run.metric("nodes", progress.work);
    if !progress.is_proved() {
        run.bound(case.money.number(progress.bound));
        return Ok(Outcome::Unproved);
    }
    if let Some(critical) = search.critical_operations(run.budget().share(CRITICAL_SHARE)) {
        let names = critical.into_iter().map(|index| case.instance.name(index));
        run.metric("critical_operations", names.collect::<Vec<_>>());
    }
    Ok(if progress.best == i64::MAX {
        Outcome::Infeasible(no_line(case))
    } else {
        Outcome::Optimal
    })
}

/// The best line of the first few passes. It is the same on every machine, unless the budget cuts
/// it.
pub(super) fn good_line(search: &mut dyn Search, budget: Budget) -> Option<Line> {
    good_line_within(search, budget, u64::MAX)
}

/// Like [`good_line`], but starts no pass once the search has done this much work.
pub(super) fn good_line_within(search: &mut dyn Search, budget: Budget, work: u64) -> Option<Line> {
    let mut best = None;
    for _ in 0..QUICK_PASSES {
        if search.progress().is_proved() || search.progress().work >= work {
            break;
        }
        search.pass(budget, &mut |_, line| best = Some(line));
    }
    best
}
