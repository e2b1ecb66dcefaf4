//! Simulated annealing, in cycles of growing length.

use linelab_core::{Budget, ITERATIONS, MethodInfo, Outcome, Run};
use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::beam::Beam;
use super::classes::Class;
use super::greedy;
use super::helpers::Helpers;
use super::model::Model;
use super::propose::propose;
use super::walk::{FINE, Walk};
use crate::sequence::Sequence;

/// The method `local-search`. Each problem has a revision of its own.
pub(crate) const fn local_search(revision: u32) -> MethodInfo {
    let summary = "annealing over swaps, insertions and reversals";
    MethodInfo::new("local-search", revision, summary)
        .reading(&[ITERATIONS])
        .seeded()
}

/// The moves between two looks at the clock. More would save little, and overrun the time limit.
const MOVES_PER_ROUND: u64 = 4096;
/// The moves between two reports of a better order. A report names every car, which takes time,
/// but an order that has not been reported is lost if the process is killed.
const MOVES_PER_REPORT: u64 = 256 * MOVES_PER_ROUND;
/// The length of the first cycle. A short one gives a good order early, and cools too fast for the
/// best.
const FIRST_CYCLE_MOVES_PER_CAR: u64 = 200;
/// The moves that the annealing has to itself before the beam joins in. More spare an easy day the
/// beam's order, which heeds no cost, and delay a hard day's first order.
const HEAD_START_MOVES_PER_CAR: u64 = 50;
/// Until an order keeps the rules, the annealing makes this many moves for each start that the beam
/// has made. A move takes several times as long, so they share the time about evenly. More favour
/// days that are nearly mended, and fewer those on which only the beam succeeds.
const MOVES_PER_BEAM_STEP: f64 = 0.25;

/// The temperature at the end of a cycle, in typical steps of the objective. Lower would freeze
/// the order, and higher would keep it from settling.
const FINAL_TEMPERATURE: f32 = 0.02;
/// How much warmer a cycle starts, in the same unit. More undoes more of the last cycle's work.
const COOLING: f32 = 0.1;
/// A day with fewer cars than this has few ways out of a local optimum, and soon recovers from a
/// bad move. So it is annealed `SMALL_DAY_WARMING` times warmer.
const SMALL_DAY_CARS: usize = 40;
const SMALL_DAY_WARMING: f32 = 4.0;
/// While a rule is broken, one move in this many may add a fault. That frees an order whose faults
/// no single move mends, and more often would add faults faster than they are mended.
const EXTRA_FAULT_ODDS: u32 = 2000;

/// Anneals for as long as the run allows.
pub(crate) fn solve(model: &Model, run: &mut Run<Sequence>) -> Outcome {
    anneal(model, run, most_moves(run));
    run.outcome_by_bound()
}

/// The moves that the parameter `iterations` allows.
pub(super) fn most_moves(run: &Run<Sequence>) -> u64 {
    let iterations = run.settings.params.count(&ITERATIONS);
    iterations.map_or(u64::MAX, |count| count as u64)
}

/// Searches until it meets the lower bound, the time limit or `most_moves`. Returns the best
/// objective, if any order kept the rules.
pub(crate) fn anneal(model: &Model, run: &mut Run<Sequence>, most_moves: u64) -> Option<i64> {
    let bound = lower_bound(model);
    run.bound(model.money.number(bound));
    let mut annealing = Annealing::new(first_walk(model, run.budget()), run.rng().next_u64());
    let mut beam = Beam::new(model);
    let mut reported = None;
    loop {
        let is_over = annealing.best == Some(bound)
            || annealing.moves >= most_moves
            || model.cars() < 2
            || run.budget().is_spent();
        let is_report_due =
            is_over || reported.is_none() || annealing.moves.is_multiple_of(MOVES_PER_REPORT);
        if let Some(best) = annealing.best
            && is_report_due
            && reported != Some(best)
        {
            let sequence = model.sequence(&annealing.best_order);
            run.solution(model.money.number(best), &sequence);
            reported = Some(best);
        }
        if is_over {
            run.metric("iterations", annealing.moves);
            return annealing.best;
        }
        if annealing.is_beams_turn(&beam)
            && let Some(order) = beam.pass(run.budget())
        {
            annealing.consider(Walk::new(model, order));
        }
        for _ in 0..MOVES_PER_ROUND.min(most_moves - annealing.moves) {
            annealing.try_one_move();
        }
    }
}

