//! The bounds, and each direction on its own, where stations differ by their place.

use super::bounds::Bounds;
use super::model::{HeadAndTail, Model};
use super::packing::{Goal, Packing, Verdict};
use super::rule::Rule;
use super::search::{Event, Search, UnavoidableIdle};
use super::view::{Direction, View};
use super::weights::STATION;
use crate::robust::rule::{RobustRule, fitting_tasks};
use crate::tests::{Uneven, members};

/// A sample with a line, whose stations are not all alike.
pub(super) struct Truth {
    pub uneven: Uneven,
    pub model: Model<RobustRule>,
    /// The task of each operation.
    owners: Vec<usize>,
    pub optimum: usize,
}

impl Truth {
    fn new(uneven: Uneven) -> Option<Self> {
        let optimum = uneven.optimum()?;
        let case = uneven.case("");
        let tasks = fitting_tasks(&case).unwrap();
        let model = Model::new(&tasks.groups, RobustRule::new(&case, &tasks));
        (model.rule.own_places() > 0).then_some(Self {
            owners: tasks.groups.owner,
            uneven,
            model,
            optimum,
        })
    }

    /// For each k, the sets of tasks on the first k stations of the lines of `length` stations.
    fn prefixes(&self, length: usize) -> Vec<Vec<Vec<usize>>> {
        let all = self.uneven.sample.all();
        let from_start = self.uneven.fillings(0..length);
        let from_end = self.uneven.fillings((0..length).rev());
        let mut levels = Vec::new();
        for level in 0..=length {
            let sets = (0..=all)
                .filter(|&set| from_start[level][set] && from_end[length - level][all & !set]);
            levels.push(sets.map(|set| self.tasks_of(set)).collect());
        }
        levels
    }

    fn tasks_of(&self, operations: usize) -> Vec<usize> {
        let owners = members(operations).into_iter().map(|one| self.owners[one]);
        members(owners.fold(0, |set, task| set | 1 << task))
    }

    /// Runs one direction to its end. Returns whether it found a line, and what it had proved about
    /// idle time just before.
    fn search(
        &self,
        view: &View,
        target: usize,
        remembers: bool,
        idle_at_end: &UnavoidableIdle,
    ) -> (bool, UnavoidableIdle) {
        let mut search = Search::new(view, &self.model.rule, target);
        if !remembers {
            search.frontier.stop_remembering();
        }
        search.hasten_later_bounds();
        let mut bounds = Bounds::new(&self.model.rule);
        let mut idle = UnavoidableIdle::none();
        loop {
            match search.advance(target, &mut bounds, idle_at_end, 1) {
                Event::Paused => search.update_idle(&mut idle),
                Event::Found(line) => return (line.len() <= target, idle),
                Event::Exhausted => return (false, idle),
            }
        }
    }

    /// Asserts that every line of `length` stations has `idle` time at the view's end.
    #[track_caller]
    fn assert_is_unavoidable(&self, view: &View, length: usize, idle: &UnavoidableIdle) {
        let knapsack = self.model.rule.knapsack();
        for (level, sets) in self.prefixes(length).iter().enumerate() {
            for tasks in sets {
                let first: i64 = tasks.iter().map(|&task| knapsack.sizes[task]).sum();
                let (stations, size) = match view.direction {
                    Direction::Forward => (level, first),
                    Direction::Backward => (length - level, knapsack.total() - first),
                };
                let its_idle = stations as i64 * view.capacity - size;
                assert!(its_idle >= idle.of(stations), "{}", self.uneven.context());
            }
        }
    }
}

pub(super) fn truths(samples: u64) -> impl Iterator<Item = Truth> {
    (0..samples).filter_map(|seed| Truth::new(Uneven::random(seed, 9)))
}

#[test]
fn every_line_keeps_to_the_heads_and_tails() {
    for truth in truths(500) {
        let context = truth.uneven.context();
        assert!(truth.model.lower_bound() <= truth.optimum, "{context}");
        let length = truth.optimum + 1;
        let heads_and_tails = truth.model.heads_and_tails();
        for (level, sets) in truth.prefixes(length).iter().enumerate() {
            for tasks in sets {
                for (task, &HeadAndTail { head, tail }) in heads_and_tails.iter().enumerate() {
                    if tasks.contains(&task) {
                        assert!(head <= level, "{context}");
                    } else {
                        assert!(tail <= length - level, "{context}");
                    }
                }
            }
        }
    }
}

#[test]
fn each_direction_alone_is_complete_for_each_target_with_or_without_memory() {
    for truth in truths(1000) {
        let context = truth.uneven.context();
        let longest = truth.model.rule.enough_stations().min(truth.optimum + 2);
        for view in [&truth.model.forward, &truth.model.backward] {
            for target in truth.optimum - 1..=longest {
                for remembers in [true, false] {
                    let (found, _) =
                        truth.search(view, target, remembers, &UnavoidableIdle::none());
                    assert_eq!(found, target >= truth.optimum, "{target} {context}");
                }
            }
        }
    }
}

#[test]
fn unavoidable_idle_time_is_in_every_line_of_the_target_length() {
    let mut with_idle = 0;
    for truth in truths(800) {
        let Model {
            forward, backward, ..
        } = &truth.model;
        let longest = truth.model.rule.enough_stations().min(truth.optimum + 1);
        for target in truth.optimum..=longest {
            // Each search prunes with what the one before it has proved about the other end.
            let mut idle = UnavoidableIdle::none();
            for view in [forward, backward, forward] {
                let (found, proved) = truth.search(view, target, true, &idle);
                assert!(found, "{}", truth.uneven.context());
                truth.assert_is_unavoidable(view, target, &proved);
                idle = proved;
            }
            if idle.of(target) > 0 {
                with_idle += 1;
            }
        }
    }
    assert!(with_idle > 50, "only {with_idle} searches found idle time");
}

#[test]
fn the_later_stations_measures_hold_for_all_their_loads() {
    let mut measures = 0;
    for truth in truths(400) {
        let later_rule = truth.model.rule.stricter_later_rule();
        let Some(mut packing) = later_rule.and_then(Packing::new) else {
            continue;
        };
        let tasks = &truth.model.all_tasks;
        let verdict = packing.judge(tasks, tasks.len(), Goal::BestMeasure, u64::MAX);
        let (Verdict::Best(weights) | Verdict::Refuted(weights)) = verdict else {
            continue;
        };
        measures += 1;
        for load in truth.uneven.later_loads() {
            let weight: i32 = truth.tasks_of(load).iter().map(|&task| weights[task]).sum();
            assert!(weight <= STATION, "{load:b} {}", truth.uneven.context());
        }
    }
    assert!(measures > 50, "only {measures}");
}
