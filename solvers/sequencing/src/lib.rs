//! Car sequencing: a day with helpers and purges, and the two public benchmarks. One local search serves all three.

mod day;
mod ratios;
mod search;
mod sequence;
#[cfg(test)]
mod tests;

pub use day::{DAY, Sequencing};
pub use ratios::{CarSequencing, Roadef2005};
