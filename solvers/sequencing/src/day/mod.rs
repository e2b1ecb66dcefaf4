//! Giard and Jeunet's problem: order a day's cars for the least cost of helpers and paint purges.

mod case;
mod check;
mod draw;
mod exact;
mod file;
mod generate;
mod mip;
mod model;
mod parameters;

use std::sync::Arc;

use case::Case;
use file::Day;
pub use generate::DAY;
use linelab_core::drawing::Drawing;
use linelab_core::input::Source;
use linelab_core::{
    CaseError, Checked, InputError, Method, MethodInfo, Parameter, Params, Problem, Rejection,
};

use crate::search::{self, local_search};
use crate::sequence::Sequence;

/// The problem `sequencing`: the order of a day's cars that keeps the spacing, crossed and workload
/// rules at the least cost of helpers and paint purges.
pub struct Sequencing;

impl Problem for Sequencing {
    type Instance = Day;
    type Case = Case;
    type Solution = Sequence;

    const NAME: &str = "sequencing";
    const SUMMARY: &str =
        "the order of a day's cars with the least cost of helpers and paint purges";
    const PARAMETERS: &[Parameter] = parameters::ALL;
    const METRICS: &[&str] = &[
        "w1",
        "w2",
        "w3",
        "helper_calls",
        "purges",
        "violations_by_rule",
        "next_day",
    ];
    const METHODS: &[Method<Case, Sequence>] = &[
        Method {
            info: local_search(2),
            solve: |case, run| Ok(search::solve(&case.model(), run)),
        },
        Method {
            info: MethodInfo::new("exact", 2, "depth-first search with a memo, for small days"),
            solve: exact::solve,
        },
        Method {
            info: MethodInfo::new("mip", 2, "Giard and Jeunet's model, on HiGHS"),
            solve: mip::solve,
        },
    ];

    fn parse(source: &Source) -> Result<(Day, Params), InputError> {
        Day::parse(source)
    }

    fn case(day: &Arc<Day>, params: &Params) -> Result<Case, CaseError> {
        Case::new(day, params)
    }

    fn check(case: &Case, sequence: &Sequence) -> Result<Checked, Rejection> {
        check::check(case, sequence)
    }

    fn draw(case: &Case, sequence: &Sequence) -> Drawing {
        draw::draw(case, sequence)
    }

    fn table(_: &Case, sequence: &Sequence) -> Vec<Vec<String>> {
        sequence.table()
    }
}
