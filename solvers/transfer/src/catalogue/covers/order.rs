//! The order in which a diagram takes the operations.
//!
//! Any order gives all the covers. But the diagram is small only if the operations of each block
//! are close together, and heads prune early only if the order roughly follows the precedence. So
//! a topological order is improved by the heuristic of Aloul, Markov and Sakallah (FORCE), which
//! moves each operation to the mean centre of its blocks and arcs.

use linelab_core::graph::ranks;

use crate::catalogue::case::Case;
use crate::catalogue::windows::Windows;

/// More rounds mend a worse first order, and every diagram pays for them.
const ROUNDS: usize = 12;

pub(super) fn order(case: &Case, windows: &Windows) -> Vec<usize> {
    let mut groups: Vec<&[usize]> = Vec::new();
    for block in windows.usable_blocks() {
        if case.operations(block).len() > 1 {
            groups.push(case.operations(block));
        }
    }
    let block_count = groups.len();
    groups.extend(case.catalogue.precedence.iter().map(|arc| &arc[..]));

    let mut order = windows.graph.order.clone();
    let mut best_order = order.clone();
    let mut least_spread = usize::MAX;
    for _ in 0..ROUNDS {
        let positions = ranks(&order);
        let blocks = groups[..block_count].iter();
        let spread = blocks.map(|block| spread(block, &positions)).sum();
        if spread < least_spread {
            least_spread = spread;
            best_order.clone_from(&order);
        }
        let targets = targets(&groups, &positions);
        order.sort_by(|&a, &b| targets[a].total_cmp(&targets[b]));
    }
    best_order
}

/// The square of the distance from a group's first operation to its last.
fn spread(group: &[usize], positions: &[usize]) -> usize {
    let own = group.iter().map(|&operation| positions[operation]);
    let distance = own.clone().max().unwrap_or(0) - own.min().unwrap_or(0);
    distance * distance
}

/// By operation, the mean centre of its groups, or its own position if it has none.
fn targets(groups: &[&[usize]], positions: &[usize]) -> Vec<f64> {
    let mut sums = vec![0.0; positions.len()];
    let mut counts = vec![0_u32; positions.len()];
    for &group in groups {
        let sum: usize = group.iter().map(|&operation| positions[operation]).sum();
        for &operation in group {
            sums[operation] += sum as f64 / group.len() as f64;
            counts[operation] += 1;
        }
    }
    let operations = 0..positions.len();
    let targets = operations.map(|operation| match counts[operation] {
        0 => positions[operation] as f64,
        count => sums[operation] / f64::from(count),
    });
    targets.collect()
}
