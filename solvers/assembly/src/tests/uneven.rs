//! Samples whose stations differ in θ, and an exhaustive search over their places.

use std::sync::Arc;

use linelab_core::input::Source;
use linelab_core::testing::params;
use linelab_core::{CaseError, Params, Problem, Value};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::sample::{Sample, pick};
use crate::RobustSalbp1;

type Case = <RobustSalbp1 as Problem>::Case;

pub(crate) struct Uneven {
    /// Its θ is that of the later stations.
    pub sample: Sample,
    /// θ for the first stations, in tenths.
    tenths: Vec<usize>,
    /// For each of those stations and then for a later one, whether each set fits it.
    fits: Vec<Vec<bool>>,
    /// The direct predecessors of each set.
    predecessors: Vec<usize>,
}

/// The case of a TOML instance with `station_thetas`, which may have spaces, and other `settings`.
pub(super) fn case_with_thetas(
    toml: &str,
    station_thetas: &str,
    settings: &str,
) -> Result<Case, CaseError> {
    let (instance, own) = RobustSalbp1::parse(&Source::new("test.toml", toml)).unwrap();
    let mut given = params(settings);
    given.set("station_thetas", Value::guess(station_thetas));
    let value_of = |name: &str| given.get(name).or(own.get(name));
    let resolved = Params::resolve(RobustSalbp1::PARAMETERS, value_of)?;
    RobustSalbp1::case(&Arc::new(instance), &resolved)
}

impl Uneven {
    pub(crate) fn random(seed: u64, most_operations: usize) -> Self {
        let mut sample = Sample::random(seed, most_operations);
        let rng = &mut ChaCha8Rng::seed_from_u64(!seed);
        // With a short cycle time, some operations fit only some places, and stations stay empty.
        if rng.random_bool(0.5) {
            let longest = sample.times.iter().copied().max().unwrap_or(0).max(1);
            sample.cycle_time = rng.random_range(longest..=longest * 3 / 2);
        }
        sample.tenths_of_theta = pick(rng, &[0, 0, 4, 5, 10, 10]);
        let places = rng.random_range(1..=7);
        let tenths = (0..places).map(|_| pick(rng, &[0, 0, 4, 5, 7, 10, 10]));
        Self::new(sample, tenths.collect())
    }

    pub(super) fn new(sample: Sample, tenths: Vec<usize>) -> Self {
        let sets = 0..=sample.all();
        let mut fits = Vec::new();
        for &tenths_of_theta in tenths.iter().chain([&sample.tenths_of_theta]) {
            let alike = Sample {
                tenths_of_theta,
                ..sample.clone()
            };
            fits.push(sets.clone().map(|set| alike.fits(set)).collect());
        }
        Self {
            predecessors: sets.map(|set| sample.predecessors(set)).collect(),
            sample,
            tenths,
            fits,
        }
    }

    fn station_thetas(&self) -> String {
        let thetas = self.tenths.iter().map(|&tenths| tenths as f64 / 10.0);
        let words: Vec<String> = thetas.map(|theta| theta.to_string()).collect();
        words.join(" ")
    }

    pub(crate) fn case(&self, settings: &str) -> Case {
        case_with_thetas(&self.sample.toml(), &self.station_thetas(), settings).unwrap()
    }

    /// All that is needed to repeat a failure.
    pub(crate) fn context(&self) -> String {
        format!("{}\n{}", self.station_thetas(), self.sample.toml())
    }

    /// For each k, whether each set of operations can be just what the first k of the `places`
    /// hold. The places may run backwards, and any of them may stay empty.
    pub(crate) fn fillings(&self, places: impl Iterator<Item = usize>) -> Vec<Vec<bool>> {
        let all = self.sample.all();
        let mut levels = vec![(0..=all).map(|set| set == 0).collect::<Vec<bool>>()];
        let places: Vec<usize> = places.collect();
        let is_forward = places.is_sorted();
        for place in places {
            let fits = &self.fits[place.min(self.tenths.len())];
            let before = &levels[levels.len() - 1];
            let mut after = before.clone();
            for set in (0..=all).filter(|&set| self.is_closed(set, is_forward)) {
                let mut load = set;
                while load != 0 && !after[set] {
                    after[set] = fits[load] && before[set & !load];
                    load = (load - 1) & set;
                }
            }
            levels.push(after);
        }
        levels
    }

    /// The sets of operations that fit a station after those with a θ of their own.
    pub(crate) fn later_loads(&self) -> impl Iterator<Item = usize> {
        (0..=self.sample.all()).filter(|&set| self.fits[self.tenths.len()][set])
    }

    /// Whether precedence lets a set be on the first stations, or else on the last ones.
    fn is_closed(&self, set: usize, is_first: bool) -> bool {
        let first = if is_first {
            set
        } else {
            self.sample.all() & !set
        };
        self.predecessors[first] & !first == 0
    }

    pub(crate) fn optimum(&self) -> Option<usize> {
        let levels = self.fillings(0..self.tenths.len() + self.sample.times.len());
        levels.iter().position(|level| level[self.sample.all()])
    }
}
