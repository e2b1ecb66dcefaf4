//! The method `mip`: Makssoud's model (sections 4.1.4, 4.1.5 and 5.2), on HiGHS.
//!
//! Its inequalities 4.3 and 4.8 are turned the right way, and it lacks the empty stations and
//! heads that 4.10 and 4.15 would let it count.

mod machines;
mod model;
mod reuse;
mod slots;

use linelab_core::mip::Known;
use linelab_core::{Outcome, Run, Solved};

use super::case::Case;
use super::line::Line;
use super::search;
pub(super) use model::Formulation;

/// The steps after which the search for a first line starts no further pass. More may give a
/// cheaper line and so a smaller model, but on large parts they take time from HiGHS.
const FIRST_LINE_WORK: u64 = 1_000_000;

pub(super) fn solve(case: &Case, run: &mut Run<Line>) -> Solved {
    let mut search = match search::start(case) {
        Ok(search) => search,
        Err(reason) => return Ok(Outcome::Infeasible(reason)),
    };
    // A first line limits the number of stations. As far as floats can carry a proof, HiGHS then
    // finds and proves its line by itself.
    let first_line = search::good_line_within(&mut *search, run.budget(), FIRST_LINE_WORK);
    let progress = *search.progress();
    let most_stations = search.most_stations(progress.best);
    let formulation = Formulation::new(case, most_stations, &search.margins());

    let mut known = Known::default();
    if progress.bound < i64::MAX {
        known = known.with_bound(case.money.number(progress.bound));
    } else if !formulation.mip.can_prove() {
        // The passes have shown that no line exists, which HiGHS could not confirm.
        return Ok(Outcome::Infeasible(search::no_line(case)));
    }
    if let Some(line) = first_line {
        known = known.with_solution(case.money.number(progress.best), line);
    }
    formulation.solve(run, known)
}
