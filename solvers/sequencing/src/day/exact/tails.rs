//! A bound on the purges of the rest of a day, by Held and Karp's dynamic programme over the cars
//! that are left and the last one placed.
//!
//! It relaxes the day to two conditions that every feasible order meets. Each car must be able to
//! follow the one before it, and the cars left must fit the ranks left under each ratio. Then it
//! counts the changes of colour, each of which is a purge.

use linelab_core::{Budget, bits};

use super::stock::{Ratio, Stock, bit_of, ratios};
use crate::search::{ChainRule, Class, Link, Model, Paint};

/// The most entries of a table, at a byte each. A larger one would bound a larger day, and take
/// seconds to fill.
const MAX_ENTRIES: usize = 1 << 27;
/// The entries between two looks at the clock. More would save little, and overrun the time limit.
const ENTRIES_PER_LOOK: u64 = 4096;
/// An entry is 0 until it is known. Then it is the changes of colour plus 1, or `DEAD_END`.
const DEAD_END: u8 = u8::MAX;

/// Which orders a table bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Calls {
    Allowed,
    /// Those in which no car after the last one placed calls a helper.
    Forbidden,
}

impl Calls {
    /// Whether no car may be one too many under the ratio.
    fn must_keep(self, ratio: &Ratio) -> bool {
        !ratio.has_helper || self == Self::Forbidden
    }
}

/// Whether `second` may come straight after `first`, whatever came before them.
///
/// A carry is never below 0, and a higher one leaves a higher one. So a pair that breaks a workload
/// rule from no carry breaks it from any. A crossed rule bars the second car for the first alone.
/// Under a ratio of 1, the second of two cars with the option is one too many, unless the first has
/// called a helper and so restarted the count.
fn may_follow(model: &Model, ratios: &[Ratio], first: Class, second: Class, calls: Calls) -> bool {
    let overloads = |ratio: &Ratio| {
        ratio.at_most <= 1 && ratio.length > 1 && ratio.has[first] && ratio.has[second]
    };
    let breaks = |rule: &ChainRule| {
        let after_first = rule.step(Link::default(), first);
        !matches!(rule, ChainRule::Helper(_)) && rule.step(after_first, second).is_fault
    };
    !ratios
        .iter()
        .any(|ratio| calls.must_keep(ratio) && overloads(ratio))
        && !model.chains.iter().any(|chain| breaks(&chain.rule))
}

/// The table of one relaxation. Its entries are worked out when they are first asked for.
pub(super) struct Tails {
    /// By the number of a stock, and then by the last class placed. Empty if it would be too large.
    entries: Vec<u8>,
    /// By class, the classes that may follow it, and those of its colour.
    followers: Vec<u64>,
    same_colour: Vec<u64>,
    /// By the number of ranks left, the capacity of each ratio.
    capacities: Vec<Vec<usize>>,
    budget: Budget,
    worked_out: u64,
    is_out_of_time: bool,
}

impl Tails {
    /// It takes at most a quarter of the memory.
    pub(super) fn new(model: &Model, paint: &Paint, calls: Calls, budget: Budget) -> Self {
        let ratios = ratios(model);
        let mut capacities = Vec::new();
        for ranks in 0..=model.cars() {
            let capacity = |ratio: &Ratio| {
                if calls.must_keep(ratio) {
                    ratio.capacity(ranks)
                } else {
                    ranks
                }
            };
            capacities.push(ratios.iter().map(capacity).collect());
        }
        let mut tails = Self {
            entries: Vec::new(),
            followers: Vec::new(),
            same_colour: Vec::new(),
            capacities,
            budget,
            worked_out: 0,
            is_out_of_time: false,
        };
        let digits = model.names.iter().map(|names| names.len() + 1);
        let size = digits.fold(model.names.len(), usize::saturating_mul);
        if size > MAX_ENTRIES.min(budget.table_bytes() / 4)
            || model.cars() + 1 >= usize::from(DEAD_END)
        {
            return tails;
        }
        tails.entries = vec![0; size];
        for first in model.classes() {
            let followers = model.classes();
            let followers =
                followers.filter(|&second| may_follow(model, &ratios, first, second, calls));
            tails.followers.push(followers.map(bit_of).sum());
            let alike = model
                .classes()
                .filter(|&other| !paint.tells_apart(first, other));
            tails.same_colour.push(alike.map(bit_of).sum());
        }
        tails
    }

    pub(super) fn bytes(&self) -> usize {
        self.entries.len()
    }

    /// A lower bound on the changes of colour from `last` through all of `stock`, or `None` if no
    /// order of them is feasible. With [`Calls::Forbidden`], `last` must not have called.
    #[inline]
    pub(super) fn fewest_changes(&mut self, stock: &mut Stock, last: Class) -> Option<i64> {
        if self.entries.is_empty() {
            return self.has_room_for(stock).then_some(0);
        }
        let entry = self.entry(stock, last);
        (entry != DEAD_END).then(|| i64::from(entry - 1))
    }

    #[inline]
    fn has_room_for(&self, stock: &Stock) -> bool {
        let mut needs = stock.with_option.iter().zip(&self.capacities[stock.cars]);
        needs.all(|(cars, capacity)| cars <= capacity)
    }

    #[inline]
    fn index(&self, stock_number: usize, last: Class) -> usize {
        stock_number * self.followers.len() + last.index()
    }

    fn entry(&mut self, stock: &mut Stock, last: Class) -> u8 {
        let index = self.index(stock.number, last);
        if self.entries[index] == 0 {
            self.entries[index] = self.work_out(stock, last);
        }
        self.entries[index]
    }

    /// The colours in stock besides that of `last`. Each needs a change.
    #[inline]
    fn other_colours(&self, stock: &Stock, last: Class) -> u8 {
        let mut colours = 0;
        let mut classes = stock.classes & !self.same_colour[last];
        while classes != 0 {
            classes &= !self.same_colour[classes.trailing_zeros() as usize];
            colours += 1;
        }
        colours
    }

    /// Once the time is up, an entry is only the weak bound of its colours.
    fn work_out(&mut self, stock: &mut Stock, last: Class) -> u8 {
        if stock.cars == 0 {
            return 1;
        }
        if !self.has_room_for(stock) {
            return DEAD_END;
        }
        let floor = 1 + self.other_colours(stock, last);
        self.worked_out += 1;
        if self.worked_out.is_multiple_of(ENTRIES_PER_LOOK) {
            self.is_out_of_time = self.budget.is_spent();
        }
        if self.is_out_of_time {
            return floor;
        }
        let followers = stock.classes & self.followers[last];
        let alike = self.same_colour[last];
        let mut best = DEAD_END;
        for (classes, changes) in [(followers & alike, 0), (followers & !alike, 1)] {
            for next in bits::members(&[classes]).map(Class::new) {
                let mut rest = self.entries[self.index(stock.number - stock.strides[next], next)];
                if rest == 0 {
                    stock.take(next);
                    rest = self.entry(stock, next);
                    stock.put_back(next);
                }
                best = best.min(rest.saturating_add(changes));
                if best == floor {
                    return best;
                }
            }
        }
        best
    }
}
