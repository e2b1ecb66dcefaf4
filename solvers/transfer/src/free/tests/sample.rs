//! Small random instances that suit all four problems.

use linelab_core::Number;
use linelab_core::generator::Rng;
use rand::seq::{IndexedRandom, SliceRandom, index};
use rand::{RngExt, SeedableRng};

/// Operations are named by their indices. Times are in units of the last of `time_decimals`, and
/// costs and `w1` in those of the last of `money_decimals`.
pub(in crate::free) struct Sample {
    time_decimals: u32,
    money_decimals: u32,
    times: Vec<i64>,
    cycle_time: i64,
    station_setup: i64,
    block_setup: i64,
    station_cost: i64,
    block_cost: i64,
    reuse_benefit: i64,
    added_operation_cost: i64,
    w1: i64,
    max_blocks_per_station: usize,
    max_stations: usize,
    reuse: &'static str,
    precedence: Vec<[usize; 2]>,
    station_inclusions: Vec<Vec<usize>>,
    station_exclusions: Vec<Vec<usize>>,
    block_exclusions: Vec<Vec<usize>>,
    existing_line: Vec<Vec<Vec<usize>>>,
    uncertain: Vec<usize>,
}

/// Which numbers of a sample have many digits.
#[derive(Clone, Copy, PartialEq)]
enum Large {
    Times,
    Costs,
    Both,
}

impl Sample {
    pub(in crate::free) fn new(seed: u64, operations: usize) -> Self {
        let rng = &mut Rng::seed_from_u64(seed);
        let reuses = ["intact", "remove-only", "remove-or-add", "remove-or-add"];
        Self {
            time_decimals: 0,
            money_decimals: 1,
            times: (0..operations).map(|_| rng.random_range(0..7)).collect(),
            cycle_time: rng.random_range(8..16),
            station_setup: 1,
            block_setup: rng.random_range(0..2),
            station_cost: one_of(&[0, 30, 100], rng),
            block_cost: 20,
            // With the last, a reused block earns money.
            reuse_benefit: one_of(&[10, 15, 30], rng),
            added_operation_cost: one_of(&[0, 0, 4], rng),
            w1: one_of(&[0, 3, 6, 9, 10], rng),
            max_blocks_per_station: rng.random_range(1..=3),
            max_stations: one_of(&[2, 3, 9, 9], rng),
            reuse: one_of(&reuses, rng),
            precedence: precedence(operations, rng),
            station_inclusions: sets(1, operations, rng),
            station_exclusions: sets(3, operations, rng),
            block_exclusions: sets(6, operations, rng),
            existing_line: existing_line(operations, rng),
            uncertain: index::sample(rng, operations, 3).into_vec(),
        }
    }

    /// A sample whose times, or costs, or both have this many digits, and in which a unit matters.
    pub(in crate::free) fn with_digits(seed: u64, operations: usize, digits: u32) -> Self {
        let mut sample = Self::new(seed, operations);
        let rng = &mut Rng::seed_from_u64(!seed);
        let large = one_of(&[Large::Times, Large::Costs, Large::Both, Large::Both], rng);
        if large != Large::Costs {
            sample.draw_tight_times(digits, rng);
        }
        if large != Large::Times {
            sample.draw_close_costs(digits, rng);
        }
        sample
    }

    /// Splits the operations into groups of two or three. In a block each, a group fills a station
    /// exactly, or misses by a unit.
    fn draw_tight_times(&mut self, digits: u32, rng: &mut Rng) {
        let greatest = 10_i64.pow(digits) - 1;
        self.time_decimals = one_of(&[0, digits - 1], rng);
        self.cycle_time = one_of(&[greatest, rng.random_range(greatest / 9..greatest)], rng);
        self.station_setup = one_of(&[0, rng.random_range(0..self.cycle_time / 10)], rng);
        self.block_setup = one_of(&[0, rng.random_range(0..self.cycle_time / 10)], rng);
        self.max_blocks_per_station = rng.random_range(2..=3);

        let mut order: Vec<usize> = (0..self.times.len()).collect();
        order.shuffle(rng);
        for group in order.chunks(self.max_blocks_per_station) {
            let setups = self.station_setup + self.block_setup * group.len() as i64;
            let mut time_left = nearly(self.cycle_time - setups, rng).min(greatest);
            for (place, &operation) in group.iter().enumerate().skip(1) {
                self.times[operation] = rng.random_range(0..=time_left);
                time_left -= self.times[operation];
                // Without the exclusion, the group could often hide in one block.
                for &earlier in &group[..place] {
                    self.block_exclusions.push(vec![earlier, operation]);
                }
            }
            self.times[group[0]] = time_left;
        }
    }

