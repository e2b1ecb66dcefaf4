//! Transfer lines whose blocks come from a catalogue: with one stage to a station (B-P), or with
//! several (B-M).
//!
//! Operations, blocks, stations and stages are numbered from 0, except in what users read.

mod beam;
mod bounds;
mod case;
mod check;
mod covers;
mod draft;
mod draw;
mod effort;
mod exact;
mod families;
mod family;
mod file;
mod generate;
mod incumbent;
mod instance;
mod line;
mod loads;
mod margins;
mod mip;
mod parameters;
mod partition;
mod polish;
mod prices;
mod propagation;
mod section;
mod stations;
#[cfg(test)]
mod tests;
mod turns;
mod windows;

use std::sync::Arc;

use case::Case;
pub use generate::CATALOGUE;
use instance::Catalogue;
use line::Line;
use linelab_core::drawing::Drawing;
use linelab_core::input::Source;
use linelab_core::line::parameters::{
    CYCLE_TIME, MAX_BLOCKS_PER_STATION, MAX_STATIONS, STATION_COST,
};
use linelab_core::{
    CaseError, Checked, InputError, Method, MethodInfo, Parameter, Params, Problem, Rejection,
};
use parameters::{EPSILON, MAX_STAGES, PARTITION_CUTS, RELAXATION, STAGE_CUTS, WINDOWS};

const METRICS: &[&str] = &[
    "stations",
    "stages",
    "blocks",
    "root_bound",
    "station_bound",
];

const EXACT: Method<Case, Line> = Method {
    info: MethodInfo::new(
        "exact",
        2,
        "searches over choices of blocks and over stations, for each number of stations",
    ),
    solve: exact::solve,
};
const MIP_OPERATIONS: Method<Case, Line> = Method {
    info: MethodInfo::new(
        "mip-operations",
        2,
        "Belmokhtar's model by operations, on HiGHS",
    )
    .reading(&[WINDOWS, PARTITION_CUTS]),
    solve: mip::solve_by_operations,
};
const MIP_BLOCKS: Method<Case, Line> =
    Method {
        info: MethodInfo::new("mip-blocks", 2, "Belmokhtar's model by blocks, on HiGHS")
            .reading(&[WINDOWS, EPSILON, PARTITION_CUTS]),
        solve: mip::solve_by_blocks,
    };
const PROPAGATION: Method<Case, Line> = Method {
    info: MethodInfo::new("propagation", 2, "Belmokhtar's depth-first search")
        .reading(&[WINDOWS, RELAXATION]),
    solve: propagation::solve,
};
const MIXED_MIP: Method<Case, Line> = Method {
    info: MethodInfo::new("mip", 2, "Belmokhtar's mixed model, on HiGHS").reading(&[
        WINDOWS,
        STAGE_CUTS,
        PARTITION_CUTS,
    ]),
    solve: mip::solve_by_operations,
};

/// The problem `tlbp-bp`: choose blocks from a catalogue that do each operation once, and place
/// them on stations at the least cost. All blocks of a station run together.
pub struct TlbpBp;

impl Problem for TlbpBp {
    type Instance = Catalogue;
    type Case = Case;
    type Solution = Line;

    const NAME: &str = "tlbp-bp";
    const SUMMARY: &str =
        "the cheapest line from a catalogue, where a station's blocks run together";
    const PARAMETERS: &[Parameter] = &[
        STATION_COST.required(),
        CYCLE_TIME,
        MAX_STATIONS,
        MAX_BLOCKS_PER_STATION,
    ];
    const METRICS: &[&str] = METRICS;
    const METHODS: &[Method<Case, Line>] = &[EXACT, MIP_OPERATIONS, MIP_BLOCKS, PROPAGATION];

    fn parse(source: &Source) -> Result<(Catalogue, Params), InputError> {
        file::parse(source)
    }

    fn warnings(catalogue: &Catalogue) -> Vec<String> {
        catalogue.warnings()
    }

    fn case(catalogue: &Arc<Catalogue>, params: &Params) -> Result<Case, CaseError> {
        Case::new(catalogue, params, Some(1))
    }

    fn check(case: &Case, line: &Line) -> Result<Checked, Rejection> {
        check::check(case, line)
    }

    fn draw(case: &Case, line: &Line) -> Drawing {
        draw::draw(case, line)
    }
}

/// The problem `tlbp-bm`: like [`TlbpBp`], but a station runs stages in turn within the cycle time,
/// and the blocks of a stage run together.
pub struct TlbpBm;

impl Problem for TlbpBm {
    type Instance = Catalogue;
    type Case = Case;
    type Solution = Line;

    const NAME: &str = "tlbp-bm";
    const SUMMARY: &str =
        "the cheapest line from a catalogue, where a station runs stages of blocks in turn";
    const PARAMETERS: &[Parameter] = &[
        STATION_COST.required(),
        CYCLE_TIME,
        MAX_STATIONS,
        MAX_BLOCKS_PER_STATION,
        MAX_STAGES,
    ];
    const METRICS: &[&str] = METRICS;
    const METHODS: &[Method<Case, Line>] = &[EXACT, MIXED_MIP];

    fn parse(source: &Source) -> Result<(Catalogue, Params), InputError> {
        file::parse(source)
    }

    fn warnings(catalogue: &Catalogue) -> Vec<String> {
        catalogue.warnings()
    }

    fn case(catalogue: &Arc<Catalogue>, params: &Params) -> Result<Case, CaseError> {
        Case::new(catalogue, params, params.count(&MAX_STAGES))
    }

    fn check(case: &Case, line: &Line) -> Result<Checked, Rejection> {
        check::check(case, line)
    }

    fn draw(case: &Case, line: &Line) -> Drawing {
        draw::draw(case, line)
    }
}
