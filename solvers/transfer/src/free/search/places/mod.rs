//! Proofs about heads: a Boolean formula for the lines of a given number of stations.
//!
//! A *place* is where a block may be: each station has as many as it may have blocks. The formula
//! says that each operation has a place, that all the rules of a line hold, and that enough blocks
//! reuse a head for the line to beat the best one. It is for heads that take other operations for
//! nothing, so that a block may reuse any head of which it has an operation.
//!
//! | File | Job |
//! |---|---|
//! | `grid.rs` | the variables that say where each operation is |
//! | `rules.rs` | precedence, inclusions and exclusions |
//! | `counts.rs` | the number of blocks, and the prover's nogoods about it |
//! | `times.rs` | the cycle time |
//! | `target.rs`, `reuse.rs` | how many heads must be reused, and whether they can be |
//! | `machines.rs` | where the heads may go |
//! | `formula.rs` | all these together |
//! | `search.rs` | one number of stations after the other |

mod counts;
mod formula;
mod grid;
mod machines;
mod reuse;
mod rules;
mod search;
mod target;
#[cfg(test)]
mod tests;
mod times;

pub(super) use search::{Answer, PlaceSearch, Sources};
