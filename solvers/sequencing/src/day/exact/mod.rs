//! Branch and bound over the ranks, depth first and with a memo, from the local search's best.

mod key;
mod stock;
mod tails;
#[cfg(test)]
mod tests;

use key::Key;
use linelab_core::memo::Memo;
use linelab_core::{Outcome, Run, Solved};
use stock::Stock;
use tails::{Calls, Tails};

use super::case::{Case, no_order};
use crate::search::{self, ChainRule, Class, HelperRule, Helpers, Model, Paint, Prefix, is_full};
use crate::sequence::Sequence;

/// A larger day gets only the local search. A proof is out of reach there, and the depth would only
/// threaten the stack.
const MAX_CARS_TO_PROVE: usize = 500;
/// The local search's moves before the proof starts. More give a better order to prune by, and
/// delay a proof that needs none.
const FIRST_MOVES_PER_CAR: u64 = 5000;
/// The nodes between two looks at the clock. More would save little, and overrun the time limit.
const NODES_PER_LOOK: u64 = 64;

pub(super) fn solve(case: &Case, run: &mut Run<Sequence>) -> Solved {
    let model = case.model();
    let paint = match &model.paint {
        Some(paint) if model.cars() <= MAX_CARS_TO_PROVE => paint,
        _ => return Ok(search::solve(&model, run)),
    };
    let best = search::anneal(&model, run, FIRST_MOVES_PER_CAR * model.cars() as u64);
    Ok(prove(&model, paint, best, run))
}

/// Searches for an order that costs less than `best`.
fn prove(model: &Model, paint: &Paint, best: Option<i64>, run: &mut Run<Sequence>) -> Outcome {
    if best == Some(search::lower_bound(model)) {
        run.metric("nodes", 0);
        return Outcome::Optimal;
    }
    let mut search = Search::new(model, paint, best, run);
    let ending = search.visit(0);
    search.run.metric("nodes", search.nodes);
    match ending {
        Err(OutOfTime) => search.run.outcome_by_bound(),
        Ok(()) if search.best.is_some() => Outcome::Optimal,
        Ok(()) => no_order(),
    }
}

struct OutOfTime;

struct Search<'a, 'r> {
    model: &'a Model,
    paint: &'a Paint,
    run: &'a mut Run<'r, Sequence>,
    /// The ranks that are filled.
    order: Vec<Class>,
    /// What the rules remember after none of them, after one, and so on.
    prefixes: Vec<Prefix>,
    stock: Stock,
    /// With the calls of `order` booked.
    helpers: Helpers,
    with_calls: Tails,
    without_calls: Tails,
    /// The fewest purges with which each state was reached.
    memo: Memo<i64>,
    memo_bytes: usize,
    key: Key,
    best: Option<i64>,
    nodes: u64,
}

impl<'a, 'r> Search<'a, 'r> {
    fn new(
        model: &'a Model,
        paint: &'a Paint,
        best: Option<i64>,
        run: &'a mut Run<'r, Sequence>,
    ) -> Self {
        let bytes = run.budget().table_bytes();
        let with_calls = Tails::new(model, paint, Calls::Allowed, run.budget());
        let without_calls = Tails::new(model, paint, Calls::Forbidden, run.budget());
        let mut search = Self {
            model,
            paint,
            run,
            order: Vec::new(),
            prefixes: vec![Prefix::empty(model); model.cars() + 1],
            stock: Stock::new(model, paint),
            helpers: Helpers::new(model),
            memo: Memo::new(0),
            memo_bytes: bytes - with_calls.bytes() - without_calls.bytes(),
            with_calls,
            without_calls,
            key: Key::default(),
            best,
            nodes: 0,
        };
        search.write_key();
        search.memo = Memo::new(u64::BITS as usize * search.key.words().len());
        search
    }

    /// Searches all completions of `order`, which has so many purges.
    fn visit(&mut self, purges: i64) -> Result<(), OutOfTime> {
        let model = self.model;
        if self.nodes.is_multiple_of(NODES_PER_LOOK) && self.run.budget().is_spent() {
            return Err(OutOfTime);
        }
        self.nodes += 1;
        let rank = self.order.len();
        if rank == model.cars() {
            // With no car left, the bound that let this order through was its cost.
            let cost = self.cost(purges, self.helpers.paid());
            self.best = Some(cost);
            let sequence = model.sequence(&self.order);
            self.run.solution(model.money.number(cost), &sequence);
            return Ok(());
        }
        if self.is_dominated(purges) {
            return Ok(());
        }
        let mut full_rules: Vec<_> = model.windows.iter().collect();
        full_rules.retain(|rule| is_full(rule, &self.order));
        for class in model.classes() {
            if self.stock.left()[class] > 0 && !full_rules.iter().any(|rule| rule.has[class]) {
                self.branch(class, purges)?;
            }
        }
        Ok(())
    }

