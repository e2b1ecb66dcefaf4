//! Transfer lines whose blocks are free to design.

mod case;
mod check;
mod draw;
mod front;
mod generate;
mod line;
mod machines;
mod mip;
mod multistart;
mod problems;
mod search;
mod stability;
#[cfg(test)]
mod tests;

pub use front::TlbpFront;
pub use generate::{MACHINING, MACHINING_CHANGE};
pub use problems::{Reconfiguration, ReconfigurationGoal, Tlbp};
