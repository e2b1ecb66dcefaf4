//! Car sequencing: a day with helpers and purges, and the two public benchmarks. All three share
//! one model of the rules.
//!
//! Of two red cars and two blue ones, the best order needs one purge:
//!
//! ```
//! use linelab_core::testing::{case, solve};
//! use linelab_core::{Number, Outcome};
//! use linelab_sequencing::Sequencing;
//!
//! let day = r#"
//!     purge_cost = 10
//!     cars = [
//!       { name = "coupe", count = 2, colour = "red" },
//!       { name = "van", count = 2, colour = "blue" },
//!     ]
//! "#;
//! let trial = solve::<Sequencing>(&case::<Sequencing>(day, ""), "exact", "");
//! assert_eq!(trial.outcome, Outcome::Optimal);
//! assert_eq!(trial.best.unwrap().objective, Number::from(10_i64));
//! ```

mod day;
mod limits;
mod ratios;
mod search;
mod sequence;
mod strips;
#[cfg(test)]
mod tests;

pub use day::{DAY, Sequencing};
pub use ratios::{CarSequencing, Roadef2005};
