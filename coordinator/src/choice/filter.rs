//! The conditions of `--where`, and their check against a campaign.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use indexmap::IndexSet;
use linelab_core::Value;
use serde::{Deserialize, Serialize};

use super::ChoiceError;
use super::key::{Candidate, Key};
use crate::campaign::plan::{Plan, PlanError, each_task};

/// The values of one key that an error shows. More would bury it.
const SHOWN_VALUES: usize = 30;

/// A task passes if it meets every condition.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Filter(Vec<Condition>);

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Condition {
    /// The key as the user wrote it.
    name: String,
    key: Key,
    /// As the user wrote them.
    allowed: BTreeSet<String>,
}

impl Condition {
    fn holds_for(&self, candidate: &Candidate) -> bool {
        let value = self.key.value_of(candidate);
        self.allowed.iter().any(|written| means(written, &value))
    }
}

/// `0.50` means the number 0.5, and not the name `0.5`.
fn means(written: &str, value: &Value) -> bool {
    match value {
        Value::Text(text) => written == text,
        Value::Number(_) | Value::Flag(_) => Value::guess(written) == *value,
    }
}

impl Filter {
    /// Resolves the keys of `pairs`. A key that is repeated allows several values.
    pub(super) fn new(plan: &Plan, pairs: &[(String, Value)]) -> Result<Self, ChoiceError> {
        let mut allowed_by_name: BTreeMap<&str, BTreeSet<String>> = BTreeMap::new();
        for (name, value) in pairs {
            let allowed = allowed_by_name.entry(name).or_default();
            allowed.insert(value.to_string());
        }
        let mut known = BTreeSet::new();
        if pairs.iter().any(|(name, _)| Key::column(name).is_none()) {
            known = params_and_labels(plan);
        }
        let mut conditions = Vec::new();
        for (name, allowed) in allowed_by_name {
            let key = match Key::column(name) {
                Some(column) => column,
                None => Key::among(&known, name)?,
            };
            let name = name.into();
            conditions.push(Condition { name, key, allowed });
        }
        Ok(Self(conditions))
    }

    /// Whether it has no condition, and so keeps every task.
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn keeps(&self, candidate: &Candidate) -> bool {
        self.0.iter().all(|one| one.holds_for(candidate))
    }

    pub(super) fn count_dropped(&self, plan: &Plan) -> u64 {
        let mut dropped = 0;
        if !self.is_empty() {
            each_candidate(plan, |candidate| {
                dropped += u64::from(!self.keeps(candidate))
            });
        }
        dropped
    }

    /// Refuses a filter that keeps no task of the plan, and warns of values that no task has.
    pub(super) fn check(&self, plan: &Plan) -> Result<(), ChoiceError> {
        let mut surveys: Vec<_> = self.0.iter().map(Survey::new).collect();
        let mut keeps_any = false;
        each_candidate(plan, |candidate| {
            keeps_any = keeps_any || self.keeps(candidate);
            for survey in &mut surveys {
                survey.note(candidate);
            }
        });
        if !keeps_any {
            return Err(ChoiceError::NoMatch {
                filter: self.to_string(),
                values: surveys.iter().map(Survey::values_in_words).collect(),
            });
        }
        for survey in &surveys {
            for value in &survey.unmet {
                let name = &survey.condition.name;
                log::warn!("no task has {name}={value}; {}", survey.values_in_words());
            }
        }
        Ok(())
    }
}

/// The flags that make it.
impl fmt::Display for Filter {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut flags = Vec::new();
        for Condition { name, allowed, .. } in &self.0 {
            for value in allowed {
                flags.push(format!("--where {name}={value}"));
            }
        }
        formatter.write_str(&flags.join(" "))
    }
}

/// The values that a campaign's tasks have for one condition's key.
struct Survey<'a> {
    condition: &'a Condition,
    /// The allowed values that no task has had so far.
    unmet: BTreeSet<String>,
    /// The first few, and one more if there are more.
    values: IndexSet<String>,
}

impl<'a> Survey<'a> {
    fn new(condition: &'a Condition) -> Self {
        Self {
            condition,
            unmet: condition.allowed.clone(),
            values: IndexSet::new(),
        }
    }

    fn note(&mut self, candidate: &Candidate) {
        let value = self.condition.key.value_of(candidate);
        self.unmet.retain(|written| !means(written, &value));
        if self.values.len() <= SHOWN_VALUES {
            self.values.insert(value.to_string());
        }
    }

    fn values_in_words(&self) -> String {
        let mut shown = Vec::new();
        for value in self.values.iter().take(SHOWN_VALUES) {
            shown.push(if value.is_empty() { "(none)" } else { value });
        }
        if self.values.len() > SHOWN_VALUES {
            shown.push("and more");
        }
        let name = &self.condition.name;
        format!("the values of `{name}` are: {}", shown.join(", "))
    }
}

fn params_and_labels(plan: &Plan) -> BTreeSet<Key> {
    let mut keys = BTreeSet::new();
    for item in plan.experiments.iter().flat_map(|one| &one.items) {
        keys.extend(item.member.labels.keys().cloned().map(Key::Label));
    }
    each_candidate(plan, |candidate| {
        keys.extend(candidate.params().0.into_keys().map(Key::Param));
    });
    keys
}

/// Visits every task of a plan that was validated when it was loaded.
fn each_candidate(plan: &Plan, mut visit: impl FnMut(&Candidate)) {
    for experiment in &plan.experiments {
        let arms = experiment.arms().expect("the methods are valid");
        for item in &experiment.items {
            let visited = each_task::<PlanError>(&arms, item, |task| {
                visit(&Candidate {
                    experiment,
                    item,
                    task: &task,
                });
                Ok(())
            });
            visited.expect("the parameters are valid");
        }
    }
}
