//! Lower bounds on every line that completes a partial one: first on its numbers of blocks and
//! stations, and from those on its cost.
//!
//! A rule on machines only takes completions away, so a bound that ignores it holds under it.

use linelab_core::set::Set;

use super::model::Model;
use super::state::State;

/// What every completion of a partial line has at least.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Need {
    /// The blocks to come.
    pub blocks: usize,
    /// The blocks to come that reuse no head.
    pub new_blocks: usize,
    /// The stations from the open one on.
    pub stations: usize,
}

impl<const W: usize> Model<W> {
    /// A lower bound on the cost of all stations and of the blocks to come, or `None` if the state
    /// has no completion. For a complete line, it is the cost of its stations.
    pub(super) fn bound(&self, state: &State<W>) -> Option<i64> {
        let need = self.need(state)?;
        self.least_cost(state.closed_stations.into(), state.heads.len(), need)
    }

    /// A lower bound on the cost of any line, or `i64::MAX` if there can be none.
    pub(super) fn root_bound(&self) -> i64 {
        self.bound(&self.root()).unwrap_or(i64::MAX)
    }

    /// A lower bound on the total time of the blocks that hold a set. The members of a clique are
    /// in different blocks, and each block takes at least as long as its member.
    pub(super) fn time_of(&self, set: Set<W>) -> i64 {
        let mut longest = 0;
        for &clique in &self.blocks.cliques {
            let members = (clique & set).members();
            longest = longest.max(members.map(|member| self.times[member]).sum());
        }
        longest
    }

    /// The fewest stations from that of `operation` to the end of the line. They hold its tail of
    /// stations, and its tail of blocks at no more than `slots` on each.
    pub(super) fn stations_from(&self, operation: usize) -> usize {
        let by_blocks = self.blocks.tails[operation].div_ceil(self.slots);
        self.stations.tails[operation].max(by_blocks)
    }

    /// `None` if the open station cannot take what it owes, or cannot be finished.
    pub(super) fn need(&self, state: &State<W>) -> Option<Need> {
        if state.left.is_empty() {
            return Some(Need::default());
        }
        if !self.can_take_what_is_owed(state) || !self.has_heads_to_finish_station(state) {
            return None;
        }
        let blocks = self.blocks_needed(state);
        Some(Need {
            blocks,
            new_blocks: self.new_blocks_needed(state),
            stations: self.stations_needed(state, blocks),
        })
    }

    /// The blocks that hold the owed operations are all on the open station, so their number and
    /// their time must fit what it has left.
    #[inline]
    fn can_take_what_is_owed(&self, state: &State<W>) -> bool {
        let owed = state.owed();
        owed.is_empty()
            || (self.blocks.parts(owed) <= state.slots.into() && self.time_of(owed) <= state.room)
    }

    /// The blocks to come hold all that is left, and bring the line up to `min_blocks`.
    #[inline]
    fn blocks_needed(&self, state: &State<W>) -> usize {
        let short_of_minimum = self.min_blocks.saturating_sub(state.blocks.into());
        self.blocks.parts_to_end(state.left).max(short_of_minimum)
    }

    /// If nothing may be added to a head, an operation that no remaining head has must be in a new
    /// block. Without heads every block is new, which [`Self::least_cost`] sees by itself.
    #[inline]
    fn new_blocks_needed(&self, state: &State<W>) -> usize {
        if self.may_add_to_heads() || state.heads.is_empty() {
            return 0;
        }
        let without_head = state.left - self.operations_of(state.heads);
        self.blocks.parts(without_head)
    }

    /// The stations from the open one on, given that at least `blocks` blocks are to come.
    #[inline]
    fn stations_needed(&self, state: &State<W>, blocks: usize) -> usize {
        // The open station takes at most `state.room` of the time to come, and each later one at
        // most `self.room`. This is the capacity bound of bin packing.
        let later_time = (self.time_of(state.left) - state.room).max(0) as u64;
        let later_by_time = later_time.div_ceil(self.room.max(1) as u64) as usize;
        // Likewise, it takes at most `state.slots` of the blocks, and each later one `self.slots`.
        let later_blocks = blocks.saturating_sub(state.slots.into());
        let later_by_slots = later_blocks.div_ceil(self.slots);
        // What is banned from the open station is all on later ones.
        let later_by_bans = self.stations.parts(state.banned);
        let later = later_by_time.max(later_by_slots).max(later_by_bans);
        // The open station and the later ones together hold all that is left.
        self.stations.parts_to_end(state.left).max(1 + later)
    }

    /// A lower bound on the cost of all stations and of the blocks to come, when `heads` heads can
    /// still be reused. `None` if the line would have too many stations.
    ///
    /// It is the least, over each number of stations that the line may end with, of their cost and
    /// a bound on the blocks. Up to the wanted number, more stations may be cheaper. Beyond it,
    /// neither term ever falls, so greater numbers need not be tried.
    pub(super) fn least_cost(
        &self,
        closed_stations: usize,
        heads: usize,
        need: Need,
    ) -> Option<i64> {
        let fewest = (closed_stations + need.stations).max(self.min_stations);
        let is_complete = need.blocks == 0;
        let most = if is_complete {
            fewest
        } else {
            fewest.max(self.costs.wanted_stations)
        };
        if fewest > self.max_stations {
            return None;
        }
        let mut least = i64::MAX;
        for stations in fewest..most.min(self.max_stations) + 1 {
            // Each station from the open one on gets a block.
            let blocks = need.blocks.max(stations - closed_stations);
            let of_blocks = self.least_cost_of_blocks(blocks, need.new_blocks, heads);
            least = least.min(self.costs.of_stations(stations) + of_blocks);
        }
        Some(least)
    }

    /// A lower bound on the cost of `blocks` or more blocks, of which `new_blocks` or more are new
    /// and at most `heads` reuse a head. Added operations never cost less than nothing, and are
    /// left out.
    ///
    /// A reused block costs no more than a new one, so it is cheapest to reuse all that may be.
    /// If reuse earns money, even blocks beyond the number needed pay, so every head is counted.
    #[inline]
    fn least_cost_of_blocks(&self, blocks: usize, new_blocks: usize, heads: usize) -> i64 {
        let reused = if self.costs.reused_block < 0 {
            heads
        } else {
            heads.min(blocks.saturating_sub(new_blocks))
        };
        let new = blocks.saturating_sub(reused).max(new_blocks);
        self.costs.reused_block * reused as i64 + self.costs.new_block * new as i64
    }
}
