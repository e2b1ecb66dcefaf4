//! Proofs by learning nogoods, station by station.
//!
//! What makes a line costly is usually a few chains of operations, but a search over states meets
//! each such reason again for every way to place all the other operations. This search states the
//! reason once, as a *nogood*: "the stations that hold these few operations and all that follows
//! them need more than this allowance". It is Bradley's property-directed reachability (IC3), with
//! a station as the step.
//!
//! # Why a nogood is true
//!
//! Call a set of operations a *rest* if it holds, with each operation, all that must be on the same
//! station or a later one. The last stations of any feasible line hold a rest. A nogood (N, A) says
//! that no last stations of a feasible line hold the rest N within the allowance A.
//!
//! It is learned only after this has been shown: for each non-empty part R of N that fits a station
//! and leaves a rest, the blocks of R are past A, or an earlier nogood rules out N − R within what
//! remains of A. Now suppose that some last stations did hold N within A, and take the fewest that
//! do. The first of them holds a part R of N, which is not empty. Taking operations off a station
//! breaks no exclusion and adds no time or block, so R fits a station in as many blocks or fewer.
//! The other stations hold N − R within what remains of A, which the earlier nogood denies.
//!
//! Heads play no part in this, and so neither does a rule on machines, which every line of new
//! blocks keeps. Longer times only take lines away, so a nogood stays true when times rise, and one
//! step of a front hands its nogoods to the next.
//!
//! | File | Job |
//! |---|---|
//! | `part.rs` | the operations and their rules; dropping operations |
//! | `split.rs` | the fewest blocks for a station's operations |
//! | `allowance.rs`, `store.rs` | what stations may use, and the nogoods so far |
//! | `next_station.rs` | a station that no nogood rules out, if there is one |
//! | `prover.rs` | the search for a line, and the learning |
//! | `questions.rs` | from a cost to beat to allowances |
//! | `critical.rs` | the operations that a proof rests on |

mod allowance;
mod critical;
mod effort;
mod next_station;
mod part;
mod prover;
mod questions;
mod split;
mod store;

pub(super) use critical::critical_operations;
pub(super) use effort::{Effort, Paused};
pub(super) use part::Part;
pub(super) use prover::Prover;
pub(super) use questions::Questions;
pub(in crate::free) use store::Lessons;
