//! An instance with its parameters, in scaled integers.

use std::sync::Arc;

use linelab_core::line::LineInstance;
use linelab_core::line::parameters::{
    ADDED_OPERATION_COST, BLOCK_COST, BLOCK_SETUP, CYCLE_TIME, MAX_BLOCKS_PER_STATION,
    MAX_STATIONS, REUSE, REUSE_BENEFIT, STATION_COST, STATION_SETUP, W1,
};
use linelab_core::stability::uncertain_operations;
use linelab_core::{CaseError, Params, Scale};

use super::machines::Machines;

/// The size of the search's largest sets. Times and costs are below 10¹¹ units, so sums over this
/// many operations, even of times multiplied by as many blocks, fit an `i64`.
pub(super) const MAX_OPERATIONS: usize = 1024;

/// A transfer line to design or to reconfigure.
#[derive(Clone)]
pub struct Case {
    pub(super) instance: Arc<LineInstance>,
    pub(super) timing: Timing,
    /// For each operation, whether its time may vary.
    pub(super) uncertain: Vec<bool>,
    pub(super) max_stations: Option<usize>,
    /// The most blocks on a station.
    pub(super) max_blocks: Option<usize>,
    /// The scale of `costs` and `prices`.
    pub(super) money: Scale,
    /// The objective.
    pub(super) costs: Costs,
    /// What a line costs to buy, if the instance says. For all but the goal problem, this is the
    /// objective.
    pub(super) prices: Option<Costs>,
    /// `None` for a new line.
    pub(super) reuse: Option<Reuse>,
    pub(super) machines: Machines,
    /// The existing heads that the new line could reuse, in the order of the existing line.
    pub(super) heads: Vec<Head>,
}

/// All times, in units of `scale`.
#[derive(Clone)]
pub(super) struct Timing {
    pub scale: Scale,
    pub operations: Vec<i64>,
    pub cycle_time: i64,
    pub station_setup: i64,
    pub block_setup: i64,
}

/// The terms of an objective. Only `reused_block` may be negative.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Costs {
    /// For each station more or fewer than `wanted_stations`.
    pub station: i64,
    /// The existing line's stations in the goal problem, and otherwise 0.
    pub wanted_stations: usize,
    pub new_block: i64,
    /// At most `new_block`.
    pub reused_block: i64,
    /// For each operation of a reused block that its head did not have.
    pub added_operation: i64,
}

/// How a reused head may change. It always keeps at least one of its operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reuse {
    Intact,
    RemoveOnly,
    RemoveOrAdd,
}

/// A block of the existing line.
#[derive(Clone)]
pub(super) struct Head {
    /// Its station, counted from 1.
    pub station: usize,
    /// Its place on that station, counted from 1.
    pub number: usize,
    /// Those of its operations that the new product has: at least one.
    pub operations: Vec<usize>,
}

impl Timing {
    fn new(instance: &LineInstance, params: &Params) -> Result<Self, CaseError> {
        let cycle_time = params.require(&CYCLE_TIME)?;
        let station_setup = params.require(&STATION_SETUP)?;
        let block_setup = params.require(&BLOCK_SETUP)?;
        let other_times = [cycle_time, station_setup, block_setup];
        let scale = Scale::covering(instance.times().chain(other_times));
        Ok(Self {
            scale,
            operations: scale.all_units(instance.times())?,
            cycle_time: scale.units(cycle_time)?,
            station_setup: scale.units(station_setup)?,
            block_setup: scale.units(block_setup)?,
        })
    }

    /// A block takes its setup and its longest operation.
    pub(super) fn of_block(&self, block: &[usize]) -> i64 {
        let times = block.iter().map(|&operation| self.operations[operation]);
        self.block_setup + times.max().unwrap_or(0)
    }

    /// A station takes its setup and all its blocks.
    pub(super) fn of_station(&self, blocks: &[Vec<usize>]) -> i64 {
        let of_blocks: i64 = blocks.iter().map(|block| self.of_block(block)).sum();
        self.station_setup + of_blocks
    }
}

impl Costs {
    /// What a line costs to buy, or `None` unless both stations and blocks have a price.
    fn prices(params: &Params, money: Scale) -> Result<Option<Self>, CaseError> {
        let Some(station) = params.number(&STATION_COST) else {
            return Ok(None);
        };
        let Some(block) = params.number(&BLOCK_COST) else {
            return Ok(None);
        };
        let benefit = params.number(&REUSE_BENEFIT).unwrap_or_default();
        let added_operation = params.number(&ADDED_OPERATION_COST).unwrap_or_default();
        Ok(Some(Self {
            station: money.units(station)?,
            wanted_stations: 0,
            new_block: money.units(block)?,
            reused_block: money.units(block)? - money.units(benefit)?,
            added_operation: money.units(added_operation)?,
        }))
    }

