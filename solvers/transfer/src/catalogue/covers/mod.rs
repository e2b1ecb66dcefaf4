//! Proofs that choose the blocks first, and their stations afterwards.
//!
//! A *cover* is a set of blocks that does each operation once. With the number of stations fixed,
//! the cover alone decides a line's cost. So this search goes through the covers from the cheapest
//! up, and the first that fits the stations is the family's best. A search by stations meets each
//! cover again for every way to place the blocks that could stand almost anywhere. This one meets
//! it once, and drops most covers after a few blocks, whose precedence already needs too many
//! slots.
//!
//! | File | Job |
//! |---|---|
//! | `order.rs`, `diagram.rs` | all covers, and the least cost of completing a partial one |
//! | `heads.rs` | the earliest slots, as blocks are chosen |
//! | `jobs.rs` | the latest slots of the chosen blocks, and counts of their places |
//! | `placing.rs`, `staging.rs` | their stations and stages, if they have any |
//! | `search.rs` | the passes over the covers |

mod diagram;
mod heads;
mod jobs;
mod order;
mod placing;
mod search;
mod staging;
#[cfg(test)]
mod tests;

pub(super) use search::{CoverSearch, Found, Question};
