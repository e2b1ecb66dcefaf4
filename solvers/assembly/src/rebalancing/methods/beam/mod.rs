//! A beam search from station to station, ranked by a Lagrangian bound.
//!
//! A node is a partial line, known by the tasks that it leaves *open*. Each level keeps the nodes
//! with the lowest bounds. The lowest bound that a pass drops is a bound on all lines that it did
//! not see, so a pass that is wide enough is a proof.
//!
//! Prices that suit the whole line say little once some stations are settled. They are therefore
//! adjusted along the way, to the tasks that the level's nodes leave open on average.

mod effort;
mod knapsack;
mod level;
mod loads;
mod prices;
mod pricing;
mod section;
#[cfg(test)]
mod tests;

use linelab_core::Budget;
use linelab_core::bits;
use num_integer::Integer;

use super::prepared::Prepared;
use crate::line::Stations;
pub(super) use effort::Effort;
use level::{Level, Node, Pool};
use loads::Loads;
use prices::MOVE;
use pricing::{Ascent, Demand, Pricing};
use section::Section;
pub(super) use section::{End, Span};

/// A level collects so many times the nodes that it keeps, for the adjusted prices to choose from.
const POOL_WIDTHS: usize = 2;
/// A node may take one in so many of the steps that its level has left. Fewer would let the best
/// nodes starve the others, and more would cut the best ones short.
const STEP_SHARES: usize = 8;
/// The most times that a pass adjusts its prices. Each takes time that grows with the line.
const MOST_ADJUSTMENTS: usize = 60;

/// The first prices of a pass get so many times the iterations of an adjustment.
const FIRST_ASCENT_LENGTH: usize = 12;
/// The first and last steps towards the first prices, in moves. Longer ones go further, and shorter
/// ones end closer.
const FIRST_ASCENT_STEPS: [f32; 2] = [0.4, 0.01];
/// The same for an adjustment, which starts from good prices.
const ADJUSTMENT_STEPS: [f32; 2] = [0.1, 0.02];

/// What a pass has found out. Lines have the tasks of each station of the span.
pub(super) struct Pass {
    pub found: Found,
    /// No line of the span has fewer moves.
    pub bound: usize,
}

/// How far a pass has come.
pub(super) enum Found {
    /// The best line that it saw within the most moves.
    Line(Stations),
    /// The best of the partial lines that went furthest, with all open tasks on the far station.
    DeadEnd {
        line: Stations,
        open_stations: usize,
    },
}

/// One pass along a span, in search of a line with at most `most_moves` on it.
pub(super) fn search(
    prepared: &Prepared,
    span: &Span,
    end: End,
    most_moves: usize,
    effort: Effort,
    budget: Budget,
) -> Pass {
    let reach = effort.reach.min(most_moves);
    let section = Section::new(prepared, span, end, reach);
    let cutoff = most_moves as i64 * MOVE + 1;
    let mut beam = Beam {
        section: &section,
        effort,
        budget,
        cutoff,
        pricing: Pricing::new(&section),
        levels: Vec::new(),
        // Lines outside the windows have more moves than the reach.
        least_dropped: reach as i64 * MOVE + 1,
        bound: 0,
    };
    beam.walk();
    let line = section.original_line(beam.best_line());
    let found = match section.stations - beam.levels.len().saturating_sub(1) {
        0 => Found::Line(line),
        open_stations => Found::DeadEnd {
            line,
            open_stations,
        },
    };
    Pass {
        found,
        bound: Integer::div_ceil(&beam.bound, &MOVE) as usize,
    }
}

struct Beam<'a> {
    section: &'a Section,
    effort: Effort,
    budget: Budget,
    /// Nodes with this bound or a higher one lead to more than the most moves.
    cutoff: i64,
    pricing: Pricing<'a>,
    /// By the number of settled stations.
    levels: Vec<Level>,
    /// A bound on the lines that pass through no node of the last level.
    least_dropped: i64,
    /// A bound on all lines.
    bound: i64,
}