    /// The term for the stations of a line that has this many.
    pub(super) fn of_stations(&self, stations: usize) -> i64 {
        self.station * stations.abs_diff(self.wanted_stations) as i64
    }
}

impl Case {
    /// A new line, at the least cost.
    pub(super) fn design(instance: &Arc<LineInstance>, params: &Params) -> Result<Self, CaseError> {
        if instance.operations.len() > MAX_OPERATIONS {
            return Err(CaseError::Unsuitable(format!(
                "a transfer line is limited to {MAX_OPERATIONS} operations"
            )));
        }
        let timing = Timing::new(instance, params)?;
        let amounts = [
            &STATION_COST,
            &BLOCK_COST,
            &REUSE_BENEFIT,
            &ADDED_OPERATION_COST,
            &W1,
        ];
        let money = Scale::covering(amounts.iter().filter_map(|amount| params.number(amount)));
        let prices = Costs::prices(params, money)?;
        Ok(Self {
            instance: instance.clone(),
            timing,
            uncertain: uncertain_operations(instance, params),
            max_stations: params.count(&MAX_STATIONS),
            max_blocks: params.count(&MAX_BLOCKS_PER_STATION),
            money,
            costs: prices.unwrap_or_default(),
            prices,
            reuse: None,
            machines: Machines::Free,
            heads: Vec::new(),
        })
    }

    /// A line at the least cost, which may reuse the heads of the existing one.
    pub(super) fn reconfiguration(
        instance: &Arc<LineInstance>,
        params: &Params,
    ) -> Result<Self, CaseError> {
        if instance.existing_line.is_empty() {
            return Err(CaseError::Unsuitable(
                "the instance has no `existing_line`".into(),
            ));
        }
        let mut case = Self::design(instance, params)?;
        let reuse = match params.choice(&REUSE) {
            "intact" => Reuse::Intact,
            "remove-only" => Reuse::RemoveOnly,
            _ => Reuse::RemoveOrAdd,
        };
        case.reuse = Some(reuse);
        case.machines = Machines::new(params);
        case.heads = reusable_heads(instance, reuse);
        Ok(case)
    }

    /// A line at the least `w1` × the change in stations + (1 − `w1`) × new blocks.
    pub(super) fn goal(instance: &Arc<LineInstance>, params: &Params) -> Result<Self, CaseError> {
        let mut case = Self::reconfiguration(instance, params)?;
        let w1 = case.money.units(params.require(&W1)?)?;
        case.costs = Costs {
            station: w1,
            wanted_stations: instance.existing_line.len(),
            new_block: case.money.one() - w1,
            reused_block: 0,
            added_operation: 0,
        };
        Ok(case)
    }

    /// The most stations in a line. None is empty, so there are no more than operations.
    pub(super) fn most_stations(&self) -> usize {
        let operations = self.timing.operations.len();
        self.max_stations.unwrap_or(operations).min(operations)
    }

    /// The most blocks on a station, and at least 1. Blocks have different longest operations, so
    /// any number of them take at least as long as that many of the shortest operations, each in a
    /// block of its own.
    pub(super) fn most_blocks(&self) -> usize {
        let mut times = self.timing.operations.clone();
        times.sort_unstable();
        let mut load = self.timing.station_setup;
        let mut fitting = 0;
        for time in times {
            load += self.timing.block_setup + time;
            if load > self.timing.cycle_time {
                break;
            }
            fitting += 1;
        }
        fitting.clamp(1, self.max_blocks.unwrap_or(usize::MAX))
    }
}

/// The heads that keep an operation in the new product, or all of them if they must stay intact.
fn reusable_heads(instance: &LineInstance, reuse: Reuse) -> Vec<Head> {
    let index = instance.index();
    let mut reusable = Vec::new();
    for (station, heads) in (1..).zip(&instance.existing_line) {
        for (number, names) in (1..).zip(heads) {
            let operations: Vec<usize> = names
                .iter()
                .filter_map(|name| index.get(name.as_str()).copied())
                .collect();
            let is_whole = operations.len() == names.len();
            if !operations.is_empty() && (is_whole || reuse != Reuse::Intact) {
                reusable.push(Head {
                    station,
                    number,
                    operations,
                });
            }
        }
    }
    reusable
}
