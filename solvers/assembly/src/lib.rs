//! Assembly line balancing: the problems, their checkers, and one search engine that their exact methods share.

mod assignment_model;
mod efficiency;
mod engine;
mod fewest_stations;
mod generate;
mod line;
mod rebalancing;
mod robust;
mod salbp1;
mod tasks;
#[cfg(test)]
mod tests;

pub use efficiency::{Salbp2, Salbpe, SalbpeFront};
pub use generate::{ASSEMBLY, ASSEMBLY_CHANGE};
pub use rebalancing::Rebalancing;
pub use robust::RobustSalbp1;
pub use salbp1::Salbp1;
