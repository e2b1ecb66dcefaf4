//! Tasks and a rule, prepared for a search: the bounds at the root, and a first line.

use linelab_core::line::StationGroups;

use super::hoffmann::hoffmann;
use super::knapsack::Knapsack;
use super::measures::Measures;
use super::rule::Rule;
use super::view::{Direction, View};
use crate::line::Stations;

/// The stations that a task needs on each side. Both counts include the task's own station.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HeadAndTail {
    /// The least number of stations from the first one to the task's.
    pub head: usize,
    /// The least number of stations from the task's to the last one.
    pub tail: usize,
}

/// Tasks and a rule, prepared for both directions.
pub(crate) struct Model<R> {
    pub(super) rule: R,
    pub(super) forward: View,
    pub(super) backward: View,
    /// The original number of every task.
    pub(super) all_tasks: Vec<u32>,
    lower_bound: usize,
}

impl<R: Rule> Model<R> {
    /// The tasks are the `groups`, each of which must fit a station alone.
    pub(crate) fn new(groups: &StationGroups, rule: R) -> Self {
        let measures = Measures::new(&rule);
        let all_tasks: Vec<u32> = (0..groups.members.len() as u32).collect();
        let mut model = Self {
            forward: View::new(groups, &rule, &measures, Direction::Forward),
            backward: View::new(groups, &rule, &measures, Direction::Backward),
            lower_bound: measures.stations(&all_tasks).max(fewest_by_size(&rule)),
            all_tasks,
            rule,
        };
        // A task's head and tail have only its own station in common.
        for HeadAndTail { head, tail } in model.heads_and_tails() {
            model.lower_bound = model.lower_bound.max(head + tail - 1);
        }
        model
    }

    /// The stations that every line has at least, as far as is known without a search.
    pub(crate) fn lower_bound(&self) -> usize {
        self.lower_bound
    }

    /// The head and tail of each task. A head is a tail of the reversed graph.
    pub(crate) fn heads_and_tails(&self) -> Vec<HeadAndTail> {
        let mut tasks = vec![HeadAndTail::default(); self.all_tasks.len()];
        for (task, &tail) in self.forward.tails.iter().enumerate() {
            tasks[self.forward.original(task)].tail = tail;
        }
        for (task, &head) in self.backward.tails.iter().enumerate() {
            let task = self.backward.original(task);
            tasks[task].head = self.head_that_fits(task, head);
        }
        tasks
    }

    /// Raises a task's `head` past the stations that it does not fit even alone. If that is all of
    /// them, no line exists, and the head is more than [`Rule::enough_stations`].
    fn head_that_fits(&self, task: usize, head: usize) -> usize {
        if self.rule.own_places() == 0 {
            return head;
        }
        let enough = self.rule.enough_stations();
        let first = (head - 1..enough).find(|&place| self.rule.fits_alone(task, place));
        first.unwrap_or(enough) + 1
    }

    pub(crate) fn rule(&self) -> &R {
        &self.rule
    }

    /// The better of Hoffmann's lines from the two ends. There may be none only if some task does
    /// not fit every station.
    pub(crate) fn try_first_line(&self) -> Option<Stations> {
        self.hoffmann_line(self.lower_bound)
    }

    /// One of Hoffmann's lines, if it has at most so many stations.
    pub(crate) fn line_within(&self, stations: usize) -> Option<Stations> {
        let line = self.hoffmann_line(stations)?;
        (line.len() <= stations).then_some(line)
    }

    /// The forward line if it has at most `good_enough` stations, and otherwise the better one.
    fn hoffmann_line(&self, good_enough: usize) -> Option<Stations> {
        let enough = self.rule.enough_stations();
        let mut best = hoffmann(&self.forward, &self.rule, enough);
        loop {
            let length = match &best {
                Some(line) if line.len() <= good_enough => return best,
                Some(line) => line.len() - 1,
                None => enough,
            };
            let Some(shorter) = hoffmann(&self.backward, &self.rule, length) else {
                return best;
            };
            best = Some(shorter);
            // Only where stations differ does the backward line depend on its length.
            if self.rule.own_places() == 0 {
                return best;
            }
        }
    }
}

impl Model<Knapsack> {
    /// The better of Hoffmann's lines from the two ends.
    pub(crate) fn first_line(&self) -> Stations {
        self.try_first_line()
            .expect("each task fits a station alone")
    }
}

/// The total-time bound LB1, which needs no model: no station holds more than the capacity.
pub(crate) fn fewest_by_size(rule: &impl Rule) -> usize {
    let knapsack = rule.knapsack();
    (knapsack.total() as u64).div_ceil(knapsack.capacity as u64) as usize
}
