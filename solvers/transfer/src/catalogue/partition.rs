//! The set-partitioning bound (Belmokhtar, section 5.1.1): the cheapest usable blocks that do each
//! of some operations once, wherever they stand.
//!
//! The blocks with which any line does those operations are such a partition, so they cost no less.
//! Each operation has a price, and each block an *excess* of 0 or more over the prices of its
//! operations. A partition then costs the prices of all its operations, which is the same for every
//! partition, plus its blocks' excesses. So only the excess is searched for, and 0 bounds it
//! wherever the search stops.

use linelab_core::set::Set;
use rustc_hash::FxHashMap;

use super::case::Case;
use super::prices::{excess, prices};
use super::stations::set_of;
use super::windows::Windows;

/// The *fine* units in a unit of cost. More let operations share a block's cost more exactly, and
/// leave less room in 64 bits.
pub(super) const FINE: i64 = 64;
/// The cost, in fine units, of what cannot be done. A few of these can be added without overflow.
pub(super) const IMPOSSIBLE: i64 = i64::MAX / 8;
/// The best cost while no line is known, in whole units. Every line costs less: it has at most 1024
/// blocks and as many stations, of 11 digits each. An impossible bound stays above it.
pub(super) const NO_LINE: i64 = IMPOSSIBLE / (2 * FINE);

/// The sets that one call of [`Partitions::bound`] may branch on. More give a higher bound, and
/// make each node of a search dearer. Later calls go on from what it has learnt.
const STEPS_PER_QUESTION: usize = 3000;
/// The memo's bytes for each byte of its entries, with the spare room of a table that is growing.
const MEMO_OVERHEAD: usize = 4;

/// The least whole cost that is not below a cost of 0 or more in fine units.
#[inline]
pub(super) fn whole_units(fine: i64) -> i64 {
    (fine + FINE - 1) / FINE
}

/// What the blocks of any line cost at least, in whole units. [`NO_LINE`] or more if no blocks do
/// each operation once.
pub(super) fn least_block_cost<const W: usize>(
    case: &Case,
    windows: &Windows,
    bytes: usize,
) -> i64 {
    let all = (0..case.operation_count()).collect();
    Partitions::<W>::new(case, windows, 0, bytes).bound(all, IMPOSSIBLE) / FINE
}

/// A lower bound on the excess of a set's partitions.
#[derive(Clone, Copy)]
struct LeastExcess {
    value: i64,
    /// Whether a partition has just that excess, or the value says that none exists.
    is_exact: bool,
}

/// A block, as a way to do one of its operations.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Choice<const W: usize> {
    excess: i64,
    operations: Set<W>,
}

/// All costs are in fine units.
pub(super) struct Partitions<const W: usize> {
    /// By operation.
    prices: Vec<i64>,
    /// By block.
    pub excess: Vec<i64>,
    /// By operation, its usable blocks by rising excess.
    choices: Vec<Vec<Choice<W>>>,
    /// Branching in the order of precedence makes the sets of different questions meet.
    order: Vec<usize>,
    memo: FxHashMap<Set<W>, LeastExcess>,
    /// The memo starts afresh once it has more sets.
    capacity: usize,
    steps_left: usize,
    /// The sets that it has branched on, until they are counted as effort.
    pub work: usize,
}

impl<const W: usize> Partitions<W> {
    /// Each block costs `surcharge` fine units more than in the catalogue. The memo may take
    /// `bytes`.
    pub(super) fn new(case: &Case, windows: &Windows, surcharge: i64, bytes: usize) -> Self {
        let costs = case.costs.iter().map(|cost| FINE * cost + surcharge);
        let costs: Vec<i64> = costs.collect();
        let prices = prices(case, windows, &costs);
        let excess: Vec<i64> = (0..case.block_count())
            .map(|block| excess(case, block, &costs, &prices))
            .collect();
        let mut choices = Vec::new();
        for blocks in &windows.blocks_of {
            let mut own = Vec::with_capacity(blocks.len());
            for &block in blocks {
                own.push(Choice {
                    excess: excess[block],
                    operations: set_of(case.operations(block)),
                });
            }
            own.sort_unstable();
            choices.push(own);
        }
        Self {
            prices,
            excess,
            choices,
            order: windows.graph.order.clone(),
            memo: FxHashMap::default(),
            capacity: bytes / (MEMO_OVERHEAD * size_of::<(Set<W>, LeastExcess)>()),
            steps_left: 0,
            work: 0,
        }
    }

    pub(super) fn price(&self, set: Set<W>) -> i64 {
        set.members().map(|operation| self.prices[operation]).sum()
    }

    /// A lower bound on the cost of `set`. It does not strive for more than `enough`.
    pub(super) fn bound(&mut self, set: Set<W>, enough: i64) -> i64 {
        if self.memo.len() > self.capacity {
            self.memo.clear();
        }
        self.steps_left = STEPS_PER_QUESTION;
        let price = self.price(set);
        let excess = self.least_excess(set, 0, enough.min(IMPOSSIBLE) - price);
        price + excess.value
    }

    /// No member of `set` stands before `from` in the order.
    ///
    /// Every partition does the set's first operation with one block, and is a partition of the
    /// rest besides. So the least, over those blocks, of a block's excess plus a lower bound for
    /// the rest is a lower bound. A block whose own excess reaches that least cannot lower it. If
    /// the least is met by an exact value, a partition has it and none has less.
    fn least_excess(&mut self, set: Set<W>, from: usize, enough: i64) -> LeastExcess {
        let mut positions = from..self.order.len();
        let Some(position) = positions.find(|&position| set.has(self.order[position])) else {
            return LeastExcess {
                value: 0,
                is_exact: true,
            };
        };
        let known = self.memo.get(&set).copied().unwrap_or(LeastExcess {
            value: 0,
            is_exact: false,
        });
        if known.is_exact || known.value >= enough || self.steps_left == 0 {
            return known;
        }
        self.steps_left -= 1;
        self.work += 1;

        let first = self.order[position];
        let mut least = LeastExcess {
            value: IMPOSSIBLE,
            is_exact: true,
        };
        for index in 0..self.choices[first].len() {
            let Choice { excess, operations } = self.choices[first][index];
            if excess >= least.value {
                break;
            }
            if !operations.is_within(set) {
                continue;
            }
            let enough_for_rest = enough.min(least.value) - excess;
            let rest = self.least_excess(set - operations, position + 1, enough_for_rest);
            let value = (excess + rest.value).min(IMPOSSIBLE);
            if value < least.value || (value == least.value && rest.is_exact) {
                least = LeastExcess {
                    value,
                    is_exact: rest.is_exact,
                };
            }
        }
        least.value = least.value.max(known.value);
        self.memo.insert(set, least);
        least
    }
}
