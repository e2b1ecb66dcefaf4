//! The two ways to find the loads that weigh most, which give the bin-packing program its columns.

use super::catalogue::Catalogue;
use super::patterns::Patterns;

/// A load, as far as the program's rows tell.
pub(super) struct Pattern {
    /// The row of each of its tasks.
    pub classes: Vec<usize>,
    pub weight: i32,
}

pub(super) enum Pricer {
    /// It knows no precedence, and has a row for each class of tasks.
    Automaton(Patterns),
    /// It has a row for each task.
    Catalogue(Catalogue),
}

impl Pricer {
    /// The work done so far, in the units of [`work`](super::work).
    pub(super) fn work(&self) -> u64 {
        match self {
            Self::Automaton(patterns) => patterns.work,
            Self::Catalogue(catalogue) => catalogue.work,
        }
    }

    /// The heaviest load, given a weight for each row, none of them negative.
    pub(super) fn heaviest(&mut self, weights: &[i32]) -> Pattern {
        match self {
            Self::Automaton(patterns) => patterns.heaviest(weights),
            Self::Catalogue(catalogue) => catalogue.heaviest(weights),
        }
    }

    /// At most `most` further loads that outweigh a station, in the `weights` of the last call to
    /// [`Pricer::heaviest`].
    pub(super) fn other_heavy(&mut self, weights: &[i32], most: usize) -> Vec<Pattern> {
        match self {
            Self::Automaton(patterns) => patterns.other_heavy(weights, most),
            Self::Catalogue(catalogue) => catalogue.other_heavy(weights, most),
        }
    }
}
