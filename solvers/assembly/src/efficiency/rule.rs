//! A limit on the load, and a least radius.

use linelab_core::stability::Radius;

use crate::engine::{Automaton, Knapsack, Move, Rule};

/// Each task's time, and its number of uncertain operations.
pub(super) struct Sizes {
    pub times: Vec<i64>,
    pub uncertain: Vec<i64>,
    /// The most uncertain operations that fit the cycle time.
    pub most_uncertain: usize,
}

/// A station with k uncertain operations has radius ρ or more if its load + k·ρ is within the cycle time.
/// That is a second knapsack, and often one of the two implies the other.
pub(super) struct RadiusRule {
    /// The tighter one first.
    knapsacks: Vec<Knapsack>,
    times: Vec<i64>,
    uncertain: Vec<i64>,
    /// The greatest load for each number of uncertain operations.
    limits: Vec<i64>,
}

impl RadiusRule {
    /// `None` if some task does not fit alone.
    pub(super) fn new(sizes: &Sizes, load: i64, cycle_time: i64, radius: Radius) -> Option<Self> {
        let limit = |count: i64| load.min((Radius::from(cycle_time) - radius * count).floor().to_integer());
        let limits: Vec<_> = (0..=sizes.most_uncertain as i64).map(limit).take_while(|&limit| limit >= 0).collect();
        if sizes
            .times
            .iter()
            .zip(&sizes.uncertain)
            .any(|(time, &count)| limits.get(count as usize).is_none_or(|limit| time > limit))
        {
            return None;
        }
        let (rise, factor) = radius.into_raw();
        let raised =
            || sizes.times.iter().zip(&sizes.uncertain).map(|(time, count)| factor * time + rise * count).collect();
        let mut knapsacks = Vec::new();
        let radius_binds = limits.get(sizes.most_uncertain) != Some(&load);
        knapsacks.extend((load < cycle_time || !radius_binds).then(|| Knapsack::new(sizes.times.clone(), load)));
        knapsacks.extend(radius_binds.then(|| Knapsack::new(raised(), factor * cycle_time)));
        let fill = |knapsack: &Knapsack| knapsack.total() as f64 / knapsack.capacity as f64;
        knapsacks.sort_by(|a, b| fill(b).total_cmp(&fill(a)));
        Some(Self { knapsacks, times: sizes.times.clone(), uncertain: sizes.uncertain.clone(), limits })
    }
}

impl Rule for RadiusRule {
    /// Its size in the second knapsack.
    type Station = i64;

    fn knapsack(&self) -> &Knapsack {
        &self.knapsacks[0]
    }

    fn other_knapsacks(&self) -> &[Knapsack] {
        &self.knapsacks[1..]
    }

    /// A state counts the uncertain operations so far, and each one costs the load that it takes away from the limit.
    fn automaton(&self) -> Option<Automaton> {
        let moves = |task: usize| {
            let step = |from: usize| {
                let to = from + self.uncertain[task] as usize;
                Some(Move { from, to, cost: self.times[task] + self.limits[from] - self.limits.get(to)? })
            };
            // Certain tasks are read first, in state 0.
            (task, (0..if self.uncertain[task] == 0 { 1 } else { self.limits.len() }).filter_map(step).collect())
        };
        let mut order: Vec<_> = (0..self.times.len()).collect();
        order.sort_by_key(|&task| (self.uncertain[task], -self.times[task]));
        let automaton = || Automaton {
            tasks: order.into_iter().map(moves).collect(),
            states: self.limits.len(),
            capacity: self.limits[0],
        };
        (!self.is_linear() && self.limits.len() <= 64).then(automaton)
    }

    fn is_linear(&self) -> bool {
        self.knapsacks.len() == 1
    }

    #[inline]
    fn add(&self, size: &mut i64, task: usize) {
        *size += self.knapsacks.get(1).map_or(0, |second| second.sizes[task]);
    }

    #[inline]
    fn remove(&self, size: &mut i64, task: usize) {
        *size -= self.knapsacks.get(1).map_or(0, |second| second.sizes[task]);
    }

    #[inline]
    fn fits(&self, size: &i64) -> bool {
        self.knapsacks.get(1).is_none_or(|second| *size <= second.capacity)
    }

    fn can_replace(&self, light: usize, heavy: usize) -> bool {
        self.knapsacks.iter().all(|knapsack| knapsack.can_replace(light, heavy))
    }
}
