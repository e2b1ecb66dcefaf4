//! Robust loads as paths through an automaton, for the bin-packing bound.
//!
//! Read by falling deviation, a load of k tasks starts with its g late ones, which cost their
//! upper time. The other k − g cost their time. So the first states count the late tasks.
//! The first task on time then fixes g, and with it the most tasks that may be on time, and the
//! other states count down the places that are left for those. That path costs exactly the robust
//! load, so every feasible load has a path within the cycle time.
//!
//! A task of several operations counts as one, with their total time and their largest deviation.
//! That can only lighten a load: no more are late than before, and each of them is an operation
//! that could have been late before.

use std::cmp::Reverse;

use super::late_counts::LateCounts;
use crate::engine::{Automaton, Move};
use crate::line::most_operations;

/// No automaton is made if a station can hold more tasks than this. It has about one state for
/// each, and with many its table is too slow, or too coarse to beat the plain knapsack.
const MOST_TASKS: usize = 100;

/// The automaton for tasks with these `times`, whose operations have these `deviations`.
pub(super) fn automaton(
    times: &[i64],
    deviations: &[Vec<i64>],
    counts: &LateCounts,
    cycle_time: i64,
) -> Option<Automaton> {
    let most_tasks = most_operations(times.iter().copied(), cycle_time);
    if most_tasks > MOST_TASKS {
        return None;
    }
    let states = States::new(counts, most_tasks);
    let largest: Vec<i64> = deviations
        .iter()
        .map(|own| own.iter().copied().max().unwrap_or(0))
        .collect();
    let mut order: Vec<usize> = (0..times.len()).collect();
    order.sort_by_key(|&task| Reverse((largest[task], times[task])));
    let tasks = order
        .into_iter()
        .map(|task| (task, states.moves(times[task], largest[task])));
    Some(Automaton {
        tasks: tasks.collect(),
        states: states.count(),
        capacity: cycle_time,
    })
}

/// The numbering of the states. State g, up to `most_late`, has read g late tasks and no other.
struct States {
    most_late: usize,
    /// For each number of late tasks, the most that can be on time beside them.
    on_time: Vec<usize>,
    most_on_time: usize,
}

impl States {
    fn new(counts: &LateCounts, most_tasks: usize) -> Self {
        let most_late = counts.among(most_tasks);
        let on_time: Vec<usize> = (0..=most_late)
            .map(|late| counts.most_operations_with(late, most_tasks) - late)
            .collect();
        Self {
            most_late,
            most_on_time: on_time.iter().copied().max().unwrap_or(0),
            on_time,
        }
    }

    /// The state that has read a task on time, and has `places` left for more.
    fn with_places(&self, places: usize) -> usize {
        self.most_late + 1 + places
    }

    fn count(&self) -> usize {
        self.most_late + 1 + self.most_on_time
    }

    fn moves(&self, time: i64, deviation: i64) -> Vec<Move> {
        let mut moves = Vec::new();
        // The task is late.
        for late in 0..self.most_late {
            moves.push(Move {
                from: late,
                to: late + 1,
                cost: time + deviation,
            });
        }
        // It is the first on time.
        for (late, &places) in self.on_time.iter().enumerate() {
            if places > 0 {
                moves.push(Move {
                    from: late,
                    to: self.with_places(places - 1),
                    cost: time,
                });
            }
        }
        // It follows another on time.
        for places in 1..self.most_on_time {
            moves.push(Move {
                from: self.with_places(places),
                to: self.with_places(places - 1),
                cost: time,
            });
        }
        moves
    }
}
