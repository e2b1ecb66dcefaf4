//! Line cost against the stability radius.

pub(super) mod exact;

use std::path::Path;
use std::sync::Arc;

use linelab_core::drawing::Drawing;
use linelab_core::input::{ColumnRole, Parsed, ReadOptions, Source};
use linelab_core::line::LineInstance;
use linelab_core::stability::{FRONT_METRICS, Front};
use linelab_core::{
    CaseError, Checked, ITERATIONS, InputError, Method, MethodInfo, Parameter, Params, Problem,
    Rejection,
};

use super::case::Case;
use super::check;
use super::line::Line;
use super::multistart;
use super::problems::Tlbp;

/// `tlbp-front`: the transfer lines that no other beats in both cost and stability radius.
pub struct TlbpFront;

impl Problem for TlbpFront {
    type Instance = LineInstance;
    type Case = Case;
    type Solution = Front<Line>;

    const NAME: &str = "tlbp-front";
    const SUMMARY: &str = "the cost of a transfer line against its stability radius";
    const PARAMETERS: &[Parameter] = Tlbp::PARAMETERS;
    const METRICS: &[&str] = FRONT_METRICS;
    const METHODS: &[Method<Case, Front<Line>>] = &[
        Method {
            info: MethodInfo::new("exact", 2, "ε-constraint on the radius"),
            solve: exact::solve,
        },
        Method {
            info: MethodInfo::new("multistart", 1, "Gurevsky's random construction")
                .reading(&[ITERATIONS])
                .seeded(),
            solve: multistart::solve,
        },
    ];

    fn parse(source: &Source) -> Result<(LineInstance, Params), InputError> {
        LineInstance::parse(source)
    }

    fn read_with(path: &Path, options: &ReadOptions) -> Result<Parsed<LineInstance>, InputError> {
        LineInstance::read(path, options, &[ColumnRole::Uncertain])
    }

    fn idle_parameters(instance: &LineInstance, params: &Params) -> Vec<String> {
        instance.idle_parameters(params)
    }

    fn case(instance: &Arc<LineInstance>, params: &Params) -> Result<Case, CaseError> {
        let case = Case::design(instance, params)?;
        if !case.has_uncertain() {
            return Err(CaseError::NothingUncertain);
        }
        Ok(case)
    }

    fn check(case: &Case, front: &Front<Line>) -> Result<Checked, Rejection> {
        check::front::check(case, front)
    }

    fn draw(case: &Case, front: &Front<Line>) -> Drawing {
        check::front::draw_with_verdicts(case, front)
    }
}
