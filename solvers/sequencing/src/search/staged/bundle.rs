//! Ratio rules, priced in a time that depends on neither their windows nor the move's length.
//!
//! Take a rule of at most p in q, and call p + 1 successive cars with its option a *crowd*. A
//! window with p + k such cars holds k crowds, so the excess of all windows is the number of pairs
//! of a window and a crowd in it. A crowd whose ends are d < q ranks apart lies in q − d windows.
//! So the excess is the sum of max(0, q − d) over the crowds, provided that every window counts.
//!
//! A move changes only the crowds that span a cut. Those follow from the distances to the p nearest
//! cars with the option on either side of the cut, which are stored for every cut.

use std::ops::Range;

use super::lanes::{LANES, Lanes};
use super::nearest::Nearest;
use super::splice::Splice;
use crate::search::{Class, WindowRule};

/// The highest `at_most` of a rule. Pricing takes a time that grows with its square.
pub(super) const MAX_DEPTH: usize = 32;
/// The most that the windows' lengths of a bundle, each times its `at_most`, may add up to. The
/// excess at a cut is below that sum, and so fits a lane.
pub(super) const MAX_LOAD: usize = i16::MAX as usize;

/// Up to [`LANES`] rules of one cost and one `at_most`, which is the bundle's *depth*.
pub(super) struct Bundle {
    /// The cost of a car too many.
    pub cost: i64,
    /// What the search takes it to cost.
    pub weight: i64,
    depth: usize,
    /// Each window's length less 1. A distance is stored as this at most, since it does not matter
    /// how far out of reach a car is. A lane without a rule has 0.
    reach: Lanes,
    /// By class, 0 where it has the option, and far elsewhere.
    own_distance: Vec<Lanes>,
    /// For each cut, `depth` entries: the number of cars between the cut and the nearest car with
    /// the option before it, the second nearest, and so on.
    behind: Vec<Lanes>,
    /// The same for the cars after the cut.
    ahead: Vec<Lanes>,
    /// By cut, the excess of the crowds that span it.
    across: Vec<i16>,
}

/// Calls a method with a constant capacity, so that the usual depths are kept in registers.
macro_rules! at_depth {
    ($bundle:ident.$method:ident::<$($constant:ident),*>($($argument:expr),*)) => {
        match $bundle.depth {
            1 => $bundle.$method::<1, $($constant),*>(1, $($argument),*),
            2 => $bundle.$method::<2, $($constant),*>(2, $($argument),*),
            3 => $bundle.$method::<3, $($constant),*>(3, $($argument),*),
            4 => $bundle.$method::<4, $($constant),*>(4, $($argument),*),
            depth => $bundle.$method::<MAX_DEPTH, $($constant),*>(depth, $($argument),*),
        }
    };
}

impl Bundle {
    /// The rules must be alike in cost and `at_most`. [`Bundle::refresh`] of all ranks must follow.
    pub(super) fn new(rules: &[&WindowRule], cars: usize) -> Self {
        debug_assert!(rules.len() <= LANES);
        let depth = rules[0].at_most;
        let mut reach = Lanes::ZERO;
        let mut own_distance = vec![Lanes::FAR; rules[0].has.len()];
        for (lane, rule) in rules.iter().enumerate() {
            reach.0[lane] = (rule.length - 1) as i16;
            for (own, &has) in own_distance.iter_mut().zip(&rule.has) {
                if has {
                    own.0[lane] = 0;
                }
            }
        }
        let mut behind = vec![reach; (cars + 1) * depth];
        for (lane, rule) in rules.iter().enumerate() {
            let in_reach = rule.before.iter().rev().take(rule.length - 1);
            let with_option = in_reach.enumerate().filter(|&(_, &has)| has);
            for (nearest, (distance, _)) in behind[..depth].iter_mut().zip(with_option) {
                nearest.0[lane] = distance as i16;
            }
        }
        Self {
            cost: rules[0].cost.unwrap_or(0),
            weight: 0,
            depth,
            reach,
            own_distance,
            behind,
            ahead: vec![reach; (cars + 1) * depth],
            across: vec![0; cars + 1],
        }
    }

    pub(super) fn depth(&self) -> usize {
        self.depth
    }

    /// The excess of the crowds that end in the day.
    pub(super) fn excess(&self, order: &[Class]) -> i64 {
        let mut excess = 0;
        for (rank, &class) in order.iter().enumerate() {
            let furthest = self.behind[rank * self.depth + self.depth - 1];
            let apart = furthest.plus(self.own_distance[class]);
            excess += apart.short_of(self.reach).sum();
        }
        excess
    }

