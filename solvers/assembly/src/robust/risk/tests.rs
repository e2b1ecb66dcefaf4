//! The risks against the closed formula, a recurrence for equal widths, and a simulation.

use linelab_core::input::{Name, Source};
use linelab_core::testing::{analyse, case, case_count};
use linelab_core::{Metrics, Problem};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use super::uniform_sum::{Shortfall, TOLERANCE, chance_above};
use crate::RobustSalbp1;
use crate::line::Line;
use crate::robust::case::Case;

/// The limit on an instance, which the bounds on the error and on the cost rely on.
const MOST_OPERATIONS: usize = 10_000;
/// The bound on the length of a series that `uniform_sum` proves.
const MOST_TERMS: usize = 3_800;
/// The greatest width that the input allows.
const GREATEST: i64 = 99_999_999_999;

/// A station whose times add up to so much less than the cycle time.
#[derive(Clone)]
struct Station {
    deviations: Vec<i64>,
    idle_time: i64,
}

/// An instance as TOML, and its line with these stations.
fn instance_and_line(stations: &[Station]) -> (String, Line) {
    let cycle_time = 10_000_000;
    let mut times = String::new();
    let mut upper_times = String::new();
    let mut line = Line { stations: vec![] };
    for (number, station) in stations.iter().enumerate() {
        let others = station.deviations.len() as i64 - 1;
        let first_time = cycle_time - station.idle_time - others;
        let mut names = Vec::new();
        for (place, deviation) in station.deviations.iter().enumerate() {
            let name = format!("s{number}p{place}");
            let time = if place == 0 { first_time } else { 1 };
            times += &format!("{name} = {time}\n");
            upper_times += &format!("{name} = {}\n", time + deviation);
            names.push(Name(name));
        }
        line.stations.push(names);
    }
    let toml = format!("cycle_time = {cycle_time}\n[operations]\n{times}");
    (format!("{toml}[upper_times]\n{upper_times}"), line)
}

fn case_and_line(stations: &[Station], settings: &str) -> (Case, Line) {
    let (toml, line) = instance_and_line(stations);
    (case::<RobustSalbp1>(&toml, settings), line)
}

/// The metrics of the checker and of the analysis together.
fn metrics(stations: &[Station], settings: &str) -> Metrics {
    let (case, line) = case_and_line(stations, settings);
    let mut metrics = RobustSalbp1::check(&case, &line).unwrap().metrics;
    metrics.extend(analyse::<RobustSalbp1>(&case, &line));
    metrics
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let error = (found - expected).abs();
    assert!(error <= tolerance, "{found} is not {expected}");
}

/// The volume of a box below a plane, by inclusion and exclusion of its corners, in integers.
fn closed_formula(widths: &[i64], limit: i64) -> f64 {
    let count = widths.len() as u32;
    let mut volume: i128 = 0;
    for corner in 0_u32..1 << count {
        let mut height = i128::from(limit);
        for (place, &width) in widths.iter().enumerate() {
            if corner & (1 << place) != 0 {
                height -= i128::from(width);
            }
        }
        volume += (-1_i128).pow(corner.count_ones()) * height.max(0).pow(count);
    }
    let factorial: i128 = (1..=i128::from(count)).product();
    let whole: i128 = widths.iter().map(|&width| i128::from(width)).product();
    1.0 - volume as f64 / (factorial * whole) as f64
}

/// The same for `count` widths of 1, by the recurrence of B-splines, which only takes means:
/// k·Fₖ(x) = x·Fₖ₋₁(x) + (k − x)·Fₖ₋₁(x − 1).
fn equal_widths(count: usize, limit: usize) -> f64 {
    let mut within = vec![1.0; limit + 1];
    for delays in 1..=count {
        for time in (1..=limit.min(delays)).rev() {
            let share = time as f64 / delays as f64;
            within[time] = share * within[time] + (1.0 - share) * within[time - 1];
        }
        within[0] = 0.0;
    }
    1.0 - within[limit]
}

/// Widths up to `greatest`, of all orders of magnitude.
fn random_widths(random: &mut ChaCha8Rng, count: usize, greatest: i64) -> Vec<i64> {
    let mut widths = Vec::new();
    for _ in 0..count {
        let halvings = random.random_range(0..=greatest.ilog2());
        widths.push(random.random_range(1..=greatest >> halvings));
    }
    widths
}

#[test]
fn a_station_matches_the_closed_formula_in_any_order() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..case_count(5_000) {
        let count = random.random_range(1..=10);
        // This keeps the formula's powers within 128 bits.
        let greatest = ((1_i128 << (110 / count)) / count as i128).min(GREATEST.into());
        let mut widths = random_widths(&mut random, count, greatest as i64);
        let limit = random.random_range(0..=widths.iter().sum::<i64>());
        let found = chance_above(widths.clone(), limit);
        assert_close(found, closed_formula(&widths, limit), TOLERANCE);

        widths.push(0);
        widths.shuffle(&mut random);
        assert_eq!(chance_above(widths, limit), found);
    }
}

#[test]
fn a_station_of_many_equal_operations_matches_the_recurrence() {
    for (count, limit) in [(30, 13), (1_000, 510), (MOST_OPERATIONS, 5_040)] {
        let expected = equal_widths(count, limit);
        assert!((0.05..0.95).contains(&expected));
        for width in [1, GREATEST] {
            let found = chance_above(vec![width; count], limit as i64 * width);
            assert_close(found, expected, TOLERANCE);
        }
    }
}

