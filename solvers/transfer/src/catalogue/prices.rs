//! A price for each operation, such that no usable block costs less than its operations' prices.
//!
//! Such prices are a feasible solution of the dual of set partitioning, so their sum bounds the
//! cost of any partition. Floats only look for good ones. What is returned is made valid in
//! integers, however far off the floats were.

use super::case::Case;
use super::windows::Windows;

/// The steps of the subgradient method. More give slightly better prices, and every turn of a
/// search pays for them.
const ROUNDS: usize = 250;
/// What a set of prices counts for in a search's effort, for each block.
pub(super) const STEPS_PER_BLOCK: usize = ROUNDS / 3;
/// The first step, as a part of the mean price. A longer one gets farther, and overshoots more.
const FIRST_STEP: f64 = 0.25;
/// What each round multiplies the step by. It leaves the last step at 0.2 % of the first.
const STEP_DECAY: f64 = 0.975;

/// By operation, its price. `costs` is by block.
pub(super) fn prices(case: &Case, windows: &Windows, costs: &[i64]) -> Vec<i64> {
    let multipliers = lagrangian_multipliers(case, windows, costs);
    let mut prices: Vec<i64> = multipliers.iter().map(|&price| price as i64).collect();
    // After its operation's turn no block has a negative excess, and lowering other prices only
    // raises it. So this pass makes the prices valid.
    for operation in 0..prices.len() {
        let room = least_excess(case, &windows.blocks_of[operation], costs, &prices);
        prices[operation] += room.min(0);
    }
    // Dual ascent: each price rises until one of its blocks has no excess, which keeps them valid.
    for operation in 0..prices.len() {
        prices[operation] += least_excess(case, &windows.blocks_of[operation], costs, &prices);
    }
    prices
}

/// What a block costs beyond the prices of its operations: its reduced cost.
pub(super) fn excess(case: &Case, block: usize, costs: &[i64], prices: &[i64]) -> i64 {
    let operations = case.operations(block).iter();
    costs[block] - operations.map(|&operation| prices[operation]).sum::<i64>()
}

fn least_excess(case: &Case, blocks: &[usize], costs: &[i64], prices: &[i64]) -> i64 {
    let excesses = blocks
        .iter()
        .map(|&block| excess(case, block, costs, prices));
    excesses.min().unwrap_or(0)
}

/// Nearly the best multipliers for the Lagrangian relaxation of "each operation is done once", by
/// the subgradient method.
fn lagrangian_multipliers(case: &Case, windows: &Windows, costs: &[i64]) -> Vec<f64> {
    // Each operation starts at its least share of a block's cost.
    let mut prices = Vec::new();
    for blocks in &windows.blocks_of {
        let mut least_share = f64::INFINITY;
        for &block in blocks {
            least_share =
                least_share.min(costs[block] as f64 / case.operations(block).len() as f64);
        }
        prices.push(least_share);
    }
    let mean_price = prices.iter().sum::<f64>() / prices.len() as f64;
    let mut step = mean_price * FIRST_STEP;

    let usable = windows.usable_blocks();
    let mut best_value = f64::NEG_INFINITY;
    let mut best_prices = prices.clone();
    for _ in 0..ROUNDS {
        // The relaxation takes every block that costs less than its prices. An operation's slope is
        // 1 less the times that it is then done.
        let mut value: f64 = prices.iter().sum();
        let mut slopes = vec![1.0; prices.len()];
        for &block in &usable {
            let operations = case.operations(block);
            let price: f64 = operations.iter().map(|&operation| prices[operation]).sum();
            let excess = costs[block] as f64 - price;
            if excess < 0.0 {
                value += excess;
                for &operation in operations {
                    slopes[operation] -= 1.0;
                }
            }
        }
        if value > best_value {
            best_value = value;
            best_prices.copy_from_slice(&prices);
        }
        for (price, slope) in prices.iter_mut().zip(slopes) {
            *price += step * slope;
        }
        step *= STEP_DECAY;
    }
    best_prices
}
