//! Transfer line design: with free blocks, and from a catalogue of blocks.

mod free;

pub use free::{MACHINING, MACHINING_CHANGE, Reconfiguration, ReconfigurationGoal, Tlbp, TlbpFront};
