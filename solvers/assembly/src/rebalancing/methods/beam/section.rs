//! The stations that a beam walks along, and the tasks that it must put on them.

use std::ops::Range;

use linelab_core::bits::{self, Matrix};
use linelab_core::graph::Graph;

use crate::engine::HeadAndTail;
use crate::line::Stations;
use crate::rebalancing::methods::prepared::Prepared;

/// The end of the line at which a beam starts.
#[derive(Clone, Copy, Debug)]
pub(in crate::rebalancing) enum End {
    First,
    Last,
}

impl End {
    pub(in crate::rebalancing) fn opposite(self) -> Self {
        match self {
            Self::First => Self::Last,
            Self::Last => Self::First,
        }
    }
}

/// Neighbouring stations, and the tasks to put on them.
pub(in crate::rebalancing) struct Span {
    pub stations: Range<usize>,
    /// Precedence puts no other task between two of these, so their own arcs give all their order.
    pub tasks: Vec<usize>,
}

impl Span {
    /// Some stations of a line that keeps precedence, with the tasks that they have.
    pub(in crate::rebalancing) fn of(line: &Stations, stations: Range<usize>) -> Self {
        Self {
            tasks: line[stations.clone()].concat(),
            stations,
        }
    }
}

/// A span, seen from one end. Stations and tasks are numbered from that end, the tasks in an order
/// that precedence allows.
pub(super) struct Section {
    /// The number of each task in the whole product.
    original_tasks: Vec<usize>,
    end: End,
    pub stations: usize,
    pub times: Vec<i64>,
    pub cycle_time: i64,
    pub graph: Graph,
    /// For each task, the exclusions that hold it.
    pub exclusions: Vec<Vec<Vec<usize>>>,
    /// For each task, the homes of its operations, as far as they are in the section.
    pub homes: Vec<Vec<usize>>,
    /// For each task and station, the operations that are moved if the task is there.
    pub moves: Vec<Vec<i64>>,
    /// For each task, the stations that it may have.
    pub windows: Vec<Range<usize>>,
}

impl Section {
    /// In a line of the section, no task displaces more than `reach` operations on either side.
    pub(super) fn new(prepared: &Prepared, span: &Span, end: End, reach: usize) -> Self {
        let mut stations: Vec<usize> = span.stations.clone().collect();
        let mut tasks = span.tasks.clone();
        tasks.sort_unstable();
        if let End::Last = end {
            stations.reverse();
            tasks.reverse();
        }
        let mut places = vec![None; prepared.tasks.count()];
        for (place, &task) in tasks.iter().enumerate() {
            places[task] = Some(place);
        }
        let mut section = Self {
            end,
            stations: stations.len(),
            times: tasks.iter().map(|&task| prepared.times[task]).collect(),
            cycle_time: prepared.cycle_time,
            graph: graph_among(prepared, &tasks, &places, end),
            exclusions: exclusions_among(prepared, tasks.len(), &places),
            homes: Vec::new(),
            moves: Vec::new(),
            windows: Vec::new(),
            original_tasks: tasks,
        };
        section.add_homes_and_moves(prepared, &stations);
        section.add_windows(prepared, &stations, reach);
        section
    }

    fn add_homes_and_moves(&mut self, prepared: &Prepared, stations: &[usize]) {
        for &task in &self.original_tasks {
            let operations = &prepared.tasks.groups.members[task];
            let mut homes = Vec::new();
            let mut moves = Vec::new();
            for (place, &station) in stations.iter().enumerate() {
                for &operation in operations {
                    if prepared.case.homes[operation] == Some(station) {
                        homes.push(place);
                    }
                }
                moves.push(prepared.moves(operations, station) as i64);
            }
            self.homes.push(homes);
            self.moves.push(moves);
        }
    }

    /// A task's window leaves room for its head and its tail on the whole line.
    fn add_windows(&mut self, prepared: &Prepared, stations: &[usize], reach: usize) {
        let heads_and_tails = prepared.model.heads_and_tails();
        for task in 0..self.tasks() {
            let HeadAndTail { head, tail } = heads_and_tails[self.original_tasks[task]];
            let on_line = head - 1..(prepared.stations + 1).saturating_sub(tail);
            let is_open = |station: &usize| on_line.contains(station);
            let window = match stations.iter().position(is_open) {
                Some(first) => first..first + stations.iter().filter(|it| is_open(it)).count(),
                None => 0..0,
            };
            self.windows.push(self.within_reach(task, window, reach));
        }
    }

