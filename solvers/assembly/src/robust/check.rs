//! Judges and draws a line from the definition of the worst case. No method scores with this code.

use std::cmp::Reverse;

use linelab_core::drawing::Drawing;
use linelab_core::{Checked, Rejection};

use super::case::Case;
use super::late_limit::LateLimit;
use crate::line::{Line, Stations};

pub(super) fn check(case: &Case, line: &Line) -> Result<Checked, Rejection> {
    let stations = check_stations(case, line)?;
    let places = stations.iter().enumerate();
    let loads = places.map(|(place, station)| robust_load(case, place, station));
    case.times.check_loads(loads, case.cycle_time)?;
    Ok(Checked::new(stations.len()).with("stations", stations.len()))
}

/// Checks all but the loads, and returns the stations up to the last one that is used. Only with
/// `station_thetas` are stations places, which may stay empty.
fn check_stations(case: &Case, line: &Line) -> Result<Stations, Rejection> {
    if case.late_limits.station_thetas.is_empty() {
        return line.check(&case.instance, case.max_stations);
    }
    let mut used = line.clone();
    while used.stations.last().is_some_and(Vec::is_empty) {
        used.stations.pop();
    }
    used.check_order(&case.instance, case.max_stations)
}

/// Draws each station with its late operations at their upper time.
pub(super) fn draw_worst_case(case: &Case, line: &Line) -> Drawing {
    let times = &case.times;
    let mut figure = times.figure(&case.instance, line, Some(case.cycle_time));
    let stations = line.known_operations(&case.instance);
    for (place, station) in stations.into_iter().enumerate() {
        let drawn = &mut figure.stations[place];
        drawn.load = times.scale.number(robust_load(case, place, &station));
        let late = late_operations(case, place, &station);
        for (part, operation) in drawn.parts.iter_mut().zip(station) {
            let deviation = case.deviations[operation];
            if late.contains(&operation) && deviation > 0 {
                part.time = times.scale.number(times.units[operation] + deviation);
                part.note = Some("late".into());
            }
        }
    }
    figure.into()
}

fn robust_load(case: &Case, place: usize, station: &[usize]) -> i64 {
    let mut load = case.times.load(station);
    for operation in late_operations(case, place, station) {
        load += case.deviations[operation];
    }
    load
}

/// The ⌊θ·k⌋, or min(k, Γ), of a station's k operations that have the largest deviations.
fn late_operations(case: &Case, place: usize, station: &[usize]) -> Vec<usize> {
    let count = match case.late_limits.at(place) {
        LateLimit::Theta(theta) => {
            let (numerator, denominator) = theta.fraction();
            (numerator * station.len() as i128 / denominator) as usize
        }
        LateLimit::Gamma(gamma) => gamma,
    };
    let mut late = station.to_vec();
    late.sort_by_key(|&operation| Reverse(case.deviations[operation]));
    late.truncate(count);
    late
}
