//! The graph of the blocks that cannot both be chosen.

use linelab_core::Budget;
use linelab_core::bits::{self, Matrix};

use crate::catalogue::case::Case;
use crate::catalogue::windows::Windows;

/// By usable block, the usable blocks that it conflicts with. If the time ends first, some
/// conflicts are missing, which only weakens the cuts.
pub(super) fn conflicts(case: &Case, windows: &Windows, budget: Budget) -> Matrix {
    let relations = Relations::new(case, windows);
    let usable = windows.usable_blocks();
    let mut conflicts = Matrix::new(case.block_count(), case.block_count());
    for (index, &block) in usable.iter().enumerate() {
        if budget.is_spent() {
            break;
        }
        for &other in &usable[..index] {
            if relations.conflict(block, other) {
                bits::insert(&mut conflicts[block], other);
                bits::insert(&mut conflicts[other], block);
            }
        }
    }
    conflicts
}

/// How a block stands to the operations and to the other blocks.
struct Ties {
    /// Its own operations, as a bit set.
    own: Vec<u64>,
    /// The operations that must come after one of its own.
    later: Vec<u64>,
    /// The operations that are in an inclusion with one of its own.
    included: Vec<u64>,
    /// The blocks that make an incompatible set of two with it.
    incompatible: Vec<usize>,
    /// The indices of the sequential sets that it is in.
    sequential_sets: Vec<usize>,
}

impl Ties {
    /// Without the other blocks.
    fn to_operations(case: &Case, windows: &Windows, block: usize) -> Self {
        let count = case.operation_count();
        let operations = case.operations(block);
        let own = bits::collect(count, operations.iter().copied());
        let mut later = Vec::new();
        for &operation in operations {
            later.extend(bits::members(&windows.graph.descendants[operation]));
        }
        let mut included = Vec::new();
        for set in &case.catalogue.station_inclusions {
            if set.iter().any(|&operation| bits::has(&own, operation)) {
                included.extend(set);
            }
        }
        Self {
            own,
            later: bits::collect(count, later),
            included: bits::collect(count, included),
            incompatible: Vec::new(),
            sequential_sets: Vec::new(),
        }
    }
}

struct Relations<'a> {
    case: &'a Case,
    windows: &'a Windows,
    /// By block.
    ties: Vec<Ties>,
}

impl<'a> Relations<'a> {
    fn new(case: &'a Case, windows: &'a Windows) -> Self {
        let mut ties = Vec::new();
        for block in 0..case.block_count() {
            ties.push(Ties::to_operations(case, windows, block));
        }
        for set in &case.catalogue.incompatible_blocks {
            // Any two blocks of a larger set may share a station.
            if let [block, other] = set[..] {
                ties[block].incompatible.push(other);
                ties[other].incompatible.push(block);
            }
        }
        for (index, set) in case.catalogue.sequential_blocks.iter().enumerate() {
            for &block in set {
                ties[block].sequential_sets.push(index);
            }
        }
        Self {
            case,
            windows,
            ties,
        }
    }

    fn conflict(&self, block: usize, other: usize) -> bool {
        self.overlap(block, other)
            || self.cannot_keep_order(block, other)
            || self.cannot_keep_order(other, block)
            || self.cannot_keep_inclusion(block, other)
    }

    /// A line does each operation once, so it has no two blocks that share one.
    fn overlap(&self, block: usize, other: usize) -> bool {
        bits::intersects(&self.ties[block].own, &self.ties[other].own)
    }

    /// If an operation of `first` precedes one of `second`, a line with both has `first` in a
    /// strictly earlier slot. That cannot be if the same holds the other way round, or if the
    /// window of `second` has no slot after the earliest of `first`.
    fn cannot_keep_order(&self, first: usize, second: usize) -> bool {
        let slots = &self.windows.slots;
        let has_no_later_slot = slots[second].end <= slots[first].start + 1;
        self.precedes(first, second) && (self.precedes(second, first) || has_no_later_slot)
    }

    /// If each block has an operation of one inclusion, a line with both has them on one station.
    /// That cannot be if they are incompatible. Nor can it if they need a stage each, and a station
    /// lacks a second stage or the time for both.
    fn cannot_keep_inclusion(&self, block: usize, other: usize) -> bool {
        let case = self.case;
        if !bits::intersects(&self.ties[block].included, &self.ties[other].own) {
            return false;
        }
        let are_incompatible = self.ties[block].incompatible.contains(&other);
        let time_in_turn = case.times[block] + case.times[other];
        let may_run_in_turn = case.max_stages > 1 && case.fits_cycle(time_in_turn);
        are_incompatible || (self.need_a_stage_each(block, other) && !may_run_in_turn)
    }

    fn need_a_stage_each(&self, block: usize, other: usize) -> bool {
        let mut own_sets = self.ties[block].sequential_sets.iter();
        let are_sequential = own_sets.any(|set| self.ties[other].sequential_sets.contains(set));
        are_sequential || self.precedes(block, other) || self.precedes(other, block)
    }

    fn precedes(&self, first: usize, second: usize) -> bool {
        bits::intersects(&self.ties[first].later, &self.ties[second].own)
    }
}
