//! What a cut sees on one side: the distances to the nearest cars with each option.

use super::lanes::Lanes;

/// The first `depth` of `D` entries are the distances, in rising order. A distance is the number of
/// cars in between.
#[derive(Clone, Copy)]
pub(super) struct Nearest<const D: usize> {
    entries: [Lanes; D],
    depth: usize,
}

impl<const D: usize> Nearest<D> {
    /// Reads a table that has `depth` entries for each cut.
    #[inline(always)]
    pub(super) fn at(table: &[Lanes], cut: usize, depth: usize) -> Self {
        let mut entries = [Lanes::FAR; D];
        entries[..depth].copy_from_slice(&table[cut * depth..][..depth]);
        Self { entries, depth }
    }

    #[inline(always)]
    pub(super) fn distances(&self) -> &[Lanes] {
        &self.entries[..self.depth]
    }

    /// Only those among the nearest `cars`.
    #[inline(always)]
    pub(super) fn within(mut self, cars: usize) -> Self {
        for entry in &mut self.entries[..self.depth] {
            *entry = entry.below(Lanes::all(cars));
        }
        self
    }

    /// The excess of the crowds that span a cut with these cars on one side and `other` on the
    /// other. A crowd with k cars on this side has `depth` + 1 − k on that one.
    #[inline(always)]
    pub(super) fn excess(&self, other: &Self, reach: Lanes) -> i64 {
        let mut excess = Lanes::ZERO;
        for index in 0..self.depth {
            let apart = self.entries[index].plus(other.entries[self.depth - 1 - index]);
            excess = excess.plus(apart.short_of(reach));
        }
        excess.sum()
    }

    /// What is seen from beyond a piece of so many `cars`, in which `piece` is seen.
    ///
    /// This merges two sorted lists without a branch. The k-th of the merged list is the least,
    /// over the ways to take k entries from the fronts of the two, of the largest entry taken.
    #[inline(always)]
    pub(super) fn beyond(mut self, piece: &Self, cars: usize) -> Self {
        for entry in &mut self.entries[..self.depth] {
            *entry = entry.plus(Lanes::all(cars));
        }
        for index in (0..self.depth).rev() {
            let mut least = self.entries[index].min(piece.entries[index]);
            for taken in 0..index {
                least = least.min(piece.entries[taken].max(self.entries[index - 1 - taken]));
            }
            self.entries[index] = least;
        }
        self
    }

    /// [`Nearest::beyond`] for one car, whose `own` distance is 0 or far. None passes `reach`.
    #[inline(always)]
    pub(super) fn pass(&mut self, own: Lanes, reach: Lanes) {
        let mut displaced = own;
        for entry in &mut self.entries[..self.depth] {
            let further = entry.plus(Lanes::all(1)).min(reach);
            *entry = further.min(displaced);
            displaced = further.max(displaced);
        }
    }
}
