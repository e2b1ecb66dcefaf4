//! Problems where the heaviest load is free: SALBP-2, SALBP-E, and SALBP-E against the radius.
//!
//! `check` and `methods` each keep their scoring private, so a fault in one shows in the other.

mod analysis;
mod case;
mod check;
mod methods;

use std::path::Path;
use std::sync::Arc;

use linelab_core::drawing::Drawing;
use linelab_core::input::{ColumnRole, Parsed, ReadOptions, Source};
use linelab_core::line::LineInstance;
use linelab_core::line::parameters::{
    CYCLE_TIME, MAX_STATIONS, MIN_CYCLE_TIME, MIN_STATIONS, STATIONS, UNCERTAIN_PERCENT,
    UNCERTAIN_SEED,
};
use linelab_core::stability::{Analysis, FRONT_METRICS, Front};
use linelab_core::{
    CaseError, Checked, ITERATIONS, InputError, Method, MethodInfo, Parameter, Params, Problem,
    Rejection, Settings,
};

use crate::line::Line;
use case::{Case, Objective};
use methods::construct::{self, Heuristic};
use methods::{front, minimise};

/// `salbp2`: the assembly line whose heaviest load is least, on at most a given number of stations.
pub struct Salbp2;

/// `salbpe`: the most efficient assembly line, which has the least stations × heaviest load.
pub struct Salbpe;

/// `salbpe-front`: the assembly lines that no other beats in both efficiency and stability radius.
pub struct SalbpeFront;

impl Problem for Salbp2 {
    type Instance = LineInstance;
    type Case = Case;
    type Solution = Line;

    const NAME: &str = "salbp2";
    const SUMMARY: &str = "the least heaviest load on a number of stations";
    const PARAMETERS: &[Parameter] = &[STATIONS.required(), UNCERTAIN_PERCENT, UNCERTAIN_SEED];
    const METRICS: &[&str] = Salbpe::METRICS;
    const METHODS: &[Method<Case, Line>] = Salbpe::METHODS;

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
        Case::new(instance, params, Objective::HeaviestLoad)
    }

    fn check(case: &Case, line: &Line) -> Result<Checked, Rejection> {
        Salbpe::check(case, line)
    }

    fn draw(case: &Case, line: &Line) -> Drawing {
        Salbpe::draw(case, line)
    }

    fn table(case: &Case, line: &Line) -> Vec<Vec<String>> {
        Salbpe::table(case, line)
    }

    fn analyse(case: &Case, line: &Line, settings: &Settings) -> Analysis {
        Salbpe::analyse(case, line, settings)
    }
}

impl Problem for Salbpe {
    type Instance = LineInstance;
    type Case = Case;
    type Solution = Line;

    const NAME: &str = "salbpe";
    const SUMMARY: &str = "the least stations × heaviest load";
    const PARAMETERS: &[Parameter] = &[
        CYCLE_TIME,
        MIN_STATIONS,
        MAX_STATIONS,
        UNCERTAIN_PERCENT,
        UNCERTAIN_SEED,
    ];
    const METRICS: &[&str] = &["stations", "heaviest_load", "radius"];
    const METHODS: &[Method<Case, Line>] = &[Method {
        info: MethodInfo::new(
            "exact",
            3,
            "branch, bound and remember on several cycle times at once",
        ),
        solve: minimise::solve,
    }];

    fn parse(source: &Source) -> Result<(LineInstance, Params), InputError> {
        LineInstance::parse(source)
    }

    fn read_with(path: &Path, options: &ReadOptions) -> Result<Parsed<LineInstance>, InputError> {
        LineInstance::read(path, options, &[ColumnRole::CycleTime])
    }

    fn idle_parameters(instance: &LineInstance, params: &Params) -> Vec<String> {
        instance.idle_parameters(params)
    }

    fn case(instance: &Arc<LineInstance>, params: &Params) -> Result<Case, CaseError> {
        Case::new(instance, params, Objective::StationsTimesLoad)
    }

    fn check(case: &Case, line: &Line) -> Result<Checked, Rejection> {
        check::line(case, line)
    }

    fn draw(case: &Case, line: &Line) -> Drawing {
        case.figure(line).into()
    }

    fn table(case: &Case, line: &Line) -> Vec<Vec<String>> {
        case.times.table(&case.instance, line, case.cycle_time)
    }

    fn analyse(case: &Case, line: &Line, settings: &Settings) -> Analysis {
        analysis::analyse(case, line, settings.budget)
    }
}

impl Problem for SalbpeFront {
    type Instance = LineInstance;
    type Case = Case;
    type Solution = Front<Line>;

    const NAME: &str = "salbpe-front";
    const SUMMARY: &str = "stations × heaviest load against the stability radius";
    const PARAMETERS: &[Parameter] = &[
        CYCLE_TIME.required(),
        MIN_STATIONS,
        MAX_STATIONS,
        UNCERTAIN_PERCENT,
        UNCERTAIN_SEED,
    ];
    const METRICS: &[&str] = FRONT_METRICS;
    const METHODS: &[Method<Case, Front<Line>>] = &[
        Method {
            info: MethodInfo::new("exact", 3, "ε-constraint on the radius"),
            solve: front::solve,
        },
        Method {
            info: MethodInfo::new("h1", 1, "Gurevsky's random construction")
                .reading(&[MIN_CYCLE_TIME, ITERATIONS])
                .seeded(),
            solve: |case, run| construct::solve(case, run, Heuristic::H1),
        },
        Method {
            info: MethodInfo::new("h2", 1, "the same, keeping uncertain operations apart")
                .reading(&[MIN_CYCLE_TIME, ITERATIONS])
                .seeded(),
            solve: |case, run| construct::solve(case, run, Heuristic::H2),
        },
    ];

    fn parse(source: &Source) -> Result<(LineInstance, Params), InputError> {
        LineInstance::parse(source)
    }

    fn read_with(path: &Path, options: &ReadOptions) -> Result<Parsed<LineInstance>, InputError> {
        LineInstance::read(
            path,
            options,
            &[ColumnRole::CycleTime, ColumnRole::Uncertain],
        )
    }

    fn idle_parameters(instance: &LineInstance, params: &Params) -> Vec<String> {
        instance.idle_parameters(params)
    }

    fn case(instance: &Arc<LineInstance>, params: &Params) -> Result<Case, CaseError> {
        let case = Salbpe::case(instance, params)?;
        if !case.times.has_uncertain() {
            return Err(CaseError::NothingUncertain);
        }
        Ok(case)
    }

    fn check(case: &Case, front: &Front<Line>) -> Result<Checked, Rejection> {
        check::front(case, front)
    }

    fn draw(case: &Case, front: &Front<Line>) -> Drawing {
        check::draw_with_verdicts(case, front)
    }
}
