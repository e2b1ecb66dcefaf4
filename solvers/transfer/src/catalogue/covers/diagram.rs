//! All covers of a family, as the paths of a decision diagram.
//!
//! A node is a set of operations left. Its arcs are the usable blocks within that set which do its
//! first operation, in a fixed order of the operations. Each cover does that operation with just
//! one block, so it is just one path from the root to the empty set.

use linelab_core::set::Set;
use rustc_hash::FxHashMap;

use super::order::order;
use super::search::Question;
use crate::catalogue::effort::{Effort, Paused};
use crate::catalogue::partition::NO_LINE;

/// The effort of building a node, and of ordering the operations, for each block.
const STEPS_PER_NODE: usize = 20;
const ORDER_STEPS_PER_BLOCK: usize = 10;
/// The node of the empty set.
pub(super) const END: usize = 0;

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub block: usize,
    pub to: usize,
}

pub(super) struct Node {
    /// Those that lead to a cover, the most promising first.
    pub arcs: Vec<Arc>,
    /// No cover of its set has fewer blocks.
    fewest_blocks: usize,
    /// At index i, the least cost with at most `fewest_blocks` + i blocks. More blocks than that
    /// save nothing. Empty if the set has no cover.
    least_costs: Vec<i64>,
}

impl Node {
    /// The least cost of a cover of its set with at most `places` blocks, or [`NO_LINE`].
    #[inline]
    pub(super) fn least_cost(&self, places: usize) -> i64 {
        let Some(spare) = places.checked_sub(self.fewest_blocks) else {
            return NO_LINE;
        };
        let cost = self.least_costs.get(spare).or(self.least_costs.last());
        cost.copied().unwrap_or(NO_LINE)
    }
}

pub(super) struct Diagram {
    pub nodes: Vec<Node>,
    pub root: usize,
    /// About the memory that it takes.
    pub bytes: usize,
}

impl Diagram {
    /// `None` if it would take more memory than the question allows.
    pub(super) fn new<const W: usize>(
        question: &Question<W>,
        effort: &mut Effort,
    ) -> Result<Option<Self>, Paused> {
        effort.spend(ORDER_STEPS_PER_BLOCK * question.case.block_count())?;
        let end = Node {
            arcs: Vec::new(),
            fewest_blocks: 0,
            least_costs: vec![0],
        };
        let mut builder = Builder {
            question,
            effort,
            order: order(question.case, question.windows),
            nodes: vec![end],
            node_of: FxHashMap::from_iter([(Set::EMPTY, END)]),
            bytes: 0,
        };
        match builder.node(&question.rules.all, 0) {
            Ok(root) => Ok(Some(Self {
                nodes: builder.nodes,
                root,
                bytes: builder.bytes,
            })),
            Err(Stop::OutOfMemory) => Ok(None),
            Err(Stop::OutOfSteps) => Err(Paused),
        }
    }
}

/// Why a diagram was not finished.
enum Stop {
    OutOfMemory,
    OutOfSteps,
}

struct Builder<'a, const W: usize> {
    question: &'a Question<'a, W>,
    effort: &'a mut Effort,
    order: Vec<usize>,
    nodes: Vec<Node>,
    node_of: FxHashMap<Set<W>, usize>,
    bytes: usize,
}

impl<const W: usize> Builder<'_, W> {
    /// The node of `left`, which has no member before `from` in the order.
    fn node(&mut self, left: &Set<W>, from: usize) -> Result<usize, Stop> {
        if let Some(&node) = self.node_of.get(left) {
            return Ok(node);
        }
        let spent = self.effort.spend(STEPS_PER_NODE);
        spent.map_err(|Paused| Stop::OutOfSteps)?;
        let mut position = from;
        while !left.has(self.order[position]) {
            position += 1;
        }
        let mut arcs = Vec::new();
        for &block in &self.question.windows.blocks_of[self.order[position]] {
            if self.question.case.is_within(block, left) {
                let rest = *left - self.question.rules.operations[block];
                let to = self.node(&rest, position + 1)?;
                if !self.nodes[to].least_costs.is_empty() {
                    arcs.push(Arc { block, to });
                }
            }
        }
        self.add(left, arcs)
    }

    /// Kept apart, so that the frames of the recursion stay small.
    #[inline(never)]
    fn add(&mut self, left: &Set<W>, arcs: Vec<Arc>) -> Result<usize, Stop> {
        let node = self.node_with(arcs);
        // Lists and tables have up to as much room again as they use.
        let lists = size_of_val(&node.arcs[..]) + size_of_val(&node.least_costs[..]);
        self.bytes += 2 * (size_of::<Node>() + lists + size_of::<(Set<W>, usize)>());
        self.node_of.insert(*left, self.nodes.len());
        self.nodes.push(node);
        if self.bytes > self.question.bytes {
            return Err(Stop::OutOfMemory);
        }
        Ok(self.nodes.len() - 1)
    }

    fn node_with(&self, mut arcs: Vec<Arc>) -> Node {
        arcs.sort_by_key(|&arc| self.least_cost_by(arc, usize::MAX));
        let counts = arcs.iter().map(|arc| self.nodes[arc.to].fewest_blocks + 1);
        let fewest_blocks = counts.min().unwrap_or(0);
        let mut least_costs = Vec::new();
        if let Some(&best) = arcs.first() {
            let cheapest = self.least_cost_by(best, usize::MAX);
            while least_costs.last() != Some(&cheapest) {
                let places = fewest_blocks + least_costs.len();
                let costs = arcs.iter().map(|&arc| self.least_cost_by(arc, places));
                least_costs.push(costs.fold(NO_LINE, i64::min));
            }
        }
        Node {
            arcs,
            fewest_blocks,
            least_costs,
        }
    }

    fn least_cost_by(&self, arc: Arc, places: usize) -> i64 {
        self.question.case.costs[arc.block] + self.nodes[arc.to].least_cost(places - 1)
    }
}
