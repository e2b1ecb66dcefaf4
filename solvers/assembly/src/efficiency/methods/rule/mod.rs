//! What fits on a station, given a limit on the load and a least radius.

mod hull;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use linelab_core::stability::Radius;

use crate::engine::{Automaton, Knapsack, Move, Rule};
use crate::line::Times;
use crate::tasks::Tasks;
use hull::{Edge, upper_hull};

/// The most edges of the hull that bound the search. Each brings seven measures, and the looser
/// ones seldom bind.
const MOST_EDGES: usize = 3;
/// The most states of an automaton. The table of the bin-packing bound grows with them.
const MOST_STATES: usize = 64;

/// What the rule needs to know of the tasks, whatever its limits are.
pub(super) struct Sizes {
    /// Each task's time.
    pub times: Vec<i64>,
    /// Each task's number of uncertain operations.
    pub uncertain: Vec<i64>,
    /// The least time of k uncertain operations, for each k from 0 on that fits the cycle time.
    least_times: Vec<i64>,
}

impl Sizes {
    pub(super) fn new(tasks: &Tasks, times: &Times, cycle_time: Option<i64>) -> Self {
        let mut uncertain_counts = vec![0; times.units.len()];
        let mut uncertain_times = Vec::new();
        for (operation, &time) in times.units.iter().enumerate() {
            if times.uncertain[operation] {
                uncertain_counts[operation] = 1;
                uncertain_times.push(time);
            }
        }
        Self {
            times: tasks.sums(&times.units),
            uncertain: tasks.sums(&uncertain_counts),
            least_times: least_times(uncertain_times, cycle_time),
        }
    }

    /// The most uncertain operations that fit the cycle time.
    pub(super) fn most_uncertain(&self) -> usize {
        self.least_times.len() - 1
    }

    fn knapsack(&self, edge: &Edge) -> Knapsack {
        let tasks = self.times.iter().zip(&self.uncertain);
        let weights = tasks.map(|(&time, &uncertain)| edge.weigh(time, uncertain));
        Knapsack::new(weights.collect(), edge.capacity)
    }
}

fn least_times(mut uncertain_times: Vec<i64>, cycle_time: Option<i64>) -> Vec<i64> {
    uncertain_times.sort_unstable();
    let mut least_times = vec![0];
    let mut total = 0;
    for time in uncertain_times {
        total += time;
        if cycle_time.is_some_and(|cycle_time| total > cycle_time) {
            break;
        }
        least_times.push(total);
    }
    least_times
}

/// A station with k uncertain operations has radius ρ or more exactly if its load + k·ρ is within
/// the cycle time. So each k has its own limit on the load.
///
/// The limits do not rise with k. A subset of a feasible station has no more load and no greater
/// k, so it is feasible too, as the engine asks.
pub(super) struct RadiusRule {
    /// Constraints that every feasible station obeys, the tightest first.
    knapsacks: Vec<Knapsack>,
    /// Whether the one knapsack admits the feasible stations and no others.
    is_linear: bool,
    times: Vec<i64>,
    uncertain: Vec<i64>,
    /// The greatest load for each number of uncertain operations that a station can have.
    limits: Vec<i64>,
}

/// What a partly filled station holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Contents {
    load: i64,
    uncertain: i64,
}

impl RadiusRule {
    /// Allows loads up to `load`, and radii from `radius` on. `None` if a task does not fit alone.
    pub(super) fn new(sizes: &Sizes, load: i64, cycle_time: i64, radius: Radius) -> Option<Self> {
        let limits = load_limits(sizes, load, cycle_time, radius);
        let mut tasks = sizes.times.iter().zip(&sizes.uncertain);
        if !tasks.all(|(&time, &uncertain)| fits(&limits, time, uncertain)) {
            return None;
        }
        let edges = upper_hull(&limits);
        let exact_edge = edges.iter().find(|edge| is_exact(edge, &limits, sizes));
        let knapsacks = match exact_edge {
            Some(edge) => vec![sizes.knapsack(edge)],
            None => tightest_knapsacks(&edges, &limits, sizes),
        };
        Some(Self {
            knapsacks,
            is_linear: exact_edge.is_some(),
            times: sizes.times.clone(),
            uncertain: sizes.uncertain.clone(),
            limits,
        })
    }

    /// The ways to take a task in [`Rule::automaton`].
    fn moves(&self, task: usize) -> Vec<Move> {
        let uncertain = self.uncertain[task] as usize;
        // Certain tasks are read first, so they meet only state 0.
        let from_states = match uncertain {
            0 => 0..1,
            _ => 0..self.limits.len() - uncertain,
        };
        let mut moves = Vec::new();
        for from in from_states {
            let to = from + uncertain;
            let cost = self.times[task] + self.limits[from] - self.limits[to];
            moves.push(Move { from, to, cost });
        }
        moves
    }
}

