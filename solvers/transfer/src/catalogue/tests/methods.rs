//! Every method, bound and window against all the lines of small random catalogues.

use linelab_core::generator::Rng;
use linelab_core::testing::{Trial, case, case_count, params, solve, solve_by};
use linelab_core::{Number, Outcome, Problem};
use rand::SeedableRng;

use super::sample::{Sample, ValidLine, all_lines};
use crate::catalogue::case::Case;
use crate::catalogue::line::Line;
use crate::catalogue::margins::Level;
use crate::catalogue::turns::Activity;
use crate::catalogue::windows::Windows;
use crate::catalogue::{CATALOGUE, TlbpBm, TlbpBp, exact};

const SEEDS: u64 = 400;
/// HiGHS is slow beside the searches, so it gets one seed in this many.
const HIGHS_STRIDE: u64 = 4;

/// The methods' parameters. They go through every combination as `turn` rises.
pub(in crate::catalogue) fn settings(turn: u64) -> String {
    let windows = ["none", "ranks", "inclusions", "full"][turn as usize % 4];
    let flag = (turn / 4).is_multiple_of(2);
    format!("windows={windows} epsilon={flag} stage_cuts={flag}")
}

/// A case, with all its lines.
pub(in crate::catalogue) struct Truth {
    toml: String,
    pub case: Case,
    pub lines: Vec<ValidLine>,
    pub optimum: Option<Number>,
}

impl Truth {
    pub(in crate::catalogue) fn new<P: Problem<Case = Case>>(sample: &Sample) -> Self {
        let toml = sample.to_string();
        let case = case::<P>(&toml, "");
        let lines = all_lines(&case);
        let optimum = lines.iter().map(|line| line.cost).min();
        Self {
            toml,
            case,
            lines,
            optimum,
        }
    }

    pub(in crate::catalogue) fn context(&self, what: &str) -> String {
        format!("{what}\n{}", self.toml)
    }

    /// Asserts that a method proves the optimum, from a root bound that holds.
    pub(super) fn assert_proved_by<P>(&self, method: &str, settings: &str)
    where
        P: Problem<Case = Case, Solution = Line>,
    {
        let context = self.context(&format!("{} {method} {settings}", P::NAME));
        let trial = solve::<P>(&self.case, method, settings);
        trial.assert_proves(self.optimum, &context);
        if let Some(optimum) = self.optimum {
            let bound = root_bound(&trial).expect(&context);
            assert!(bound <= optimum.to_f64(), "{context}");
        }
    }

    /// Asserts that each of the two searches of `exact` proves the optimum by itself.
    pub(super) fn assert_proved_by_each_search(&self) {
        by_covers(&self.case).assert_proves(self.optimum, &self.context("covers"));
        by_stations(&self.case).assert_proves(self.optimum, &self.context("stations"));
    }

    /// Asserts that every line keeps the windows, tails and station bound of every level.
    pub(super) fn assert_windows_hold(&self) {
        if self.lines.is_empty() {
            return;
        }
        for level in [Level::None, Level::Ranks, Level::Inclusions, Level::Full] {
            let windows = Windows::new(&self.case, level).expect(&self.toml);
            for ValidLine { layout, .. } in &self.lines {
                let holds = keeps(&self.case, &windows, &layout.stations);
                assert!(holds, "{level:?} {layout:?}\n{}", self.toml);
            }
        }
    }
}

pub(super) fn by_covers(case: &Case) -> Trial {
    solve_by::<TlbpBm>(
        case,
        |case, run| exact::solve_with(case, &[Activity::Covers], run),
        "",
    )
}

fn by_stations(case: &Case) -> Trial {
    solve_by::<TlbpBm>(
        case,
        |case, run| exact::solve_with(case, &[Activity::Stations], run),
        "",
    )
}

pub(in crate::catalogue) fn root_bound(trial: &Trial) -> Option<f64> {
    trial.reported.metrics.get("root_bound")?.as_f64()
}

fn keeps(case: &Case, windows: &Windows, stations: &[Vec<Vec<usize>>]) -> bool {
    for (station, stages) in stations.iter().enumerate() {
        for (slot, blocks) in case.slots_of(station).zip(stages) {
            for &block in blocks {
                let mut operations = case.operations(block).iter();
                let room = stations.len() - station;
                let tails_fit = operations.all(|&operation| windows.tails[operation] <= room);
                if !tails_fit || !windows.slots[block].contains(&slot) {
                    return false;
                }
            }
        }
    }
    windows.station_bound <= stations.len()
}

