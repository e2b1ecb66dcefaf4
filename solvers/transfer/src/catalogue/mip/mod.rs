//! Belmokhtar's models: by blocks (section 5.2), and by operations (5.3), which with stages is the
//! mixed model (7.2). In all of them, a binary puts a block in a slot of its window.

mod blocks;
mod cuts;
mod formulation;
mod operations;

pub(super) use formulation::Formulation;
use linelab_core::mip::Known;
use linelab_core::{Budget, Outcome, Run, Solved};
pub(super) use operations::by_operations;

use super::case::Case;
use super::line::Line;
use super::margins::Level;
use super::parameters::{EPSILON, PARTITION_CUTS, STAGE_CUTS};
use super::partition::{NO_LINE, least_block_cost};
use super::stations::WIDE;
use super::windows::Windows;

pub(super) fn solve_by_operations(case: &Case, run: &mut Run<Line>) -> Solved {
    let params = &run.settings.params;
    match Windows::new(case, Level::of(params)) {
        Ok(windows) => solve(by_operations(case, &windows, params.flag(&STAGE_CUTS)), run),
        Err(no_line) => Ok(no_line.outcome(case)),
    }
}

pub(super) fn solve_by_blocks(case: &Case, run: &mut Run<Line>) -> Solved {
    let params = &run.settings.params;
    match Windows::new(case, Level::of(params)) {
        Ok(windows) => solve(
            blocks::by_blocks(case, &windows, params.flag(&EPSILON)),
            run,
        ),
        Err(no_line) => Ok(no_line.outcome(case)),
    }
}

fn solve(mut model: Formulation, run: &mut Run<Line>) -> Solved {
    if run.settings.params.flag(&PARTITION_CUTS) {
        cuts::add_partition_cuts(&mut model, run.budget());
    }
    let case = model.case;
    let root_bound = match model.mip.relaxation(run.budget())?.bound(&[])? {
        // The relaxation is infeasible, or proves nothing.
        None | Some(i64::MIN) => None,
        Some(units) => Some(case.money.number(units)),
    };
    run.metric("station_bound", model.windows.station_bound);
    run.metric("root_bound", root_bound);
    let known = known_exactly(case, model.windows, run.budget());
    let outcome = model.mip.run_checked(run, known, |values| {
        let layout = model.layout(values)?;
        Some((case.money.number(layout.cost(case)), layout.line(case)))
    })?;
    Ok(match outcome {
        Outcome::Infeasible(_) => case.no_line(),
        other => other,
    })
}

/// A bound that needs no floats: the cheapest blocks, and the fewest stations.
fn known_exactly(case: &Case, windows: &Windows, budget: Budget) -> Known<Line> {
    let blocks = least_block_cost::<WIDE>(case, windows, budget.table_bytes());
    if blocks >= NO_LINE {
        return Known::default();
    }
    let stations = case.station_cost * windows.station_bound as i64;
    Known::default().with_bound(case.money.number(blocks + stations))
}