    /// A task displaces each ancestor whose home is after its station, and each descendant whose
    /// home is before it. So only lines with more than `reach` moves have it outside this window.
    fn within_reach(&self, task: usize, mut window: Range<usize>, reach: usize) -> Range<usize> {
        let of_ancestors = self.sorted_homes(&self.graph.ancestors[task]);
        if let Some(&home) = of_ancestors.iter().rev().nth(reach) {
            window.start = window.start.max(home);
        }
        let of_descendants = self.sorted_homes(&self.graph.descendants[task]);
        if let Some(&home) = of_descendants.get(reach) {
            window.end = window.end.min(home + 1);
        }
        window
    }

    /// The homes of the operations of a set of tasks, in rising order.
    pub(super) fn sorted_homes(&self, tasks: &[u64]) -> Vec<usize> {
        let mut homes = Vec::new();
        for task in bits::members(tasks) {
            homes.extend(&self.homes[task]);
        }
        homes.sort_unstable();
        homes
    }

    pub(super) fn tasks(&self) -> usize {
        self.times.len()
    }

    /// For each task, the others that cannot share its station: those that form an exclusion with
    /// it, and those with which it would be [too long](Self::are_too_long).
    pub(super) fn conflicts(&self) -> Matrix {
        let mut conflicts = Matrix::new(self.tasks(), self.tasks());
        let mut add = |first: usize, second: usize| {
            bits::insert(&mut conflicts[first], second);
            bits::insert(&mut conflicts[second], first);
        };
        for task in 0..self.tasks() {
            for descendant in bits::members(&self.graph.descendants[task]) {
                if self.are_too_long(task, descendant) {
                    add(task, descendant);
                }
            }
            for exclusion in &self.exclusions[task] {
                if let [first, second] = exclusion[..] {
                    add(first, second);
                }
            }
        }
        conflicts
    }

    /// A station that has a task and its descendant also has all that is between them.
    fn are_too_long(&self, task: usize, descendant: usize) -> bool {
        let after = &self.graph.descendants[task];
        let before = &self.graph.ancestors[descendant];
        let both = after.iter().zip(before).map(|(one, other)| one & other);
        let mut time = self.times[task] + self.times[descendant];
        for between in bits::members_of(both) {
            if time > self.cycle_time {
                break;
            }
            time += self.times[between];
        }
        time > self.cycle_time
    }

    /// Turns a line of the section into the product's tasks, with the stations in the line's order.
    pub(super) fn original_line(&self, mut line: Stations) -> Stations {
        for task in line.iter_mut().flatten() {
            *task = self.original_tasks[*task];
        }
        if let End::Last = self.end {
            line.reverse();
        }
        line
    }
}

/// `places` gives the number in the section of each task of the product that is in it.
fn graph_among(prepared: &Prepared, tasks: &[usize], places: &[Option<usize>], end: End) -> Graph {
    let graph = &prepared.tasks.groups.graph;
    let neighbours = match end {
        End::First => &graph.successors,
        End::Last => &graph.predecessors,
    };
    let mut arcs = Vec::new();
    for (before, &task) in tasks.iter().enumerate() {
        for &neighbour in &neighbours[task] {
            if let Some(after) = places[neighbour] {
                arcs.push([before, after]);
            }
        }
    }
    Graph::new(tasks.len(), arcs).expect("part of an order has no cycle")
}

/// An exclusion with a task outside the section cannot be broken in it.
fn exclusions_among(
    prepared: &Prepared,
    tasks: usize,
    places: &[Option<usize>],
) -> Vec<Vec<Vec<usize>>> {
    let mut exclusions = vec![Vec::new(); tasks];
    for exclusion in &prepared.tasks.groups.exclusions {
        let members: Vec<usize> = exclusion.iter().filter_map(|&task| places[task]).collect();
        if members.len() == exclusion.len() {
            for &member in &members {
                exclusions[member].push(members.clone());
            }
        }
    }
    exclusions
}
