//! The tasks as one direction of the search sees them.

use std::cmp::Reverse;

use linelab_core::bits::{self, Matrix};
use linelab_core::graph::ranks;
use linelab_core::line::StationGroups;

use super::measures::Measures;
use super::rule::Rule;
use super::tails::tails;

/// The end of the line that a search starts from. A line read backwards is a line of the reversed
/// precedence graph, so both directions have the same optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// The tasks, renumbered by falling positional weight: their size plus that of all their followers.
/// So a task comes after its predecessors.
///
/// All fields use the new numbers. The rule and the measures use the *original* ones.
pub(super) struct View {
    pub direction: Direction,
    originals: Vec<u32>,
    pub sizes: Vec<i64>,
    pub capacity: i64,
    /// The direct predecessors, without those that a path implies.
    pub predecessors: Vec<Vec<u32>>,
    /// The direct successors, likewise.
    pub successors: Vec<Vec<u32>>,
    pub ancestors: Matrix,
    /// For each task, those that dominate it: see [`View::find_dominators`].
    pub dominators: Matrix,
    /// For each task, the rest of each exclusion set that holds it.
    pub exclusions: Vec<Vec<Vec<u32>>>,
    /// For each task, whether its size alone says if it can join a load.
    pub unconstrained: Vec<bool>,
    pub all_unconstrained: bool,
    /// Equal only for tasks that can take each other's place in any load.
    pub kinds: Vec<u32>,
    /// The stations that a task and its followers need at least.
    pub tails: Vec<usize>,
    /// The set of all tasks.
    pub all: Vec<u64>,
}

impl View {
    pub(super) fn new(
        groups: &StationGroups,
        rule: &impl Rule,
        measures: &Measures,
        direction: Direction,
    ) -> Self {
        let count = groups.members.len();
        let knapsack = rule.knapsack();
        let followers = match direction {
            Direction::Forward => &groups.graph.descendants,
            Direction::Backward => &groups.graph.ancestors,
        };
        let order = by_positional_weight(&knapsack.sizes, followers, direction);
        let new_numbers = ranks(&order);
        let tails = tails(&order, followers, knapsack, measures);
        let exclusions = exclusions_by_task(groups, &new_numbers);
        let unconstrained: Vec<bool> = exclusions
            .iter()
            .map(|sets| sets.is_empty() && rule.is_linear())
            .collect();
        let mut view = Self {
            direction,
            originals: order.iter().map(|&task| task as u32).collect(),
            sizes: order.iter().map(|&task| knapsack.sizes[task]).collect(),
            capacity: knapsack.capacity,
            predecessors: vec![Vec::new(); count],
            successors: vec![Vec::new(); count],
            ancestors: Matrix::new(count, count),
            dominators: Matrix::default(),
            exclusions,
            all_unconstrained: !unconstrained.contains(&false),
            unconstrained,
            kinds: Vec::new(),
            tails: order.iter().map(|&task| tails[task]).collect(),
            all: bits::collect(count, 0..count),
        };
        view.add_precedence(groups, &new_numbers);
        view.dominators = view.find_dominators(rule);
        view.kinds = (0..count)
            .map(|task| view.kind(task, rule) as u32)
            .collect();
        view
    }

    fn add_precedence(&mut self, groups: &StationGroups, new_numbers: &[usize]) {
        for [first, second] in groups.graph.essential_arcs() {
            let (before, after) = match self.direction {
                Direction::Forward => (new_numbers[first], new_numbers[second]),
                Direction::Backward => (new_numbers[second], new_numbers[first]),
            };
            self.predecessors[after].push(before as u32);
            self.successors[before].push(after as u32);
        }
        for (task, predecessors) in self.predecessors.iter().enumerate() {
            for &before in predecessors {
                self.ancestors.unite_rows(task, before as usize);
                bits::insert(&mut self.ancestors[task], before as usize);
            }
        }
    }

