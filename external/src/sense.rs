//! Whether a smaller objective is better, or a greater.

use serde::{Deserialize, Serialize};

/// Figures that differ by less than this share may be one number, printed twice. C's `%g` keeps
/// six digits, and so errs by up to 5e-6.
const PRINTING_ERROR: f64 = 1e-5;

/// The direction of an objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sense {
    /// Less is better, and a bound is a lower one.
    #[default]
    #[serde(alias = "minimize")]
    Minimise,
    /// More is better, and a bound is an upper one.
    #[serde(alias = "maximize")]
    Maximise,
}

impl Sense {
    /// Whether the objective `one` is worse than `other`.
    pub fn is_worse(self, one: f64, other: f64) -> bool {
        match self {
            Self::Minimise => one > other,
            Self::Maximise => one < other,
        }
    }

    /// Whether `one` is worse than `other` by more than rounding in print can explain.
    pub fn is_clearly_worse(self, one: f64, other: f64) -> bool {
        let margin = PRINTING_ERROR * one.abs().max(other.abs()).max(1.0);
        self.is_worse(one, other) && (one - other).abs() > margin
    }

    /// What to try when a solver's figures do not suit the sense that its experiment `declared`.
    pub fn hint(declared: Option<Self>) -> &'static str {
        match declared {
            None => "if it maximises, give its `external` experiment `sense = \"maximise\"`",
            Some(_) => "check the experiment's `sense`, and the solver's patterns",
        }
    }
}
