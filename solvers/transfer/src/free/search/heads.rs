//! Heads for the blocks of a given line.
//!
//! If heads may go anywhere, as many blocks as can be get a head that saves something. Where added
//! operations have a cost, or under a rule on machines, another choice may save more: the line is
//! only a good one to beat.

use linelab_core::set::Set;

use super::matching::Matching;
use crate::free::case::{Case, Reuse};
use crate::free::line::{Layout, Line};
use crate::free::machines::{Machines, Pools};

/// A line and its cost.
pub(super) struct PricedLine {
    pub cost: i64,
    pub line: Line,
}

impl PricedLine {
    /// `heads` has, for each block along the line, the head that it reuses.
    pub(super) fn new(case: &Case, layout: Layout, heads: &[Option<usize>]) -> Self {
        let mut cost = case.costs.of_stations(layout.len());
        let mut stations = Vec::new();
        let mut number = 0;
        for blocks in layout {
            let mut station = Vec::new();
            for block in blocks {
                let head = heads[number];
                let reused_cost = head.and_then(|head| reused_cost(case, &block, head));
                cost += reused_cost.unwrap_or(case.costs.new_block);
                station.push(case.block(block, head));
                number += 1;
            }
            stations.push(station);
        }
        let line = Line { stations };
        Self { cost, line }
    }
}

/// A line with these blocks.
pub(super) fn with_heads<const W: usize>(case: &Case, layout: Layout) -> PricedLine {
    let heads = match case.pools() {
        Some(pools) => heads_from_pools::<W>(case, &layout, &pools),
        None => {
            let choices = layout.iter().flatten().map(|block| choices(case, block));
            Matching::<W>::new(choices.collect(), case.heads.len()).into_heads()
        }
    };
    PricedLine::new(case, layout, &heads)
}

/// Each station in turn draws on the pool that has heads for most of its first blocks.
fn heads_from_pools<const W: usize>(
    case: &Case,
    layout: &Layout,
    pools: &Pools,
) -> Vec<Option<usize>> {
    let mut unused: Vec<Set<W>> = (pools.heads.iter())
        .map(|heads| heads.iter().copied().collect())
        .collect();
    let mut stations_served = vec![0; unused.len()];
    let mut heads = Vec::new();
    for blocks in layout {
        let choices: Vec<Set<W>> = blocks.iter().map(|block| choices(case, block)).collect();
        let mut best_run = Vec::new();
        let mut best_pool = None;
        for pool in (0..unused.len()).filter(|&pool| stations_served[pool] < pools.stations_each) {
            let run = first_heads(case, &choices, unused[pool]);
            if run.len() > best_run.len() {
                best_run = run;
                best_pool = Some(pool);
            }
        }
        if let Some(pool) = best_pool {
            stations_served[pool] += 1;
            unused[pool] = unused[pool] - best_run.iter().copied().collect();
        }
        heads.extend((0..blocks.len()).map(|place| best_run.get(place).copied()));
    }
    heads
}

/// Heads of a pool for as many of a station's first blocks as the rule lets have one.
fn first_heads<const W: usize>(case: &Case, choices: &[Set<W>], pool: Set<W>) -> Vec<usize> {
    if !choices[0].meets(pool) {
        return Vec::new();
    }
    // A matching serves the blocks in their order, and leaves none without a head for a later one.
    let in_pool = choices.iter().map(|&heads| heads & pool).collect();
    let heads = Matching::new(in_pool, case.heads.len()).into_heads();
    let run: Vec<usize> = heads.into_iter().map_while(|head| head).collect();
    if case.machines == Machines::RemoveOnly && run.len() < choices.len() {
        return Vec::new();
    }
    run
}

fn choices<const W: usize>(case: &Case, block: &[usize]) -> Set<W> {
    (0..case.heads.len())
        .filter(|&head| {
            reused_cost(case, block, head).is_some_and(|cost| cost < case.costs.new_block)
        })
        .collect()
}

/// What a block costs on a head, or `None` if it may not reuse that one.
fn reused_cost(case: &Case, block: &[usize], head: usize) -> Option<i64> {
    let own = &case.heads[head].operations;
    let kept = block
        .iter()
        .filter(|operation| own.contains(operation))
        .count();
    let added = block.len() - kept;
    let is_allowed = match case.reuse? {
        Reuse::Intact => added == 0 && kept == own.len(),
        Reuse::RemoveOnly => added == 0,
        Reuse::RemoveOrAdd => kept > 0,
    };
    is_allowed.then_some(case.costs.reused_block + case.costs.added_operation * added as i64)
}
