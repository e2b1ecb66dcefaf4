//! Samples with many digits, in which loads meet the cycle time to the unit.

use std::ops::RangeInclusive;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::sample::{Sample, pick, random_arcs, random_sets};

/// The greatest number that the input allows, in units of its finest decimal.
const GREATEST: i64 = 99_999_999_999;

/// Where a sample's upper times come from.
#[derive(Clone, Copy)]
enum UpperTimes {
    /// The file lists them.
    Listed,
    /// The parameter `deviation` sets them, to so many tenths more. Times are multiples of ten
    /// units, so that upper times are whole units too.
    Unrounded { tenths: i64 },
    /// The same with `rounding = "floor"`, on whole numbers.
    Floored { tenths: i64 },
}

/// A sample around a planted line. Each planted station is full, or off by the least change of a
/// time, so that a single unit often decides the optimum.
pub(crate) struct Planted {
    /// All its times are in units.
    pub sample: Sample,
    /// The decimals of a unit in the file.
    decimals: u32,
    upper_times: UpperTimes,
}

impl Planted {
    /// A sample whose cycle time has a number of `digits` in that range, and whose θ is one of
    /// `tenths_of_theta`.
    pub(crate) fn random(
        seed: u64,
        digits: RangeInclusive<u32>,
        tenths_of_theta: &[usize],
    ) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let digits = rng.random_range(digits);
        let longest = 10_i64.pow(digits) - 1;
        let any_cycle_time = rng.random_range(longest / 9..=longest);
        let tenths = pick(rng, &[1, 3, 5]);
        let upper_times = pick(
            rng,
            &[
                UpperTimes::Listed,
                UpperTimes::Unrounded { tenths },
                UpperTimes::Floored { tenths },
            ],
        );
        let decimals = match upper_times {
            UpperTimes::Floored { .. } => 0,
            _ => pick(rng, &[0, 1, digits - 2]),
        };
        let count = rng.random_range(5..=8);
        let mut order: Vec<usize> = (0..count).collect();
        order.shuffle(rng);
        let density = pick(rng, &[0.0, 0.1, 0.3]);
        let sample = Sample {
            gamma: None,
            times: vec![0; count],
            upper_times: vec![0; count],
            cycle_time: pick(
                rng,
                &[longest, any_cycle_time, any_cycle_time, any_cycle_time],
            ),
            tenths_of_theta: pick(rng, tenths_of_theta),
            precedence: random_arcs(rng, &order, density),
            inclusions: Vec::new(),
            exclusions: random_sets(rng, count, 2, 3),
            uncertain: vec![0],
        };
        let mut planted = Self {
            sample,
            decimals,
            upper_times,
        };
        planted.plant_line(rng, &order);
        planted
    }

    /// Cuts `order` into stations, and draws their times.
    fn plant_line(&mut self, rng: &mut ChaCha8Rng, order: &[usize]) {
        let mut rest = order;
        while !rest.is_empty() {
            let size = rng.random_range(2..=4).min(rest.len());
            let (station, later) = rest.split_at(size);
            self.plant_station(rng, station);
            if size > 2 && rng.random_bool(0.1) {
                self.sample.inclusions.push(station[..2].to_vec());
            }
            rest = later;
        }
    }

    fn plant_station(&mut self, rng: &mut ChaCha8Rng, station: &[usize]) {
        let even_share = self.sample.cycle_time / station.len() as i64;
        for &operation in station {
            let time = rng.random_range(even_share / 3..=even_share);
            let listed_deviation = rng.random_range(0..=time / 2);
            self.set_time(operation, time, listed_deviation);
        }

        // Bisect for the longest time of the first operation that fits.
        let first = station[0];
        let set: usize = station.iter().map(|operation| 1 << operation).sum();
        let listed_deviation = self.sample.upper_times[first] - self.sample.times[first];
        let mut fits = 0;
        let mut too_long = self.sample.cycle_time + 1;
        while too_long - fits > 1 {
            let time = fits.midpoint(too_long);
            self.set_time(first, time, listed_deviation);
            let is_allowed = self.sample.upper_times[first] <= GREATEST;
            if is_allowed && self.sample.robust_load(set) <= self.sample.cycle_time {
                fits = time;
            } else {
                too_long = time;
            }
        }
        self.set_time(first, pick(rng, &[fits, fits, too_long]), listed_deviation);
        if self.sample.upper_times[first] > GREATEST {
            self.set_time(first, fits, listed_deviation);
        }
    }

    /// Sets an operation's time, as nearly as its upper time allows, and that upper time.
    fn set_time(&mut self, operation: usize, time: i64, listed_deviation: i64) {
        let (time, deviation) = match self.upper_times {
            UpperTimes::Listed => (time, listed_deviation),
            UpperTimes::Unrounded { tenths } => (time / 10 * 10, time / 10 * tenths),
            UpperTimes::Floored { tenths } => (time, time * tenths / 10),
        };
        self.sample.times[operation] = time;
        self.sample.upper_times[operation] = time + deviation;
    }

    /// The instance's file. Where `deviation` sets the upper times, it lists none.
    pub(crate) fn toml(&self) -> String {
        let parameters = match self.upper_times {
            UpperTimes::Listed => return self.sample.toml_with_decimals(self.decimals),
            UpperTimes::Unrounded { tenths } => format!("deviation = 0.{tenths}\n"),
            UpperTimes::Floored { tenths } => {
                format!("deviation = 0.{tenths}\nrounding = 'floor'\n")
            }
        };
        let mut without_upper_times = self.sample.clone();
        without_upper_times.upper_times.clear();
        parameters + &without_upper_times.toml_with_decimals(self.decimals)
    }
}
