//! Rebalancing: a line for a changed product that moves the fewest operations to another station.
//!
//! `check` and `methods` each keep their count of moves private, so a fault in one shows in the
//! other.

mod case;
mod check;
mod methods;

use std::path::Path;
use std::sync::Arc;

use linelab_core::drawing::Drawing;
use linelab_core::input::{ColumnRole, Parsed, ReadOptions, Source};
use linelab_core::line::LineInstance;
use linelab_core::line::parameters::{CYCLE_TIME, MAX_STATIONS};
use linelab_core::{
    CaseError, Checked, InputError, Method, MethodInfo, Parameter, Params, Problem, Rejection,
};

use crate::line::Line;
use crate::salbp1::Salbp1;
use case::Case;
#[cfg(test)]
pub(crate) use methods::exact::{solve_by_beams, solve_by_highs};
use methods::{exact, mip};

/// `rebalancing`: the assembly line for a changed product that moves the fewest operations away
/// from their station in the existing line.
pub struct Rebalancing;

impl Problem for Rebalancing {
    type Instance = LineInstance;
    type Case = Case;
    type Solution = Line;

    const NAME: &str = "rebalancing";
    const SUMMARY: &str = "the fewest operations that change station when the product changes";
    const PARAMETERS: &[Parameter] = &[
        CYCLE_TIME.required(),
        Parameter {
            help: "the most stations; default: those of the existing line",
            ..MAX_STATIONS
        },
    ];
    const METRICS: &[&str] = &["stations", "kept_operations"];
    const METHODS: &[Method<Case, Line>] = &[
        Method {
            info: MethodInfo::new(
                "exact",
                2,
                "branch and bound, then ever wider beams under a Lagrangian bound",
            ),
            solve: exact::solve,
        },
        Method {
            info: MethodInfo::new("mip", 2, "Makssoud's model, on HiGHS"),
            solve: mip::solve,
        },
    ];

    fn parse(source: &Source) -> Result<(LineInstance, Params), InputError> {
        LineInstance::parse(source)
    }

    fn read_with(path: &Path, options: &ReadOptions) -> Result<Parsed<LineInstance>, InputError> {
        LineInstance::read(path, options, &[ColumnRole::Station])
    }

    fn case(instance: &Arc<LineInstance>, params: &Params) -> Result<Case, CaseError> {
        Case::new(instance, params)
    }

    fn check(case: &Case, line: &Line) -> Result<Checked, Rejection> {
        check::line(case, line)
    }

    fn table(case: &Case, line: &Line) -> Vec<Vec<String>> {
        Salbp1::table(&case.plain, line)
    }

    fn draw(case: &Case, line: &Line) -> Drawing {
        let mut drawing = Salbp1::draw(&case.plain, line);
        let stations = line.known_operations(&case.plain.instance);
        let figures = &mut drawing.lines[0].stations;
        for (station, operations) in stations.iter().enumerate() {
            for (part, &operation) in figures[station].parts.iter_mut().zip(operations) {
                part.note = match case.homes[operation] {
                    None => Some("new".into()),
                    Some(home) if home == station => None,
                    Some(home) => Some(format!("moved from {}", home + 1)),
                };
            }
        }
        drawing
    }
}