    /// Jackson's dominance rule. `heavy` dominates `light` if it has the lower number and is not
    /// its ancestor, every successor of `light` follows `heavy` too, `light` can replace `heavy`
    /// in any load, and `light` is in no exclusion set.
    ///
    /// Take a line with `light` on some station and `heavy` on a later one, where `heavy` is ready
    /// and would fit in the place of `light`. Swap the two. The later station stays feasible, since
    /// `light` can replace `heavy` and breaks no exclusion. Precedence holds, since the successors
    /// of `light` are no earlier than `heavy` was. Each swap brings a lower number forward, so
    /// swapping ends, in a line of as many stations that has no dominated load.
    fn find_dominators(&self, rule: &impl Rule) -> Matrix {
        let mut dominators = Matrix::new(self.count(), self.count());
        for light in 0..self.count() {
            if !self.exclusions[light].is_empty() {
                continue;
            }
            let original_light = self.original(light);
            let successors = &self.successors[light];
            for (heavy, &original_heavy) in self.originals[..light].iter().enumerate() {
                if rule.can_replace(original_light, original_heavy as usize)
                    && successors
                        .iter()
                        .all(|&after| self.precedes(heavy, after as usize))
                    && !self.precedes(heavy, light)
                {
                    bits::insert(&mut dominators[light], heavy);
                }
            }
        }
        dominators
    }

    /// The first task that can change places with `task` in any load. An unconstrained task needs
    /// no such twin, because sizes settle its swaps.
    fn kind(&self, task: usize, rule: &impl Rule) -> usize {
        if self.unconstrained[task] || !self.exclusions[task].is_empty() {
            return task;
        }
        let twin = (0..task).find(|&other| {
            self.exclusions[other].is_empty()
                && rule.can_replace(self.original(other), self.original(task))
                && rule.can_replace(self.original(task), self.original(other))
        });
        twin.unwrap_or(task)
    }

    #[inline]
    fn precedes(&self, before: usize, after: usize) -> bool {
        bits::has(&self.ancestors[after], before)
    }

    pub(super) fn count(&self) -> usize {
        self.sizes.len()
    }

    /// The number that the rule and the measures know a task by.
    #[inline]
    pub(super) fn original(&self, task: usize) -> usize {
        self.originals[task] as usize
    }

    /// The set of no tasks.
    pub(super) fn empty_set(&self) -> Vec<u64> {
        vec![0; self.all.len()]
    }

    /// The tasks outside `assigned`, in order.
    #[inline]
    pub(super) fn unassigned(&self, assigned: &[u64]) -> impl Iterator<Item = usize> {
        difference(&self.all, assigned)
    }

    /// Whether `task` completes an exclusion set with some of the `others`.
    #[inline]
    pub(super) fn is_excluded(&self, task: usize, others: &[u32]) -> bool {
        let mut sets = self.exclusions[task].iter();
        sets.any(|rest| rest.iter().all(|other| others.contains(other)))
    }

    /// Whether all predecessors of `task` are in `assigned`.
    #[inline]
    pub(super) fn is_ready(&self, task: usize, assigned: &[u64]) -> bool {
        let predecessors = &self.predecessors[task];
        predecessors
            .iter()
            .all(|&before| bits::has(assigned, before as usize))
    }
}

/// The members of `set` that are not in `other`, in rising order.
#[inline]
pub(super) fn difference(set: &[u64], other: &[u64]) -> impl Iterator<Item = usize> {
    bits::members_of(set.iter().zip(other).map(|(word, other)| word & !other))
}

/// The original numbers, by falling positional weight.
fn by_positional_weight(sizes: &[i64], followers: &Matrix, direction: Direction) -> Vec<usize> {
    // A task without size may weigh the same as its successor. The original numbers follow
    // precedence and the sort is stable, so such a tie still keeps the two in order.
    let mut order: Vec<usize> = (0..sizes.len()).collect();
    if direction == Direction::Backward {
        order.reverse();
    }
    order.sort_by_cached_key(|&task| {
        let following: i64 = bits::members(&followers[task])
            .map(|other| sizes[other])
            .sum();
        Reverse(sizes[task] + following)
    });
    order
}

fn exclusions_by_task(groups: &StationGroups, new_numbers: &[usize]) -> Vec<Vec<Vec<u32>>> {
    let mut exclusions = vec![Vec::new(); new_numbers.len()];
    for set in &groups.exclusions {
        for &task in set {
            let others = set.iter().filter(|&&other| other != task);
            let others = others.map(|&other| new_numbers[other] as u32).collect();
            exclusions[new_numbers[task]].push(others);
        }
    }
    exclusions
}
