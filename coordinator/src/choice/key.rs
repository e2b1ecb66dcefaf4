//! The keys of `--where`, and their values for a task.

use std::collections::BTreeSet;

use linelab_core::Params;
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
    value: fn(&Candidate) -> Option<String>,
}

/// Their names are those that tables use.
const COLUMNS: &[Column] = &[
    Column {
        name: "experiment",
        value: |of| Some(of.experiment.name.clone()),
    },
    Column {
        name: "instance_set",
        value: |of| Some(of.item.member.set.clone()),
    },
    Column {
        name: "instance",
        value: |of| Some(of.item.member.name.clone()),
    },
    Column {
        name: "problem",
        value: |of| Some(of.task.spec.problem.to_string()),
    },
    Column {
        name: "method",
        value: |of| Some(of.task.spec.method.to_string()),
    },
    Column {
        name: "seed",
        value: |of| of.task.spec.seed.map(|seed| seed.to_string()),
    },
    Column {
        name: "repeat",
        value: |of| Some(of.task.repeat.to_string()),
    },
    Column {
        name: "combination",
        value: |of| of.task.combination.as_deref().map(String::from),
    },
];

/// As in a table, these names mean a parameter or a label if the campaign has one.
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

    /// As in a table, it is empty for a task that has none. Equal numbers have one text.
    pub(super) fn value_of(&self, candidate: &Candidate) -> String {
        let value = match self {
            Self::Column(name) => {
                let column = COLUMNS.iter().find(|column| column.name == name);
                column.and_then(|column| (column.value)(candidate))
            }
            Self::Param(name) => candidate.params().get(name).map(ToString::to_string),
            Self::Label(name) => {
                let labels = &candidate.item.member.labels;
                labels.get(name).map(ToString::to_string)
            }
        };
        value.unwrap_or_default()
    }
}