    /// Costs that are within a unit of small multiples of one amount, so that different lines cost
    /// nearly the same. All are below 1, so that `w1` can have as many digits.
    fn draw_close_costs(&mut self, digits: u32, rng: &mut Rng) {
        let one = 10_i64.pow(digits);
        let greatest = one / 2 - 1;
        let amount = one_of(&[greatest, rng.random_range(one / 9..greatest)], rng);
        self.money_decimals = digits;
        self.block_cost = amount;
        self.station_cost = nearly(one_of(&[1, amount, 2 * amount], rng), rng);
        self.reuse_benefit = nearly(one_of(&[1, amount, 2 * amount], rng), rng);
        self.added_operation_cost = nearly(one_of(&[1, amount], rng), rng);
        self.w1 = nearly(
            one_of(&[1, one / 3, one / 2, 2 * one / 3, one - 2], rng),
            rng,
        );
    }

    pub(in crate::free) fn toml(&self) -> String {
        let mut lines = vec![
            format!("cycle_time = {}", self.time(self.cycle_time)),
            format!("station_setup = {}", self.time(self.station_setup)),
            format!("block_setup = {}", self.time(self.block_setup)),
            format!("station_cost = {}", self.money(self.station_cost)),
            format!("block_cost = {}", self.money(self.block_cost)),
            format!("reuse_benefit = {}", self.money(self.reuse_benefit)),
            format!(
                "added_operation_cost = {}",
                self.money(self.added_operation_cost)
            ),
            format!("w1 = {}", self.money(self.w1)),
            format!("max_blocks_per_station = {}", self.max_blocks_per_station),
            format!("max_stations = {}", self.max_stations),
            format!("reuse = {:?}", self.reuse),
            format!("precedence = {:?}", self.precedence),
            format!("station_inclusions = {:?}", self.station_inclusions),
            format!("station_exclusions = {:?}", self.station_exclusions),
            format!("block_exclusions = {:?}", self.block_exclusions),
            format!("existing_line = {:?}", self.existing_line),
            format!("removed = [{}]", self.times.len()),
            format!("uncertain = {:?}", self.uncertain),
            "[operations]".into(),
        ];
        for (name, &time) in self.times.iter().enumerate() {
            lines.push(format!("{name} = {}", self.time(time)));
        }
        lines.join("\n")
    }

    fn time(&self, units: i64) -> String {
        decimal(units, self.time_decimals)
    }

    fn money(&self, units: i64) -> String {
        decimal(units, self.money_decimals)
    }
}

fn decimal(units: i64, decimals: u32) -> String {
    let number: Number = format!("{units}e-{decimals}").parse().unwrap();
    number.to_string()
}

/// `value`, or a unit more or less.
fn nearly(value: i64, rng: &mut Rng) -> i64 {
    value + rng.random_range(-1..=1)
}

fn one_of<T: Copy>(values: &[T], rng: &mut Rng) -> T {
    *values.choose(rng).unwrap()
}

/// A quarter of all pairs, directed along a random order.
fn precedence(operations: usize, rng: &mut Rng) -> Vec<[usize; 2]> {
    let mut order: Vec<usize> = (0..operations).collect();
    order.shuffle(rng);
    let mut arcs = Vec::new();
    for (place, &after) in order.iter().enumerate() {
        for &before in &order[..place] {
            if rng.random_bool(0.25) {
                arcs.push([before, after]);
            }
        }
    }
    arcs
}

/// Up to `most` sets of two or three operations.
fn sets(most: usize, operations: usize, rng: &mut Rng) -> Vec<Vec<usize>> {
    let mut sets = Vec::new();
    for _ in 0..rng.random_range(0..=most) {
        let size = one_of(&[2, 2, 2, 3], rng);
        sets.push(index::sample(rng, operations, size).into_vec());
    }
    sets
}

/// Up to three heads, for a product that lacked operation 0 and had one more after the last.
fn existing_line(operations: usize, rng: &mut Rng) -> Vec<Vec<Vec<usize>>> {
    let mut old_operations: Vec<usize> = (1..=operations).collect();
    old_operations.shuffle(rng);
    let heads: Vec<Vec<usize>> = old_operations
        .chunks(rng.random_range(1..=3))
        .take(3)
        .map(<[_]>::to_vec)
        .collect();
    let stations = heads.chunks(rng.random_range(1..=2));
    stations.map(<[_]>::to_vec).collect()
}
