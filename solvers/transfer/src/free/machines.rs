//! Makssoud's rules on the machines that reused heads may go to (section 3.3.2), as the methods see
//! them. The checker has its own reading.
//!
//! Two facts hold under every rule, and most proofs rest on them. A line of new blocks keeps the
//! rule, so the rule changes what a line costs and never whether one exists. And a line that keeps
//! the rule still does so after it has lost a block, or an operation has changed its block.

use linelab_core::Params;
use linelab_core::line::parameters::MACHINES;

use super::case::Case;

/// Each rule adds to the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Machines {
    /// M4: a reused head may go anywhere.
    Free,
    /// M3: reused blocks come first on a station, and on no more stations than the existing line's.
    Move,
    /// M2: those of a station are from one existing station, which no other station draws on.
    Append,
    /// M1: a station with a reused block has no new one.
    RemoveOnly,
}

impl Machines {
    pub(super) fn new(params: &Params) -> Self {
        match params.choice(&MACHINES) {
            "move" => Self::Move,
            "append" => Self::Append,
            "remove-only" => Self::RemoveOnly,
            _ => Self::Free,
        }
    }
}

/// A *pool* is a set of heads that may share a station. A station draws on one pool at most.
///
/// Under `move`, all heads are one pool, which serves as many stations as the existing line has.
/// Under the stricter rules, each existing station is a pool that serves one station.
#[derive(Clone)]
pub(super) struct Pools {
    /// The heads of each pool, as indices into [`Case::heads`]. No pool is empty.
    pub heads: Vec<Vec<usize>>,
    /// The most stations that draw on one pool.
    pub stations_each: usize,
}

impl Case {
    /// `None` if heads may go anywhere, or there are none.
    pub(super) fn pools(&self) -> Option<Pools> {
        if self.heads.is_empty() {
            return None;
        }
        let all: Vec<usize> = (0..self.heads.len()).collect();
        match self.machines {
            Machines::Free => None,
            Machines::Move => Some(Pools {
                heads: vec![all],
                stations_each: self.instance.existing_line.len(),
            }),
            Machines::Append | Machines::RemoveOnly => {
                let by_station =
                    all.chunk_by(|&one, &next| self.heads[one].station == self.heads[next].station);
                Some(Pools {
                    heads: by_station.map(<[usize]>::to_vec).collect(),
                    stations_each: 1,
                })
            }
        }
    }
}
