//! The nodes of one search, and the order of their visits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use linelab_core::bits;
use linelab_core::memo::Memo;

use super::places::Prefix;

/// A node's place in the memo.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NodeId(u32);

impl NodeId {
    /// The node without tasks.
    const ROOT: Self = Self(0);

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// The shortest way to a node that is known.
#[derive(Clone, Copy)]
struct Record {
    parent: NodeId,
    level: u32,
}

/// An open node. The least priority goes first, and among equals the oldest node.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Queued {
    priority: u32,
    node: NodeId,
}

/// A node that is taken from the frontier, or put on it.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub node: NodeId,
    pub level: usize,
    pub priority: u32,
}

/// What became of a child.
pub(super) enum Added {
    /// Its tasks had been reached with as few stations.
    No,
    New,
    /// Its tasks had been reached with more stations, as this node, which starts afresh.
    Again(NodeId),
}

/// Cyclic best-first search: it visits the best open node of each level in turn.
///
/// Once memory is full it goes depth first, and forgets each new node when it is done with it.
/// That is slower but still complete, since the memo only saves visits.
pub(super) struct Frontier {
    memo: Memo<Record>,
    /// The open nodes of each level.
    queues: Vec<BinaryHeap<Reverse<Queued>>>,
    /// The level at which the cycle stands.
    level: usize,
    /// The levels below this one have no open node, and never will.
    closed_levels: usize,
    open_count: usize,
    is_full: bool,
}

impl Frontier {
    /// A frontier for sets of so many tasks, with the root open.
    pub(super) fn new(tasks: usize) -> Self {
        let mut memo = Memo::new(tasks);
        let root = Record {
            parent: NodeId::ROOT,
            level: 0,
        };
        memo.insert(&bits::collect(tasks, []), root);
        let mut frontier = Self {
            memo,
            queues: Vec::new(),
            level: 0,
            closed_levels: 0,
            open_count: 0,
            is_full: false,
        };
        frontier.open(Visit {
            node: NodeId::ROOT,
            level: 0,
            priority: 0,
        });
        frontier
    }

    /// The tasks that a node has assigned.
    pub(super) fn set(&self, node: NodeId) -> &[u64] {
        self.memo.set(node.index())
    }

    /// The number of nodes that are stored, open or not.
    pub(super) fn nodes(&self) -> usize {
        self.memo.records.len()
    }

    pub(super) fn open_count(&self) -> usize {
        self.open_count
    }

    pub(super) fn bytes(&self) -> usize {
        // A heap never gives memory back, and may have held every node.
        self.memo.bytes() + self.nodes() * size_of::<Queued>()
    }

    pub(super) fn stop_remembering(&mut self) {
        self.is_full = true;
    }

    /// Whether `set` has been reached with at most `level` stations.
    pub(super) fn has_reached(&self, set: &[u64], level: usize) -> bool {
        match self.memo.find(set) {
            Some(index) => self.memo.records[index].level as usize <= level,
            None => false,
        }
    }

    /// Reads the memo's slots for sets that will be looked up soon, so that the cache misses
    /// overlap.
    #[inline]
    pub(super) fn prefetch<'a>(&self, sets: impl Iterator<Item = &'a [u64]>) {
        let mut slots = 0;
        for set in sets {
            slots ^= self.memo.warm(set);
        }
        // The compiler would drop reads whose result is not used.
        std::hint::black_box(slots);
    }

    /// Opens a child of `parent`, unless its set was reached with as few stations before.
    ///
    /// This is the "remember" of the method's name. How a line can go on depends only on which
    /// tasks are assigned, so of two ways to one set, the one with fewer stations dominates.
    pub(super) fn add(&mut self, parent: Visit, set: &[u64], priority: u32) -> Added {
        let level = parent.level + 1;
        let record = Record {
            parent: parent.node,
            level: level as u32,
        };
        // Whatever the memory, the memo can number only so many nodes.
        self.is_full |= self.memo.exceeds(usize::MAX);
        let (index, added) = match self.memo.find(set) {
            Some(known) if self.memo.records[known].level <= record.level => return Added::No,
            _ if self.is_full => (self.memo.push_unindexed(set, record), Added::New),
            Some(known) => {
                self.memo.records[known] = record;
                (known, Added::Again(NodeId(known as u32)))
            }
            None => (self.memo.insert(set, record), Added::New),
        };
        self.open(Visit {
            node: NodeId(index as u32),
            level,
            priority,
        });
        added
    }

    /// Queues a stored node for a visit.
    pub(super) fn open(&mut self, visit: Visit) {
        let Visit {
            node,
            level,
            priority,
        } = visit;
        if self.queues.len() <= level {
            self.queues.resize_with(level + 1, BinaryHeap::new);
        }
        self.queues[level].push(Reverse(Queued { priority, node }));
        self.open_count += 1;
    }

    /// Moves the cycle past the level of the last visit. Without this call the level has another
    /// turn, so a node that a bound drops does not use one up.
    pub(super) fn descend(&mut self) {
        self.level += 1;
    }

    /// Takes the next node to visit.
    pub(super) fn next(&mut self) -> Option<Visit> {
        while self.open_count > 0 {
            let level = self.next_level()?;
            self.level = level;
            let Reverse(Queued { priority, node }) = self.queues[level].pop()?;
            self.open_count -= 1;
            // Depth first, all deeper nodes are done with.
            self.memo
                .pop_unindexed_while(|record| record.level as usize > level);
            // A node that was reached again with fewer stations has left its old entry behind.
            let is_current = self.memo.records[node.index()].level as usize == level;
            if is_current {
                return Some(Visit {
                    node,
                    level,
                    priority,
                });
            }
        }
        None
    }

    /// The next level of the cycle that has an open node, or the deepest one if memory is full.
    #[inline]
    fn next_level(&self) -> Option<usize> {
        if self.is_full {
            return self.queues.iter().rposition(|queue| !queue.is_empty());
        }
        let onwards = self.level..self.queues.len();
        let from_the_top = self.closed_levels..self.level;
        onwards
            .chain(from_the_top)
            .find(|&level| !self.queues[level].is_empty())
    }

    /// The number of leading levels whose children have all been made. It must not be asked during
    /// a visit, when the visited node is in no queue.
    pub(super) fn closed_levels(&mut self) -> usize {
        while let Some(queue) = self.queues.get(self.closed_levels)
            && queue.is_empty()
        {
            self.closed_levels += 1;
        }
        self.closed_levels
    }

    /// The nodes from the root to `node`, without the root.
    pub(super) fn path(&self, mut node: NodeId) -> Vec<Prefix<'_>> {
        let mut prefixes = Vec::new();
        while node != NodeId::ROOT {
            let record = self.memo.records[node.index()];
            prefixes.push(Prefix {
                assigned: self.set(node),
                level: record.level as usize,
            });
            node = record.parent;
        }
        prefixes.reverse();
        prefixes
    }
}
