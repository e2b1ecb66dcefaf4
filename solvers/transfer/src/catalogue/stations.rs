//! The constraints as sets, for both searches to test a block against a station or a stage.

use linelab_core::bits::{self, Matrix};
use linelab_core::set::Set;

use super::case::Case;
use super::instance::MAX_OPERATIONS;
use super::windows::Windows;

/// The searches are compiled for sets of two widths, in words. Narrow sets are much the quicker,
/// and each further width would add to the build.
pub(super) const NARROW: usize = 2;
pub(super) const WIDE: usize = bits::words(MAX_OPERATIONS);

pub(super) fn fits_narrow_sets(case: &Case) -> bool {
    bits::words(case.operation_count()) <= NARROW
}

/// `W` is the width of a set of operations, in words.
pub(super) struct Rules<'a, const W: usize> {
    case: &'a Case,
    windows: &'a Windows,
    /// All the operations.
    pub all: Set<W>,
    /// The blocks that some line may use.
    pub usable: Vec<usize>,
    /// By block, its operations.
    pub operations: Vec<Set<W>>,
    /// By block, the direct predecessors of its operations.
    pub predecessors: Vec<Set<W>>,
    /// By block, all that precedes one of its operations.
    pub ancestors: Vec<Set<W>>,
    /// By block, the operations that inclusions tie to its station.
    pub tied: Vec<Set<W>>,
    /// By block, those that it may not share a station with.
    incompatible_pairs: Matrix,
    /// By block, its incompatible sets of three blocks or more.
    incompatible_sets: Vec<Vec<&'a [usize]>>,
    /// By block, those that it may not share a stage with.
    sequential: Matrix,
}

impl<'a, const W: usize> Rules<'a, W> {
    pub(super) fn new(case: &'a Case, windows: &'a Windows) -> Self {
        let catalogue = &case.catalogue;
        let count = case.block_count();
        let mut sequential = Matrix::new(count, count);
        for set in &catalogue.sequential_blocks {
            link_all(&mut sequential, set);
        }
        let mut incompatible_pairs = Matrix::new(count, count);
        let mut incompatible_sets = vec![Vec::new(); count];
        for set in &catalogue.incompatible_blocks {
            if set.len() == 2 {
                link_all(&mut incompatible_pairs, set);
            } else {
                for &block in set {
                    incompatible_sets[block].push(&set[..]);
                }
            }
        }

        let inclusions = catalogue.station_inclusions.iter();
        let inclusions: Vec<Set<W>> = inclusions.map(|set| set_of(set)).collect();
        let operations: Vec<Set<W>> = (0..count)
            .map(|block| set_of(case.operations(block)))
            .collect();
        let ancestors_of: Vec<Set<W>> = (0..case.operation_count())
            .map(|operation| bits::members(&windows.graph.ancestors[operation]).collect())
            .collect();
        let mut predecessors = vec![Set::EMPTY; count];
        let mut ancestors = vec![Set::EMPTY; count];
        let mut tied = vec![Set::EMPTY; count];
        for block in 0..count {
            for &operation in case.operations(block) {
                predecessors[block] |= set_of(&windows.graph.predecessors[operation]);
                ancestors[block] |= ancestors_of[operation];
            }
            for &inclusion in &inclusions {
                if inclusion.meets(operations[block]) {
                    tied[block] |= inclusion;
                }
            }
        }
        Self {
            case,
            windows,
            all: (0..case.operation_count()).collect(),
            usable: windows.usable_blocks(),
            operations,
            predecessors,
            ancestors,
            tied,
            incompatible_pairs,
            incompatible_sets,
            sequential,
        }
    }

    /// Whether a block can join `others` on a station without completing an incompatible set.
    #[inline]
    pub(super) fn may_share_station(&self, block: usize, others: &[usize]) -> bool {
        if has_any(&self.incompatible_pairs[block], others) {
            return false;
        }
        for set in &self.incompatible_sets[block] {
            let mut members = set.iter();
            if members.all(|member| *member == block || others.contains(member)) {
                return false;
            }
        }
        true
    }

    /// Whether two blocks are an incompatible set by themselves.
    #[inline]
    pub(super) fn are_incompatible(&self, block: usize, other: usize) -> bool {
        bits::has(&self.incompatible_pairs[block], other)
    }

    #[inline]
    pub(super) fn may_share_stage(&self, block: usize, others: &[usize]) -> bool {
        !has_any(&self.sequential[block], others)
    }

    /// A lower bound on the stations that a line still has, if it has yet to do `left`. Each of
    /// those operations is on one of them, and so is the rest of its tail.
    #[inline]
    pub(super) fn fewest_stations(&self, left: Set<W>) -> usize {
        let tails = left
            .members()
            .map(|operation| self.windows.tails[operation]);
        tails.max().unwrap_or(0)
    }

    /// The operations of all these blocks.
    #[inline]
    pub(super) fn covered_by(&self, blocks: &[usize]) -> Set<W> {
        let mut covered = Set::EMPTY;
        for &block in blocks {
            covered |= self.operations[block];
        }
        covered
    }

    #[inline]
    pub(super) fn cost_of(&self, blocks: &[usize]) -> i64 {
        blocks.iter().map(|&block| self.case.costs[block]).sum()
    }
}

pub(super) fn set_of<const W: usize>(operations: &[usize]) -> Set<W> {
    operations.iter().copied().collect()
}

fn link_all(matrix: &mut Matrix, blocks: &[usize]) {
    for &a in blocks {
        for &b in blocks {
            bits::insert(&mut matrix[a], b);
        }
    }
}

#[inline]
fn has_any(row: &[u64], blocks: &[usize]) -> bool {
    blocks.iter().any(|&block| bits::has(row, block))
}
