//! How many of a station's operations may be late.

use super::case::Case;
use super::late_limit::LateLimit;

/// ⌊θ·k⌋ or min(k, Γ), for each number k of operations. From one k to the next it rises by 0 or 1,
/// which is all that the methods ask of it.
pub(super) struct LateCounts {
    /// By k, from 0 to all of the case's operations. A spare copy of the last entry follows, which
    /// only [`LateCounts::typical_share`] notices.
    counts: Vec<usize>,
}

impl LateCounts {
    pub(super) fn new(case: &Case, limit: LateLimit) -> Self {
        let all = case.deviations.len();
        let mut counts: Vec<usize> = match limit {
            LateLimit::Theta(theta) => {
                let (numerator, denominator) = theta.fraction();
                (0..=all as i128)
                    .map(|operations| (numerator * operations / denominator) as usize)
                    .collect()
            }
            LateLimit::Gamma(gamma) => (0..=all).map(|operations| operations.min(gamma)).collect(),
        };
        counts.push(counts[all]);
        Self { counts }
    }

    /// The late ones among so many operations.
    #[inline]
    pub(super) fn among(&self, operations: usize) -> usize {
        self.counts[operations]
    }

    /// Whether no operation is ever late.
    pub(super) fn are_zero(&self) -> bool {
        self.counts.last() == Some(&0)
    }

    /// The greatest number of operations, up to `most`, among which at most `late` are late.
    pub(super) fn most_operations_with(&self, late: usize, most: usize) -> usize {
        self.counts[..=most].partition_point(|&count| count <= late) - 1
    }

    /// A little less than θ: with the spare entry, it is ⌊θ·n⌋ / (n + 2) for n operations.
    ///
    /// It only sets the first guess of the bin-packing program, so any value would be valid. But
    /// another one would change that program's course, and so the nodes and lines of `exact`.
    pub(super) fn typical_share(&self) -> f64 {
        let entries = self.counts.len();
        self.counts[entries - 1] as f64 / entries as f64
    }
}
