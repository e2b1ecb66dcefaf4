//! The keys of `--where`, and their values for a task.

use std::collections::BTreeSet;

use linelab_core::{Params, Value};
use linelab_results::PlannedTask;
use serde::{Deserialize, Serialize};

use super::ChoiceError;
use crate::campaign::plan::{Experiment, Item};

/// A task in its place in a campaign.
pub(crate) struct Candidate<'a> {
    pub experiment: &'a Experiment,
    pub item: &'a Item,
    pub task: &'a PlannedTask,
}

impl Candidate<'_> {
    pub(super) fn params(&self) -> Params {
        serde_json::from_str(&self.task.spec.params).expect("a task's parameters are our own JSON")
    }
}

/// A key that every task has.
struct Column {
    name: &'static str,
    value: fn(&Candidate) -> Option<Value>,
}

/// Their names are those that tables use.
const COLUMNS: &[Column] = &[
    Column {
        name: "experiment",
        value: |of| Some(text(&of.experiment.name)),
    },
    Column {
        name: "instance_set",
        value: |of| Some(text(&of.item.member.set)),
    },
    Column {
        name: "instance",
        value: |of| Some(text(&of.item.member.name)),
    },
    Column {
        name: "problem",
        value: |of| Some(text(&of.task.spec.problem)),
    },
    Column {
        name: "method",
        value: |of| Some(text(&of.task.spec.method)),
    },
    Column {
        name: "seed",
        value: |of| of.task.spec.seed.map(number),
    },
    Column {
        name: "repeat",
        value: |of| Some(number(of.task.repeat)),
    },
    Column {
        name: "combination",
        value: |of| of.task.combination.as_deref().map(text),
    },
];

/// As in a table, these names mean a parameter or a label if the campaign has one. After
/// `task.`, they always mean the column.
const YIELDING: [&str; 2] = ["repeat", "combination"];

/// The keys of `--where` that every campaign has, besides its parameters and labels.
pub fn choice_keys() -> impl Iterator<Item = &'static str> {
    COLUMNS.iter().map(|column| column.name)
}

/// What a condition is about.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Key {
    Column(String),
    Param(String),
    Label(String),
}

impl Key {
    pub(super) fn column(name: &str) -> Option<Self> {
        if let Some(own) = name.strip_prefix("task.") {
            return YIELDING.contains(&own).then(|| Self::Column(own.into()));
        }
        let is_column = choice_keys().any(|known| known == name) && !YIELDING.contains(&name);
        is_column.then(|| Self::Column(name.into()))
    }

    /// The one of a campaign's parameters and labels that a user's `name` means.
    pub(super) fn among(known: &BTreeSet<Self>, name: &str) -> Result<Self, ChoiceError> {
        let is_meant = |key: &&Self| key.name() == name || key.full_name() == name;
        let meant: Vec<_> = known.iter().filter(is_meant).collect();
        match meant[..] {
            [one] => Ok(one.clone()),
            [] if YIELDING.contains(&name) => Ok(Self::Column(name.into())),
            [] if name == "set" => Ok(Self::Column("instance_set".into())),
            [] => {
                let mut keys: Vec<_> = choice_keys().map(String::from).collect();
                keys.extend(YIELDING.map(|own| format!("task.{own}")));
                keys.extend(known.iter().map(Self::full_name));
                let name = name.into();
                Err(ChoiceError::UnknownKey { name, keys })
            }
            _ => Err(ChoiceError::AmbiguousKey(name.into())),
        }
    }

    fn name(&self) -> &str {
        match self {
            Self::Column(name) | Self::Param(name) | Self::Label(name) => name,
        }
    }

    fn full_name(&self) -> String {
        match self {
            Self::Column(name) => name.clone(),
            Self::Param(name) => format!("params.{name}"),
            Self::Label(name) => format!("labels.{name}"),
        }
    }

    /// As in a table, it is the empty text for a task that has none.
    pub(super) fn value_of(&self, candidate: &Candidate) -> Value {
        let value = match self {
            Self::Column(name) => {
                let column = COLUMNS.iter().find(|column| column.name == name);
                column.and_then(|column| (column.value)(candidate))
            }
            Self::Param(name) => candidate.params().get(name).cloned(),
            Self::Label(name) => candidate.item.member.labels.get(name).cloned(),
        };
        value.unwrap_or(Value::Text(String::new()))
    }
}

fn text(name: &str) -> Value {
    Value::Text(name.into())
}

fn number(integer: impl ToString) -> Value {
    Value::guess(&integer.to_string())
}
