//! The Lagrangian bound on the moves that the open tasks will make.
//!
//! Each task has a *value* on each station. Its *profit* there is that value less its moves, and
//! each station has a *ceiling* that no feasible load's profit exceeds. The values have one
//! property: from a station to the next, each arc takes an amount of at least zero from the value
//! of its first task, and adds the same to that of its second.
//!
//! Let R be the tasks that a line has on station k or later. With a task, R has its successors, and
//! so does the set for each later k. The total value of such a set thus never falls from a station
//! to the next. Hence the value of R on k is at most that of its tasks on their own stations, which
//! is their moves plus their profits. So
//!
//! moves of R ≥ value of R on k − the ceilings of k and all later stations.
//!
//! This holds for any amounts, and is computed in integers. [Pricing](super::pricing) looks for
//! amounts that make it high.

use linelab_core::bits;

/// One move, in the units of values and bounds.
pub(super) const MOVE: i64 = 1 << 20;

/// Values and ceilings. They hold for the tasks and stations that were open when they were made.
pub(super) struct Prices {
    /// By task and station. There is one more station than the section has, on which all is 0.
    pub values: Vec<Vec<i64>>,
    /// By station.
    pub ceilings: Vec<i64>,
}

/// The prices for lines that are settled before some station.
pub(super) struct Outlook {
    /// By task, on that station.
    pub values: Vec<i64>,
    /// The ceiling of that station alone.
    pub own_ceiling: i64,
    /// The ceilings of that station and all later ones.
    ceiling: i64,
}

impl Prices {
    pub(super) fn outlook(&self, station: usize) -> Outlook {
        Outlook {
            values: self.values.iter().map(|values| values[station]).collect(),
            own_ceiling: self.ceilings.get(station).copied().unwrap_or(0),
            ceiling: self.ceilings[station..].iter().sum(),
        }
    }
}

impl Outlook {
    /// A bound on each line that has made `moves` on the settled stations, and left `open` tasks.
    pub(super) fn bound(&self, moves: i64, open: &[u64]) -> i64 {
        let value: i64 = bits::members(open).map(|task| self.values[task]).sum();
        moves * MOVE + value - self.ceiling
    }
}
