//! Counting bounds.
//!
//! A *measure* weighs each task so that no feasible load weighs more than [`STATION`]. A line of m
//! stations then holds a weight of at most m × `STATION`, so the weight of a set of tasks is a
//! lower bound on its stations. Those from a [catalogue](super::catalogue) hold only for the loads
//! of lines within the target. Measures are kept in blocks, and a whole block is added at once.

use super::kernels::{LANES, Lanes, subtract_lanes, sum_lanes};
use super::rule::Rule;
use super::weights::{STATION, standard_weights};

/// The most measures that are kept. More of them refute more nodes, but every child is weighed in
/// all of them.
const MAX_MEASURES: usize = 8 * LANES;

/// The measures at hand. Each has a slot, which is a lane of a block.
pub(super) struct Measures {
    /// `blocks[block][task][lane]`.
    blocks: Vec<Vec<Lanes>>,
    /// The slot for the linear program's measure of all tasks. The measures up to this one stay,
    /// and later ones give way to new ones.
    root_slot: usize,
    /// For each slot in use, the `clock` when its measure was learnt or last refuted a set.
    last_use: Vec<u64>,
    clock: u64,
}

impl Measures {
    /// The standard measures of each of the rule's knapsacks.
    pub(super) fn new(rule: &impl Rule) -> Self {
        let tasks = rule.knapsack().sizes.len();
        let mut measures = Self {
            blocks: vec![vec![[0; LANES]; tasks]],
            root_slot: 0,
            last_use: Vec::new(),
            clock: 0,
        };
        for knapsack in std::iter::once(rule.knapsack()).chain(rule.other_knapsacks()) {
            for weights in standard_weights(knapsack) {
                measures.learn(&weights);
            }
        }
        measures.root_slot = measures.add_slot();
        measures
    }

    /// Sets the linear program's measure of all tasks.
    pub(super) fn set_root(&mut self, weights: &[i32]) {
        self.write(self.root_slot, weights);
    }

    /// The linear program's measure of all tasks. They weigh nothing until it is set.
    pub(super) fn root(&self) -> Vec<i32> {
        self.read(self.root_slot)
    }

    /// The measure in which a set of tasks weighs most.
    pub(super) fn best_for(&self, tasks: &[u32]) -> Vec<i32> {
        let weights = self.blocks.iter().flat_map(|block| sum_lanes(block, tasks));
        let best = weights.enumerate().max_by_key(|&(_, weight)| weight);
        self.read(best.map_or(0, |(slot, _)| slot))
    }

    fn read(&self, slot: usize) -> Vec<i32> {
        let block = self.blocks[slot / LANES].iter();
        block.map(|lanes| lanes[slot % LANES]).collect()
    }

    /// Adds a measure, if need be in place of the one that has been of no use for longest.
    pub(super) fn learn(&mut self, weights: &[i32]) {
        let slot = if self.last_use.len() < MAX_MEASURES {
            self.add_slot()
        } else {
            self.stalest_slot()
        };
        self.mark_used(slot);
        self.write(slot, weights);
    }

    /// A new slot, in which every task weighs nothing.
    fn add_slot(&mut self) -> usize {
        let slot = self.last_use.len();
        self.last_use.push(0);
        if slot / LANES == self.blocks.len() {
            let tasks = self.blocks[0].len();
            self.blocks.push(vec![[0; LANES]; tasks]);
        }
        slot
    }

    fn stalest_slot(&self) -> usize {
        let replaceable = self.root_slot + 1..MAX_MEASURES;
        let stalest = replaceable.min_by_key(|&slot| self.last_use[slot]);
        stalest.unwrap_or(MAX_MEASURES - 1)
    }

    fn write(&mut self, slot: usize, weights: &[i32]) {
        for (lanes, &weight) in self.blocks[slot / LANES].iter_mut().zip(weights) {
            lanes[slot % LANES] = weight;
        }
    }

    fn mark_used(&mut self, slot: usize) {
        self.clock += 1;
        self.last_use[slot] = self.clock;
    }

    pub(super) fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// Sets `sums` to the weights of a set of tasks in every measure.
    #[inline]
    pub(super) fn weigh(&self, tasks: &[u32], sums: &mut Vec<Lanes>) {
        sums.clear();
        sums.extend(self.blocks.iter().map(|block| sum_lanes(block, tasks)));
    }

    /// The greatest weight of a set with the weights `sums`, once the tasks `removed` have left it.
    /// `None` if some measure shows that what is left needs more than `stations`.
    #[inline]
    pub(super) fn heaviest_within(
        &mut self,
        sums: &[Lanes],
        removed: &[u32],
        stations: usize,
    ) -> Option<i32> {
        let limit = STATION.saturating_mul(stations as i32);
        let mut heaviest = 0;
        for (index, (block, sums)) in self.blocks.iter().zip(sums).enumerate() {
            let (rests, greatest) = subtract_lanes(block, sums, removed);
            heaviest = heaviest.max(greatest);
            if heaviest > limit {
                let lane = rests.iter().position(|&rest| rest > limit).unwrap_or(0);
                self.mark_used(index * LANES + lane);
                return None;
            }
        }
        Some(heaviest)
    }

    /// The stations that a set of tasks needs at least.
    pub(super) fn stations(&self, tasks: &[u32]) -> usize {
        let weights = self.blocks.iter().flat_map(|block| sum_lanes(block, tasks));
        let heaviest = weights.max().unwrap_or(0);
        (heaviest as usize).div_ceil(STATION as usize)
    }
}
