//! Gurevsky's breadth-first search (algorithm 6): every undominated partial line of k stations,
//! for k = 1, 2, ..., until one of them is complete.

use std::cmp::Reverse;

use linelab_core::memo::Memo;
use linelab_core::{Budget, Outcome, Run, bits};

use super::rule::RobustRule;
use super::station::RobustStation;
use crate::engine::{Rule, close_gaps};
use crate::fewest_stations::{no_line_within, station_limit};
use crate::line::{Line, Stations};
use crate::tasks::Tasks;

/// The steps between two looks at the budget. Reading the clock costs more than a step does.
const STEPS_PER_CHECK: u64 = 256;
/// The number of the partial line without stations.
const EMPTY_LINE: usize = 0;

/// What has run out.
enum OutOfBudget {
    Time,
    Memory,
}

pub(super) fn solve(
    tasks: &Tasks,
    rule: &RobustRule,
    max_stations: Option<usize>,
    run: &mut Run<Line>,
) -> Outcome {
    let all_tasks = bits::collect(tasks.count(), 0..tasks.count());
    let max_stations = station_limit(rule, max_stations);
    let mut search = Search::new(tasks, rule, run.budget());
    let mut level = vec![EMPTY_LINE];
    for stations in 1..=max_stations {
        // No shorter line was complete.
        run.bound(stations);
        let next_level = search.next_level(&level, rule.at(stations - 1));
        run.metric("nodes", search.lines.records.len());
        // A complete line is optimal even if its level is unfinished.
        if let Some(complete) = search.lines.find(&all_tasks) {
            let line = close_gaps(search.stations(complete), rule.own_places());
            run.solution(stations, &tasks.line(&line));
            return Outcome::Optimal;
        }
        match next_level {
            Ok(lines) => level = lines,
            Err(OutOfBudget::Time) => return Outcome::Unproved,
            Err(OutOfBudget::Memory) => {
                run.metric("reason", "memory limit");
                return Outcome::Unproved;
            }
        }
    }
    no_line_within(rule, max_stations)
}

struct Search<'a> {
    tasks: &'a Tasks<'a>,
    /// The rule of the station that is being filled.
    rule: &'a RobustRule,
    budget: Budget,
    /// Each partial line's tasks, and the number of the line that it extends by one load.
    lines: Memo<usize>,
    /// For each station, the number of the first line whose last load is there or later.
    first_lines: Vec<usize>,
    /// The tasks of the partial line that is being built.
    assigned: Vec<u64>,
    /// The tasks of its last station.
    load: Vec<usize>,
    station: RobustStation,
    steps: u64,
}

impl<'a> Search<'a> {
    fn new(tasks: &'a Tasks<'a>, rule: &'a RobustRule, budget: Budget) -> Self {
        let assigned = bits::collect(tasks.count(), []);
        let mut lines = Memo::new(tasks.count());
        lines.insert(&assigned, EMPTY_LINE);
        Self {
            tasks,
            rule,
            budget,
            lines,
            first_lines: Vec::new(),
            assigned,
            load: Vec::new(),
            station: RobustStation::default(),
            steps: 0,
        }
    }

    /// The undominated lines that have one station more than those of `level`, under its `rule`.
    ///
    /// A line that can put no task on that station leaves it empty, and stays in the level. So each
    /// set of tasks that was stored earlier is within some line of the new level, and need not be
    /// stored again.
    fn next_level(
        &mut self,
        level: &[usize],
        rule: &'a RobustRule,
    ) -> Result<Vec<usize>, OutOfBudget> {
        self.rule = rule;
        let first_new = self.lines.records.len();
        self.first_lines.push(first_new);
        let mut lines = Vec::new();
        for &parent in level {
            self.assigned.copy_from_slice(self.lines.set(parent));
            match self.next_to_join(0) {
                Some(first) => self.fill(parent, first)?,
                None => lines.push(parent),
            }
        }
        lines.extend(first_new..self.lines.records.len());
        self.undominated(lines)
    }

    /// Gurevsky's proposition 5.1: a partial line is dominated by one of as many stations that
    /// holds all its tasks. The stations that complete the first also complete the second, once
    /// its extra tasks are taken out of them. They keep their places, so they may differ in θ.
    fn undominated(&mut self, mut lines: Vec<usize>) -> Result<Vec<usize>, OutOfBudget> {
        // Only a line with more tasks can dominate, so those are judged first.
        lines.sort_by_key(|&line| Reverse(bits::count(self.lines.set(line))));
        let mut kept: Vec<usize> = Vec::new();
        for line in lines {
            self.take_step()?;
            let set = self.lines.set(line);
            if !kept
                .iter()
                .any(|&other| bits::is_subset(set, self.lines.set(other)))
            {
                kept.push(line);
            }
        }
        Ok(kept)
    }

    /// Extends the last station in every way with tasks numbered `from` or more, and stores each
    /// line whose station takes no such task. Every maximal load is among those.
    fn fill(&mut self, parent: usize, mut from: usize) -> Result<(), OutOfBudget> {
        self.take_step()?;
        let mut was_extended = false;
        while let Some(task) = self.next_to_join(from) {
            from = task + 1;
            was_extended = true;
            bits::insert(&mut self.assigned, task);
            self.load.push(task);
            self.rule.push(&mut self.station, task);
            self.fill(parent, from)?;
            self.rule.pop(&mut self.station, task);
            self.load.pop();
            bits::remove(&mut self.assigned, task);
        }
        if !was_extended && self.lines.find(&self.assigned).is_none() {
            self.lines.insert(&self.assigned, parent);
        }
        Ok(())
    }

    /// The first task numbered `from` or more that can join the last station.
    #[inline]
    fn next_to_join(&self, from: usize) -> Option<usize> {
        let assigned = self.assigned.as_slice();
        let predecessors = &self.tasks.groups.graph.predecessors;
        for (task, before) in (from..).zip(&predecessors[from..]) {
            // Most tasks still wait for a predecessor, so that test comes first.
            if before.iter().all(|&other| bits::has(assigned, other))
                && !bits::has(assigned, task)
                && self.rule.admits(&self.station, task)
                && !self.is_excluded(task)
            {
                return Some(task);
            }
        }
        None
    }

    /// Whether `task` would complete an exclusion set on the last station.
    fn is_excluded(&self, task: usize) -> bool {
        let mut sets = self.tasks.groups.exclusions.iter();
        sets.any(|set| {
            set.iter()
                .all(|member| *member == task || self.load.contains(member))
        })
    }

    fn take_step(&mut self) -> Result<(), OutOfBudget> {
        self.steps += 1;
        if !self.steps.is_multiple_of(STEPS_PER_CHECK) {
            return Ok(());
        }
        if self.budget.is_spent() {
            return Err(OutOfBudget::Time);
        }
        // The lines get half of the memory. The rest is for the levels, and for sorting them.
        if self.lines.exceeds(self.budget.table_bytes() / 2) {
            return Err(OutOfBudget::Memory);
        }
        Ok(())
    }

    /// The tasks of each station of a stored line.
    fn stations(&self, mut line: usize) -> Stations {
        let mut stations = vec![Vec::new(); self.first_lines.len()];
        while line != EMPTY_LINE {
            let parent = self.lines.records[line];
            let earlier = self.lines.set(parent);
            let tasks = bits::members(self.lines.set(line));
            let place = self.first_lines.partition_point(|&first| first <= line) - 1;
            stations[place] = tasks.filter(|&task| !bits::has(earlier, task)).collect();
            line = parent;
        }
        stations
    }
}