    /// Searches the completions that go on with a car of this class.
    fn branch(&mut self, class: Class, mut purges: i64) -> Result<(), OutOfTime> {
        let rank = self.order.len();
        let (earlier, later) = self.prefixes.split_at_mut(rank + 1);
        let before = &earlier[rank];
        let after = &mut later[0];
        if !after.follow(self.model, before, class) {
            return Ok(());
        }
        if before.batch.is_some() && after.batch.is_some_and(|batch| batch.cars == 1) {
            purges += 1;
        }
        let calls = rules_that_call(self.model, after);
        for rule in &calls {
            self.helpers.book(rule, rank);
        }
        self.stock.take(class);
        self.order.push(class);
        if self.may_improve(class, purges, !calls.is_empty()) {
            self.visit(purges)?;
        }
        self.order.pop();
        self.stock.put_back(class);
        for rule in &calls {
            self.helpers.cancel(rule, rank);
        }
        Ok(())
    }

    fn cost(&self, purges: i64, helpers: i64) -> i64 {
        self.paint.cost * purges + self.model.helper_cost * helpers
    }

    fn is_below_best(&self, purges: i64, helpers: i64) -> bool {
        self.best
            .is_none_or(|best| self.cost(purges, helpers) < best)
    }

    /// Whether the bounds leave room for a completion of `order` that beats the best.
    ///
    /// Later cars only add calls, so no peak can fall. They add the purges that their colours force
    /// (see [`Paint::fewest_purges`]), and those of [`Tails`]. While no helper is busy at any time,
    /// a completion either has no call, or pays for a helper.
    fn may_improve(&mut self, last: Class, purges: i64, last_calls: bool) -> bool {
        let helpers = self.helpers.paid();
        let batch = self.prefixes[self.order.len()].batch;
        let forced = self.paint.fewest_purges(self.stock.by_colour(), batch);
        if !self.is_below_best(purges + forced, helpers) {
            return false;
        }
        let mut helpers_with_calls = helpers;
        if !last_calls && self.helpers.peaks.iter().all(|&peak| peak == 0) {
            let changes = self.without_calls.fewest_changes(&mut self.stock, last);
            if changes.is_some_and(|changes| self.is_below_best(purges + changes, helpers)) {
                return true;
            }
            helpers_with_calls += 1;
            if !self.is_below_best(purges + forced, helpers_with_calls) {
                return false;
            }
        }
        let changes = self.with_calls.fewest_changes(&mut self.stock, last);
        changes.is_some_and(|changes| self.is_below_best(purges + changes, helpers_with_calls))
    }

    /// The dominance rule of dynamic programming. Two partial orders with one state have the same
    /// feasible completions, and each completion gives both the same peaks and the same further
    /// purges. So the one with more purges so far cannot end better. The one in the memo has been
    /// searched to the end, because it has as many cars as this one and the search is depth first.
    ///
    /// An order that is not dominated is remembered, while there is room.
    fn is_dominated(&mut self, purges: i64) -> bool {
        self.write_key();
        match self.memo.find(self.key.words()) {
            Some(node) if self.memo.records[node] <= purges => return true,
            Some(node) => self.memo.records[node] = purges,
            None if self.memo.exceeds(self.memo_bytes) => {}
            None => {
                self.memo.insert(self.key.words(), purges);
            }
        }
        false
    }

    fn write_key(&mut self) {
        let rank = self.order.len();
        let prefix = &self.prefixes[rank];
        self.key
            .start(self.model, self.paint, self.stock.left(), prefix);
        self.key.add_rules(self.model, &self.order, prefix);
        self.key.add_helpers(self.model, &self.helpers, rank);
    }
}

/// The rules whose helper the last car of `prefix` calls.
fn rules_that_call<'a>(model: &'a Model, prefix: &Prefix) -> Vec<&'a HelperRule> {
    let mut rules = Vec::new();
    for (chain, link) in model.chains.iter().zip(&prefix.links) {
        if link.calls
            && let ChainRule::Helper(rule) = &chain.rule
        {
            rules.push(rule);
        }
    }
    rules
}
