//! All that the rest of a day depends on, packed into a few words for the memo.

use crate::search::{ChainRule, Class, Helpers, Model, Paint, Prefix};

/// Every key of one day has the same fields, each as wide as its largest value.
#[derive(Default)]
pub(super) struct Key {
    words: Vec<u64>,
    /// The bits of the last word that are not in use.
    free_bits: u32,
}

impl Key {
    pub(super) fn words(&self) -> &[u64] {
        &self.words
    }

    /// Adds a field.
    #[inline]
    fn push(&mut self, value: u64, largest: u64) {
        debug_assert!(value <= largest);
        let width = u64::BITS - largest.leading_zeros();
        if width > self.free_bits {
            self.words.push(0);
            self.free_bits = u64::BITS;
        }
        self.free_bits -= width;
        if let Some(word) = self.words.last_mut() {
            *word |= value.unbounded_shl(self.free_bits);
        }
    }

    #[inline]
    fn push_count(&mut self, value: usize, largest: usize) {
        self.push(value as u64, largest as u64);
    }

    /// Starts a key with the cars `left` of each class, and the open batch.
    pub(super) fn start(&mut self, model: &Model, paint: &Paint, left: &[u16], prefix: &Prefix) {
        self.words.clear();
        self.free_bits = 0;
        for (&left, names) in left.iter().zip(&model.names) {
            self.push_count(left.into(), names.len());
        }
        let colour = prefix.batch.map_or(0, |batch| batch.colour.index() + 1);
        self.push_count(colour, paint.colour.len());
        // The batch's size matters only if the cars left of its colour could overfill it.
        let mut size = 0;
        if let Some(batch) = prefix.batch {
            let classes = left.iter().zip(&paint.colour);
            let alike = classes.filter(|&(_, &colour)| colour == batch.colour);
            let to_come: usize = alike.map(|(&left, _)| usize::from(left)).sum();
            if batch.cars + to_come > paint.max_batch {
                size = batch.cars;
            }
        }
        self.push_count(size, paint.max_batch);
    }

    /// Adds what each rule remembers after `order`. The cars left tell how many ranks are filled,
    /// and so what a window holds from before the day.
    pub(super) fn add_rules(&mut self, model: &Model, order: &[Class], prefix: &Prefix) {
        for rule in &model.windows {
            for age in 1..rule.length.min(model.cars() + 1) {
                let car = order.len().checked_sub(age).map(|rank| order[rank]);
                self.push(car.is_some_and(|class| rule.has[class]).into(), 1);
            }
        }
        for (chain, link) in model.chains.iter().zip(&prefix.links) {
            match &chain.rule {
                ChainRule::Workload(rule) => {
                    self.push(link.value, chain.start.value.max(rule.max_carry as u64));
                }
                ChainRule::Crossed(rule) => self.push_count(link.wait.into(), rule.gap),
                ChainRule::Helper(rule) => {
                    self.push(link.value, (1 << (rule.length - 1)) - 1);
                    self.push_count(link.wait.into(), rule.periods - 1);
                }
            }
        }
    }

    /// Adds the helpers' peaks, and the busy helpers from the period of the next `rank` on.
    pub(super) fn add_helpers(&mut self, model: &Model, helpers: &Helpers, rank: usize) {
        // A rule's calls are spaced, so it keeps at most one helper busy.
        let most = model.carried_peak() + model.helper_rules().count();
        for peak in helpers.peaks {
            self.push_count(peak, most);
        }
        for (period, &busy) in helpers.busy.iter().enumerate() {
            self.push_count(if period < rank { 0 } else { busy }, most);
        }
    }
}
