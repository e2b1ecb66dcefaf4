//! A partial line: some closed stations, and an open one that the next block goes on.

use linelab_core::set::Set;

use super::model::Model;
use super::mounting::Mounting;

/// All that the rest of the line depends on, after some blocks.
///
/// Two partial lines with equal states have the same completions, at the same further cost. So
/// only the cheaper one need go on: this is the dominance rule of dynamic programming.
///
/// Whether a block is its station's last is decided together with the block. So unless the line is
/// complete, the open station gets at least one more block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct State<const W: usize> {
    /// The operations that are in no block yet. They include all their descendants.
    pub left: Set<W>,
    /// What the open station owes, because inclusions tie it to something there; and what it holds
    /// of wide exclusions. The rest of what it holds matters only through `banned` and `room`.
    pub station: Set<W>,
    /// The operations that are left, and conflict with something that the open station holds or
    /// owes.
    pub banned: Set<W>,
    /// Heads that can still be reused.
    pub heads: Set<W>,
    /// The time that the open station has for more blocks.
    pub room: i64,
    /// The number of blocks that the open station can still take.
    pub slots: u16,
    /// The stations before the open one.
    pub closed_stations: u16,
    /// The blocks so far.
    pub blocks: u16,
    /// What the rule on machines needs to know of the blocks so far.
    pub mounting: Mounting,
}

impl<const W: usize> State<W> {
    /// The operations that later blocks of the open station must hold.
    #[inline]
    pub(super) fn owed(&self) -> Set<W> {
        self.station & self.left
    }
}

impl<const W: usize> Model<W> {
    /// The line without a block.
    pub(super) fn root(&self) -> State<W> {
        State {
            left: self.all,
            station: Set::EMPTY,
            banned: Set::EMPTY,
            heads: (0..self.heads.len()).collect(),
            room: self.room,
            slots: self.slots as u16,
            closed_stations: 0,
            blocks: 0,
            mounting: Mounting::default(),
        }
    }
}
