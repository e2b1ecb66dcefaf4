//! The public benchmarks, which charge for each car too many in a window: CSPLib's problem 001 and
//! ROADEF 2005.

mod check;
mod csplib;
mod date;
mod draw;
mod instance;
mod model;
mod roadef;

use std::path::Path;
use std::sync::Arc;

use instance::Ratios;
use linelab_core::drawing::Drawing;
use linelab_core::input::Source;
use linelab_core::{CaseError, Checked, InputError, Method, Parameter, Params, Problem, Rejection};

use crate::search::{self, local_search};
use crate::sequence::Sequence;

/// The problem `car-sequencing`, which is CSPLib's problem 001: the fewest cars too many, summed
/// over the full windows of every ratio.
pub struct CarSequencing;

impl Problem for CarSequencing {
    type Instance = Ratios;
    type Case = Arc<Ratios>;
    type Solution = Sequence;

    const NAME: &str = "car-sequencing";
    const SUMMARY: &str = "the fewest cars over their ratios, on CSPLib's files";
    const PARAMETERS: &[Parameter] = &[];
    const METRICS: &[&str] = &["violations", "violations_by_rule"];
    const METHODS: &[Method<Arc<Ratios>, Sequence>] = &[Method {
        info: local_search(1),
        solve: |case, run| Ok(search::solve(&case.model(), run)),
    }];

    fn parse(source: &Source) -> Result<(Ratios, Params), InputError> {
        Ok((csplib::parse(source)?, Params::default()))
    }

    fn case(instance: &Arc<Ratios>, _: &Params) -> Result<Arc<Ratios>, CaseError> {
        Ok(instance.clone())
    }

    fn check(case: &Arc<Ratios>, sequence: &Sequence) -> Result<Checked, Rejection> {
        check::check(case, sequence)
    }

    fn draw(case: &Arc<Ratios>, sequence: &Sequence) -> Drawing {
        draw::draw(case, sequence)
    }

    fn table(_: &Arc<Ratios>, sequence: &Sequence) -> Vec<Vec<String>> {
        sequence.table()
    }
}

/// The problem `roadef2005`: the least weighted sum of ratio violations and changes of colour, as
/// the ROADEF 2005 challenge scores Renault's days.
pub struct Roadef2005;

impl Problem for Roadef2005 {
    type Instance = Ratios;
    type Case = Arc<Ratios>;
    type Solution = Sequence;

    const NAME: &str = "roadef2005";
    const SUMMARY: &str = "the score of the ROADEF 2005 challenge, on Renault's folders";
    const PARAMETERS: &[Parameter] = &[];
    const METRICS: &[&str] = &[
        "violations",
        "violations_by_rule",
        "purges",
        "given_objective",
    ];
    const METHODS: &[Method<Arc<Ratios>, Sequence>] = &[Method {
        info: local_search(2),
        solve: |case, run| Ok(search::staged::solve(&case.model(), run)),
    }];

    fn parse(source: &Source) -> Result<(Ratios, Params), InputError> {
        let cause = "a ROADEF instance is a folder of four files";
        Err(InputError::new(&source.path, cause))
    }

    fn read(path: &Path) -> Result<(Ratios, Params), InputError> {
        Ok((roadef::read(path)?, Params::default()))
    }

    fn case(instance: &Arc<Ratios>, _: &Params) -> Result<Arc<Ratios>, CaseError> {
        Ok(instance.clone())
    }

    fn check(case: &Arc<Ratios>, sequence: &Sequence) -> Result<Checked, Rejection> {
        check::check(case, sequence)
    }

    fn draw(case: &Arc<Ratios>, sequence: &Sequence) -> Drawing {
        draw::draw(case, sequence)
    }

    fn table(_: &Arc<Ratios>, sequence: &Sequence) -> Vec<Vec<String>> {
        sequence.table()
    }
}
