//! Samples with many digits, whose loads meet the cycle time to the unit, or miss it by one.

use std::ops::RangeInclusive;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Sample;

/// Up to the most digits that the input allows.
pub(super) const LARGE: RangeInclusive<u32> = 8..=11;
/// Around the most digits for which HiGHS's proofs count.
pub(super) const MIDDLING: RangeInclusive<u32> = 5..=7;

/// The constraints of a random sample of up to six operations, with a cycle time of so many digits.
pub(super) fn sample(seed: u64, digits: RangeInclusive<u32>) -> Sample {
    let constraints = Sample::random(seed, 6);
    let operations = constraints.times.len();
    let rng = &mut ChaCha8Rng::seed_from_u64(!seed);
    let too_large = 10_i64.pow(rng.random_range(digits));
    let cycle_time = if rng.random_bool(0.2) {
        too_large - 1
    } else {
        rng.random_range(too_large / 10..too_large)
    };
    let mut times = if rng.random_bool(0.5) {
        pieces_of_full_stations(rng, operations, cycle_time)
    } else {
        sixths(rng, operations, cycle_time)
    };
    for time in &mut times {
        let miss = [-1, 0, 0, 1][rng.random_range(0..4)];
        *time = (*time + miss).clamp(0, cycle_time);
    }
    Sample {
        gamma: None,
        upper_times: times.clone(),
        times,
        cycle_time,
        tenths_of_theta: 0,
        ..constraints
    }
}

/// Times that fill stations exactly, in twos and threes, and have nothing else in common.
fn pieces_of_full_stations(rng: &mut ChaCha8Rng, count: usize, cycle_time: i64) -> Vec<i64> {
    let mut times = Vec::new();
    while times.len() < count {
        let mut room = cycle_time;
        for _ in 0..rng.random_range(1..=2) {
            let time = rng.random_range(0..=room);
            times.push(time);
            room -= time;
        }
        times.push(room);
    }
    times.truncate(count);
    times.shuffle(rng);
    times
}

/// Times that are nearly sixths of the cycle time, so that many loads nearly tie.
fn sixths(rng: &mut ChaCha8Rng, count: usize, cycle_time: i64) -> Vec<i64> {
    (0..count)
        .map(|_| cycle_time * rng.random_range(1..=4) / 6)
        .collect()
}
