//! SALBP-1: the fewest stations for a cycle time.

use std::sync::Arc;

use linelab_core::drawing::Drawing;
use linelab_core::input::Source;
use linelab_core::line::LineInstance;
use linelab_core::line::parameters::{CYCLE_TIME, MAX_STATIONS};
use linelab_core::{
    CaseError, Checked, InputError, Method, MethodInfo, Outcome, Parameter, Params, Problem, Rejection, Solved,
};

use crate::engine::Knapsack;
use crate::fewest_stations::FewestStations;
use crate::line::{Line, Times};
use crate::tasks::Tasks;

pub struct Salbp1;

/// Times, and a cycle time that loads must keep to.
pub struct Case {
    pub(crate) instance: Arc<LineInstance>,
    pub(crate) times: Times,
    pub(crate) cycle_time: i64,
    pub(crate) max_stations: Option<usize>,
}

impl Case {
    pub(crate) fn tasks(&self) -> Result<Tasks<'_>, String> {
        Tasks::fitting(&self.instance, self.times.scale, self.cycle_time, |members| self.times.load(members))
    }

    fn solve(&self, method: impl FnOnce(FewestStations<Knapsack>) -> Solved) -> Solved {
        match self.tasks() {
            Err(reason) => Ok(Outcome::Infeasible(reason)),
            Ok(tasks) => {
                let rule = Knapsack::new(tasks.sums(&self.times.units), self.cycle_time);
                method(FewestStations::new(tasks, rule, self.max_stations))
            }
        }
    }
}

impl Problem for Salbp1 {
    type Instance = LineInstance;
    type Case = Case;
    type Solution = Line;

    const NAME: &str = "salbp1";
    const SUMMARY: &str = "the fewest stations for a cycle time";
    const PARAMETERS: &[Parameter] = &[CYCLE_TIME.required(), MAX_STATIONS];
    const METRICS: &[&str] = &["stations"];
    const METHODS: &[Method<Case, Line>] = &[
        Method {
            info: MethodInfo::new("exact", 1, "branch, bound and remember"),
            solve: |case, run| case.solve(|problem| Ok(problem.exact(run))),
        },
        Method {
            info: MethodInfo::new("mip", 1, "Gurevsky's assignment model, on HiGHS"),
            solve: |case, run| {
                case.solve(|problem| {
                    problem.mip(run, case.cycle_time, |model, station| model.sum(station, &case.times.units))
                })
            },
        },
        Method {
            info: MethodInfo::new("heuristic", 1, "Hoffmann's heuristic, from both ends"),
            solve: |case, run| case.solve(|problem| Ok(problem.heuristic(run))),
        },
    ];

    fn parse(source: &Source) -> Result<(LineInstance, Params), InputError> {
        LineInstance::parse(source)
    }

    fn case(instance: &Arc<LineInstance>, params: &Params) -> Result<Case, CaseError> {
        let cycle_time = params.require(&CYCLE_TIME)?;
        let times = Times::new(instance, [cycle_time])?;
        let cycle_time = times.scale.units(cycle_time)?;
        Ok(Case { instance: instance.clone(), times, cycle_time, max_stations: params.count(&MAX_STATIONS) })
    }

    fn check(case: &Case, line: &Line) -> Result<Checked, Rejection> {
        let stations = line.check(&case.instance, case.max_stations)?;
        case.times.check_loads(stations.iter().map(|station| case.times.load(station)), case.cycle_time)?;
        Ok(Checked::new(stations.len()).with("stations", stations.len()))
    }

    fn draw(case: &Case, line: &Line) -> Drawing {
        case.times.figure(&case.instance, line, Some(case.cycle_time)).into()
    }
}
