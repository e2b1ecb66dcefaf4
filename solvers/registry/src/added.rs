//! The parameters that problems and methods have gained since release 0.1.0.
//!
//! A worker of that release would ignore them, and a campaign of that time may use their names for
//! something else.

use crate::{AnyProblem, PROBLEMS};

/// Their names. A parameter that a released problem or method gains must be listed here.
pub const ADDED_PARAMETERS: &[&str] = &[
    "station_thetas",
    "gamma",
    "risk",
    "machines",
    "partition_cuts",
];

impl dyn AnyProblem + '_ {
    /// Whether the problem or one of its methods has this parameter, and it is an added one.
    pub fn has_added_parameter(&self, name: &str) -> bool {
        ADDED_PARAMETERS.contains(&name) && self.parameter(name).is_ok()
    }
}

/// What a worker lists if it heeds an added parameter of a problem.
pub fn parameter_offer(problem: &str, parameter: &str) -> String {
    format!("{problem} parameter {parameter}")
}

/// The [`parameter_offer`] of every added parameter that this program heeds.
pub fn parameter_offers() -> Vec<String> {
    let mut offers = Vec::new();
    for problem in PROBLEMS {
        for name in ADDED_PARAMETERS {
            if problem.has_added_parameter(name) {
                offers.push(parameter_offer(problem.name(), name));
            }
        }
    }
    offers
}
