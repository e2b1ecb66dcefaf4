//! The slots that each block can take (Belmokhtar, section 5.4), and the fewest stations.
//!
//! With S = `max_stages`, stage g of station k has the slot k·S + g. Every operation has a *margin*
//! at each end of the line: so many slots lie before its own in any line, and so many after it.
//! `margins.rs` proves them. All that is derived here rests on operations, which every line has,
//! and never on a block that might not be chosen.

use std::ops::Range;

use linelab_core::Outcome;
use linelab_core::graph::Graph;

use super::case::Case;
use super::margins::{End, Level, fewest_blocks, margins};

/// What holds for every line of a case.
pub(super) struct Windows {
    pub graph: Graph,
    /// By block, the slots that it can take. Empty for a block that no line can use.
    pub slots: Vec<Range<usize>>,
    /// By operation, its usable blocks.
    pub blocks_of: Vec<Vec<usize>>,
    /// By operation, the fewest stations from its own to the end of the line, both included.
    pub tails: Vec<usize>,
    /// No line has fewer stations.
    pub station_bound: usize,
}

/// Why a case has no line.
#[derive(Debug)]
pub(super) enum NoLine {
    NoBlockFor { operation: usize },
    TooFewStations,
}

impl NoLine {
    pub(super) fn outcome(&self, case: &Case) -> Outcome {
        let stations = case.max_stations;
        Outcome::Infeasible(match *self {
            Self::NoBlockFor { operation } => format!(
                "no block for operation {} fits the cycle time, the precedence \
                 and {stations} stations",
                case.catalogue.operations[operation]
            ),
            Self::TooFewStations => {
                format!("the line needs more than the {stations} stations allowed")
            }
        })
    }
}

impl Windows {
    /// A block whose window is empty is in no line. Leaving it out loses no line, and may widen the
    /// margins of its operations, so the windows are worked out again until every block has one.
    pub(super) fn new(case: &Case, level: Level) -> Result<Self, NoLine> {
        let graph = case.catalogue.graph();
        let mut usable: Vec<usize> = (0..case.block_count())
            .filter(|&block| fits_a_stage(case, &graph, block))
            .collect();
        loop {
            let blocks_of = blocks_by_operation(case, &usable)?;
            // The station bound and the tails use ranks even where the windows do not.
            let margin_level = level.max(Level::Ranks);
            let before = margins(case, &graph, &blocks_of, margin_level, End::Start);
            let after = margins(case, &graph, &blocks_of, margin_level, End::Finish);

            let mut slots = vec![0..0; case.block_count()];
            for &block in &usable {
                slots[block] = match level {
                    Level::None => 0..case.slot_count(),
                    _ => window(case, block, &before, &after),
                };
            }
            if usable.iter().any(|&block| slots[block].is_empty()) {
                usable.retain(|&block| !slots[block].is_empty());
                continue;
            }

            let station_bound = stations_by_margins(case, &before, &after)
                .max(stations_by_capacity(case, &blocks_of));
            if station_bound > case.max_stations {
                return Err(NoLine::TooFewStations);
            }
            return Ok(Self {
                graph,
                slots,
                blocks_of,
                tails: after.iter().map(|&margin| tail(case, margin)).collect(),
                station_bound,
            });
        }
    }

    /// The slots from the first to the last that an operation can take, with any of its blocks.
    pub(super) fn span(&self, operation: usize) -> Range<usize> {
        let blocks = self.blocks_of[operation].iter();
        let windows = blocks.map(|&block| &self.slots[block]);
        let start = windows.clone().map(|window| window.start).min();
        let end = windows.map(|window| window.end).max();
        start.unwrap_or(0)..end.unwrap_or(0)
    }

    /// The blocks that some line may use.
    pub(super) fn usable_blocks(&self) -> Vec<usize> {
        let blocks = 0..self.slots.len();
        blocks
            .filter(|&block| !self.slots[block].is_empty())
            .collect()
    }
}

/// A station takes at least as long as any of its blocks. And a block does its operations in one
/// stage, so none of them can precede another.
fn fits_a_stage(case: &Case, graph: &Graph, block: usize) -> bool {
    case.fits_cycle(case.times[block]) && case.catalogue.blocks[block].ordered_pair(graph).is_none()
}

fn blocks_by_operation(case: &Case, usable: &[usize]) -> Result<Vec<Vec<usize>>, NoLine> {
    let mut blocks_of = vec![Vec::new(); case.operation_count()];
    for &block in usable {
        for &operation in case.operations(block) {
            blocks_of[operation].push(block);
        }
    }
    match blocks_of.iter().position(Vec::is_empty) {
        Some(operation) => Err(NoLine::NoBlockFor { operation }),
        None => Ok(blocks_of),
    }
}

/// The earliest and latest slots. A chosen block has the slot of each of its operations, so it
/// keeps the widest of their margins at each end. A line with fewer than `max_stations` stations
/// ends sooner, so its blocks are only farther from the last slot.
fn window(case: &Case, block: usize, before: &[usize], after: &[usize]) -> Range<usize> {
    let mut widest_before = 0;
    let mut widest_after = 0;
    for &operation in case.operations(block) {
        widest_before = widest_before.max(before[operation]);
        widest_after = widest_after.max(after[operation]);
    }
    widest_before..case.slot_count().saturating_sub(widest_after)
}

/// An operation's own slot and the `after` that follow it are `after` + 1 slots in a row. They
/// touch at least ⌈(`after` + 1) / S⌉ = ⌊`after` / S⌋ + 1 stations, of which its own is the first.
fn tail(case: &Case, after: usize) -> usize {
    after / case.max_stages + 1
}

/// The bound of heads and tails. A line of m stations has m·S slots, and for each operation they
/// hold both its margins and its own slot. So m ≥ ⌊(before + after) / S⌋ + 1.
fn stations_by_margins(case: &Case, before: &[usize], after: &[usize]) -> usize {
    let mut stations = 1;
    for (before, after) in before.iter().zip(after) {
        stations = stations.max((before + after) / case.max_stages + 1);
    }
    stations
}

/// The capacity bound. A line has at least [`fewest_blocks`] for all the operations, and a station
/// holds at most `max_blocks` of them.
fn stations_by_capacity(case: &Case, blocks_of: &[Vec<usize>]) -> usize {
    fewest_blocks(case, blocks_of, 0..case.operation_count()).div_ceil(case.max_blocks)
}
