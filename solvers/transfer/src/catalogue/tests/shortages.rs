//! The exact method when it is short of steps, so that its searches pause, or of memory.

use std::time::Duration;

use linelab_core::generator::Rng;
use linelab_core::testing::{Reported, Trial, case, case_count, params, solve};
use linelab_core::{Budget, Number, Outcome, Problem, Run, Settings};
use rand::{RngExt, SeedableRng};

use super::methods::Truth;
use super::sample::Sample;
use super::{limited, unlimited};
use crate::catalogue::case::Case;
use crate::catalogue::effort::Paused;
use crate::catalogue::families::Families;
use crate::catalogue::incumbent::Incumbent;
use crate::catalogue::line::Layout;
use crate::catalogue::margins::Level;
use crate::catalogue::partition::NO_LINE;
use crate::catalogue::stations::NARROW;
use crate::catalogue::windows::Windows;
use crate::catalogue::{CATALOGUE, TlbpBm, TlbpBp, exact};

const QUICK_CASES: usize = 100;
const AMPLE_BYTES: usize = 1 << 20;
const AMPLE_TIME: Duration = Duration::from_secs(600);
/// What a budget sets aside before it gives the tables anything.
const PROCESS_BYTES: u64 = 24 << 20;
/// One tiny turn in this many goes to the stations, whose lines and bounds then change the question
/// of a paused search over covers.
const STATION_TURN_ODDS: u32 = 30;

/// The cost of the line that is proved best in turns of random lengths, most of them tiny.
fn optimum_in_tiny_turns(truth: &Truth, rng: &mut Rng) -> Option<Number> {
    let case = &truth.case;
    let context = truth.context("tiny turns");
    let windows = Windows::new(case, Level::Full).ok()?;
    let mut families = Families::<NARROW>::new(case, &windows, AMPLE_BYTES);
    let mut check = |layout: &Layout| {
        TlbpBm::check(case, &layout.line(case)).expect(&context);
    };
    let mut best = Incumbent::below(NO_LINE, &mut check);
    while families.bound() < best.cost {
        if let Some(optimum) = truth.optimum {
            assert!(case.money.number(families.bound()) <= optimum, "{context}");
        }
        // A turn takes some tens of steps to set up, and a diagram needs hundreds without a pause.
        let longest = if rng.random_ratio(1, 20) { 2000 } else { 100 };
        let mut effort = limited(rng.random_range(0..longest));
        let (Ok(()) | Err(Paused)) = if rng.random_ratio(1, STATION_TURN_ODDS) {
            families.search_stations(&mut best, &mut effort)
        } else {
            families.search_covers(&mut best, &mut effort)
        };
    }
    best.layout.as_ref()?;
    Some(case.money.number(best.cost))
}

#[test]
fn tiny_turns_prove_the_optimum_of_brute_force() {
    for seed in 0..case_count(QUICK_CASES) as u64 {
        let rng = &mut Rng::seed_from_u64(seed);
        let mut sample = Sample::new(5, rng);
        if seed.is_multiple_of(2) {
            sample.zero_some_times(rng);
            sample.overlap_inclusions(rng);
        }
        for truth in [Truth::new::<TlbpBp>(&sample), Truth::new::<TlbpBm>(&sample)] {
            let found = optimum_in_tiny_turns(&truth, rng);
            assert_eq!(found, truth.optimum, "{}", truth.context("tiny turns"));
        }
    }
}

/// Whether a diagram is refused even if the best line is known from the start. Nothing else stops
/// the covers short of the proof, when their steps have no limit.
fn needs_a_refused_diagram(case: &Case, optimum: Number, budget: Budget) -> bool {
    let windows = Windows::new(case, Level::Full).unwrap();
    let mut families = Families::<NARROW>::new(case, &windows, exact::memory_share(budget));
    let mut ignore = |_: &Layout| {};
    let mut best = Incumbent::below(case.money.units(optimum).unwrap(), &mut ignore);
    families.search_covers(&mut best, &mut unlimited()).unwrap();
    families.bound() < best.cost
}

/// Solves a case by the whole exact method, and checks its last line.
fn solve_within(case: &Case, budget: Budget) -> Trial {
    let settings = Settings::new(budget);
    let mut reported = Reported::default();
    let outcome = exact::solve(case, &mut Run::new(&settings, &mut reported)).unwrap();
    let (_, json) = reported.solutions.last().expect("a line");
    let line = serde_json::from_str(json).unwrap();
    Trial {
        outcome,
        best: Some(TlbpBp::check(case, &line).unwrap()),
        reported,
    }
}

/// The covers have their first turn before the stations have any, so they meet the refusal. The
/// memory is too little for most diagrams, and enough for the beams that these proofs need.
#[test]
fn a_solve_whose_diagram_is_refused_still_proves_the_optimum() {
    let params = params("operations=20 precedence_density=0.4");
    let mut refusals = 0;
    for seed in 0..12 {
        let toml = CATALOGUE.generate(&params, seed).unwrap();
        let case = case::<TlbpBp>(&toml, "");
        let reference = solve::<TlbpBp>(&case, "propagation", "");
        assert_eq!(reference.outcome, Outcome::Optimal);
        let optimum = reference.best.unwrap().objective;
        for kibibytes in [32, 64, 128] {
            let budget = Budget::new(AMPLE_TIME, PROCESS_BYTES + (kibibytes << 10));
            refusals += usize::from(needs_a_refused_diagram(&case, optimum, budget));
            let context = format!("seed {seed} in {kibibytes} KiB");
            solve_within(&case, budget).assert_proves(Some(optimum), &context);
        }
    }
    assert!(refusals >= 12, "only {refusals} solves met a refusal");
}
