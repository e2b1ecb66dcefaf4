//! Small random catalogues, and all their lines by brute force.

use std::fmt::{self, Display};

use linelab_core::Number;
use linelab_core::generator::Rng;
use linelab_core::testing::ordered_partitions;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom, index};

use crate::catalogue::case::Case;
use crate::catalogue::check::check;
use crate::catalogue::line::{Layout, Stage, Station};

/// It prints as TOML, with costs in tenths. Operations and blocks are named by their indices.
pub(in crate::catalogue) struct Sample {
    operations: usize,
    precedence: Vec<[usize; 2]>,
    inclusions: Vec<Vec<usize>>,
    incompatible: Vec<Vec<usize>>,
    sequential: Vec<Vec<usize>>,
    max_stations: usize,
    max_blocks: usize,
    max_stages: usize,
    pub cycle_time: Option<i64>,
    pub station_cost: i64,
    pub blocks: Vec<SampleBlock>,
}

pub(in crate::catalogue) struct SampleBlock {
    operations: Vec<usize>,
    pub cost: i64,
    pub time: i64,
}

impl Sample {
    pub(in crate::catalogue) fn new(operations: usize, rng: &mut Rng) -> Self {
        let mut order: Vec<usize> = (0..operations).collect();
        order.shuffle(rng);
        let mut precedence = Vec::new();
        for after in 0..operations {
            for before in 0..after {
                if rng.random_bool(0.25) {
                    precedence.push([order[before], order[after]]);
                }
            }
        }
        let mut blocks = Vec::new();
        for block in 0..2 * operations + 1 {
            let is_single = block < operations && rng.random_bool(0.9);
            blocks.push(SampleBlock {
                operations: if is_single {
                    vec![block]
                } else {
                    small_set(operations, rng)
                },
                cost: 10 * rng.random_range(0..12),
                time: rng.random_range(1..7),
            });
        }
        Self {
            operations,
            precedence,
            inclusions: small_sets(1, operations, rng),
            incompatible: small_sets(6, blocks.len(), rng),
            sequential: small_sets(4, blocks.len(), rng),
            max_stations: rng.random_range(2..=5),
            max_blocks: rng.random_range(1..=4),
            max_stages: rng.random_range(1..=3),
            cycle_time: *[None, Some(6), Some(9)].choose(rng).unwrap(),
            station_cost: *[0, 25, 200].choose(rng).unwrap(),
            blocks,
        }
    }

    /// About half the blocks take no time, and the cycle time is short enough to bind the others.
    pub(in crate::catalogue) fn zero_some_times(&mut self, rng: &mut Rng) {
        self.cycle_time = Some(rng.random_range(3..=7));
        for block in &mut self.blocks {
            if rng.random_bool(0.5) {
                block.time = 0;
            }
        }
    }

    /// The inclusions become a chain of two or three pairs, each of which overlaps the next.
    pub(in crate::catalogue) fn overlap_inclusions(&mut self, rng: &mut Rng) {
        let length = rng.random_range(3..=4);
        let chain = index::sample(rng, self.operations, length).into_vec();
        self.inclusions = chain.windows(2).map(<[usize]>::to_vec).collect();
    }
}

/// Two or three different numbers below `of`.
fn small_set(of: usize, rng: &mut Rng) -> Vec<usize> {
    let size = rng.random_range(2..=3);
    index::sample(rng, of, size).into_vec()
}

fn small_sets(most: usize, of: usize, rng: &mut Rng) -> Vec<Vec<usize>> {
    let count = rng.random_range(0..=most);
    (0..count).map(|_| small_set(of, rng)).collect()
}

fn tenths(units: i64) -> String {
    format!("{}.{}", units / 10, units % 10)
}

impl Display for Sample {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(cycle_time) = self.cycle_time {
            writeln!(out, "cycle_time = {cycle_time}")?;
        }
        writeln!(out, "station_cost = {}", tenths(self.station_cost))?;
        writeln!(out, "max_stations = {}", self.max_stations)?;
        writeln!(out, "max_blocks_per_station = {}", self.max_blocks)?;
        writeln!(out, "max_stages = {}", self.max_stages)?;
        writeln!(out, "operations = {:?}", Vec::from_iter(0..self.operations))?;
        writeln!(out, "precedence = {:?}", self.precedence)?;
        writeln!(out, "station_inclusions = {:?}", self.inclusions)?;
        writeln!(out, "incompatible_blocks = {:?}", self.incompatible)?;
        writeln!(out, "sequential_blocks = {:?}", self.sequential)?;
        for (name, block) in self.blocks.iter().enumerate() {
            writeln!(out, "[blocks.{name}]")?;
            writeln!(out, "operations = {:?}", block.operations)?;
            writeln!(out, "cost = {}", tenths(block.cost))?;
            writeln!(out, "time = {}", block.time)?;
        }
        Ok(())
    }
}

/// A line that the checker accepts, at the checker's cost.
pub(in crate::catalogue) struct ValidLine {
    pub cost: Number,
    pub layout: Layout,
}

pub(in crate::catalogue) fn all_lines(case: &Case) -> Vec<ValidLine> {
    let mut lines = Vec::new();
    for blocks in exact_covers(case) {
        for stages in ordered_partitions(&blocks) {
            for stations in groupings(&stages) {
                let layout = Layout { stations };
                if let Ok(checked) = check(case, &layout.line(case)) {
                    let cost = checked.objective;
                    lines.push(ValidLine { cost, layout });
                }
            }
        }
    }
    lines
}

/// Every set of blocks that does each operation once.
pub(in crate::catalogue) fn exact_covers(case: &Case) -> Vec<Vec<usize>> {
    let mut covers = Vec::new();
    for subset in 0..1 << case.block_count() {
        let blocks: Vec<usize> = (0..case.block_count())
            .filter(|block| subset & (1 << block) != 0)
            .collect();
        let mut times_done = vec![0; case.operation_count()];
        for &block in &blocks {
            for &operation in case.operations(block) {
                times_done[operation] += 1;
            }
        }
        if times_done.iter().all(|&times| times == 1) {
            covers.push(blocks);
        }
    }
    covers
}

/// Every way to cut a sequence of stages into stations.
fn groupings(stages: &[Stage]) -> Vec<Vec<Station>> {
    if stages.is_empty() {
        return vec![Vec::new()];
    }
    let mut all = Vec::new();
    for last_start in 0..stages.len() {
        for mut stations in groupings(&stages[..last_start]) {
            stations.push(stages[last_start..].to_vec());
            all.push(stations);
        }
    }
    all
}
