//! Transfer lines whose blocks are free to design.

mod case;
mod generate;
mod line;
mod mip;
mod problems;
mod search;
#[cfg(test)]
mod tests;

pub use generate::{MACHINING, MACHINING_CHANGE};
pub use problems::{Reconfiguration, ReconfigurationGoal, Tlbp};
