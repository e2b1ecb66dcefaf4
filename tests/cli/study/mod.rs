//! Carrying a study from its first try to its paper.

mod choosing;
mod order;
mod rerunning;
