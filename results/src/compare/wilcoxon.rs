//! Wilcoxon's signed-rank test.
//!
//! Differences are ranked by their size. If neither side is faster, each rank is as likely to
//! belong to a positive difference as to a negative one. The p-value is then the chance that the
//! ranks of one sign sum to as little as was seen.

/// Up to this many pairs, the distribution is counted exactly, in cubic time. Beyond, it is
/// nearly normal.
const EXACT_UP_TO: usize = 50;

/// The two-sided p-value for paired differences. Zeros are dropped, so all zeros give `None`.
pub(super) fn p_value(differences: &[f64]) -> Option<f64> {
    let mut sorted = differences.to_vec();
    sorted.retain(|&difference| difference != 0.0);
    if sorted.is_empty() {
        return None;
    }
    sorted.sort_unstable_by(|a, b| a.abs().total_cmp(&b.abs()));
    let ranks = doubled_ranks(&sorted);

    let mut positive_sum = 0;
    let mut negative_sum = 0;
    for (&difference, rank) in sorted.iter().zip(&ranks) {
        if difference > 0.0 {
            positive_sum += rank;
        } else {
            negative_sum += rank;
        }
    }
    let smaller_sum = positive_sum.min(negative_sum);
    let one_sided = if ranks.len() <= EXACT_UP_TO {
        exact_chance(&ranks, smaller_sum)
    } else {
        normal_chance(&ranks, smaller_sum)
    };
    Some((2.0 * one_sided).min(1.0))
}

/// Ties share their mean rank, which is whole once it is doubled.
fn doubled_ranks(sorted: &[f64]) -> Vec<usize> {
    let mut ranks = Vec::new();
    for tied in sorted.chunk_by(|a, b| a.abs() == b.abs()) {
        let first = ranks.len() + 1;
        let last = ranks.len() + tied.len();
        ranks.resize(last, first + last);
    }
    ranks
}

/// The chance that a random subset of the ranks sums to at most `limit`.
fn exact_chance(ranks: &[usize], limit: usize) -> f64 {
    // The chance of each sum, over the ranks so far.
    let mut chance = vec![0.0; limit + 1];
    chance[0] = 1.0;
    for &rank in ranks {
        for sum in (0..=limit).rev() {
            let without_rank = chance[sum];
            let with_rank = if sum >= rank { chance[sum - rank] } else { 0.0 };
            chance[sum] = (without_rank + with_rank) / 2.0;
        }
    }
    chance.iter().sum()
}

/// The same chance under the normal distribution that has the sum's mean and variance.
fn normal_chance(ranks: &[usize], limit: usize) -> f64 {
    let mean = ranks.iter().sum::<usize>() as f64 / 2.0;
    let variance: f64 = ranks.iter().map(|&rank| (rank as f64).powi(2) / 4.0).sum();
    libm::erfc((mean - limit as f64) / (2.0 * variance).sqrt()) / 2.0
}

/// The expected values are from `scipy.stats.wilcoxon`.
#[cfg(test)]
mod tests {
    use super::p_value;

    #[track_caller]
    fn check(differences: impl IntoIterator<Item = i32>, expected: f64) {
        let differences: Vec<_> = differences.into_iter().map(f64::from).collect();
        let found = p_value(&differences).unwrap();
        assert!((found - expected).abs() < 1e-9, "{found}");
    }

    #[test]
    fn a_small_sample_matches_scipy() {
        let differences = [6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75];
        check(differences, 0.041259765625);
    }

    #[test]
    fn a_large_sample_with_ties_and_zeros_matches_scipy() {
        check(
            (0..80).map(|index| index * 37 % 23 - 9),
            0.02688835357211165,
        );
    }

    #[test]
    fn equal_sides_have_no_p_value() {
        assert_eq!(p_value(&[0.0]), None);
    }
}
