//! The nogoods that have been learned.

use linelab_core::graph::ranks;
use linelab_core::set::Set;

use super::allowance::{Allowance, UNLIMITED};
use super::effort::{Effort, Paused};
use super::part::{Part, renumbered};

/// Looking at this many nogoods counts as one step.
pub(super) const NOGOODS_PER_STEP: usize = 8;

/// No last stations of a feasible line hold all of `leaders` within `allowance`.
#[derive(Clone, Copy)]
pub(super) struct Nogood<const W: usize> {
    /// The [leaders](Part::leaders) of the nogood's rest. Whatever holds them holds it all.
    pub leaders: Set<W>,
    pub allowance: Allowance,
}

impl<const W: usize> Nogood<W> {
    #[inline]
    pub(super) fn rules_out(&self, rest: Set<W>, allowance: &Allowance) -> bool {
        self.leaders.is_within(rest) && self.allowance.covers(allowance)
    }
}

/// Nogoods by the instance's indices of operations, for the same part in the same direction. They
/// hold as long as no time is shorter than when they were learned.
#[derive(Clone, Default)]
pub(in crate::free) struct Lessons(Vec<(Vec<usize>, Allowance)>);

impl Lessons {
    /// The leaders and the allowance of each nogood that limits only stations and blocks.
    pub(in crate::free) fn on_counts(&self) -> impl Iterator<Item = &(Vec<usize>, Allowance)> {
        let nogoods = self.0.iter();
        nogoods.filter(|(_, allowance)| allowance.cost == UNLIMITED)
    }
}

/// Each look at the store goes through all of it, and counts as work. So it cannot grow faster than
/// the root of the time spent, and needs no limit on its memory.
#[derive(Default)]
pub(super) struct Store<const W: usize> {
    nogoods: Vec<Nogood<W>>,
}

impl<const W: usize> Store<W> {
    /// The nogoods that rule out a rest within an allowance.
    pub(super) fn ruling_out(
        &self,
        rest: Set<W>,
        allowance: &Allowance,
        effort: &mut Effort,
    ) -> Result<Vec<Nogood<W>>, Paused> {
        effort.spend(1 + self.nogoods.len() / NOGOODS_PER_STEP)?;
        let nogoods = self.nogoods.iter().copied();
        Ok(nogoods
            .filter(|nogood| nogood.rules_out(rest, allowance))
            .collect())
    }

    /// Adds a nogood, and drops those that follow from it.
    pub(super) fn add(&mut self, part: &Part<W>, nogood: Nogood<W>) {
        self.nogoods.retain(|old| {
            let mut leaders = nogood.leaders.members();
            let follows = nogood.allowance.covers(&old.allowance)
                && leaders.all(|leader| part.needs[leader].meets(old.leaders));
            !follows
        });
        self.nogoods.push(nogood);
    }

    /// Takes out the nogoods whose rest has one of these operations. The proof of any other looks
    /// only at its own rest, so it stands without them.
    pub(super) fn take_those_with(&mut self, part: &Part<W>, operations: Set<W>) -> Vec<Nogood<W>> {
        let earlier = part.needs_of(operations);
        let taken = self
            .nogoods
            .extract_if(.., |nogood| nogood.leaders.meets(earlier));
        taken.collect()
    }

    pub(super) fn put_back(&mut self, nogoods: Vec<Nogood<W>>) {
        self.nogoods.extend(nogoods);
    }

    pub(super) fn lessons(&self, part: &Part<W>) -> Lessons {
        let nogoods = self.nogoods.iter();
        let by_index = nogoods.map(|nogood| (part.indices(nogood.leaders), nogood.allowance));
        Lessons(by_index.collect())
    }

    pub(super) fn from_lessons(part: &Part<W>, lessons: &Lessons) -> Self {
        let numbers = ranks(&part.original);
        let nogoods = lessons.0.iter().map(|(leaders, allowance)| Nogood {
            leaders: renumbered(leaders, &numbers),
            allowance: *allowance,
        });
        Self {
            nogoods: nogoods.collect(),
        }
    }
}
