//! A good line where the beams give none, by simulated annealing over stations that may be
//! overloaded for a while.

use std::ops::RangeInclusive;

use linelab_core::Budget;
use linelab_core::generator::Rng;
use linelab_core::graph::group_of;
use rand::{RngExt, SeedableRng};

use super::prepared::Prepared;
use crate::line::Stations;

/// The length of the walk. A longer one gives HiGHS a better start, but later.
const STEPS_PER_TASK_SQUARED: usize = 150;
/// Caps that length, so that HiGHS gets its turn on the largest products too.
const MAX_STEPS: usize = 20_000_000;
/// The steps between looks at the clock, and between changes of the price of overload.
const STEPS_PER_REVIEW: usize = 256;
/// The share of the steps that swap two tasks, which full stations need, rather than shift one.
const SWAP_SHARE: f64 = 0.5;

/// The greatest rise in energy, in moves, that the first step may accept. More roams further.
const FIRST_TEMPERATURE: f64 = 3.0;
/// How far that falls by the last step. It ends below 1, where no step can add a move for nothing.
const COOLING: f64 = 2.2;

/// The first price of overload, in moves for the time of a mean task.
const FIRST_PRICE: f64 = 2.0;
/// Below this price the walk would stray far from feasible lines.
const LEAST_PRICE: f64 = 0.5;
/// Above this price it would take long to come down again.
const GREATEST_PRICE: f64 = 200.0;
/// The factors on the price, at a review with and without overload. They balance when about one
/// review in six finds a feasible line, so the walk keeps crossing the edge of feasibility.
const PRICE_RISE: f64 = 1.01;
const PRICE_FALL: f64 = 0.95;

/// Improves a feasible line of tasks. The result is the same on every machine, unless the budget
/// cuts it.
pub(super) fn anneal(prepared: &Prepared, first_line: &Stations, budget: Budget) -> Stations {
    let tasks = prepared.tasks.count();
    let steps = MAX_STEPS.min(STEPS_PER_TASK_SQUARED * tasks * tasks);
    let mut rng = Rng::seed_from_u64(0);
    let mut walk = Walk::new(prepared, first_line);
    let mut best_moves = walk.moves;
    let mut best_stations = walk.station_of.clone();
    for step in 0..steps {
        if step.is_multiple_of(STEPS_PER_REVIEW) {
            if best_moves == 0 || budget.is_spent() {
                break;
            }
            walk.review_price();
        }
        let Some(change) = walk.propose(&mut rng) else {
            continue;
        };
        // Metropolis's rule with another law, which needs no logarithm and so is the same on every
        // machine.
        let temperature = FIRST_TEMPERATURE - COOLING * step as f64 / steps as f64;
        let tolerance = temperature * rng.random::<f64>() * rng.random::<f64>();
        walk.try_change(&change, tolerance);
        if walk.overload == 0 && walk.moves < best_moves {
            best_moves = walk.moves;
            best_stations.clone_from(&walk.station_of);
        }
    }

    let mut line = vec![Vec::new(); prepared.stations];
    for (task, station) in best_stations.into_iter().enumerate() {
        line[station].push(task);
    }
    line
}

/// A line of tasks that keeps every rule but the cycle time.
struct Walk<'a> {
    prepared: &'a Prepared<'a>,
    /// For each task, the exclusions that hold it.
    exclusions: Vec<Vec<&'a [usize]>>,
    station_of: Vec<usize>,
    loads: Vec<i64>,
    /// The operations that are away from home.
    moves: i64,
    /// The time beyond the cycle time, over all stations.
    overload: i64,
    /// In moves for each unit of overload.
    price: f64,
    mean_time: f64,
}

/// A task goes to another station, and maybe a partner comes from there in exchange.
struct Change {
    task: usize,
    from: usize,
    to: usize,
    partner: Option<usize>,
}

