//! A small solver for Boolean formulas, which learns a clause from each conflict.
//!
//! It follows Eén and Sörensson, *An extensible SAT-solver* (2003). Rules that would take too many
//! clauses are a [`Theory`], which states a clause only when it bites. The solver counts its steps,
//! can be paused, and keeps what it learns within a given memory.
//!
//! | File | Job |
//! |---|---|
//! | `trail.rs` | literals, and the values that they have been given |
//! | `clauses.rs` | the clauses, and what they imply |
//! | `analysis.rs` | the clause that a conflict teaches |
//! | `order.rs` | the variable to decide next |
//! | `solver.rs` | the search |

mod analysis;
mod clauses;
mod order;
mod solver;
#[cfg(test)]
mod tests;
mod trail;

pub(super) use solver::{Solver, Theory};
pub(super) use trail::{Literal, Trail};
