//! How the second of a pair does in one respect, and the count over all pairs.

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Verdict {
    Worse,
    Same,
    Better,
}

impl Verdict {
    /// The verdict on `second`, for a figure of which less is better.
    pub(super) fn less_is_better<T: PartialOrd>(first: T, second: T) -> Self {
        if second < first {
            Self::Better
        } else if second > first {
            Self::Worse
        } else {
            Self::Same
        }
    }
}

#[derive(Default)]
pub(super) struct Verdicts {
    better: usize,
    worse: usize,
    same: usize,
}

impl Verdicts {
    pub(super) fn add(&mut self, verdict: Verdict) {
        match verdict {
            Verdict::Worse => self.worse += 1,
            Verdict::Same => self.same += 1,
            Verdict::Better => self.better += 1,
        }
    }

    pub(super) fn total(&self) -> usize {
        self.better + self.worse + self.same
    }

    /// A row of the comparison's summary.
    pub(super) fn row(&self, respect: &str) -> Vec<Json> {
        vec![
            respect.into(),
            self.better.into(),
            self.worse.into(),
            self.same.into(),
        ]
    }

    pub(super) fn regression(&self, respect: &str) -> Option<String> {
        (self.worse > 0).then(|| format!("{} results have a worse {respect}", self.worse))
    }
}
