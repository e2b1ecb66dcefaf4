//! Choosing which of a campaign's tasks run, and which run again.
//!
//! A client makes a [`Request`], which travels with the plan. The coordinator joins it with what
//! is under way into a [`Choice`], which gives each task its turn as the plan is expanded.

mod filter;
mod key;
mod order;

use filter::Filter;
pub(crate) use key::Candidate;
pub use key::choice_keys;
use linelab_core::Value;
use linelab_results::{Database, Scope, StoreError, Turn};
pub(crate) use order::Order;
use serde::{Deserialize, Serialize};

use crate::Campaign;

/// Why no tasks can be chosen.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ChoiceError {
    /// No task has such a key.
    #[error("unknown key `{name}` in --where; the keys are: {}", keys.join(", "))]
    UnknownKey {
        /// As it was given.
        name: String,
        /// Those that the campaign has.
        keys: Vec<String>,
    },
    /// A parameter and a label both have this name.
    #[error("`{0}` is ambiguous: write `params.{0}` or `labels.{0}`")]
    AmbiguousKey(String),
    /// No task meets all conditions.
    #[error("no task matches {filter}\n{}", values.join("\n"))]
    NoMatch {
        /// The conditions, as flags.
        filter: String,
        /// For each of their keys, the values that there are, in words.
        values: Vec<String>,
    },
}

impl Campaign {
    /// Lets only the tasks run that have these values, as a table's `where` chooses them. Without
    /// any pair, all are chosen. With `rerun`, those that have a result are solved again.
    pub fn choose(&mut self, pairs: &[(String, Value)], rerun: bool) -> Result<(), ChoiceError> {
        let filter = Filter::new(&self.plan, pairs)?;
        if !filter.is_empty() {
            filter.check(&self.plan)?;
        }
        self.plan.request = Request { filter, rerun };
        Ok(())
    }

    /// The number of its tasks that are not chosen.
    pub fn tasks_left_out(&self) -> u64 {
        self.plan.request.filter.count_dropped(&self.plan)
    }
}

/// What one submission asks for.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Request {
    filter: Filter,
    rerun: bool,
}

impl Request {
    /// Whether it asks for all that the campaign lacks, and no more.
    pub(crate) fn is_plain(&self) -> bool {
        self.filter.is_empty() && !self.rerun
    }
}

/// A request that a coordinator has taken. Databases store a list of these as JSON.
#[derive(Default, PartialEq, Serialize, Deserialize)]
struct Part {
    filter: Filter,
    /// For a rerun, the id of the last attempt before it began.
    rerun_after: Option<i64>,
}

/// All that a version of a campaign is to run.
pub(crate) struct Choice {
    own: Part,
    /// Those of earlier submissions that are still under way.
    carried: Vec<Part>,
    /// What the user should know about an earlier rerun.
    pub note: Option<&'static str>,
}

impl Choice {
    /// While the campaign `is_under_way`, a request adds to the earlier ones, and otherwise it
    /// takes their place. One that repeats an unfinished rerun goes on with it.
    pub(crate) fn new(
        request: &Request,
        database: &Database,
        campaign: &str,
        is_under_way: bool,
    ) -> Result<Self, StoreError> {
        let last_attempt = database.last_attempt()?;
        let mut choice = Self {
            own: Part {
                filter: request.filter.clone(),
                rerun_after: request.rerun.then_some(last_attempt),
            },
            carried: Vec::new(),
            note: None,
        };
        let Some(stored) = database.choice(campaign)? else {
            return Ok(choice);
        };
        let mut earlier: Vec<Part> = match &stored.json {
            Some(json) => serde_json::from_str(json)?,
            None => vec![Part::default()],
        };
        if let [only] = &earlier[..]
            && stored.has_unfinished_rerun
            && request.rerun
            && only.filter == request.filter
        {
            choice.own.rerun_after = only.rerun_after;
            choice.note = Some("this goes on with a rerun that had not ended");
        } else if is_under_way {
            earlier.retain(|part| *part != choice.own);
            choice.carried = earlier;
        } else if stored.has_unfinished_rerun {
            choice.note =
                Some("an unfinished rerun is given up, so its other tasks keep their old results");
        }
        Ok(choice)
    }

    fn parts(&self) -> impl Iterator<Item = &Part> {
        self.carried.iter().chain([&self.own])
    }

    /// Whether the task runs, and whether it runs again. It has no place yet.
    pub(crate) fn turn_of(&self, candidate: &Candidate) -> Turn {
        let mut turn = Turn::default();
        turn.scope = Scope::LeftOut;
        for part in &self.carried {
            if part.filter.keeps(candidate) {
                turn.scope = Scope::CarriedOver;
                turn.rerun_after = turn.rerun_after.max(part.rerun_after);
            }
        }
        if self.own.filter.keeps(candidate) {
            turn.scope = Scope::Chosen;
            turn.rerun_after = turn.rerun_after.max(self.own.rerun_after);
        }
        turn
    }

    pub(crate) fn to_json(&self) -> String {
        serde_json::to_string(&Vec::from_iter(self.parts())).expect("a choice is plain data")
    }

    /// The flags of its parts. It is empty if one of them has all tasks.
    pub(crate) fn in_words(&self) -> String {
        if self.parts().any(|part| part.filter.is_empty()) {
            return String::new();
        }
        let filters: Vec<_> = self.parts().map(|part| part.filter.to_string()).collect();
        filters.join(", and ")
    }
}