/// What every order costs at least. Yesterday's helpers are busy whatever the order, and a call can
/// only raise a peak. The purges are those that the numbers of cars of each colour force. Window
/// rules cost nothing at best.
pub(crate) fn lower_bound(model: &Model) -> i64 {
    let helpers = model.helper_cost * Helpers::new(model).paid();
    match &model.paint {
        Some(paint) => helpers + paint.least_cost(&model.given),
        None => helpers,
    }
}

/// The best of up to three starts: the given order, full batches of paint, and the greedy order.
fn first_walk(model: &Model, budget: Budget) -> Walk<'_> {
    let mut other_orders = Vec::new();
    if let Some(paint) = &model.paint {
        other_orders.push(paint.batched(&model.given));
    }
    if !model.chains.is_empty() || model.windows.iter().any(|rule| rule.is_hard()) {
        other_orders.extend(greedy::order(model, budget));
    }
    let mut best = Walk::new(model, model.given.clone());
    for order in other_orders {
        let walk = Walk::new(model, order);
        if walk.energy() < best.energy() {
            best = walk;
        }
    }
    best
}

struct Annealing<'a> {
    walk: Walk<'a>,
    rng: Xoshiro256PlusPlus,
    /// The moves tried so far.
    moves: u64,
    /// The number of the move that starts the next cycle.
    cycle_end: u64,
    cycle_length: u64,
    /// The energy that temperatures are measured in. `None` if no move may make things worse.
    temperature_unit: Option<f32>,
    /// The objective of `best_order`, once an order has kept all the rules.
    best: Option<i64>,
    best_order: Vec<Class>,
}

impl<'a> Annealing<'a> {
    fn new(walk: Walk<'a>, seed: u64) -> Self {
        let model = walk.model();
        let first_cycle = FIRST_CYCLE_MOVES_PER_CAR * model.cars() as u64;
        let warming = if model.cars() < SMALL_DAY_CARS {
            SMALL_DAY_WARMING
        } else {
            1.0
        };
        Self {
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            moves: 0,
            cycle_end: first_cycle,
            cycle_length: first_cycle,
            temperature_unit: model
                .typical_step
                .map(|step| warming * (FINE * step) as f32),
            best: walk.objective(),
            best_order: walk.order().to_vec(),
            walk,
        }
    }

    fn is_beams_turn(&self, beam: &Beam) -> bool {
        let model = self.walk.model();
        let head_start = HEAD_START_MOVES_PER_CAR * model.cars() as u64;
        let own_share = (MOVES_PER_BEAM_STEP * beam.steps as f64) as u64;
        self.best.is_none() && model.has_only_hard_windows() && self.moves >= head_start + own_share
    }

    /// Goes on from another order, if that has fewer faults.
    fn consider(&mut self, other: Walk<'a>) {
        if other.faults() < self.walk.faults() {
            self.walk = other;
            self.note_order();
        }
    }

    /// Keeps the present order, if it is the best so far.
    #[inline]
    fn note_order(&mut self) {
        if let Some(objective) = self.walk.objective()
            && self.best.is_none_or(|best| objective < best)
        {
            self.best = Some(objective);
            self.best_order.copy_from_slice(self.walk.order());
        }
    }

    #[inline]
    fn try_one_move(&mut self) {
        self.moves += 1;
        if self.moves >= self.cycle_end {
            // Each cycle is half as long again as the last, so that any time limit suits one.
            self.cycle_length += self.cycle_length / 2;
            self.cycle_end = self.moves + self.cycle_length;
        }
        let step = propose(&self.walk, &mut self.rng);
        let random = self.rng.random();
        if self.walk.try_move(step, self.tolerance(random)) {
            self.note_order();
        }
    }

    /// By how much the next move may raise the energy.
    #[inline]
    fn tolerance(&self, random: u32) -> i64 {
        let Some(unit) = self.temperature_unit else {
            return 0;
        };
        if self.walk.faults() > 0 {
            // Until the rules hold, costs must not stand in the way: all is allowed but a fault.
            let penalty = self.walk.penalty();
            let may_add_fault = random < u32::MAX / EXTRA_FAULT_ODDS;
            return if may_add_fault {
                penalty / 2 + penalty
            } else {
                penalty / 2
            };
        }
        let cycle_left = (self.cycle_end - self.moves) as f32 / self.cycle_length as f32;
        let temperature = unit * (FINAL_TEMPERATURE + COOLING * cycle_left);
        (temperature * nearly_exponential(random)) as i64
    }
}

/// A number that reaches k with a chance of 2⁻ᵏ, as Metropolis's rule asks. It needs no logarithm,
/// which would be slower and could differ between machines.
#[inline]
fn nearly_exponential(random: u32) -> f32 {
    let whole = random.leading_zeros() as f32;
    let fraction = (random % 256) as f32 / 256.0;
    whole + fraction
}