/// The limits end at the first k whose shortest operations are already too long. Beyond it the
/// limit does not rise and the least time does not fall, so no greater k fits either.
fn load_limits(sizes: &Sizes, load: i64, cycle_time: i64, radius: Radius) -> Vec<i64> {
    let mut limits = Vec::new();
    for (uncertain, &least_time) in (0..).zip(&sizes.least_times) {
        let rise: Radius = radius * uncertain;
        let limit = load.min(cycle_time - rise.ceil().to_integer());
        if limit < least_time {
            break;
        }
        limits.push(limit);
    }
    limits
}

#[inline]
fn fits(limits: &[i64], load: i64, uncertain: i64) -> bool {
    limits
        .get(uncertain as usize)
        .is_some_and(|&limit| load <= limit)
}

/// Whether the edge refuses every infeasible station.
///
/// For each k it is enough that it refuses the lightest: one unit above k's limit, or the k
/// shortest operations if k has no limit. A k that has no least time needs no test: such a station
/// has more load and more uncertain operations than the corners of any edge.
fn is_exact(edge: &Edge, limits: &[i64], sizes: &Sizes) -> bool {
    for (uncertain, &least_time) in sizes.least_times.iter().enumerate() {
        let lightest_infeasible = match limits.get(uncertain) {
            Some(limit) => limit + 1,
            None => least_time,
        };
        if edge.weigh(lightest_infeasible, uncertain as i64) <= edge.capacity {
            return false;
        }
    }
    true
}

/// The edges that need the most stations, and then the limit on uncertain operations. All are
/// valid, so the floats that order them only guide the search.
fn tightest_knapsacks(edges: &[Edge], limits: &[i64], sizes: &Sizes) -> Vec<Knapsack> {
    let mut knapsacks: Vec<_> = edges.iter().map(|edge| sizes.knapsack(edge)).collect();
    knapsacks.sort_by(|a, b| stations_filled(b).total_cmp(&stations_filled(a)));
    knapsacks.truncate(MOST_EDGES);
    let most_uncertain = limits.len() as i64 - 1;
    if most_uncertain > 0 {
        knapsacks.push(Knapsack::new(sizes.uncertain.clone(), most_uncertain));
    }
    knapsacks
}

fn stations_filled(knapsack: &Knapsack) -> f64 {
    knapsack.total() as f64 / knapsack.capacity as f64
}

impl Rule for RadiusRule {
    type Station = Contents;

    fn knapsack(&self) -> &Knapsack {
        &self.knapsacks[0]
    }

    fn other_knapsacks(&self) -> &[Knapsack] {
        &self.knapsacks[1..]
    }

    /// A state counts the uncertain operations so far. A task costs its time, and what it takes
    /// away from the limit. So the path of a station with k uncertain operations costs its load +
    /// `limits[0]` − `limits[k]`, which is within `limits[0]` exactly if the station is feasible.
    fn automaton(&self) -> Option<Automaton> {
        if self.is_linear || self.limits.len() > MOST_STATES {
            return None;
        }
        let mut order: Vec<usize> = (0..self.times.len()).collect();
        order.sort_by_key(|&task| (self.uncertain[task], Reverse(self.times[task])));
        Some(Automaton {
            tasks: order.iter().map(|&task| (task, self.moves(task))).collect(),
            states: self.limits.len(),
            capacity: self.limits[0],
        })
    }

    fn is_linear(&self) -> bool {
        self.is_linear
    }

    #[inline]
    fn push(&self, station: &mut Contents, task: usize) {
        station.load += self.times[task];
        station.uncertain += self.uncertain[task];
    }

    #[inline]
    fn pop(&self, station: &mut Contents, task: usize) {
        station.load -= self.times[task];
        station.uncertain -= self.uncertain[task];
    }

    #[inline]
    fn admits(&self, station: &Contents, task: usize) -> bool {
        let load = station.load + self.times[task];
        let uncertain = station.uncertain + self.uncertain[task];
        fits(&self.limits, load, uncertain)
    }

    #[inline]
    fn excess(&self, tasks: impl Iterator<Item = usize>, _trial: &mut Contents) -> f64 {
        let mut station = Contents::default();
        tasks.for_each(|task| self.push(&mut station, task));
        let most_uncertain = self.limits.len() - 1;
        let uncertain = station.uncertain as usize;
        let too_long = (station.load - self.limits[uncertain.min(most_uncertain)]).max(0);
        let too_many = uncertain.saturating_sub(most_uncertain);
        too_long as f64 / self.limits[0].max(1) as f64 + too_many as f64 / self.limits.len() as f64
    }

    #[inline]
    fn admits_swap(&self, station: &Contents, light: usize, heavy: usize) -> bool {
        let mut without_light = *station;
        self.pop(&mut without_light, light);
        self.admits(&without_light, heavy)
    }

    /// If one knapsack is the whole rule, a task that weighs no more there can replace another.
    /// Otherwise it must have no more time and no more uncertain operations: the load then does not
    /// rise, and its limit does not fall.
    fn can_replace(&self, light: usize, heavy: usize) -> bool {
        if self.is_linear {
            return self.knapsacks[0].can_replace(light, heavy);
        }
        self.uncertain[light] <= self.uncertain[heavy] && self.times[light] <= self.times[heavy]
    }
}
