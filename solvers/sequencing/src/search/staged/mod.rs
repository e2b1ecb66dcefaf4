//! Annealing for objectives in order of priority, as ROADEF's days have them.
//!
//! A search that heeds all objectives at once is held back by the least of them: it refuses most of
//! the moves that leave the others as they are, and those are its way across their plateaus. So
//! each objective has a *stage*, which heeds it and those above it, and ignores those below. The
//! stages take turns in cycles of growing length, so that any time limit suits one.

mod bundle;
mod kinds;
mod lanes;
mod line;
mod menu;
mod nearest;
mod peers;
mod runs;
mod splice;
mod stage;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use bundle::{MAX_DEPTH, MAX_LOAD};
use lanes::Lanes;
use line::{Line, live_rules};
use linelab_core::{Budget, Outcome, Run};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use stage::{Stage, Turn};

use super::anneal::{lower_bound, most_moves};
use super::{Class, Model, Paint, Walk};
use crate::sequence::Sequence;

/// The work of a full turn in the first cycle. A short one gives a good order early, and cools too
/// fast for the best.
const FIRST_TURN_WORK_PER_CAR: u64 = 2000;
/// Each cycle is longer than the last by one part in this many. With faster growth the last whole
/// cycle cools more slowly, and the time limit cuts off more.
const GROWTH_PARTS: u64 = 4;
/// The third stage, and the first once it has stalled, get one part in this many of a full turn.
/// More parts leave more to the second, which is where most days are still improving.
const SHORT_TURN_PARTS: u64 = 5;
/// The first stage has stalled after this much work without a gain, which is a few seconds' worth.
/// More misses fewer of its gains, and wastes more where it is at an optimum that no bound shows.
const STALLING_WORK_PER_CAR: u64 = 400_000;
/// The work between two reports of a better order. A report names every car, which takes time, but
/// an order that has not been reported is lost if the process is killed.
const WORK_PER_REPORT: u64 = 20_000_000;

/// The method `local-search` of `roadef2005`. A day that is beyond the stages gets the plain
/// annealing.
pub(crate) fn solve(model: &Model, run: &mut Run<Sequence>) -> Outcome {
    if let Some(paint) = &model.paint
        && fits_bundles(model, run.budget())
        && let Some(start) = feasible_start(model, paint)
    {
        Search::new(model, paint, &start, run).run_cycles(start.order());
        return run.outcome_by_bound();
    }
    super::solve(model, run)
}

/// Whether the rules are within the limits of a bundle, and their tables within half of the memory.
fn fits_bundles(model: &Model, budget: Budget) -> bool {
    let mut entries_per_cut = 0;
    for rule in live_rules(model) {
        if rule.at_most > MAX_DEPTH || rule.at_most * rule.length > MAX_LOAD {
            return false;
        }
        entries_per_cut += 2 * (rule.at_most + 1);
    }
    entries_per_cut * size_of::<Lanes>() * (model.cars() + 1) <= budget.table_bytes() / 2
}

/// Full batches of paint, or else the given order, if it keeps the limit on runs.
fn feasible_start<'a>(model: &'a Model, paint: &Paint) -> Option<Walk<'a>> {
    let orders = [paint.batched(&model.given), model.given.clone()];
    let mut walks = orders.into_iter().map(|order| Walk::new(model, order));
    walks.find(|walk| walk.objective().is_some())
}

/// An order, and what each objective costs in it, the dearest first.
#[derive(Clone)]
struct Priced {
    order: Vec<Class>,
    costs: Vec<i64>,
}

struct Search<'a, 'r> {
    model: &'a Model,
    paint: &'a Paint,
    run: &'a mut Run<'r, Sequence>,
    rng: Xoshiro256PlusPlus,
    /// By objective, the cost of one violation or purge, the dearest first.
    units: Vec<i64>,
    /// What the objective has besides the costs of a [`Line`]: the excess among yesterday's cars,
    /// and that of the rules which allow no car. It is the same in every order.
    fixed_cost: i64,
    /// The objective of the last order that was reported.
    best: Option<i64>,
    moves: u64,
    most_moves: u64,
}

