//! What both methods start from, and how they count moves. The checker cannot reach this.

use std::ops::Range;

use linelab_core::{Number, Outcome, Run};

use crate::engine::{Knapsack, Model};
use crate::line::{Line, Stations};
use crate::rebalancing::case::Case;
use crate::rebalancing::check;
use crate::tasks::Tasks;

/// A case, with its operations merged into tasks.
pub(super) struct Prepared<'a> {
    pub case: &'a Case,
    pub tasks: Tasks<'a>,
    /// Each task's time.
    pub times: Vec<i64>,
    pub cycle_time: i64,
    /// The new product, as the engine sees it.
    pub model: Model<Knapsack>,
    /// The stations that are worth using.
    pub stations: usize,
}

impl<'a> Prepared<'a> {
    /// The error says why no line exists.
    pub(super) fn new(case: &'a Case) -> Result<Self, String> {
        let tasks = case.plain.tasks()?;
        let times = tasks.sums(&case.plain.times.units);
        let cycle_time = case.plain.cycle_time;
        let model = Model::new(&tasks.groups, Knapsack::new(times.clone(), cycle_time));
        // No operation is at home beyond the existing stations, so closing up an empty station
        // there adds no move. Some optimal line thus has a task on each of those that it uses.
        let worth_using = tasks.instance.existing_line.len() + tasks.count();
        Ok(Self {
            case,
            tasks,
            times,
            cycle_time,
            model,
            stations: case.max_stations.min(worth_using),
        })
    }

    pub(super) fn operation_times(&self) -> &[i64] {
        &self.case.plain.times.units
    }

    /// How many of these operations are moved if they are on `station`.
    pub(super) fn moves(&self, operations: &[usize], station: usize) -> usize {
        operations
            .iter()
            .filter(|&&operation| self.case.homes[operation].is_some_and(|home| home != station))
            .count()
    }

    /// The moves on some `stations` of a line of tasks.
    pub(super) fn moves_on(&self, line: &Stations, stations: Range<usize>) -> usize {
        let mut moves = 0;
        for station in stations {
            for &task in &line[station] {
                moves += self.moves(&self.tasks.groups.members[task], station);
            }
        }
        moves
    }

    /// The moves of a line, given the operations of each station.
    pub(super) fn moves_of_line(&self, line: &Stations) -> usize {
        let mut moves = 0;
        for (station, operations) in line.iter().enumerate() {
            moves += self.moves(operations, station);
        }
        moves
    }

    /// The objective and the solution to report for the operations of each station. Empty stations
    /// at the end are left out, unless the existing line has them.
    pub(super) fn solution(&self, mut line: Stations) -> (Number, Line) {
        let instance = self.tasks.instance;
        while line.len() > instance.existing_line.len() && line.last().is_some_and(Vec::is_empty) {
            line.pop();
        }
        (self.moves_of_line(&line).into(), Line::new(instance, &line))
    }

    /// Reports a line of tasks.
    pub(super) fn report(&self, line: &Stations, run: &mut Run<Line>) {
        let (moves, line) = self.solution(self.tasks.operations(line));
        run.solution(moves, &line);
    }

    /// Like [`Prepared::solution`], for a line from HiGHS. `None` if it breaks a rule.
    pub(super) fn checked_solution(&self, line: Stations) -> Option<(Number, Line)> {
        let (moves, line) = self.solution(line);
        check::line(self.case, &line).ok()?;
        Some((moves, line))
    }

    /// The outcome to give once it is proved that no line exists.
    pub(super) fn no_line(&self) -> Outcome {
        Outcome::Infeasible(format!(
            "the new product does not fit {} stations; more may help, so raise `max_stations`",
            self.case.max_stations
        ))
    }
}
