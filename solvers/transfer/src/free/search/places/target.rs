//! What a line of a given number of stations must reuse to cost less than a limit.

use crate::free::search::model::Model;

/// A line of `b` blocks, of which `r` reuse a head, costs its stations + `new_block` × `b` − the
/// saving of a reused block × `r`. So each `b` has a least `r`, which never falls as `b` rises.
#[derive(Clone)]
pub(super) struct Target {
    /// For each number of blocks from 0 to the most that the limit allows.
    least_reused: Vec<usize>,
}

impl Target {
    /// `None` if no line of these stations costs less than `limit`. Reuse must save something.
    pub(super) fn new<const W: usize>(
        model: &Model<W>,
        stations: usize,
        limit: i64,
    ) -> Option<Self> {
        let costs = &model.costs;
        let saving = (costs.new_block - costs.reused_block) as u64;
        let for_blocks = limit - 1 - costs.of_stations(stations);
        let mut least_reused = Vec::new();
        for blocks in 0..=model.all.len().min(stations * model.slots) {
            let to_save = (costs.new_block * blocks as i64 - for_blocks).max(0) as u64;
            least_reused.push(to_save.div_ceil(saving) as usize);
        }
        let most_blocks = (stations..least_reused.len())
            .rfind(|&blocks| least_reused[blocks] <= blocks.min(model.heads.len()))?;
        least_reused.truncate(most_blocks + 1);
        Some(Self { least_reused })
    }

    pub(super) fn most_blocks(&self) -> usize {
        self.least_reused.len() - 1
    }

    /// The fewest reused blocks in a line that meets the target with so many blocks or more.
    pub(super) fn least_reused(&self, blocks: usize) -> usize {
        self.least_reused[blocks]
    }

    /// The most new blocks in a line that meets the target with so many blocks or more.
    pub(super) fn most_new(&self, blocks: usize) -> usize {
        let totals = blocks..=self.most_blocks();
        let new = totals.map(|total| total.saturating_sub(self.least_reused[total]));
        new.max().unwrap_or(0)
    }
}