impl<'a, 'r> Search<'a, 'r> {
    fn new(
        model: &'a Model,
        paint: &'a Paint,
        start: &Walk,
        run: &'a mut Run<'r, Sequence>,
    ) -> Self {
        let mut units: Vec<i64> = live_rules(model).filter_map(|rule| rule.cost).collect();
        units.push(paint.cost);
        units.retain(|&unit| unit > 0);
        units.sort_by_key(|&unit| Reverse(unit));
        units.dedup();
        let variable_cost = Line::new(model, paint, start.order(), |cost| cost).cost();
        Self {
            model,
            paint,
            rng: Xoshiro256PlusPlus::seed_from_u64(run.rng().next_u64()),
            most_moves: most_moves(run),
            run,
            units,
            fixed_cost: start.objective().unwrap_or(variable_cost) - variable_cost,
            best: None,
            moves: 0,
        }
    }

    /// No order escapes the fixed cost, or the purges that its colours force.
    fn lower_bound(&self) -> i64 {
        self.fixed_cost + lower_bound(self.model)
    }

    fn is_over(&self) -> bool {
        self.best == Some(self.lower_bound())
            || self.moves >= self.most_moves
            || self.model.cars() < 2
            || self.run.budget().is_spent()
    }

    fn run_cycles(&mut self, start: &[Class]) {
        self.run.bound(self.model.money.number(self.lower_bound()));
        let start = self.report(start);
        let mut stages: Vec<Stage> = self.units.iter().map(|&unit| Stage::new(unit)).collect();
        // By stage, the best order of its last turn.
        let mut results = vec![start; stages.len()];
        let mut full_turn = FIRST_TURN_WORK_PER_CAR * self.model.cars() as u64;
        let stalling_work = STALLING_WORK_PER_CAR * self.model.cars() as u64;
        // The first stage's work since its last gain.
        let mut fruitless_work = 0;
        while !self.is_over() {
            for (index, stage) in stages.iter_mut().enumerate() {
                let from = best_for_stage(&results, index);
                let is_short = match index {
                    0 => fruitless_work >= stalling_work,
                    1 => false,
                    _ => true,
                };
                let work = if is_short {
                    full_turn / SHORT_TURN_PARTS
                } else {
                    full_turn
                };
                let result = self.take_turn(stage, &from.order, work);
                if index == 0 {
                    let has_gained = result.costs[0] < from.costs[0];
                    fruitless_work = if has_gained { 0 } else { fruitless_work + work };
                }
                results[index] = result;
            }
            full_turn += full_turn / GROWTH_PARTS;
        }
        self.run.metric("iterations", self.moves);
    }

    /// Anneals from an order for so much `work`, and returns the best that it has passed through.
    fn take_turn(&mut self, stage: &mut Stage, from: &[Class], work: u64) -> Priced {
        let mut turn = Turn::new(stage, self.model, self.paint, from, work);
        let mut next_report = WORK_PER_REPORT;
        while !turn.is_over() && !self.is_over() {
            self.moves += turn.play_round(self.most_moves - self.moves, &mut self.rng);
            if turn.work() >= next_report {
                next_report += WORK_PER_REPORT;
                self.report(turn.best_order());
            }
        }
        self.report(turn.best_order())
    }

    /// Prices an order, and reports it if it is the best so far.
    fn report(&mut self, order: &[Class]) -> Priced {
        let mut costs = Vec::new();
        for &unit in &self.units {
            let line = Line::new(self.model, self.paint, order, |cost| (cost == unit).into());
            costs.push(line.cost());
        }
        let objective = self.fixed_cost + costs.iter().sum::<i64>();
        if self.best.is_none_or(|best| objective < best) {
            self.best = Some(objective);
            let sequence = self.model.sequence(order);
            self.run
                .solution(self.model.money.number(objective), &sequence);
        }
        Priced {
            order: order.to_vec(),
            costs,
        }
    }
}

/// A stage goes on from its own last result, unless another is better in the objectives it heeds.
fn best_for_stage(results: &[Priced], stage: usize) -> &Priced {
    let mut best = &results[stage];
    for other in results {
        if other.costs[..=stage] < best.costs[..=stage] {
            best = other;
        }
    }
    best
}
