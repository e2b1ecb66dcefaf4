//! The methods and the checker of `robust-salbp1`, with `station_thetas` and with `gamma`.

use linelab_core::testing::{case, case_count, rejection, solve};
use linelab_core::{Number, Outcome, Problem};

use super::uneven::case_with_thetas;
use super::{Planted, Sample, Uneven};
use crate::RobustSalbp1;

/// Asserts that a method proves the optimum, and that no line has a station fewer.
#[track_caller]
fn assert_proves(uneven: &Uneven, method: &str) {
    let context = format!("{method} {}", uneven.context());
    let optimum = uneven.optimum();
    let trial = solve::<RobustSalbp1>(&uneven.case(""), method, "");
    trial.assert_proves(optimum.map(Number::from), &context);
    if let Some(stations @ 2..) = optimum {
        let short = uneven.case(&format!("max_stations={}", stations - 1));
        solve::<RobustSalbp1>(&short, method, "").assert_proves(None, &context);
    }
}

#[test]
fn searches_match_exhaustive_search_over_places() {
    let mut with_empty_station = 0;
    let mut stranded = 0;
    for seed in 0..case_count(1500) as u64 {
        let uneven = Uneven::random(seed, 10);
        assert_proves(&uneven, "exact");
        assert_proves(&uneven, "bfs");
        let trial = solve::<RobustSalbp1>(&uneven.case(""), "heuristic", "");
        trial.assert_sound(uneven.optimum().map(Number::from), &uneven.context());

        let mut lines = trial.reported.solutions.iter();
        if lines.any(|(_, json)| json.contains("[]")) {
            with_empty_station += 1;
        }
        let exact = solve::<RobustSalbp1>(&uneven.case(""), "exact", "");
        if matches!(exact.outcome, Outcome::Infeasible(why) if why.contains("fit no station")) {
            stranded += 1;
        }
    }
    assert!(with_empty_station > 20, "only {with_empty_station}");
    assert!(stranded > 20, "only {stranded}");
}

#[test]
fn the_mip_matches_exhaustive_search_over_places() {
    for seed in 0..case_count(100) as u64 {
        assert_proves(&Uneven::random(seed, 7), "mip");
    }
}

#[test]
fn every_method_matches_exhaustive_search_under_a_budget() {
    for seed in 0..case_count(800) as u64 {
        let with_mip = seed % 10 == 0;
        let sample = Sample::random(seed, if with_mip { 7 } else { 11 });
        let sample = sample.with_gamma(seed as usize / 10 % 5);
        let context = format!("{}\n{}", sample.settings(), sample.toml());
        let optimum = sample.fewest_stations()[sample.all()].map(Number::from);
        let case = case::<RobustSalbp1>(&sample.toml(), &sample.settings());
        solve::<RobustSalbp1>(&case, "exact", "").assert_proves(optimum, &context);
        solve::<RobustSalbp1>(&case, "bfs", "").assert_proves(optimum, &context);
        solve::<RobustSalbp1>(&case, "heuristic", "").assert_sound(optimum, &context);
        if with_mip {
            solve::<RobustSalbp1>(&case, "mip", "").assert_proves(optimum, &context);
        }
    }
}

#[test]
fn both_are_right_on_large_numbers() {
    for seed in 0..case_count(24) as u64 {
        let sample = Planted::random(seed, 4..=11, &[0, 5, 10]).sample;
        let uneven = Uneven::new(sample.clone(), vec![10, 0, 5]);
        let budgeted = sample.with_gamma(1 + seed as usize % 2);
        let budgeted_case = case::<RobustSalbp1>(&budgeted.toml(), &budgeted.settings());
        for (case, optimum) in [
            (uneven.case(""), uneven.optimum()),
            (budgeted_case, budgeted.fewest_stations()[budgeted.all()]),
        ] {
            let optimum = optimum.map(Number::from);
            let context = format!("seed {seed}");
            solve::<RobustSalbp1>(&case, "exact", "").assert_proves(optimum, &context);
            solve::<RobustSalbp1>(&case, "mip", "").assert_proves_or_explains(optimum, &context);
        }
    }
}

/// `a` does not fit a station on which it is late.
const SMALL: &str = "
cycle_time = 10
precedence = [['a', 'b']]
operations = { a = 6, b = 3, c = 1 }
upper_times = { a = 11, b = 5, c = 2 }
";

#[test]
fn the_checker_judges_each_station_at_its_place() {
    let case = case_with_thetas(SMALL, "1 0.5", "max_stations=3").unwrap();
    let objective = |json: &str| {
        let line = serde_json::from_str(json).unwrap();
        RobustSalbp1::check(&case, &line).unwrap().objective
    };
    let three = Number::from(3_usize);
    assert_eq!(
        objective(r#"{"stations": [[], [], ["a", "b", "c"]]}"#),
        three
    );
    assert_eq!(
        objective(r#"{"stations": [["c"], ["a"], ["b"], []]}"#),
        three
    );
    for (stations, cause) in [
        (r#"[["a"], ["b", "c"]]"#, "station 1 takes 11,"),
        (r#"[[], ["a", "b", "c"]]"#, "station 2 takes 15,"),
        (
            r#"[[], [], [], ["a", "b", "c"]]"#,
            "the line has 4 stations",
        ),
    ] {
        let words = rejection::<RobustSalbp1>(&case, &format!(r#"{{"stations": {stations}}}"#));
        assert!(words.starts_with(cause), "{words}");
    }
}

#[test]
fn the_checker_counts_the_largest_deviations_of_a_budget() {
    for (gamma, load) in [(1, 15), (2, 17), (3, 18), (4, 18)] {
        let case = case::<RobustSalbp1>(SMALL, &format!("gamma={gamma}"));
        assert_eq!(
            rejection::<RobustSalbp1>(&case, r#"{"stations": [["a", "b", "c"]]}"#),
            format!("station 1 takes {load}, more than the cycle time of 10")
        );
    }
    let case = case::<RobustSalbp1>(SMALL, "gamma=0");
    let with_gap = r#"{"stations": [[], ["a", "b", "c"]]}"#;
    assert_eq!(
        rejection::<RobustSalbp1>(&case, with_gap),
        "station 1 is empty"
    );
}

#[test]
fn bad_values_and_combinations_are_refused_with_their_cause() {
    for (station_thetas, settings, cause) in [
        ("1 x", "", "station 2 has \"x\""),
        ("1.5", "", "station 1 has \"1.5\""),
        ("0 0 -0.1", "", "station 3 has \"-0.1\""),
        ("1,0.5", "", "station 1 has \"1,0.5\""),
        (" ", "", "it is empty"),
        ("0", "gamma=0", "cannot be combined with `station_thetas`"),
    ] {
        let error = case_with_thetas(SMALL, station_thetas, settings)
            .err()
            .unwrap();
        assert!(error.to_string().ends_with(cause), "{error}");
    }
}
