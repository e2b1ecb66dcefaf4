//! What one line of a command's output says.

use serde_json::Value as Json;

/// How much of a line is quoted in a complaint about it.
const QUOTED_CHARS: usize = 120;

pub(crate) type Metrics = serde_json::Map<String, Json>;

#[derive(Default)]
pub(crate) struct Message {
    pub solution: Option<Json>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub proof: Option<Proof>,
    pub metrics: Metrics,
    /// The parts of the line that seem meant for us, and could not be read.
    pub doubts: Vec<Doubt>,
}

/// A claim that settles the case.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Proof {
    Optimal,
    /// With the solver's reason.
    Infeasible(String),
}

/// Something that could not be read.
#[derive(Clone)]
pub(crate) struct Doubt {
    /// What it was and why, with its text.
    pub words: String,
    pub kind: DoubtKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DoubtKind {
    /// It may have been the best objective. The task fails, unless a later one is read.
    LostObjective,
    /// The same for the bound.
    LostBound,
    /// It looks like a message in a form that we do not take. The task fails if it has no other.
    StrayMessage,
    /// It is a warning, and no more.
    Harmless,
    /// An objective such as `inf`, which explains a result without one.
    NoValue,
}

impl Message {
    pub(crate) fn of_doubt(kind: DoubtKind, words: String) -> Self {
        Self {
            doubts: vec![Doubt { words, kind }],
            ..Self::default()
        }
    }
}

/// The start of a text, in backticks.
pub(crate) fn quoted(text: &str) -> String {
    let text = text.trim();
    if text.chars().nth(QUOTED_CHARS).is_some() {
        format!("`{text:.QUOTED_CHARS$}…`")
    } else {
        format!("`{text}`")
    }
}
