//! How hard a pass tries, and what that takes.

use linelab_core::bits;

use super::POOL_WIDTHS;
use super::level::Node;
use crate::rebalancing::methods::prepared::Prepared;

/// The factor on the width from a round to the next. A lower one repeats more work, and a higher
/// one overshoots the width that a proof needs by more.
const WIDTH_GROWTH: usize = 7;
/// The same for the iterations, in percent. Better prices spare nodes, which pays in a wide beam.
const ITERATIONS_GROWTH_PERCENT: usize = 160;
/// The same for the reach, which must come to the number of moves before a proof is possible.
const REACH_GROWTH: usize = 3;

/// What a task takes for each station: its moves, its value, two shares, and an item in a list that
/// may be half empty.
const TASK_BYTES: usize = 96;
/// What an arc takes for each station: an amount in such a list, and its sum.
const ARC_BYTES: usize = 12;
/// What a pool takes with its table, its sorting and its copy, in levels of its own size.
const POOL_LEVELS: usize = 12;

/// The limits of a pass.
#[derive(Clone, Copy, Debug)]
pub(in crate::rebalancing) struct Effort {
    /// The nodes that a level keeps.
    pub width: usize,
    /// The iterations of each adjustment of the prices.
    pub iterations: usize,
    /// The most operations that one task may displace from their homes. Less keeps the tasks near
    /// the existing line, which makes a pass quicker and its prices better, and caps its bound.
    pub reach: usize,
    /// The steps that listing loads may take on a level, for each node of the width. More are of
    /// use only where stations have dozens of tasks, and take long there.
    pub steps_per_node: usize,
}

impl Effort {
    /// Enough for a good line. More would prove easy cases in fewer rounds, and start later.
    pub(in crate::rebalancing) const FIRST: Self = Self {
        width: 64,
        iterations: 20,
        reach: 10,
        steps_per_node: 10_000,
    };

    /// The effort of the next round.
    pub(in crate::rebalancing) fn raised(self) -> Self {
        Self {
            width: self.width * WIDTH_GROWTH,
            iterations: self.iterations * ITERATIONS_GROWTH_PERCENT / 100,
            reach: self.reach.saturating_mul(REACH_GROWTH),
            ..self
        }
    }

    /// An upper estimate of the memory that a pass along the whole line takes.
    pub(in crate::rebalancing) fn bytes(self, prepared: &Prepared) -> usize {
        let tasks = prepared.tasks.count();
        let arcs = prepared.tasks.groups.graph.essential_arcs().len();
        let set = size_of::<u64>() * bits::words(tasks);
        // Each task has its ancestors, its descendants and its conflicts.
        let relations = 3 * tasks * set;
        let prices = prepared.stations * (tasks * TASK_BYTES + arcs * ARC_BYTES);
        let levels = prepared.stations + POOL_LEVELS * POOL_WIDTHS;
        relations + prices + levels * self.width * (size_of::<Node>() + set)
    }
}
