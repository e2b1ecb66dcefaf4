//! What a draft expects the operations left to cost. It only orders partial lines, and proves
//! nothing. Costs are in fine units.

use linelab_core::set::Set;

use super::Style;
use crate::catalogue::case::Case;
use crate::catalogue::partition::FINE;
use crate::catalogue::prices::{excess, prices};
use crate::catalogue::stations::Rules;
use crate::catalogue::windows::Windows;

/// The blocks that the check of one inclusion may try, before it assumes that there is a way.
const TRIES_PER_INCLUSION: usize = 200;

/// A block as a way to do one operation, which then bears an equal part of its excess.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    regret: i64,
    block: usize,
}

pub(super) struct Outlook<'a, const W: usize> {
    case: &'a Case,
    rules: &'a Rules<'a, W>,
    /// By operation.
    prices: Vec<i64>,
    /// By operation, by rising regret.
    ways: Vec<Vec<Way>>,
    /// By operation, the slots from its own to the end of any line.
    tails: Vec<usize>,
    /// What it costs to leave an operation with the longest tail.
    top_urgency: f64,
}

impl<'a, const W: usize> Outlook<'a, W> {
    pub(super) fn new(
        case: &'a Case,
        windows: &Windows,
        rules: &'a Rules<'a, W>,
        style: Style,
    ) -> Self {
        // Where stations cost little or nothing, their limit still makes them worth saving.
        let mean_cost = case.costs.iter().sum::<i64>() / case.block_count() as i64;
        let station = (FINE * case.station_cost.max(mean_cost).max(1)) as f64;
        let rent = (style.rent * station) as i64 / case.max_blocks as i64;
        let costs: Vec<i64> = case.costs.iter().map(|cost| FINE * cost + rent).collect();
        let prices = prices(case, windows, &costs);
        let mut ways = Vec::new();
        for blocks in &windows.blocks_of {
            let mut own = Vec::new();
            for &block in blocks {
                let size = case.operations(block).len() as i64;
                let regret = excess(case, block, &costs, &prices) / size;
                own.push(Way { regret, block });
            }
            own.sort_unstable();
            ways.push(own);
        }
        let operations = 0..case.operation_count();
        let tails = operations.map(|operation| case.slot_count() - windows.span(operation).end);
        Self {
            case,
            rules,
            prices,
            ways,
            tails: tails.collect(),
            top_urgency: style.urgency * station,
        }
    }

    /// By operation, what it is worth to have it done, for partial lines that leave `left` between
    /// them. That is its price, and an urgency that falls with the stations that it could wait.
    pub(super) fn worths(&self, left: Set<W>) -> Vec<i64> {
        let tails = left.members().map(|operation| self.tails[operation]);
        let longest = tails.max().unwrap_or(0);
        let mut worths = self.prices.clone();
        for operation in left.members() {
            let slack = (longest - self.tails[operation]) as f64 / self.case.max_stages as f64;
            worths[operation] += (self.top_urgency / (1.0 + slack)) as i64;
        }
        worths
    }

    /// What the operations `left` cost beyond their prices, if each takes its best block within
    /// them. `None` if they are a dead end.
    pub(super) fn regret(&self, left: &Set<W>) -> Option<i64> {
        let mut regret = 0;
        for operation in left.members() {
            regret += self.regret_of(operation, left)?;
        }
        for inclusion in &self.case.catalogue.station_inclusions {
            if let Some(&operation) = inclusion.first()
                && left.has(operation)
            {
                let owed = Set::EMPTY.with(operation);
                let mut tries = TRIES_PER_INCLUSION;
                if !self.may_settle(owed, *left, &mut Vec::new(), &mut tries) {
                    return None;
                }
            }
        }
        Some(regret)
    }

    /// `None` if no block within `left` does the operation.
    #[inline]
    pub(super) fn regret_of(&self, operation: usize, left: &Set<W>) -> Option<i64> {
        let mut ways = self.ways[operation].iter();
        let best = ways.find(|way| self.case.is_within(way.block, left))?;
        Some(best.regret)
    }

    /// Whether blocks within `left` might do what is `owed`, on a station that has `blocks`.
    ///
    /// An operation that is done early can take away the only blocks by which an inclusion fits a
    /// station. Without this check, that would show only when all partial lines had done the same.
    fn may_settle(
        &self,
        owed: Set<W>,
        left: Set<W>,
        blocks: &mut Vec<usize>,
        tries: &mut usize,
    ) -> bool {
        let Some(operation) = owed.first() else {
            return true;
        };
        for &Way { block, .. } in &self.ways[operation] {
            if *tries == 0 {
                return true;
            }
            *tries -= 1;
            if self.case.is_within(block, &left) && self.may_join(block, blocks) {
                let left = left - self.rules.operations[block];
                blocks.push(block);
                let owed = (owed | self.rules.tied[block]) & left;
                let is_settled = self.may_settle(owed, left, blocks, tries);
                blocks.pop();
                if is_settled {
                    return true;
                }
            }
        }
        false
    }

    /// Whether nothing plain keeps a block from a station that has `others`.
    fn may_join(&self, block: usize, others: &[usize]) -> bool {
        let rules = self.rules;
        if others.len() == self.case.max_blocks || !rules.may_share_station(block, others) {
            return false;
        }
        others.iter().all(|&other| {
            let follows = rules.ancestors[block].meets(rules.operations[other]);
            let precedes = rules.ancestors[other].meets(rules.operations[block]);
            if self.case.max_stages == 1 {
                !follows && !precedes && rules.may_share_stage(block, &[other])
            } else {
                !(follows && precedes)
            }
        })
    }
}