#[test]
fn with_one_stage_methods_bounds_and_windows_hold_against_brute_force() {
    for seed in 0..SEEDS {
        let truth = Truth::new::<TlbpBp>(&Sample::new(5, &mut Rng::seed_from_u64(seed)));
        let settings = settings(seed / HIGHS_STRIDE);
        truth.assert_windows_hold();
        truth.assert_proved_by::<TlbpBp>("exact", "");
        truth.assert_proved_by_each_search();
        truth.assert_proved_by::<TlbpBp>("propagation", &settings);
        if seed.is_multiple_of(HIGHS_STRIDE) {
            truth.assert_proved_by::<TlbpBp>("mip-operations", &settings);
            truth.assert_proved_by::<TlbpBp>("mip-blocks", &settings);
            truth.assert_proved_by::<TlbpBp>("propagation", &format!("{settings} relaxation=lp"));
        }
    }
}

#[test]
fn with_stages_methods_bounds_and_windows_hold_against_brute_force() {
    for seed in 0..SEEDS {
        let truth = Truth::new::<TlbpBm>(&Sample::new(5, &mut Rng::seed_from_u64(seed)));
        truth.assert_windows_hold();
        truth.assert_proved_by::<TlbpBm>("exact", "");
        truth.assert_proved_by_each_search();
        if seed.is_multiple_of(HIGHS_STRIDE) {
            truth.assert_proved_by::<TlbpBm>("mip", &settings(seed / HIGHS_STRIDE));
        }
    }
}

#[test]
fn zero_times_and_overlapping_inclusions_hold_against_brute_force() {
    let cases = case_count(SEEDS as usize / 2);
    let mut feasible = 0;
    for seed in 0..cases as u64 {
        let rng = &mut Rng::seed_from_u64(seed);
        let mut sample = Sample::new(5, rng);
        sample.zero_some_times(rng);
        if !seed.is_multiple_of(3) {
            sample.overlap_inclusions(rng);
        }
        let parallel = Truth::new::<TlbpBp>(&sample);
        let mixed = Truth::new::<TlbpBm>(&sample);
        for truth in [&parallel, &mixed] {
            truth.assert_windows_hold();
            truth.assert_proved_by_each_search();
        }
        let settings = settings(seed / HIGHS_STRIDE);
        parallel.assert_proved_by::<TlbpBp>("exact", "");
        parallel.assert_proved_by::<TlbpBp>("propagation", &settings);
        mixed.assert_proved_by::<TlbpBm>("exact", "");
        if seed.is_multiple_of(HIGHS_STRIDE) {
            parallel.assert_proved_by::<TlbpBp>("mip-operations", &settings);
            parallel.assert_proved_by::<TlbpBp>("mip-blocks", &settings);
            mixed.assert_proved_by::<TlbpBm>("mip", &settings);
        }
        let has_overlap = mixed.case.catalogue.station_inclusions.len() > 1;
        feasible += usize::from(has_overlap && mixed.optimum.is_some());
    }
    assert!(feasible > cases / 10, "only {feasible} have a line");
}

#[test]
fn generated_catalogues_are_feasible_and_one_stage_makes_b_m_equal_b_p() {
    let params = params("operations=16 exclusion_density=0.3 parallelism_density=0.6");
    for seed in 0..30 {
        let toml = CATALOGUE.generate(&params, seed).unwrap();
        let parallel = case::<TlbpBp>(&toml, "");
        let reference = solve::<TlbpBp>(&parallel, "propagation", "");
        assert_eq!(reference.outcome, Outcome::Optimal);
        let optimum = reference.best.map(|best| best.objective);

        let one_stage = case::<TlbpBm>(&toml, "max_stages=1");
        solve::<TlbpBm>(&one_stage, "exact", "").assert_proves(optimum, &toml);
        by_covers(&parallel).assert_proves(optimum, &toml);
        by_stations(&parallel).assert_proves(optimum, &toml);
    }
}

#[test]
fn generated_catalogues_with_stages_are_feasible_under_every_exclusion() {
    let params = params("operations=16 stages=3 exclusion_density=1 parallelism_density=0");
    for seed in 0..30 {
        let toml = CATALOGUE.generate(&params, seed).unwrap();
        let trial = solve::<TlbpBm>(&case::<TlbpBm>(&toml, ""), "exact", "");
        assert_eq!(trial.outcome, Outcome::Optimal, "{toml}");
    }
}

/// The two searches share only the windows and the tests of a block against a station.
#[test]
fn covers_and_stations_agree_on_catalogues_beyond_brute_force() {
    let cases = case_count(SEEDS as usize);
    let mut feasible = 0;
    for seed in 0..cases {
        let toml = Sample::new(8 + seed % 5, &mut Rng::seed_from_u64(seed as u64)).to_string();
        let case = case::<TlbpBm>(&toml, &format!("max_stations={}", 4 + seed % 7));
        let optimum = by_stations(&case).best.map(|best| best.objective);
        by_covers(&case).assert_proves(optimum, &format!("seed {seed}\n{toml}"));
        feasible += usize::from(optimum.is_some());
    }
    assert!(feasible > cases / 4, "only {feasible} have a line");
}
