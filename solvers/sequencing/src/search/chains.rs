//! Chains: the rules that pass a state from car to car.

use std::ops::Range;

use super::classes::Class;

/// A rule, and the state in which yesterday's cars leave it.
pub(crate) struct Chain {
    pub rule: ChainRule,
    pub start: Link,
}

/// The state of a chain after a car, and what that car did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Link {
    /// For a workload rule, the carry. For a helper rule, a bit for each car with the option that
    /// it remembers, where bit 0 is the latest car.
    pub value: u64,
    /// The coming ranks at which the option of a crossed rule, or a call, is not allowed.
    pub wait: u16,
    /// Whether the car broke the rule.
    pub is_fault: bool,
    /// Whether the car called a helper.
    pub calls: bool,
}

impl Link {
    /// Whether a helper rule remembers the car `age` ranks back, where 1 is the latest car.
    pub(crate) fn remembers(self, age: usize) -> bool {
        (self.value >> (age - 1)) & 1 == 1
    }

    #[inline]
    pub(super) fn faults(self) -> i32 {
        self.is_fault.into()
    }
}

pub(crate) enum ChainRule {
    Workload(WorkloadRule),
    Crossed(CrossedRule),
    Helper(HelperRule),
}

impl ChainRule {
    /// The link after one more car.
    #[inline]
    pub(crate) fn step(&self, before: Link, class: Class) -> Link {
        match self {
            Self::Workload(rule) => rule.step(before, class),
            Self::Crossed(rule) => rule.step(before, class),
            Self::Helper(rule) => rule.step(before, class),
        }
    }

    #[inline]
    pub(super) fn tells_apart(&self, a: Class, b: Class) -> bool {
        match self {
            Self::Workload(rule) => rule.extra[a] != rule.extra[b],
            Self::Crossed(rule) => rule.has[a] != rule.has[b] || rule.bars[a] != rule.bars[b],
            Self::Helper(rule) => rule.has[a] != rule.has[b],
        }
    }
}

/// A station may fall behind by no more than `max_carry`.
pub(crate) struct WorkloadRule {
    /// By class, its time at the station less the cycle time.
    pub extra: Vec<i64>,
    pub max_carry: i64,
}

impl WorkloadRule {
    #[inline]
    fn step(&self, before: Link, class: Class) -> Link {
        let carry = (before.value as i64 + self.extra[class]).max(0);
        Link {
            // The carry is cut back, so that one fault does not spoil the ranks after it.
            value: carry.min(self.max_carry) as u64,
            is_fault: carry > self.max_carry,
            ..Link::default()
        }
    }
}

/// A car that `bars` keeps the cars that `has` marks from the next `gap` ranks. Both are by class.
pub(crate) struct CrossedRule {
    pub has: Vec<bool>,
    pub bars: Vec<bool>,
    pub gap: usize,
}

impl CrossedRule {
    #[inline]
    fn step(&self, before: Link, class: Class) -> Link {
        let wait = if self.bars[class] {
            self.gap as u16
        } else {
            before.wait.saturating_sub(1)
        };
        Link {
            wait,
            is_fault: self.has[class] && before.wait > 0,
            ..Link::default()
        }
    }
}

/// A car that makes more than `at_most` with the option among the last `length` calls a helper.
/// The rule then forgets that car, and all before it.
pub(crate) struct HelperRule {
    /// By class, whether it has the option.
    pub has: Vec<bool>,
    pub at_most: usize,
    /// At most 64.
    pub length: usize,
    /// The periods from a call until its helper is busy.
    pub delay: usize,
    /// How long a helper is busy, and the fewest ranks from one call to the next.
    pub periods: usize,
}

impl HelperRule {
    /// The periods in which a call by the car at `rank` keeps a helper busy.
    #[inline]
    pub(crate) fn busy_periods(&self, rank: usize) -> Range<usize> {
        rank + self.delay..rank + self.delay + self.periods
    }

    /// Whether a car with the option would call a helper after `link`.
    #[inline]
    pub(super) fn is_full(&self, link: Link) -> bool {
        link.value.count_ones() as usize >= self.at_most
    }

    #[inline]
    fn step(&self, before: Link, class: Class) -> Link {
        let has_option = self.has[class];
        if has_option && self.is_full(before) {
            return Link {
                value: 0,
                wait: self.periods as u16 - 1,
                is_fault: before.wait > 0,
                calls: true,
            };
        }
        let with_this_car = (before.value << 1) | u64::from(has_option);
        let in_next_window = (1 << (self.length - 1)) - 1;
        Link {
            value: with_this_car & in_next_window,
            wait: before.wait.saturating_sub(1),
            ..Link::default()
        }
    }
}