#[test]
fn tiny_delays_beside_two_wide_ones_change_next_to_nothing() {
    let mut widths = vec![1; MOST_OPERATIONS - 2];
    widths.extend([GREATEST, GREATEST]);
    let mean_of_tiny = MOST_OPERATIONS as i64 / 2;
    for limit in [GREATEST / 100, GREATEST, GREATEST / 2 * 3] {
        let found = chance_above(widths.clone(), limit + mean_of_tiny);
        let expected = closed_formula(&[GREATEST, GREATEST], limit);
        assert_close(found, expected, TOLERANCE);
    }
}

#[test]
fn what_is_certain_is_exact() {
    assert_eq!(chance_above(vec![], 5), 0.0);
    assert_eq!(chance_above(vec![0, 0], 0), 0.0);
    assert_eq!(chance_above(vec![0, 0], -1), 1.0);
    assert_eq!(chance_above(vec![2, 3, 4], 9), 0.0);
    assert_eq!(chance_above(vec![2, 3, 4], 0), 1.0);
}

#[test]
fn every_machine_gets_the_same_bits() {
    let widths = [3, 5, 7, 11, 13];
    let found = chance_above(widths.to_vec(), 17);
    assert_close(found, closed_formula(&widths, 17), TOLERANCE);
    assert_eq!(found, 0.665_004_440_198_602_2);
}

#[test]
fn no_series_is_longer_than_its_bound() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for count in [2, 3, 5, 10, 100, MOST_OPERATIONS] {
        let mut one_wide = vec![1; count];
        one_wide[0] = GREATEST;
        let mixed = random_widths(&mut random, count, GREATEST);
        for widths in [vec![1; count], one_wide, mixed] {
            let widest = *widths.iter().max().unwrap();
            let terms = Shortfall::new(&widths, widest).coefficients.len();
            assert!(terms <= MOST_TERMS, "{terms} terms for {count} widths");
        }
    }
}

#[test]
fn the_errors_of_the_longest_line_stay_within_the_promise() {
    let station = Station {
        deviations: vec![7, 1_000, 1_000],
        idle_time: 1_983,
    };
    let count = MOST_OPERATIONS / 3;
    let risk = closed_formula(&station.deviations, station.idle_time);
    let expected = 1.0 - (1.0 - risk).powi(count as i32);
    assert!((0.3..0.7).contains(&expected));
    let found = metrics(&vec![station.clone(); count], "risk=uniform");
    assert_close(found["overload_risk"].as_f64().unwrap(), expected, 0.001);

    let (too_long, _) = instance_and_line(&vec![station; count + 1]);
    assert!(RobustSalbp1::parse(&Source::new("a.toml", &too_long)).is_err());
}

/// In what share of the simulated cycles each station overran, and any station did.
struct Simulation {
    stations: Vec<f64>,
    line: f64,
}

fn simulate(stations: &[Station], cycles: u32, random: &mut ChaCha8Rng) -> Simulation {
    let weight = 1.0 / f64::from(cycles);
    let mut shares = Simulation {
        stations: vec![0.0; stations.len()],
        line: 0.0,
    };
    for _ in 0..cycles {
        let mut is_overloaded = false;
        for (station, share) in stations.iter().zip(&mut shares.stations) {
            let mut delay = 0.0;
            for &deviation in &station.deviations {
                delay += deviation as f64 * random.random::<f64>();
            }
            if delay > station.idle_time as f64 {
                *share += weight;
                is_overloaded = true;
            }
        }
        if is_overloaded {
            shares.line += weight;
        }
    }
    shares
}

#[test]
fn the_risks_agree_with_a_large_simulation() {
    // The standard error is at most 0.00025, so the tolerance is four of those.
    let cycles = 4_000_000;
    let tolerance = 0.001;
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let mut stations = Vec::new();
    for (count, idle_percent) in [(1, 90), (2, 75), (3, 80), (6, 70), (25, 60)] {
        let deviations = random_widths(&mut random, count, 1_000);
        let deviations: Vec<i64> = deviations.iter().map(|width| 100 * width).collect();
        let idle_time = deviations.iter().sum::<i64>() * idle_percent / 100;
        stations.push(Station {
            deviations,
            idle_time,
        });
    }
    let simulated = simulate(&stations, cycles, &mut random);
    assert!((0.2..0.8).contains(&simulated.line));

    let found = metrics(&stations, "risk=uniform");
    let overload_risk = found["overload_risk"].as_f64().unwrap();
    assert_close(overload_risk, simulated.line, tolerance);
    let greatest = simulated.stations.iter().copied().fold(0.0, f64::max);
    assert_close(found["station_risk"].as_f64().unwrap(), greatest, tolerance);
    for (station, &share) in simulated.stations.iter().enumerate() {
        let risk = found["station_risks"][station].as_f64().unwrap();
        assert_close(risk, share, tolerance);
    }
}

#[test]
fn an_empty_station_has_no_risk_and_an_overloaded_one_is_sure_to_overrun() {
    let station = |idle_time| Station {
        deviations: vec![4],
        idle_time,
    };
    let (case, mut line) = case_and_line(&[station(3), station(-1)], "risk=uniform");
    line.stations.insert(1, Vec::new());
    let found = analyse::<RobustSalbp1>(&case, &line);
    assert_eq!(found["station_risks"], json!([0.25, 0.0, 1.0]));
}

#[test]
fn no_risk_is_reported_unless_it_is_asked_for() {
    let station = Station {
        deviations: vec![4],
        idle_time: 3,
    };
    assert_eq!(json!(metrics(&[station], "")), json!({ "stations": 1 }));
}
