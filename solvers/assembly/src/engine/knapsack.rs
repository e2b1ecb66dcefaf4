//! A linear constraint on the tasks of a station.

/// Sizes of tasks whose sum is at most `capacity` on every feasible station.
#[derive(Clone, Debug)]
pub(crate) struct Knapsack {
    pub sizes: Vec<i64>,
    pub capacity: i64,
}

impl Knapsack {
    /// The same constraint in the smallest numbers, which make tighter bounds and smaller tables.
    ///
    /// Every sum of sizes is a multiple of their common factor and is at most their total. So the
    /// same sets fit once the capacity is rounded down to such a multiple, and cut to that total.
    pub(crate) fn new(mut sizes: Vec<i64>, capacity: i64) -> Self {
        let factor = sizes.iter().copied().fold(0, num_integer::gcd).max(1);
        for size in &mut sizes {
            *size /= factor;
        }
        let total = sizes.iter().sum();
        // Bounds divide by the capacity, so it stays positive even if no task has a size.
        let capacity = (capacity / factor).min(total).max(1);
        Self { sizes, capacity }
    }

    /// By how much a load of this size is too large, as a part of the capacity.
    #[inline]
    pub(crate) fn excess_of(&self, size: i64) -> f64 {
        (size - self.capacity).max(0) as f64 / self.capacity as f64
    }

    /// The size of all tasks together.
    pub(crate) fn total(&self) -> i64 {
        self.sizes.iter().sum()
    }
}
