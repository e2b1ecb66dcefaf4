//! Choosing the kind of move. Which kinds pay differs from day to day and from stage to stage, so
//! each gets a share of the work that follows what it has lately earned.

use rand::{Rng, RngExt};

use super::kinds::Kind;

/// The work is shared by the kinds' gains, by their level moves, and evenly, in the proportions
/// 1 : `LEVEL_SHARE` : `EVEN_SHARE`. Level moves carry the search across a plateau, though many
/// change little. The even share keeps trying the kinds whose gains are rare.
const LEVEL_SHARE: f64 = 0.5;
const EVEN_SHARE: f64 = 0.4;
/// The part of a record that outlasts a revision. More is steadier, and slower to follow a change.
const MEMORY: f64 = 0.99;

/// What a kind has lately done.
#[derive(Clone, Copy, Default)]
pub(super) struct Record {
    pub batches: f64,
    pub work: f64,
    /// Its moves that lowered the cost, and those that were made and left it as it was.
    pub gains: f64,
    pub level_moves: f64,
}

pub(super) struct Menu {
    kinds: Vec<Kind>,
    records: Vec<Record>,
    /// By kind, the sum of the chances up to its own.
    thresholds: Vec<f64>,
}

impl Menu {
    pub(super) fn new() -> Self {
        let kinds = Kind::all();
        Self {
            records: vec![Record::default(); kinds.len()],
            thresholds: (1..=kinds.len()).map(|sum| sum as f64).collect(),
            kinds,
        }
    }

    /// A kind for the next batch of moves, with the record that the batch must add to.
    pub(super) fn choose(&mut self, rng: &mut impl Rng) -> (Kind, &mut Record) {
        let last = self.kinds.len() - 1;
        let drawn = rng.random::<f64>() * self.thresholds[last];
        let index = self.thresholds[..last].partition_point(|&sum| sum <= drawn);
        (self.kinds[index], &mut self.records[index])
    }

    /// Shares out the work anew, and lets the records fade.
    pub(super) fn revise(&mut self) {
        if self.records.iter().any(|record| record.batches == 0.0) {
            return;
        }
        let gain_rates = self.shares(|record| record.gains);
        let level_rates = self.shares(|record| record.level_moves);
        let even = EVEN_SHARE / self.kinds.len() as f64;
        let mut sum = 0.0;
        for (index, record) in self.records.iter_mut().enumerate() {
            let share = even + gain_rates[index] + LEVEL_SHARE * level_rates[index];
            // A kind whose batches take more work needs fewer of them to get its share.
            sum += share * record.batches / record.work;
            self.thresholds[index] = sum;
            record.batches *= MEMORY;
            record.work *= MEMORY;
            record.gains *= MEMORY;
            record.level_moves *= MEMORY;
        }
    }

    /// By kind, what it has `earned` for its work, as a share of the sum over the kinds.
    fn shares(&self, earned: impl Fn(&Record) -> f64) -> Vec<f64> {
        let records = self.records.iter();
        let rates: Vec<f64> = records.map(|record| earned(record) / record.work).collect();
        let sum = rates.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        rates.iter().map(|rate| rate / sum).collect()
    }
}
