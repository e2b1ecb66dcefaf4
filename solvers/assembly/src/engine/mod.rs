//! Station-oriented branch, bound and remember, generic over the [`Rule`] for what fits on a
//! station.
//!
//! The files of this module use these words:
//!
//! - A *task* is a group of operations that must share a station. Its *size* is what it takes of
//!   the *capacity* of the rule's [`Knapsack`]. With plain times, these are its time and the cycle
//!   time.
//! - A *load* is the set of tasks on one station, and its *idle time* is the capacity that it
//!   leaves unused.
//! - A *node* is the set of tasks on the first stations, and its *level* is their number.
//! - A station's *place* is its number in the line, from 0, whichever end a search starts from.
//! - The *target* is the most stations that a line may have to be of interest. It falls whenever a
//!   line is found, and never rises.
//! - A *bound* drops only what is part of no line within the target. A *dominance rule* drops a
//!   line in favour of another one that is no longer.
//!
//! A [`Model`] prepares the tasks, and an [`Engine`] searches it from both ends of the line, with
//! local searches beside it.

mod automaton;
mod bounds;
mod catalogue;
#[cfg(test)]
mod catalogue_tests;
mod expansion;
mod first_columns;
mod frontier;
mod hoffmann;
mod improve;
mod kernels;
mod knapsack;
mod later_bounds;
mod loads;
mod measures;
mod model;
mod open_station;
mod packing;
mod patterns;
mod places;
mod pricer;
mod rule;
mod search;
mod simplex;
mod subset_sums;
mod tails;
#[cfg(test)]
mod tests;
mod turns;
#[cfg(test)]
mod uneven_tests;
mod view;
mod weights;
mod work;

pub(crate) use automaton::{Automaton, Move};
pub(crate) use knapsack::Knapsack;
pub(crate) use model::{HeadAndTail, Model, fewest_by_size};
pub(crate) use places::close_gaps;
pub(crate) use rule::Rule;
pub(crate) use turns::{Engine, Lesson, Step};
