//! The constraints on where reused heads may go.

use linelab_core::mip::{Model, Term, Variable, times};

use super::slots::Slot;
use crate::free::case::Case;
use crate::free::machines::Machines;

/// Adds nothing if heads may go anywhere.
pub(super) fn add_machines(mip: &mut Model, case: &Case, stations: &[Vec<Slot>]) {
    let Some(pools) = case.pools() else {
        return;
    };
    for station in stations {
        reused_blocks_first(mip, station);
        if case.machines == Machines::RemoveOnly {
            no_new_block_after_a_reused_one(mip, station);
        }
    }
    let draws: Vec<Vec<Variable>> = (1..)
        .zip(stations)
        .map(|(number, station)| station_draws_on_one_pool(mip, &pools.heads, number, station))
        .collect();
    for pool in 0..pools.heads.len() {
        let name = format!("pool_serves_{}", pool + 1);
        let served = draws.iter().map(|of_station| of_station[pool]);
        mip.at_most(name, times(1, served), pools.stations_each as i64);
    }
}

/// Terms whose sum is `sign` if the slot has a reused block, and otherwise 0.
fn is_reused(slot: &Slot, sign: i64) -> impl Iterator<Item = Term> {
    times(sign, slot.reuses.iter().copied())
}

fn reused_blocks_first(mip: &mut Model, station: &[Slot]) {
    for (previous, slot) in station.iter().zip(&station[1..]) {
        let terms = is_reused(slot, 1).chain(is_reused(previous, -1));
        mip.at_most(format!("reused_first_{}", slot.name), terms, 0);
    }
}

/// If the station's first block is reused, so is each of its open ones.
fn no_new_block_after_a_reused_one(mip: &mut Model, station: &[Slot]) {
    for slot in &station[1..] {
        let is_new = is_reused(slot, -1).chain([(slot.open, 1)]);
        let terms = is_reused(&station[0], 1).chain(is_new);
        mip.at_most(format!("not_mixed_{}", slot.name), terms, 1);
    }
}

/// Returns a variable for each pool, which is 1 if the station has one of its heads.
fn station_draws_on_one_pool(
    mip: &mut Model,
    pools: &[Vec<usize>],
    number: usize,
    station: &[Slot],
) -> Vec<Variable> {
    let mut draws = Vec::new();
    for (pool, heads) in (1..).zip(pools) {
        let draws_on_pool = mip.binary(format!("draws_{pool}_s{number}"));
        for slot in station {
            let reuses = heads.iter().map(|&head| slot.reuses[head]);
            let terms = times(1, reuses).chain([(draws_on_pool, -1)]);
            mip.at_most(format!("from_pool_{pool}_{}", slot.name), terms, 0);
        }
        draws.push(draws_on_pool);
    }
    let name = format!("one_pool_s{number}");
    mip.at_most(name, times(1, draws.iter().copied()), 1);
    draws
}
