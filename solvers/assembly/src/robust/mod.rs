//! Robust SALBP-1: of a station's k operations, any ⌊θ·k⌋ may take their upper time.
//!
//! Such an operation is *late*, and its *deviation* is its upper time less its time. A station's
//! *robust load* is that of its worst case: its times, plus its ⌊θ·k⌋ largest deviations.
//!
//! θ may differ from station to station, or a budget Γ may make it min(k, Γ) operations.

mod automaton;
mod bfs;
mod case;
mod check;
mod late_counts;
mod late_limit;
mod mip;
mod risk;
pub(crate) mod rule;
mod station;

use std::path::Path;
use std::sync::Arc;

use linelab_core::drawing::Drawing;
use linelab_core::input::{ColumnRole, Parsed, ReadOptions, Source};
use linelab_core::line::LineInstance;
use linelab_core::line::parameters::{
    CYCLE_TIME, DEVIATION, GAMMA, MAX_STATIONS, RISK, ROUNDING, STATION_THETAS, THETA,
};
use linelab_core::stability::Analysis;
use linelab_core::{
    CaseError, Checked, InputError, Method, MethodInfo, Outcome, Parameter, Params, Problem,
    Rejection, Run, Settings, Solved,
};

use self::case::Case;
use self::rule::{RobustRule, fitting_tasks};
use crate::fewest_stations::FewestStations;
use crate::line::Line;
use crate::tasks::Tasks;

/// The problem `robust-salbp1`: the fewest stations that keep to a cycle time even when a share θ
/// of each station's operations take their upper time.
pub struct RobustSalbp1;

impl Problem for RobustSalbp1 {
    type Instance = LineInstance;
    type Case = Case;
    type Solution = Line;

    const NAME: &str = "robust-salbp1";
    const SUMMARY: &str =
        "the fewest stations when a share θ of each station's operations may run late";
    const PARAMETERS: &[Parameter] = &[
        CYCLE_TIME.required(),
        MAX_STATIONS,
        THETA,
        STATION_THETAS,
        GAMMA,
        DEVIATION,
        ROUNDING,
        RISK,
    ];
    const METRICS: &[&str] = &["stations", "overload_risk", "station_risk"];
    const METHODS: &[Method<Case, Line>] = &[
        Method {
            info: MethodInfo::new("exact", 3, "branch, bound and remember"),
            solve: exact,
        },
        Method {
            info: MethodInfo::new("bfs", 1, "Gurevsky's breadth-first search"),
            solve: bfs,
        },
        Method {
            info: MethodInfo::new(
                "mip",
                2,
                "the assignment model with the worst case dualised, on HiGHS",
            ),
            solve: mip,
        },
        Method {
            info: MethodInfo::new("heuristic", 1, "Hoffmann's heuristic, from both ends"),
            solve: heuristic,
        },
    ];

    fn parse(source: &Source) -> Result<(LineInstance, Params), InputError> {
        LineInstance::parse(source)
    }

    fn read_with(path: &Path, options: &ReadOptions) -> Result<Parsed<LineInstance>, InputError> {
        LineInstance::read(path, options, &[ColumnRole::UpperTime])
    }

    fn idle_parameters(instance: &LineInstance, params: &Params) -> Vec<String> {
        let mut warnings = instance.idle_parameters(params);
        warnings.extend(late_limit::idle_parameters(instance, params));
        warnings.extend(risk::idle_warning(instance, params));
        warnings
    }

    fn case(instance: &Arc<LineInstance>, params: &Params) -> Result<Case, CaseError> {
        Case::new(instance, params)
    }

    fn check(case: &Case, line: &Line) -> Result<Checked, Rejection> {
        let checked = check::check(case, line)?;
        Ok(risk::with_metrics(checked, case, line))
    }

    fn table(case: &Case, line: &Line) -> Vec<Vec<String>> {
        let cycle_time = Some(case.cycle_time);
        case.times.table(&case.instance, line, cycle_time)
    }

    fn draw(case: &Case, line: &Line) -> Drawing {
        check::draw_worst_case(case, line)
    }

    fn analyse(case: &Case, line: &Line, _settings: &Settings) -> Analysis {
        risk::analyse(case, line)
    }
}

fn exact(case: &Case, run: &mut Run<Line>) -> Solved {
    with_rule(case, |tasks, rule| {
        let problem = FewestStations::new(tasks, rule, case.max_stations);
        Ok(problem.exact(run))
    })
}

fn bfs(case: &Case, run: &mut Run<Line>) -> Solved {
    with_rule(case, |tasks, rule| {
        Ok(bfs::solve(&tasks, &rule, case.max_stations, run))
    })
}

fn mip(case: &Case, run: &mut Run<Line>) -> Solved {
    with_rule(case, |tasks, rule| {
        let problem = FewestStations::new(tasks, rule, case.max_stations);
        problem.mip(
            run,
            case.cycle_time,
            |model, station| mip::robust_load(case, model, station),
            |line| RobustSalbp1::check(case, line).is_ok(),
        )
    })
}

fn heuristic(case: &Case, run: &mut Run<Line>) -> Solved {
    with_rule(case, |tasks, rule| {
        let problem = FewestStations::new(tasks, rule, case.max_stations);
        Ok(problem.heuristic(run))
    })
}

/// Runs a method, unless a single task shows that no line exists.
fn with_rule(case: &Case, method: impl FnOnce(Tasks, RobustRule) -> Solved) -> Solved {
    let tasks = match fitting_tasks(case) {
        Ok(tasks) => tasks,
        Err(reason) => return Ok(Outcome::Infeasible(reason)),
    };
    let rule = RobustRule::new(case, &tasks);
    method(tasks, rule)
}
