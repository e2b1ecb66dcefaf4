//! A random walk among lines of equal stations and blocks, towards one that reuses more heads.
//!
//! Where a head may take other operations for nothing, a block can reuse it as soon as it holds one
//! of its operations. Most operations are free to move, so they can be spread to that end. No proof
//! rests on the walk: it only finds the line that meets the prover's bound.
//!
//! It counts heads as if they could go anywhere. It gives only a layout, whose heads `heads.rs`
//! chooses under the rule on machines.

use linelab_core::generator::Rng;
use linelab_core::graph::ranks;
use linelab_core::set::Set;
use rand::RngExt;

use super::matching::Matching;
use super::model::Model;
use super::nogoods::Effort;
use super::separation::union;
use crate::free::line::Layout;

/// One move in this many swaps two blocks, or two stations. More would leave fewer for operations.
const SWAP_ODDS: u32 = 8;
/// One move in this many that cost the best line a head is made all the same. Lower odds escape
/// dead ends sooner, and stay less near the best.
const SETBACK_ODDS: u32 = 30;
/// A move looks at all blocks, and this many count as one step.
const BLOCKS_PER_STEP: usize = 16;

pub(super) struct Walk<'a, const W: usize> {
    model: &'a Model<W>,
    /// The operations of each block, in the order of the line.
    blocks: Vec<Set<W>>,
    /// The station of each block. These never fall along the line.
    stations: Vec<usize>,
    matching: Matching<W>,
}

impl<'a, const W: usize> Walk<'a, W> {
    /// The model is a forward one, and the layout is feasible.
    pub(super) fn new(model: &'a Model<W>, layout: &Layout) -> Self {
        let numbers = ranks(&model.original);
        let mut blocks = Vec::new();
        let mut stations = Vec::new();
        for (station, of_station) in layout.iter().enumerate() {
            for block in of_station {
                blocks.push(block.iter().map(|&index| numbers[index]).collect());
                stations.push(station);
            }
        }
        let choices = blocks.iter().map(|&block| heads_in(model, block));
        Self {
            matching: Matching::new(choices.collect(), model.heads.len()),
            model,
            blocks,
            stations,
        }
    }

    /// The layout that reuses the most heads, of those met within so many moves and the effort.
    pub(super) fn run(mut self, moves: u64, rng: &mut Rng, effort: &mut Effort) -> Layout {
        let most_possible = self.blocks.len().min(self.model.heads.len());
        let steps_per_move = 1 + self.blocks.len() / BLOCKS_PER_STEP;
        let mut best = self.layout();
        let mut most = self.matching.size();
        for _ in 0..moves {
            if most == most_possible || effort.spend(steps_per_move).is_err() {
                break;
            }
            if rng.random_ratio(1, SWAP_ODDS) {
                self.swap_neighbours(rng.random_range(0..self.blocks.len()));
                continue;
            }
            let may_lose = self.matching.size() == most && rng.random_ratio(1, SETBACK_ODDS);
            self.move_an_operation(may_lose, rng);
            if self.matching.size() > most {
                most = self.matching.size();
                best = self.layout();
            }
        }
        best
    }

    /// Moves a random operation to a random block that precedence allows, if it fits there.
    fn move_an_operation(&mut self, may_lose_a_head: bool, rng: &mut Rng) {
        let operation = rng.random_range(0..self.model.original.len());
        let ancestors = self.model.ancestors[operation];
        let descendants = self.model.descendants[operation];
        let first = self.blocks.iter().rposition(|block| block.meets(ancestors));
        let last = self
            .blocks
            .iter()
            .position(|block| block.meets(descendants));
        let to = rng.random_range(first.unwrap_or(0)..=last.unwrap_or(self.blocks.len() - 1));
        let from = self.blocks.iter().position(|block| block.has(operation));
        let from = from.expect("each operation is in a block");
        if to == from || self.blocks[from].len() == 1 {
            return;
        }
        self.shift(operation, from, to);
        if !self.fits(operation, from, to) {
            self.shift(operation, to, from);
            return;
        }
        let heads_before = self.matching.size();
        self.rematch([from, to]);
        if self.matching.size() < heads_before && !may_lose_a_head {
            self.shift(operation, to, from);
            self.rematch([from, to]);
        }
    }

    fn shift(&mut self, operation: usize, from: usize, to: usize) {
        self.blocks[from] = self.blocks[from].without(operation);
        self.blocks[to] = self.blocks[to].with(operation);
    }

    /// Whether the line is still feasible after an operation has gone from one block to another.
    fn fits(&self, operation: usize, from: usize, to: usize) -> bool {
        let model = self.model;
        let gained = Set::EMPTY.with(operation);
        let block = self.blocks[to];
        if model.blocks.conflicts[operation].meets(block)
            || model.blocks.is_broken_by(block, gained)
        {
            return false;
        }
        let blocks = &self.blocks[self.blocks_of(self.stations[to])];
        let station = union(blocks.iter().copied());
        let time: i64 = blocks.iter().map(|&block| model.longest(block)).sum();
        (self.stations[from] == self.stations[to] || model.loose.has(operation))
            && time <= model.room
            && !model.stations.conflicts[operation].meets(station)
            && !model.stations.is_broken_by(station, gained)
    }

    fn rematch(&mut self, changed: impl IntoIterator<Item = usize>) {
        for block in changed {
            let choices = heads_in(self.model, self.blocks[block]);
            self.matching.set_choices(block, choices);
        }
        self.matching.grow();
    }

    /// Lets a block change places with the next, or its station with the next if it is the last
    /// there, unless precedence forbids it.
    fn swap_neighbours(&mut self, block: usize) {
        let Some(&next_station) = self.stations.get(block + 1) else {
            return;
        };
        let station = self.stations[block];
        let middle = block + 1;
        let both = if station == next_station {
            block..middle + 1
        } else {
            self.blocks_of(station).start..self.blocks_of(next_station).end
        };
        let earlier = union(self.blocks[both.start..middle].iter().copied());
        let later = union(self.blocks[middle..both.end].iter().copied());
        if (later.members()).any(|operation| self.model.ancestors[operation].meets(earlier)) {
            return;
        }
        self.blocks[both.clone()].rotate_left(middle - both.start);
        let new_middle = both.start + (both.end - middle);
        self.stations[both.start..new_middle].fill(station);
        self.stations[new_middle..both.end].fill(next_station);
        self.rematch(both);
    }

    fn blocks_of(&self, station: usize) -> std::ops::Range<usize> {
        let start = self.stations.partition_point(|&other| other < station);
        start..self.stations.partition_point(|&other| other <= station)
    }

    fn layout(&self) -> Layout {
        let mut layout = Layout::new();
        for (block, &station) in self.blocks.iter().zip(&self.stations) {
            layout.resize(station + 1, Vec::new());
            let operations = block.members().map(|number| self.model.original[number]);
            layout[station].push(operations.collect());
        }
        layout
    }
}

/// The heads of which a block has an operation.
fn heads_in<const W: usize>(model: &Model<W>, block: Set<W>) -> Set<W> {
    let operations = block.members();
    operations
        .filter_map(|operation| model.head_of[operation])
        .collect()
}
