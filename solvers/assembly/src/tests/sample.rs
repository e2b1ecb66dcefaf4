//! Seeded random instances, and an exhaustive search that shares nothing with the methods.

use rand::seq::{SliceRandom, index};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// An instance in plain numbers. Sets of operations are bit masks.
#[derive(Clone)]
pub(crate) struct Sample {
    pub times: Vec<i64>,
    pub upper_times: Vec<i64>,
    pub cycle_time: i64,
    pub tenths_of_theta: usize,
    /// A budget in place of θ. It is not in the file, but in [`Sample::settings`].
    pub gamma: Option<usize>,
    pub precedence: Vec<[usize; 2]>,
    pub inclusions: Vec<Vec<usize>>,
    pub exclusions: Vec<Vec<usize>>,
    pub uncertain: Vec<usize>,
}

/// The members of a bit mask.
pub(crate) fn members(set: usize) -> Vec<usize> {
    let bits = 0..usize::BITS as usize;
    bits.filter(|&bit| contains(set, bit)).collect()
}

fn contains(set: usize, member: usize) -> bool {
    set & (1 << member) != 0
}

pub(super) fn pick<T: Copy>(rng: &mut ChaCha8Rng, choices: &[T]) -> T {
    choices[rng.random_range(0..choices.len())]
}

/// Half of the time no sets, and otherwise up to `most` sets of two to `widest` operations.
pub(super) fn random_sets(
    rng: &mut ChaCha8Rng,
    operations: usize,
    most: usize,
    widest: usize,
) -> Vec<Vec<usize>> {
    let mut sets = Vec::new();
    if rng.random_bool(0.5) {
        return sets;
    }
    for _ in 0..rng.random_range(1..=most) {
        let size = rng.random_range(2..=widest);
        sets.push(index::sample(rng, operations, size).into_vec());
    }
    sets
}

/// Each arc that agrees with `order`, with the probability `density`.
pub(super) fn random_arcs(rng: &mut ChaCha8Rng, order: &[usize], density: f64) -> Vec<[usize; 2]> {
    let mut arcs = Vec::new();
    for (place, &after) in order.iter().enumerate() {
        for &before in &order[..place] {
            if rng.random_bool(density) {
                arcs.push([before, after]);
            }
        }
    }
    arcs
}

/// A number of units as a decimal.
fn decimal(units: i64, decimals: u32) -> String {
    if decimals == 0 {
        return units.to_string();
    }
    let one = 10_i64.pow(decimals);
    let width = decimals as usize;
    format!("{}.{:0width$}", units / one, units % one)
}

fn toml_table(name: &str, times: &[i64], decimals: u32) -> String {
    let mut text = format!("[{name}]\n");
    for (operation, &time) in times.iter().enumerate() {
        text += &format!("{operation} = {}\n", decimal(time, decimals));
    }
    text
}

