//! Why a plot is not drawn.

use super::proofs::TELLING_TIME;
use super::sweep::MAX_VALUES;

/// Why a plot would tell nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum LeftOut {
    TooQuick,
    NoProof,
    NoRivalProofs,
    NoGap,
    Tied,
    TiedInPart,
    Flat,
    OnePoint,
    NoValue,
    Incomplete,
    TooManyValues,
    NoRoom,
}

impl LeftOut {
    /// The note on the plots that are left out for this reason.
    pub(super) fn note(self, plots: &[String]) -> String {
        let reason = match self {
            Self::TooQuick => &format!("all times are under {TELLING_TIME} s"),
            Self::NoProof => "no proof came in time",
            Self::NoRivalProofs => "fewer than two of the methods have proofs",
            Self::NoGap => "no solution differs from the best known",
            Self::Tied => "the two tie on every pair of results",
            Self::TiedInPart => "some pairs lack a figure, and the two tie on the others",
            Self::Flat => "the lines would be flat",
            Self::OnePoint => "there is at most one point",
            Self::NoValue => "there is no value to draw",
            Self::Incomplete => "each instance has a task without an objective",
            Self::TooManyValues => &format!("the parameter has over {MAX_VALUES} values"),
            Self::NoRoom => "there is no room",
        };
        format!("Not drawn, since {reason}: {}.", plots.join("; "))
    }
}
