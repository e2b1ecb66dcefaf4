//! The most profitable load of one station, regardless of the other stations.

use std::cmp::Reverse;

use linelab_core::bits::{self, Matrix};
use num_integer::Integer;

use super::section::Section;

/// The most units of size in a station. More would round the times less, and the rates more.
const MOST_CAPACITY: i64 = 4096;
/// The branches after which a knapsack settles for a bound. More give better prices where stations
/// hold dozens of tasks, and take longer there.
const MOST_BRANCHES: usize = 300;

/// A task that would bring a profit.
#[derive(Clone, Copy)]
pub(super) struct Item {
    task: usize,
    profit: i64,
    size: i64,
    /// The profit for each unit of size, rounded up.
    rate: i64,
}

/// A relaxation of what fits on a station. Sizes are the times in coarse units, rounded down, so
/// those of a feasible load are within the capacity. Of the other rules it knows the conflicts.
pub(super) struct Knapsack {
    sizes: Vec<i64>,
    capacity: i64,
    conflicts: Matrix,
    /// For each depth of the search, the items that may still join, with the highest rate first.
    lists: Vec<Item>,
    load: Vec<usize>,
    best_load: Vec<usize>,
    best_profit: i64,
    /// The highest bound of a branch that was left for lack of work.
    unexplored_profit: i64,
    branches: usize,
}

impl Knapsack {
    pub(super) fn new(section: &Section) -> Self {
        let unit = Integer::div_ceil(&section.cycle_time, &MOST_CAPACITY);
        Self {
            sizes: section.times.iter().map(|time| time / unit).collect(),
            capacity: section.cycle_time / unit,
            conflicts: section.conflicts(),
            lists: Vec::new(),
            load: Vec::new(),
            best_load: Vec::new(),
            best_profit: 0,
            unexplored_profit: 0,
            branches: 0,
        }
    }

    /// The `profit` must be positive.
    pub(super) fn item(&self, task: usize, profit: i64) -> Item {
        let size = self.sizes[task];
        let rate = match size {
            0 => i64::MAX,
            _ => (profit + size - 1) / size,
        };
        Item {
            task,
            profit,
            size,
            rate,
        }
    }

    /// A profit that no feasible load of the `items` exceeds. Each of them must fit alone.
    pub(super) fn solve(&mut self, items: &[Item]) -> i64 {
        self.lists.clear();
        self.lists.extend_from_slice(items);
        self.lists.sort_by_key(|item| Reverse(item.rate));
        self.best_load.clear();
        self.best_profit = 0;
        self.unexplored_profit = 0;
        self.branches = 0;
        self.branch(0, self.capacity, 0);
        self.best_profit.max(self.unexplored_profit)
    }

    /// The best load that the last solve found.
    pub(super) fn best_load(&self) -> &[usize] {
        &self.best_load
    }

    /// Tries each item of the last list, which starts at `first`, as the next one of the load.
    fn branch(&mut self, first: usize, room: i64, profit: i64) {
        if profit > self.best_profit {
            self.best_profit = profit;
            self.best_load.clone_from(&self.load);
        }
        let end = self.lists.len();
        for place in first..end {
            let bound = profit + fractional_profit(&self.lists[place..], room);
            if bound <= self.best_profit {
                return;
            }
            if self.branches >= MOST_BRANCHES {
                self.unexplored_profit = self.unexplored_profit.max(bound);
                return;
            }
            self.branches += 1;
            let item = self.lists[place];
            self.list_companions(place, room - item.size);
            self.load.push(item.task);
            self.branch(end, room - item.size, profit + item.profit);
            self.load.pop();
            self.lists.truncate(end);
        }
    }

    /// Adds a list of the items after `place` that go with the one there, and fit the `room`.
    fn list_companions(&mut self, place: usize, room: i64) {
        let conflicts = &self.conflicts[self.lists[place].task];
        for later in place + 1..self.lists.len() {
            let item = self.lists[later];
            if item.size <= room && !bits::has(conflicts, item.task) {
                self.lists.push(item);
            }
        }
    }
}

/// Dantzig's bound, with rounded rates. Take the items in order until one of rate r does not fit.
/// A load's profit is at most r × `room`, plus what its items bring beyond r for each unit of size.
/// Only the items taken can bring more than r, and none brings more than its own rate.
fn fractional_profit(items: &[Item], mut room: i64) -> i64 {
    let mut profit = 0;
    for item in items {
        if item.size > room {
            return profit + item.rate * room;
        }
        // The first is the greater only for a size of 0.
        profit += item.profit.max(item.rate * item.size);
        room -= item.size;
    }
    profit
}