    /// The excess of the crowds that span a cut of the move, before it.
    #[inline(always)]
    pub(super) fn excess_before<const N: usize>(&self, splice: &Splice<N>) -> i64 {
        at_depth!(self.excess_before_at::<N>(splice))
    }

    /// Each crowd is counted at the cut before the piece that holds its last car.
    #[inline(always)]
    fn excess_before_at<const D: usize, const N: usize>(
        &self,
        depth: usize,
        splice: &Splice<N>,
    ) -> i64 {
        let mut excess = i64::from(self.across[splice.end()]);
        for piece in splice.pieces {
            let behind = Nearest::<D>::at(&self.behind, piece.start, depth);
            let ahead = Nearest::<D>::at(&self.ahead, piece.start, depth);
            excess += behind.excess(&ahead.within(piece.len()), self.reach);
        }
        excess
    }

    /// The excess of the crowds that span a seam of the move, after it.
    #[inline(always)]
    pub(super) fn excess_after<const N: usize>(&self, splice: &Splice<N>) -> i64 {
        at_depth!(self.excess_after_at::<N>(splice))
    }

    #[inline(always)]
    fn excess_after_at<const D: usize, const N: usize>(
        &self,
        depth: usize,
        splice: &Splice<N>,
    ) -> i64 {
        let mut excess = 0;
        let mut behind = Nearest::<D>::at(&self.behind, splice.start(), depth);
        for piece in splice.pieces {
            let from_start = Nearest::<D>::at(&self.ahead, piece.start, depth);
            let from_end = Nearest::<D>::at(&self.behind, piece.end, depth);
            let (head, tail) = if piece.is_turned {
                (from_end, from_start)
            } else {
                (from_start, from_end)
            };
            excess += behind.excess(&head.within(piece.len()), self.reach);
            behind = behind.beyond(&tail.within(piece.len()), piece.len());
        }
        let rest = Nearest::<D>::at(&self.ahead, splice.end(), depth);
        excess + behind.excess(&rest, self.reach)
    }

    /// Follows a move that has been made on `order`, and adds the change in weighted excess to
    /// `tension`, which is by cut. Returns the number of cuts that it has visited.
    pub(super) fn refresh<const N: usize>(
        &mut self,
        order: &[Class],
        splice: &Splice<N>,
        tension: &mut [i64],
    ) -> usize {
        at_depth!(self.refresh_at::<N>(order, splice, tension))
    }

    #[inline(always)]
    fn refresh_at<const D: usize, const N: usize>(
        &mut self,
        depth: usize,
        order: &[Class],
        splice: &Splice<N>,
        tension: &mut [i64],
    ) -> usize {
        let mut visited = 0;
        for ranks in splice.changed() {
            let last = self.refresh_behind::<D>(depth, order, ranks.clone());
            let first = self.refresh_ahead::<D>(depth, order, ranks);
            for (cut, tension) in (first..).zip(&mut tension[first..=last]) {
                let behind = Nearest::<D>::at(&self.behind, cut, depth);
                let ahead = Nearest::<D>::at(&self.ahead, cut, depth);
                let excess = behind.excess(&ahead, self.reach);
                *tension += self.weight * (excess - i64::from(self.across[cut]));
                self.across[cut] = excess as i16;
            }
            visited += last + 1 - first;
        }
        visited
    }

    /// Goes through the `changed` ranks, and on until the stored distances hold. Returns the last
    /// cut that it has written.
    #[inline(always)]
    fn refresh_behind<const D: usize>(
        &mut self,
        depth: usize,
        order: &[Class],
        changed: Range<usize>,
    ) -> usize {
        let mut nearest = Nearest::<D>::at(&self.behind, changed.start, depth);
        for (rank, &class) in order.iter().enumerate().skip(changed.start) {
            nearest.pass(self.own_distance[class], self.reach);
            let stored = &mut self.behind[(rank + 1) * depth..][..depth];
            if rank >= changed.end && stored == nearest.distances() {
                return rank;
            }
            stored.copy_from_slice(nearest.distances());
        }
        order.len()
    }

    /// The same from the other end. Returns the first cut that it has written.
    #[inline(always)]
    fn refresh_ahead<const D: usize>(
        &mut self,
        depth: usize,
        order: &[Class],
        changed: Range<usize>,
    ) -> usize {
        let mut nearest = Nearest::<D>::at(&self.ahead, changed.end, depth);
        for (rank, &class) in order[..changed.end].iter().enumerate().rev() {
            nearest.pass(self.own_distance[class], self.reach);
            let stored = &mut self.ahead[rank * depth..][..depth];
            if rank < changed.start && stored == nearest.distances() {
                return rank + 1;
            }
            stored.copy_from_slice(nearest.distances());
        }
        0
    }
}
