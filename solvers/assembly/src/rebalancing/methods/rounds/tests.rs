//! The neighbourhood searches, on a line that is too long for brute force. The checker sees every
//! line that they report.

use linelab_core::testing::{Reported, case, params, solve_by};
use linelab_core::{Number, Outcome, Run, Solved};

use super::{End, FIRST_SPAN, Prepared, Rounds, SHORTEST_MENDING};
use crate::line::Line;
use crate::rebalancing::case::Case;
use crate::{ASSEMBLY_CHANGE, Rebalancing};

/// What CP-SAT proves for the case below.
const OPTIMUM: usize = 7;

fn changed_product() -> Case {
    let toml = ASSEMBLY_CHANGE.generate(&params("operations=100 added=15"), 2);
    case::<Rebalancing>(&toml.unwrap(), "")
}

fn from_hoffmann<'a>(prepared: &'a Prepared<'a>, run: &mut Run<Line>) -> Rounds<'a> {
    Rounds::new(prepared, prepared.model.first_line(), run)
}

#[test]
fn a_sweep_improves_a_line_that_ignores_the_existing_one() {
    fn sweep(case: &Case, run: &mut Run<Line>) -> Solved {
        let prepared = Prepared::new(case).unwrap();
        from_hoffmann(&prepared, run).sweep(FIRST_SPAN, End::First, run);
        Ok(Outcome::Unproved)
    }
    let trial = solve_by::<Rebalancing>(&changed_product(), sweep, "");
    let first_moves = trial.reported.solutions[0].0;
    assert!(trial.best.unwrap().objective < first_moves);
}

#[test]
fn an_optimal_line_without_its_last_stations_is_mended() {
    fn mend(case: &Case, run: &mut Run<Line>) -> Solved {
        let prepared = Prepared::new(case).unwrap();
        let mut solved = from_hoffmann(&prepared, run);
        solved.play(usize::MAX, run);
        let stations = prepared.stations;
        let open = SHORTEST_MENDING;
        let from_first = (End::First, stations - open..stations, stations - 1);
        let from_last = (End::Last, 0..open, 0);
        for (end, open_stations, far_station) in [from_first, from_last] {
            let mut dead_end = solved.best.clone();
            let open_tasks = dead_end[open_stations.clone()].concat();
            dead_end[open_stations].fill(Vec::new());
            dead_end[far_station] = open_tasks;

            // A run that has its proof would not mend anything.
            let mut reported = Reported::default();
            let fresh_run = &mut Run::new(run.settings, &mut reported);
            let rounds = from_hoffmann(&prepared, fresh_run);
            let mended = rounds.mend(&dead_end, open, end, fresh_run).unwrap();
            assert_eq!(prepared.moves_on(&mended, 0..stations), OPTIMUM);
            prepared.report(&mended, run);
        }
        Ok(run.outcome_by_bound())
    }
    solve_by::<Rebalancing>(&changed_product(), mend, "")
        .assert_proves(Some(Number::from(OPTIMUM)), "100 operations");
}
