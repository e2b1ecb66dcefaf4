//! Local search over swaps, insertions and reversals, and the model of the rules that all methods
//! share. A move is priced from the few places that it changes. A beam finds a first order where
//! the rules are tight, and [`staged`] serves objectives in order of priority.
//!
//! Ranks and periods count from 0 here.

mod anneal;
mod beam;
mod chains;
mod classes;
mod dice;
mod greedy;
mod helpers;
mod links;
mod model;
mod moves;
mod paint;
mod prefix;
mod propose;
mod sieve;
pub(crate) mod staged;
mod walk;
mod windows;

pub(crate) use anneal::{anneal, local_search, lower_bound, solve};
pub(crate) use chains::{Chain, ChainRule, CrossedRule, HelperRule, Link, WorkloadRule};
pub(crate) use classes::{Class, Classes};
pub(crate) use helpers::{Helpers, PARTS, part_of};
pub(crate) use model::Model;
pub(crate) use paint::{Batch, Colour, Paint, Palette};
pub(crate) use prefix::{Prefix, is_full};
#[cfg(test)]
pub(crate) use propose::propose;
#[cfg(test)]
pub(crate) use sieve::Sieve;
pub(crate) use walk::Walk;
pub(crate) use windows::WindowRule;
