//! A line of catalogue blocks: as users see it, and as the methods build and price it.

use linelab_core::Run;
use linelab_core::input::Name;
use serde::{Deserialize, Serialize};

use super::case::Case;

/// A solution: the chosen blocks, and where each one stands.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Line {
    /// For each station, its stages in order, and for each stage the names of its blocks.
    pub stations: Vec<Vec<Vec<Name>>>,
}

/// The blocks of a stage, by index.
pub(super) type Stage = Vec<usize>;
pub(super) type Station = Vec<Stage>;

/// A method's line, which has no empty stage or station.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub stations: Vec<Station>,
}

impl Layout {
    /// Drops what is empty.
    pub(super) fn new(mut stations: Vec<Station>) -> Self {
        for stages in &mut stations {
            stages.retain(|blocks| !blocks.is_empty());
        }
        stations.retain(|stages| !stages.is_empty());
        Self { stations }
    }

    /// The cost that a method claims. The checker has a sum of its own.
    pub(super) fn cost(&self, case: &Case) -> i64 {
        let blocks = self.stations.iter().flatten().flatten();
        let block_cost: i64 = blocks.map(|&block| case.costs[block]).sum();
        block_cost + case.station_cost * self.stations.len() as i64
    }

    /// Whether each station's stages, at the times of their longest blocks, fit the cycle time.
    pub(super) fn fits_cycle(&self, case: &Case) -> bool {
        self.stations.iter().all(|stages| {
            let mut time = 0;
            for blocks in stages {
                let times = blocks.iter().map(|&block| case.times[block]);
                time += times.max().unwrap_or(0);
            }
            case.fits_cycle(time)
        })
    }

    pub(super) fn line(&self, case: &Case) -> Line {
        let mut stations = Vec::new();
        for stages in &self.stations {
            stations.push(stages.iter().map(|stage| names(case, stage)).collect());
        }
        Line { stations }
    }

    /// Reports the line as a solution, and returns its cost.
    pub(super) fn report(&self, case: &Case, run: &mut Run<Line>) -> i64 {
        let cost = self.cost(case);
        run.solution(case.money.number(cost), &self.line(case));
        cost
    }
}

fn names(case: &Case, blocks: &[usize]) -> Vec<Name> {
    let names = blocks.iter().map(|&block| case.block_name(block));
    names.map(|name| Name(name.into())).collect()
}
