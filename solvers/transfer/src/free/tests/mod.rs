//! Tests of the problems with free blocks. Most hold a method against the checker's verdict on
//! every line of small random instances.

pub(super) mod brute_force;
mod examples;
mod generators;
pub(super) mod machines;
mod magnitudes;
mod methods;
pub(super) mod prover;
mod radii;
pub(super) mod sample;
