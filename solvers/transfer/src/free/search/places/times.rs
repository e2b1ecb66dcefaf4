//! The cycle time: the blocks of a station together take no more than its room.

use super::grid::{Grid, ladder};
use crate::free::search::model::Model;
use crate::free::search::sat::{Literal, Solver, Trail};

pub(super) struct StationTime {
    room: i64,
    /// The different times of the operations that may be on the station, rising.
    times: Vec<i64>,
    /// For each of its places and each of `times`: the block there takes that long or longer.
    takes: Vec<Vec<Literal>>,
}

impl StationTime {
    pub(super) fn new<const W: usize>(
        solver: &mut Solver,
        grid: &Grid,
        model: &Model<W>,
        station: usize,
    ) -> Self {
        let candidates: Vec<usize> = (model.all.members())
            .filter(|&operation| !solver.trail().is_false(grid.on[operation][station]))
            .collect();
        let mut times: Vec<i64> = candidates.iter().map(|&one| model.times[one]).collect();
        times.sort_unstable();
        times.dedup();
        let mut takes = Vec::new();
        for place in grid.places_of(station) {
            let rungs = ladder(solver, times.len());
            for &operation in &candidates {
                let rung = times.partition_point(|&time| time < model.times[operation]);
                solver.add_clause([!grid.at[operation][place], rungs[rung]]);
            }
            if let Some(&shortest) = rungs.first() {
                solver.add_clause([!grid.used[place], shortest]);
            }
            takes.push(rungs);
        }
        Self {
            room: model.room,
            times,
            takes,
        }
    }

    /// The literals that make a block longer.
    pub(super) fn literals(&self) -> impl Iterator<Item = Literal> {
        self.takes.iter().flatten().copied()
    }

    /// A clause that keeps a block from taking more time than the others leave, unless all are kept
    /// from that already.
    pub(super) fn biting_clause(&self, trail: &Trail) -> Option<Vec<Literal>> {
        let slots = 0..self.takes.len();
        let load: i64 = slots.clone().map(|slot| self.least_time(slot, trail)).sum();
        for slot in slots {
            let time_left = self.room - (load - self.least_time(slot, trail));
            let too_long = self.times.partition_point(|&time| time <= time_left);
            if (self.takes[slot].get(too_long)).is_some_and(|&takes| !trail.is_false(takes)) {
                let mut clause = vec![!self.takes[slot][too_long]];
                let spare = self.times[too_long] - time_left - 1;
                self.blame_others(slot, spare, trail, &mut clause);
                return Some(clause);
            }
        }
        None
    }

    /// Adds that one of the other blocks is shorter. The station would still be too full if they
    /// took `spare` less in all, so the clause names times that are lower by up to that much.
    fn blame_others(&self, slot: usize, mut spare: i64, trail: &Trail, clause: &mut Vec<Literal>) {
        for other in (0..self.takes.len()).filter(|&other| other != slot) {
            let least = self.least_time(other, trail);
            if least <= spare {
                spare -= least;
                continue;
            }
            let rung = self.times.partition_point(|&time| time < least - spare);
            spare -= least - self.times[rung];
            clause.push(!self.takes[other][rung]);
        }
    }

    fn least_time(&self, slot: usize, trail: &Trail) -> i64 {
        let reached = self.takes[slot].partition_point(|&takes| trail.is_true(takes));
        self.times[..reached].last().copied().unwrap_or(0)
    }
}
