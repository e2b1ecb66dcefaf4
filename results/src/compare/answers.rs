//! Comparing the status and the objective of paired results.

use super::pairs::Pair;
use super::verdicts::Verdict;

pub(super) fn by_status(pair: &Pair) -> Verdict {
    Verdict::less_is_better(pair.first.achievement(), pair.second.achievement())
}

/// `None` if only one of the two has an objective.
pub(super) fn by_objective(pair: &Pair) -> Option<Verdict> {
    let [first, second] = [pair.first, pair.second].map(|one| one.as_cost(one.objective));
    match (first, second) {
        (Some(first), Some(second)) => Some(Verdict::less_is_better(first, second)),
        (None, None) => Some(Verdict::Same),
        _ => None,
    }
}

/// Whether one proves an optimum, and the other that there is no solution.
pub(super) fn proofs_conflict(pair: &Pair) -> bool {
    pair.first.has_proof() && pair.second.has_proof() && pair.first.status != pair.second.status
}
