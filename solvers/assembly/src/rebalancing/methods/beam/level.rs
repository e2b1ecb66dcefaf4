//! The partial lines that have settled the same number of stations.

use linelab_core::bits::{self, Matrix};
use linelab_core::memo::Memo;

use super::prices::Outlook;
use super::pricing::Demand;

/// The demand for a task that is open only in nodes outside the best. It needs a price, but should
/// not sway the others.
const RARE_SHARE: f32 = 1e-4;

/// A partial line. Its set of open tasks is kept beside it.
#[derive(Clone, Copy)]
pub(super) struct Node {
    /// The moves on the settled stations.
    pub moves: i64,
    /// On every line that starts so, in the units of the prices.
    pub bound: i64,
    /// Its place in the level before.
    pub parent: usize,
}

/// Nodes, with the lowest bound first.
pub(super) struct Level {
    tasks: usize,
    pub open: Matrix,
    pub nodes: Vec<Node>,
}

/// Collects the nodes of a level, and keeps those with the lowest bounds.
pub(super) struct Pool {
    tasks: usize,
    /// The nodes that it hands on. It holds up to twice as many meanwhile.
    size: usize,
    memo: Memo<Node>,
    /// It turns away nodes from this bound on. It has dropped none with a lower bound.
    pub cutoff: i64,
}

impl Pool {
    pub(super) fn new(tasks: usize, size: usize, cutoff: i64) -> Self {
        Self {
            tasks,
            size,
            memo: Memo::new(tasks),
            cutoff,
        }
    }

    /// Nodes with the same open tasks have the same completions, so the one with fewer moves stays.
    pub(super) fn offer(&mut self, open: &[u64], node: Node) {
        if node.bound >= self.cutoff {
            return;
        }
        if let Some(place) = self.memo.find(open) {
            if node.moves < self.memo.records[place].moves {
                self.memo.records[place] = node;
            }
            return;
        }
        self.memo.insert(open, node);
        if self.memo.records.len() >= 2 * self.size {
            let best = self.take_level();
            for (place, &node) in best.nodes.iter().enumerate() {
                self.memo.insert(&best.open[place], node);
            }
        }
    }

    /// Empties the pool, and returns its best nodes.
    pub(super) fn take_level(&mut self) -> Level {
        let memo = std::mem::replace(&mut self.memo, Memo::new(self.tasks));
        let mut level = Level::empty(self.tasks);
        for place in best_places(&memo.records, self.size, &mut self.cutoff) {
            level.push(memo.set(place), memo.records[place]);
        }
        level
    }
}

impl Level {
    fn empty(tasks: usize) -> Self {
        Self {
            tasks,
            open: Matrix::new(0, tasks),
            nodes: Vec::new(),
        }
    }

    fn push(&mut self, open: &[u64], node: Node) {
        self.open.push(open);
        self.nodes.push(node);
    }

    /// What the first `width` nodes leave open on average.
    pub(super) fn demand(&self, station: usize, width: usize) -> Demand {
        let counted = width.min(self.nodes.len());
        let mut counts = vec![0_usize; self.tasks];
        let mut shares = vec![0.0; self.tasks];
        for place in 0..self.nodes.len() {
            for task in bits::members(&self.open[place]) {
                shares[task] = RARE_SHARE;
                if place < counted {
                    counts[task] += 1;
                }
            }
        }
        for (share, count) in shares.iter_mut().zip(counts) {
            *share = share.max(count as f32 / counted as f32);
        }
        Demand { station, shares }
    }

    /// The `width` best nodes below the `cutoff`, once the `outlook` has raised their bounds. The
    /// cutoff falls to the bound of any node that is dropped.
    pub(super) fn narrowed(mut self, outlook: &Outlook, width: usize, cutoff: &mut i64) -> Self {
        for (place, node) in self.nodes.iter_mut().enumerate() {
            node.bound = node.bound.max(outlook.bound(node.moves, &self.open[place]));
        }
        let mut level = Self::empty(self.tasks);
        let too_high = *cutoff;
        for place in best_places(&self.nodes, width, cutoff) {
            if self.nodes[place].bound < too_high {
                level.push(&self.open[place], self.nodes[place]);
            }
        }
        level
    }
}

/// The places of the `count` best nodes, with the lowest bound first. The `cutoff` falls to the
/// bound of the best node that is left out.
fn best_places(nodes: &[Node], count: usize, cutoff: &mut i64) -> Vec<usize> {
    let mut places: Vec<usize> = (0..nodes.len()).collect();
    places.sort_by_key(|&place| nodes[place].bound);
    if let Some(&left_out) = places.get(count) {
        *cutoff = nodes[left_out].bound.min(*cutoff);
    }
    places.truncate(count);
    places
}
