//! The maximal cliques of the conflicts, by the search of Bron and Kerbosch with a pivot. The cut
//! of any other clique follows from theirs.

use linelab_core::Budget;
use linelab_core::bits::{self, Matrix};

use crate::catalogue::case::Case;
use crate::catalogue::effort::{Effort, Paused};
use crate::catalogue::windows::Windows;

/// The search ends once the cliques' sizes add up to this much for each block. A graph can have
/// exponentially many. More may raise the bound further, and slow every relaxation down.
pub(super) const MOST_MEMBERS_PER_BLOCK: usize = 30;
/// The steps of the search. More find the cliques of larger catalogues, and delay HiGHS.
const MOST_STEPS: usize = 10_000_000;
/// The words of two sets that are compared in one step.
const WORDS_PER_STEP: usize = 8;

/// The maximal cliques that the limits leave room for. Those whose blocks all share an operation
/// are left out, since every model has a constraint for that operation.
pub(super) fn cliques(
    case: &Case,
    windows: &Windows,
    conflicts: &Matrix,
    budget: Budget,
) -> Vec<Vec<usize>> {
    let count = case.block_count();
    let mut search = Search {
        case,
        conflicts,
        effort: Effort::new(MOST_STEPS, budget),
        clique: Vec::new(),
        found: Vec::new(),
        room: MOST_MEMBERS_PER_BLOCK * count,
    };
    let candidates = bits::collect(count, windows.usable_blocks());
    let tried = bits::collect(count, []);
    // Each cut holds by itself, so those found before a limit are kept.
    let (Ok(()) | Err(LimitReached)) = search.extend(candidates, tried);
    search.found
}

/// The search is out of steps, time or room.
struct LimitReached;

struct Search<'a> {
    case: &'a Case,
    conflicts: &'a Matrix,
    effort: Effort,
    /// The clique that is being extended.
    clique: Vec<usize>,
    found: Vec<Vec<usize>>,
    /// What the sizes of further cliques may add up to.
    room: usize,
}

impl Search<'_> {
    /// Finds the maximal cliques that add some `candidates` to the clique, and none of the `tried`.
    /// Together, those two sets are the blocks that conflict with all of the clique.
    fn extend(
        &mut self,
        mut candidates: Vec<u64>,
        mut tried: Vec<u64>,
    ) -> Result<(), LimitReached> {
        let Some(pivot) = self.pivot(&candidates, &tried)? else {
            return self.keep_clique();
        };
        // If only blocks that conflict with the pivot were added, the pivot could be added too.
        // So every maximal clique has one of the others.
        let branches: Vec<usize> = bits::members(&candidates)
            .filter(|&block| !bits::has(&self.conflicts[pivot], block))
            .collect();
        for block in branches {
            let next_candidates = intersection(&candidates, &self.conflicts[block]);
            let next_tried = intersection(&tried, &self.conflicts[block]);
            self.clique.push(block);
            self.extend(next_candidates, next_tried)?;
            self.clique.pop();
            bits::remove(&mut candidates, block);
            bits::insert(&mut tried, block);
        }
        Ok(())
    }

    /// The block of either set that conflicts with the most candidates, and so leaves the fewest
    /// branches. `None` if both are empty, which makes the clique maximal.
    fn pivot(&mut self, candidates: &[u64], tried: &[u64]) -> Result<Option<usize>, LimitReached> {
        let comparisons = 1 + bits::count(candidates) + bits::count(tried);
        let steps = comparisons * candidates.len().div_ceil(WORDS_PER_STEP);
        self.effort.spend(steps).map_err(|Paused| LimitReached)?;
        let blocks = bits::members(candidates).chain(bits::members(tried));
        let in_conflict = |&block: &usize| intersection(candidates, &self.conflicts[block]);
        Ok(blocks.max_by_key(|block| bits::count(&in_conflict(block))))
    }

    fn keep_clique(&mut self) -> Result<(), LimitReached> {
        if share_an_operation(self.case, &self.clique) {
            return Ok(());
        }
        if self.clique.len() > self.room {
            return Err(LimitReached);
        }
        self.room -= self.clique.len();
        self.found.push(self.clique.clone());
        Ok(())
    }
}

fn intersection(set: &[u64], other: &[u64]) -> Vec<u64> {
    let words = set.iter().zip(other);
    words.map(|(word, other)| word & other).collect()
}

/// There must be a block.
fn share_an_operation(case: &Case, blocks: &[usize]) -> bool {
    let mut shared = case.operations(blocks[0]).to_vec();
    for &block in blocks {
        shared.retain(|operation| case.operations(block).contains(operation));
    }
    !shared.is_empty()
}
