//! The partial lines of a draft, and the choice of the best among them.

use linelab_core::set::Set;
use rustc_hash::FxHashMap;

use super::load::Load;

/// A partial line. Costs are in fine units.
#[derive(Clone)]
pub(super) struct Sketch<const W: usize> {
    pub left: Set<W>,
    /// The cost of its blocks.
    pub cost: i64,
    /// What the operations left are worth, and what they are expected to cost besides.
    pub worth: i64,
    pub regret: i64,
    /// Its index in the layer of the station before.
    pub parent: usize,
    /// Its last station.
    pub load: Load,
}

impl<const W: usize> Sketch<W> {
    /// Less is better.
    #[inline]
    pub(super) fn score(&self) -> i64 {
        self.cost + self.worth + self.regret
    }
}

/// Keeps the best sketches, with at most one for each set of operations left.
pub(super) struct Pool<const W: usize> {
    width: usize,
    sketches: Vec<Sketch<W>>,
    /// The least cost at which each set has been offered.
    cheapest: FxHashMap<Set<W>, i64>,
    /// A sketch with this score or more would not be kept.
    pub too_high: i64,
}

impl<const W: usize> Pool<W> {
    pub(super) fn new(width: usize) -> Self {
        Self {
            width,
            sketches: Vec::new(),
            cheapest: FxHashMap::default(),
            too_high: i64::MAX,
        }
    }

    /// Whether the pool has no sketch that leaves the same at no higher cost.
    pub(super) fn lacks(&self, sketch: &Sketch<W>) -> bool {
        let known = self.cheapest.get(&sketch.left);
        known.is_none_or(|&cost| sketch.cost < cost)
    }

    /// Adds a sketch that it [lacks](Self::lacks).
    pub(super) fn add(&mut self, sketch: Sketch<W>) {
        self.cheapest.insert(sketch.left, sketch.cost);
        self.sketches.push(sketch);
        if self.sketches.len() >= 2 * self.width {
            self.narrow();
        }
    }

    /// The best first.
    pub(super) fn into_best(mut self) -> Vec<Sketch<W>> {
        self.narrow();
        self.sketches
    }

    fn narrow(&mut self) {
        let cheapest = &mut self.cheapest;
        self.sketches
            .retain(|sketch| cheapest[&sketch.left] == sketch.cost);
        self.sketches.sort_by_cached_key(Sketch::score);
        for dropped in self.sketches.iter().skip(self.width) {
            cheapest.remove(&dropped.left);
        }
        self.sketches.truncate(self.width);
        if let Some(worst) = self.sketches.get(self.width - 1) {
            self.too_high = worst.score();
        }
    }
}
