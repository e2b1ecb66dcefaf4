//! A catalogue with its parameters, in scaled integers.

use std::ops::Range;
use std::sync::Arc;

use linelab_core::line::parameters::{
    CYCLE_TIME, MAX_BLOCKS_PER_STATION, MAX_STATIONS, STATION_COST,
};
use linelab_core::set::Set;
use linelab_core::{CaseError, Outcome, Params, Scale};

use super::instance::Catalogue;

/// A catalogue with its parameters applied. Costs are in units of one scale, and times of another.
#[derive(Clone)]
pub struct Case {
    pub(super) catalogue: Arc<Catalogue>,
    pub(super) money: Scale,
    pub(super) station_cost: i64,
    /// By block.
    pub(super) costs: Vec<i64>,
    pub(super) time_scale: Scale,
    pub(super) cycle_time: Option<i64>,
    /// By block, and 0 where none is given.
    pub(super) times: Vec<i64>,
    /// The limits on the line's stations, and on a station's blocks and stages. None is higher than
    /// a line could reach.
    pub(super) max_stations: usize,
    pub(super) max_blocks: usize,
    pub(super) max_stages: usize,
}

impl Case {
    pub(super) fn new(
        catalogue: &Arc<Catalogue>,
        params: &Params,
        max_stages: Option<usize>,
    ) -> Result<Self, CaseError> {
        let blocks = &catalogue.blocks;
        let station_cost = params.require(&STATION_COST)?;
        let cycle_time = params.number(&CYCLE_TIME);
        if cycle_time.is_some()
            && let Some(block) = blocks.iter().find(|block| block.time.is_none())
        {
            return Err(CaseError::Unsuitable(format!(
                "there is a `cycle_time`, but block {} has no `time`",
                block.name
            )));
        }
        let costs = blocks.iter().map(|block| block.cost);
        let times = blocks.iter().map(|block| block.time.unwrap_or_default());
        let money = Scale::covering(costs.clone().chain([station_cost]));
        let time_scale = Scale::covering(times.clone().chain(cycle_time));

        // Each station and stage needs a block, and each block an operation.
        let operations = catalogue.operations.len();
        let max_stations = params.count(&MAX_STATIONS).unwrap_or(operations);
        let max_blocks = params.count(&MAX_BLOCKS_PER_STATION).unwrap_or(operations);
        let max_blocks = max_blocks.min(operations);
        Ok(Self {
            catalogue: catalogue.clone(),
            money,
            station_cost: money.units(station_cost)?,
            costs: money.all_units(costs)?,
            time_scale,
            cycle_time: cycle_time.map(|time| time_scale.units(time)).transpose()?,
            times: time_scale.all_units(times)?,
            max_stations: max_stations.min(operations),
            max_blocks,
            max_stages: max_stages.unwrap_or(max_blocks).min(max_blocks),
        })
    }

    pub(super) fn operation_count(&self) -> usize {
        self.catalogue.operations.len()
    }

    pub(super) fn block_count(&self) -> usize {
        self.costs.len()
    }

    pub(super) fn operations(&self, block: usize) -> &[usize] {
        &self.catalogue.blocks[block].operations
    }

    /// Whether `set` has all the operations of a block. For wide sets this is quicker than
    /// comparing them.
    #[inline]
    pub(super) fn is_within<const W: usize>(&self, block: usize, set: &Set<W>) -> bool {
        let mut operations = self.operations(block).iter();
        operations.all(|&operation| set.has(operation))
    }

    pub(super) fn block_name(&self, block: usize) -> &str {
        &self.catalogue.blocks[block].name
    }

    /// The time of a block, as the methods count it. Without a cycle time, every block takes 0.
    #[inline]
    pub(super) fn binding_time(&self, block: usize) -> i64 {
        match self.cycle_time {
            Some(_) => self.times[block],
            None => 0,
        }
    }

    #[inline]
    pub(super) fn fits_cycle(&self, time: i64) -> bool {
        self.cycle_time.is_none_or(|cycle_time| time <= cycle_time)
    }

    /// The slots of the longest line. A *slot* numbers the stages of a line in order, as if every
    /// station had `max_stages` of them.
    pub(super) fn slot_count(&self) -> usize {
        self.max_stations * self.max_stages
    }

    pub(super) fn slots_of(&self, station: usize) -> Range<usize> {
        station * self.max_stages..(station + 1) * self.max_stages
    }

    /// What a method answers once its search has proved that no line exists.
    pub(super) fn no_line(&self) -> Outcome {
        Outcome::Infeasible(format!(
            "no choice of blocks meets all the constraints on {} stations or fewer",
            self.max_stations
        ))
    }
}
