//! SALBP-1: the fewest stations for a cycle time.

use std::path::Path;
use std::sync::Arc;

use linelab_core::drawing::Drawing;
use linelab_core::input::{Parsed, ReadOptions, Source};
use linelab_core::line::LineInstance;
use linelab_core::line::parameters::{CYCLE_TIME, MAX_STATIONS};
use linelab_core::stability::{Analysis, TOLERANCE, UNCERTAINTY};
use linelab_core::{
    Budget, CaseError, Checked, InputError, Method, MethodInfo, Outcome, Parameter, Params,
    Problem, Rejection, Run, Settings, Solved,
};

use crate::engine::{Knapsack, Model, Step};
use crate::fewest_stations::FewestStations;
use crate::line::{Line, Times};
use crate::tasks::Tasks;

/// The problem `salbp1`: the fewest stations whose loads keep to a cycle time.
pub struct Salbp1;

/// Times, and a cycle time that loads must keep to.
pub struct Case {
    pub(crate) instance: Arc<LineInstance>,
    pub(crate) times: Times,
    pub(crate) cycle_time: i64,
    pub(crate) max_stations: Option<usize>,
}

impl Case {
    /// The tasks, each of which fits a station alone. The error says why no line exists.
    pub(crate) fn tasks(&self) -> Result<Tasks<'_>, String> {
        Tasks::fitting(
            &self.instance,
            self.times.scale,
            self.cycle_time,
            |operations| self.times.load(operations),
        )
    }

    /// Runs a method, unless a single task shows that no line exists.
    fn solve(&self, method: impl FnOnce(FewestStations<Knapsack>) -> Solved) -> Solved {
        let tasks = match self.tasks() {
            Ok(tasks) => tasks,
            Err(reason) => return Ok(Outcome::Infeasible(reason)),
        };
        let rule = Knapsack::new(tasks.sums(&self.times.units), self.cycle_time);
        method(FewestStations::new(tasks, rule, self.max_stations))
    }

    /// Whether so many stations suffice once all times are multiplied by `factor`, and the
    /// uncertain ones are lowered by `fall`. `None` if the budget ends first.
    fn fits_after_fall(
        &self,
        stations: usize,
        factor: i64,
        fall: i64,
        budget: Budget,
    ) -> Option<bool> {
        let mut times = Vec::new();
        for (time, &is_uncertain) in self.times.units.iter().zip(&self.times.uncertain) {
            let its_fall = if is_uncertain { fall } else { 0 };
            times.push((factor * time - its_fall).max(0));
        }
        let tasks = self.tasks().ok()?;
        let rule = Knapsack::new(tasks.sums(&times), factor * self.cycle_time);
        match Model::new(&tasks.groups, rule).decide(stations, budget) {
            Step::Found(_) => Some(true),
            Step::Refuted => Some(false),
            Step::Paused => None,
        }
    }
}

fn exact(case: &Case, run: &mut Run<Line>) -> Solved {
    case.solve(|problem| Ok(problem.exact(run)))
}

fn mip(case: &Case, run: &mut Run<Line>) -> Solved {
    let times = &case.times.units;
    case.solve(|problem| {
        problem.mip(
            run,
            case.cycle_time,
            |model, station| model.sum(station, times),
            |line| Salbp1::check(case, line).is_ok(),
        )
    })
}

fn heuristic(case: &Case, run: &mut Run<Line>) -> Solved {
    case.solve(|problem| Ok(problem.heuristic(run)))
}

impl Problem for Salbp1 {
    type Instance = LineInstance;
    type Case = Case;
    type Solution = Line;

    const NAME: &str = "salbp1";
    const SUMMARY: &str = "the fewest stations for a cycle time";
    const PARAMETERS: &[Parameter] = &[
        CYCLE_TIME.required(),
        MAX_STATIONS,
        UNCERTAINTY[0],
        UNCERTAINTY[1],
    ];
    const METRICS: &[&str] = &["stations", "radius"];
    const METHODS: &[Method<Case, Line>] = &[
        Method {
            info: MethodInfo::new("exact", 3, "branch, bound and remember"),
            solve: exact,
        },
        Method {
            info: MethodInfo::new("mip", 2, "Gurevsky's assignment model, on HiGHS"),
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
        LineInstance::read(path, options, &[])
    }

    fn idle_parameters(instance: &LineInstance, params: &Params) -> Vec<String> {
        instance.idle_parameters(params)
    }

    fn case(instance: &Arc<LineInstance>, params: &Params) -> Result<Case, CaseError> {
        let cycle_time = params.require(&CYCLE_TIME)?;
        let times = Times::new(instance, params, [cycle_time])?;
        Ok(Case {
            instance: instance.clone(),
            cycle_time: times.scale.units(cycle_time)?,
            times,
            max_stations: params.count(&MAX_STATIONS),
        })
    }

    fn check(case: &Case, line: &Line) -> Result<Checked, Rejection> {
        let stations = line.check(&case.instance, case.max_stations)?;
        let loads = stations.iter().map(|station| case.times.load(station));
        case.times.check_loads(loads, case.cycle_time)?;
        let checked = Checked::new(stations.len()).with("stations", stations.len());
        Ok(case
            .times
            .with_radius(checked, &stations, Some(case.cycle_time)))
    }

    fn draw(case: &Case, line: &Line) -> Drawing {
        let cycle_time = Some(case.cycle_time);
        case.times.figure(&case.instance, line, cycle_time).into()
    }

    fn table(case: &Case, line: &Line) -> Vec<Vec<String>> {
        let cycle_time = Some(case.cycle_time);
        case.times.table(&case.instance, line, cycle_time)
    }

    fn analyse(case: &Case, line: &Line, settings: &Settings) -> Analysis {
        if !case.times.has_uncertain() {
            return Analysis::default();
        }
        // An overloaded line has a radius too, but one that breaks another rule has none.
        let Ok(stations) = line.check(&case.instance, case.max_stations) else {
            return Analysis::default();
        };
        let spares = case.times.spares(&stations, case.cycle_time);
        let mut analysis = Analysis::of(&spares, case.times.scale);
        if Self::check(case, line).is_ok()
            && let Some(tolerance) = settings.params.number(&TOLERANCE)
        {
            let fewer = stations.len() - 1;
            analysis.add_optimality_radius(
                &spares,
                (case.times.scale, case.cycle_time),
                tolerance,
                |factor, fall| case.fits_after_fall(fewer, factor, fall, settings.budget),
            );
        }
        analysis
    }
}
