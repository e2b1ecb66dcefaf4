//! The number of blocks on each side of each border between stations, and the nogoods about it.

use linelab_core::graph::ranks;

use super::grid::{Grid, ladder};
use crate::free::search::model::{Direction, Model};
use crate::free::search::nogoods::Lessons;
use crate::free::search::sat::{Literal, Solver, Trail};

/// A number of blocks. The clauses keep it from being below the true one, which is all that a limit
/// on the blocks needs.
#[derive(Clone)]
pub(super) struct Count {
    least: usize,
    /// The number is above `least`, above `least + 1`, and so on. It can be no higher.
    above: Vec<Literal>,
}

impl Count {
    pub(super) fn at_least(&self, blocks: usize) -> Literal {
        match blocks.checked_sub(self.least + 1) {
            Some(rung) => self.above.get(rung).copied().unwrap_or(Literal::FALSE),
            None => Literal::TRUE,
        }
    }

    /// The least number that the trail allows.
    pub(super) fn lower_bound(&self, trail: &Trail) -> usize {
        self.least + self.above.partition_point(|&rung| trail.is_true(rung))
    }

    fn values(&self) -> std::ops::RangeInclusive<usize> {
        self.least..=self.least + self.above.len()
    }
}

/// For each number of stations from none to all, the blocks on that many at one end of the line.
pub(super) struct Counts {
    /// The stations are the last ones in this direction.
    direction: Direction,
    of_last: Vec<Count>,
}

impl Counts {
    /// The line has at most `most_blocks`, which is no fewer than its stations.
    pub(super) fn new(
        solver: &mut Solver,
        grid: &Grid,
        direction: Direction,
        most_blocks: usize,
    ) -> Self {
        let mut of_last: Vec<Count> = Vec::new();
        for stations in 0..=grid.stations {
            // Each station has a block, and these are the further ones.
            let further = (most_blocks - grid.stations).min(stations * (grid.slots - 1));
            let count = Count {
                least: stations,
                above: ladder(solver, further),
            };
            if let Some(of_fewer) = of_last.last() {
                let station = match direction {
                    Direction::Forward => grid.stations - stations,
                    Direction::Backward => stations - 1,
                };
                for (here, &used) in (1..).zip(&grid.used[grid.places_of(station)]) {
                    for blocks in of_fewer.values() {
                        let sum = count.at_least(blocks + here);
                        solver.add_clause([!used, !of_fewer.at_least(blocks), sum]);
                    }
                }
            }
            of_last.push(count);
        }
        Self { direction, of_last }
    }

    pub(super) fn total(&self) -> &Count {
        &self.of_last[self.of_last.len() - 1]
    }

    /// The blocks on the two sides of each border add up to the total.
    pub(super) fn join(&self, solver: &mut Solver, opposite: &Self) {
        for (one, other) in self.of_last.iter().zip(opposite.of_last.iter().rev()) {
            for blocks in one.values() {
                for others in other.values() {
                    let sum = self.total().at_least(blocks + others);
                    solver.add_clause([!one.at_least(blocks), !other.at_least(others), sum]);
                }
            }
        }
    }

    /// A nogood holds for every feasible line: if no more than its stations, at the end of the
    /// line, hold all its leaders, then they have more than its blocks. The lessons are from a
    /// prover of the direction of these counts.
    pub(super) fn add_nogoods<const W: usize>(
        &self,
        solver: &mut Solver,
        grid: &Grid,
        model: &Model<W>,
        lessons: &Lessons,
    ) {
        let numbers = ranks(&model.original);
        for (leaders, allowance) in lessons.on_counts() {
            let most_stations = allowance.stations.min(grid.stations as i64) as usize;
            let most_blocks = allowance.blocks.min(grid.places() as i64) as usize;
            for stations in 1..=most_stations {
                let elsewhere = (leaders.iter())
                    .map(|&leader| !self.is_on_last(grid, numbers[leader], stations));
                let has_more = self.of_last[stations].at_least(most_blocks + 1);
                solver.add_clause(elsewhere.chain([has_more]));
            }
        }
    }

    fn is_on_last(&self, grid: &Grid, operation: usize, stations: usize) -> Literal {
        match self.direction {
            Direction::Forward => grid.reaches(operation, grid.stations - stations),
            Direction::Backward => !grid.reaches(operation, stations),
        }
    }
}
