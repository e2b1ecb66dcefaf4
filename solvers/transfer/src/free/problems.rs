//! The three problems that differ only in their costs.

use std::path::Path;
use std::sync::Arc;

use linelab_core::drawing::Drawing;
use linelab_core::input::{ColumnRole, Parsed, ReadOptions, Source};
use linelab_core::line::LineInstance;
use linelab_core::line::parameters::{
    ADDED_OPERATION_COST, BLOCK_COST, BLOCK_SETUP, CYCLE_TIME, MACHINES, MAX_BLOCKS_PER_STATION,
    MAX_STATIONS, REUSE, REUSE_BENEFIT, STATION_COST, STATION_SETUP, UNCERTAIN_PERCENT,
    UNCERTAIN_SEED, W1,
};
use linelab_core::stability::Analysis;
use linelab_core::{
    CaseError, Checked, InputError, Method, MethodInfo, Parameter, Params, Problem, Rejection,
    Settings,
};

use super::case::Case;
use super::line::Line;
use super::{mip, search};

const METHODS: &[Method<Case, Line>] = &[
    Method {
        info: MethodInfo::new(
            "exact",
            2,
            "learns which operations force the cost, beside beam searches of growing width",
        ),
        solve: search::solve,
    },
    Method {
        info: MethodInfo::new("mip", 2, "Makssoud's model, on HiGHS"),
        solve: mip::solve,
    },
];
const REUSE_METRICS: &[&str] = &[
    "stations",
    "blocks",
    "reused_blocks",
    "added_operations",
    "investment",
    "existing_cost",
    "radius",
    "critical_operations",
];

/// Implements [`Problem`] for one of the three. `cost_parameters` come between the parameters of
/// the line and those of the uncertain times, which all three have.
macro_rules! implement_problem {
    (
        $type:ident,
        name: $name:literal,
        summary: $summary:literal,
        case: $case:path,
        metrics: $metrics:expr,
        needed_columns: $needed:expr,
        cost_parameters: [$($parameter:expr,)*],
    ) => {
        impl Problem for $type {
            type Instance = LineInstance;
            type Case = Case;
            type Solution = Line;

            const NAME: &str = $name;
            const SUMMARY: &str = $summary;
            const PARAMETERS: &[Parameter] = &[
                CYCLE_TIME.required(),
                STATION_SETUP,
                BLOCK_SETUP,
                MAX_STATIONS,
                MAX_BLOCKS_PER_STATION,
                $($parameter,)*
                UNCERTAIN_PERCENT,
                UNCERTAIN_SEED,
            ];
            const METRICS: &[&str] = $metrics;
            const METHODS: &[Method<Case, Line>] = METHODS;

            fn parse(source: &Source) -> Result<(LineInstance, Params), InputError> {
                LineInstance::parse(source)
            }

            fn read_with(
                path: &Path,
                options: &ReadOptions,
            ) -> Result<Parsed<LineInstance>, InputError> {
                LineInstance::read(path, options, $needed)
            }

            fn idle_parameters(instance: &LineInstance, params: &Params) -> Vec<String> {
                instance.idle_parameters(params)
            }

            fn case(instance: &Arc<LineInstance>, params: &Params) -> Result<Case, CaseError> {
                $case(instance, params)
            }

            fn check(case: &Case, line: &Line) -> Result<Checked, Rejection> {
                case.check(line)
            }

            fn draw(case: &Case, line: &Line) -> Drawing {
                case.draw(line)
            }

            fn analyse(case: &Case, line: &Line, settings: &Settings) -> Analysis {
                case.analyse(line, settings)
            }
        }
    };
}

/// `tlbp`: the transfer line whose stations and blocks cost the least.
pub struct Tlbp;

implement_problem! {
    Tlbp,
    name: "tlbp",
    summary: "the cheapest transfer line",
    case: Case::design,
    metrics: &["stations", "blocks", "radius", "critical_operations"],
    needed_columns: &[],
    cost_parameters: [
        STATION_COST.required(),
        BLOCK_COST.required(),
    ],
}

/// `reconfiguration`: the cheapest transfer line, when a block costs less if it reuses a head of
/// the existing line.
pub struct Reconfiguration;

implement_problem! {
    Reconfiguration,
    name: "reconfiguration",
    summary: "the cheapest transfer line, given the heads of an existing one",
    case: Case::reconfiguration,
    metrics: REUSE_METRICS,
    needed_columns: &[ColumnRole::Station],
    cost_parameters: [
        STATION_COST.required(),
        BLOCK_COST.required(),
        REUSE_BENEFIT.required(),
        REUSE,
        MACHINES,
        ADDED_OPERATION_COST,
    ],
}

/// `reconfiguration-goal`: the transfer line with the least weighted sum of its new blocks and of
/// the change in the number of stations. Prices serve only for the metric `investment`.
pub struct ReconfigurationGoal;

implement_problem! {
    ReconfigurationGoal,
    name: "reconfiguration-goal",
    summary: "the transfer line nearest to an existing one, weighing stations against new heads",
    case: Case::goal,
    metrics: REUSE_METRICS,
    needed_columns: &[ColumnRole::Station],
    cost_parameters: [
        W1.required(),
        REUSE,
        MACHINES,
        STATION_COST,
        BLOCK_COST,
        REUSE_BENEFIT,
    ],
}