impl Sample {
    pub(crate) fn random(seed: u64, most_operations: usize) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let count = rng
            .random_range(most_operations / 2..=most_operations)
            .max(3);
        // Each unit is another regime of the engine: many ties, the table of subset sums, a scaled
        // linear program, and no table.
        let unit = pick(rng, &[1, 1, 9, 400, 9000]);
        let (shortest, longest) = pick(rng, &[(0, 6), (1, 10), (3, 7), (2, 4)]);
        let times: Vec<i64> = (0..count)
            .map(|_| rng.random_range(shortest * unit..=longest * unit))
            .collect();
        let mut order: Vec<usize> = (0..count).collect();
        order.shuffle(rng);
        let density = pick(rng, &[0.0, 0.1, 0.2, 0.4]);
        Self {
            inclusions: random_sets(rng, count, 2, 2),
            exclusions: random_sets(rng, count, 5, 3),
            precedence: random_arcs(rng, &order, density),
            upper_times: times
                .iter()
                .map(|time| time + rng.random_range(0..=3 * unit))
                .collect(),
            cycle_time: rng.random_range(10 * unit..=16 * unit),
            tenths_of_theta: pick(rng, &[0, 0, 0, 3, 4, 5, 7, 10]),
            gamma: None,
            uncertain: (0..count)
                .filter(|&operation| operation == 0 || rng.random_bool(0.4))
                .collect(),
            times,
        }
    }

    pub(crate) fn with_gamma(self, gamma: usize) -> Self {
        Self {
            tenths_of_theta: 0,
            gamma: Some(gamma),
            ..self
        }
    }

    /// The parameters that its file does not set.
    pub(crate) fn settings(&self) -> String {
        let setting = self.gamma.map(|gamma| format!("gamma={gamma}"));
        setting.unwrap_or_default()
    }

    /// The instance's file, whose first line sets the cycle time.
    pub(crate) fn toml(&self) -> String {
        self.toml_with_decimals(0)
    }

    /// The same file, in which each time has its last digits after the point.
    pub(super) fn toml_with_decimals(&self, decimals: u32) -> String {
        let parts = [
            format!("cycle_time = {}\n", decimal(self.cycle_time, decimals)),
            format!("theta = {}\n", self.tenths_of_theta as f64 / 10.0),
            format!("precedence = {:?}\n", self.precedence),
            format!("station_inclusions = {:?}\n", self.inclusions),
            format!("station_exclusions = {:?}\n", self.exclusions),
            format!("uncertain = {:?}\n", self.uncertain),
            toml_table("operations", &self.times, decimals),
            toml_table("upper_times", &self.upper_times, decimals),
        ];
        parts.concat()
    }

    /// The set of all operations.
    pub(crate) fn all(&self) -> usize {
        (1 << self.times.len()) - 1
    }

    /// The load of a station's k operations when the worst ⌊θ·k⌋, or Γ, of them are late.
    pub(super) fn robust_load(&self, station: usize) -> i64 {
        let mut load = 0;
        let mut delays = Vec::new();
        for operation in members(station) {
            load += self.times[operation];
            delays.push(self.upper_times[operation] - self.times[operation]);
        }
        delays.sort_unstable();
        let by_theta = self.tenths_of_theta * delays.len() / 10;
        let late = self.gamma.unwrap_or(by_theta);
        let delay: i64 = delays.iter().rev().take(late).sum();
        load + delay
    }

    pub(super) fn fits(&self, station: usize) -> bool {
        for set in &self.inclusions {
            let inside = set
                .iter()
                .filter(|&&member| contains(station, member))
                .count();
            if inside != 0 && inside != set.len() {
                return false;
            }
        }
        for set in &self.exclusions {
            if set.iter().all(|&member| contains(station, member)) {
                return false;
            }
        }
        self.robust_load(station) <= self.cycle_time
    }

    /// The direct predecessors of the operations in `set`.
    pub(super) fn predecessors(&self, set: usize) -> usize {
        let mut predecessors = 0;
        for &[before, after] in &self.precedence {
            if contains(set, after) {
                predecessors |= 1 << before;
            }
        }
        predecessors
    }

    /// For each set of operations, the fewest stations of a line for that set alone, if it has one.
    pub(crate) fn fewest_stations(&self) -> Vec<Option<usize>> {
        let fits: Vec<bool> = (0..=self.all()).map(|set| self.fits(set)).collect();
        let predecessors: Vec<usize> = (0..=self.all()).map(|set| self.predecessors(set)).collect();
        let mut fewest: Vec<Option<usize>> = vec![None; self.all() + 1];
        fewest[0] = Some(0);
        for set in 1..=self.all() {
            // Try each non-empty subset as the first station.
            let mut first = set;
            while first != 0 {
                let rest = set & !first;
                if fits[first]
                    && predecessors[first] & rest == 0
                    && let Some(later) = fewest[rest]
                    && fewest[set].is_none_or(|best| later + 1 < best)
                {
                    fewest[set] = Some(later + 1);
                }
                first = (first - 1) & set;
            }
        }
        fewest
    }
}