impl Beam<'_> {
    /// Adds levels until all stations are settled, no node is left or the time is up.
    fn walk(&mut self) {
        let mut pool = self.first_pool();
        for station in 0..=self.section.stations {
            let level = self.choose_level(pool, station);
            let Some(best) = level.nodes.first() else {
                self.bound = self.bound.max(self.least_dropped);
                return;
            };
            self.bound = self.bound.max(best.bound.min(self.least_dropped));
            self.levels.push(level);
            if station == self.section.stations {
                return;
            }
            match self.expand_level(station) {
                Some(children) => pool = children,
                None => return,
            }
        }
    }

    fn empty_pool(&self) -> Pool {
        let size = POOL_WIDTHS * self.effort.width;
        Pool::new(self.section.tasks(), size, self.cutoff)
    }

    /// The line with no settled station.
    fn first_pool(&self) -> Pool {
        let tasks = self.section.tasks();
        let root = Node {
            moves: 0,
            bound: 0,
            parent: 0,
        };
        let mut pool = self.empty_pool();
        pool.offer(&bits::collect(tasks, 0..tasks), root);
        pool
    }

    /// Adjusts the prices to the pool's nodes, and keeps the best of them.
    fn choose_level(&mut self, mut pool: Pool, station: usize) -> Level {
        let level = pool.take_level();
        let stride = self.section.stations.div_ceil(MOST_ADJUSTMENTS);
        if station < self.section.stations
            && station.is_multiple_of(stride)
            && !level.nodes.is_empty()
        {
            self.adjust_prices(&level.demand(station, self.effort.width));
        }
        let outlook = self.pricing.prices.outlook(station);
        let mut cutoff = self.cutoff;
        let level = level.narrowed(&outlook, self.effort.width, &mut cutoff);
        self.least_dropped = self.least_dropped.min(pool.cutoff).min(cutoff);
        level
    }

    fn adjust_prices(&mut self, demand: &Demand) {
        let (length, [first_step, last_step]) = match demand.station {
            0 => (FIRST_ASCENT_LENGTH, FIRST_ASCENT_STEPS),
            _ => (1, ADJUSTMENT_STEPS),
        };
        let ascent = Ascent {
            iterations: length * self.effort.iterations,
            first_step,
            last_step,
        };
        self.pricing.ascend(demand, ascent, self.budget);
    }

    /// The children of the last level. `None` if the time is up.
    fn expand_level(&mut self, station: usize) -> Option<Pool> {
        let level = &self.levels[station];
        let mut pool = self.empty_pool();
        let mut loads = Loads::new(self.section, &self.pricing.prices, station, self.budget);
        let mut steps_left = self.effort.steps_per_node * self.effort.width;
        for (place, node) in level.nodes.iter().enumerate() {
            if self.budget.is_spent() {
                return None;
            }
            // The pool is full of nodes that are better than any line through this or a later one.
            if node.bound >= pool.cutoff {
                break;
            }
            let steps = steps_left / STEP_SHARES.min(level.nodes.len() - place);
            let listed = loads.expand(place, node.moves, &level.open[place], steps, &mut pool);
            steps_left -= steps - loads.steps_left;
            if listed.is_err() {
                self.least_dropped = self.least_dropped.min(node.bound);
            }
        }
        Some(pool)
    }

    /// Follows the parents from the best node of the last level. The far station gets the tasks
    /// that it leaves open.
    fn best_line(&self) -> Stations {
        let far_station = self.section.stations - 1;
        let mut station_of = vec![far_station; self.section.tasks()];
        let mut place = 0;
        for (station, level) in self.levels.iter().skip(1).enumerate().rev() {
            for (task, its_station) in station_of.iter_mut().enumerate() {
                if !bits::has(&level.open[place], task) {
                    *its_station = station;
                }
            }
            place = level.nodes[place].parent;
        }
        let mut line = vec![Vec::new(); self.section.stations];
        for (task, station) in station_of.into_iter().enumerate() {
            line[station].push(task);
        }
        line
    }
}