impl<'a> Walk<'a> {
    fn new(prepared: &'a Prepared<'a>, feasible_line: &Stations) -> Self {
        let tasks = prepared.tasks.count();
        let mut exclusions = vec![Vec::new(); tasks];
        for exclusion in &prepared.tasks.groups.exclusions {
            for &task in exclusion {
                exclusions[task].push(exclusion.as_slice());
            }
        }
        let total_time: i64 = prepared.times.iter().sum();
        let mean_time = (total_time as f64 / tasks as f64).max(1.0);
        let mut walk = Self {
            prepared,
            exclusions,
            station_of: group_of(feasible_line),
            loads: vec![0; prepared.stations],
            moves: 0,
            overload: 0,
            price: FIRST_PRICE / mean_time,
            mean_time,
        };
        for task in 0..tasks {
            let station = walk.station_of[task];
            walk.loads[station] += prepared.times[task];
            walk.moves += walk.moves_at(task, station);
        }
        walk
    }

    fn energy(&self) -> f64 {
        self.moves as f64 + self.price * self.overload as f64
    }

    fn review_price(&mut self) {
        let factor = if self.overload > 0 {
            PRICE_RISE
        } else {
            PRICE_FALL
        };
        let least = LEAST_PRICE / self.mean_time;
        let greatest = GREATEST_PRICE / self.mean_time;
        self.price = (self.price * factor).clamp(least, greatest);
    }

    /// A random change. `None` if the task drew the station that it has.
    fn propose(&self, rng: &mut Rng) -> Option<Change> {
        let tasks = self.station_of.len();
        let task = rng.random_range(0..tasks);
        let from = self.station_of[task];
        let to = rng.random_range(self.window(task));
        if to == from {
            return None;
        }
        let first_asked = rng.random_range(0..tasks);
        let partner = if rng.random_bool(SWAP_SHARE) {
            let mut others = (first_asked..tasks).chain(0..first_asked);
            others.find(|&other| self.station_of[other] == to)
        } else {
            None
        };
        Some(Change {
            task,
            from,
            to,
            partner,
        })
    }

    /// Makes the change, unless it breaks a rule or adds more than `tolerance` to the energy.
    fn try_change(&mut self, change: &Change, tolerance: f64) {
        let energy_before = self.energy();
        self.shift(change.task, change.to);
        if let Some(partner) = change.partner {
            self.shift(partner, change.from);
        }
        let is_accepted = self.energy() - energy_before <= tolerance
            && self.is_legal(change.task)
            && change.partner.is_none_or(|partner| self.is_legal(partner));
        if !is_accepted {
            self.shift(change.task, change.from);
            if let Some(partner) = change.partner {
                self.shift(partner, change.to);
            }
        }
    }

    fn shift(&mut self, task: usize, to: usize) {
        let from = self.station_of[task];
        self.station_of[task] = to;
        self.moves += self.moves_at(task, to) - self.moves_at(task, from);
        self.add_load(from, -self.prepared.times[task]);
        self.add_load(to, self.prepared.times[task]);
    }

    fn add_load(&mut self, station: usize, time: i64) {
        let cycle_time = self.prepared.cycle_time;
        let load = &mut self.loads[station];
        self.overload -= (*load - cycle_time).max(0);
        *load += time;
        self.overload += (*load - cycle_time).max(0);
    }

    fn moves_at(&self, task: usize, station: usize) -> i64 {
        let operations = &self.prepared.tasks.groups.members[task];
        self.prepared.moves(operations, station) as i64
    }

    /// The stations that precedence allows a task, while the others stay where they are.
    fn window(&self, task: usize) -> RangeInclusive<usize> {
        let graph = &self.prepared.tasks.groups.graph;
        let mut first = 0;
        for &predecessor in &graph.predecessors[task] {
            first = first.max(self.station_of[predecessor]);
        }
        let mut last = self.loads.len() - 1;
        for &successor in &graph.successors[task] {
            last = last.min(self.station_of[successor]);
        }
        first..=last
    }

    /// Whether precedence and the exclusions allow a task where it is.
    fn is_legal(&self, task: usize) -> bool {
        let here = self.station_of[task];
        self.window(task).contains(&here)
            && !self.exclusions[task]
                .iter()
                .any(|set| set.iter().all(|&other| self.station_of[other] == here))
    }
}
