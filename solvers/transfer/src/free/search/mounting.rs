//! The rule `machines`, for a line that grows a block at a time.
//!
//! Under every rule but `free`, the reused blocks of a station are one unbroken *run*, from one
//! [pool](Pools). So the last block of the open station decides what its next may be. When a run
//! ends, its pool has served one more station. A pool that may serve no more leaves the state's
//! heads, and so the bounds count on it no longer.

use linelab_core::set::Set;

use super::blocks::Role;
use super::model::{Direction, Model};
use super::state::State;
use crate::free::case::Case;
use crate::free::machines::{Machines, Pools};

/// The rule, as one direction of the search sees it.
#[derive(Clone)]
pub(super) struct MachineRule<const W: usize> {
    /// The heads of each pool.
    pub pools: Vec<Set<W>>,
    pub stations_per_pool: usize,
    /// Whether a reused block may come after a new one of its station, in this direction.
    reused_may_follow_new: bool,
    /// Whether a new block may come after a reused one of its station, in this direction.
    pub new_may_follow_reused: bool,
}

/// What a state holds for the rule. It never changes if heads may go anywhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Mounting {
    last_block: LastBlock,
    /// The ended runs of the pool that may serve more stations. If a pool may serve several, it is
    /// the only one, so one count is enough.
    ended_runs: u16,
}

/// The last block of the open station.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum LastBlock {
    #[default]
    None,
    New,
    Reused {
        pool: u16,
    },
}

impl<const W: usize> MachineRule<W> {
    /// `None` if heads may go anywhere.
    pub(super) fn new(case: &Case, direction: Direction) -> Option<Self> {
        let Pools {
            heads,
            stations_each,
        } = case.pools()?;
        let may_mix = case.machines != Machines::RemoveOnly;
        Some(Self {
            pools: heads.into_iter().map(Set::from_iter).collect(),
            stations_per_pool: stations_each,
            reused_may_follow_new: may_mix && direction == Direction::Backward,
            new_may_follow_reused: may_mix && direction == Direction::Forward,
        })
    }

    /// Accounts for a block of this role in the state that it leads to, which still has the
    /// mounting of its parent.
    pub(super) fn mount(&self, role: Role, state: &mut State<W>) {
        match role.head {
            Some(head) => {
                let pool = self.pools.iter().position(|pool| pool.has(head));
                let pool = pool.expect("each head is in a pool") as u16;
                state.mounting.last_block = LastBlock::Reused { pool };
            }
            None => self.end_run(state, LastBlock::New),
        }
        if role.closes_station {
            self.end_run(state, LastBlock::None);
        }
    }

    /// Ends the open station's run, if it has one going, with what comes `next`.
    fn end_run(&self, state: &mut State<W>, next: LastBlock) {
        if let LastBlock::Reused { pool } = state.mounting.last_block {
            state.mounting.ended_runs += 1;
            if usize::from(state.mounting.ended_runs) == self.stations_per_pool {
                state.heads = state.heads - self.pools[usize::from(pool)];
                state.mounting.ended_runs = 0;
            }
        }
        state.mounting.last_block = next;
    }
}

impl<const W: usize> Model<W> {
    /// The heads that the next block may reuse.
    #[inline]
    pub(super) fn next_heads(&self, state: &State<W>) -> Set<W> {
        let Some(rule) = &self.machine_rule else {
            return state.heads;
        };
        match state.mounting.last_block {
            LastBlock::Reused { pool } => state.heads & rule.pools[usize::from(pool)],
            LastBlock::New if !rule.reused_may_follow_new => Set::EMPTY,
            LastBlock::New | LastBlock::None => state.heads,
        }
    }

    /// Whether the next block may be new. If not, no later block of the open station may.
    #[inline]
    pub(super) fn next_may_be_new(&self, state: &State<W>) -> bool {
        let Some(rule) = &self.machine_rule else {
            return true;
        };
        rule.new_may_follow_reused || !matches!(state.mounting.last_block, LastBlock::Reused { .. })
    }

    /// False if the open station may take only reused blocks, and has too few heads for them. It
    /// gets at least one more block, and its blocks must hold what it owes.
    #[inline]
    pub(super) fn has_heads_to_finish_station(&self, state: &State<W>) -> bool {
        if self.next_may_be_new(state) {
            return true;
        }
        let heads = self.next_heads(state);
        let owed = state.owed();
        heads.len() >= self.blocks.parts(owed).max(1)
            && (self.may_add_to_heads() || owed.is_within(self.operations_of(heads)))
    }
}
