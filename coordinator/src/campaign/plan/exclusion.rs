//! The tasks that an experiment leaves out.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Arm, Combination, Item};

/// One entry of an experiment's `exclude`. It matches the tasks that meet all its conditions.
#[derive(Serialize, Deserialize)]
pub(crate) struct Exclusion(pub Vec<Condition>);

/// A task meets it if it has the field, with one of the values.
#[derive(Serialize, Deserialize)]
pub(crate) struct Condition {
    pub field: Field,
    /// As text, so that an instance named 7 is matched by a number. Equal decimals print alike.
    pub values: BTreeSet<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Field {
    Method,
    Seed,
    Set,
    Instance,
    Combination,
    Param(String),
    Label(String),
}

/// A place in an experiment's product, which is a task unless it is excluded.
#[derive(Clone, Copy)]
pub(crate) struct Point<'a> {
    pub arm: &'a Arm<'a>,
    pub item: &'a Item,
    pub setting: usize,
    pub seed: Option<i64>,
}

impl<'a> Point<'a> {
    /// The points of one setting.
    pub(crate) fn of_each_seed(
        arm: &'a Arm<'a>,
        item: &'a Item,
        setting: usize,
    ) -> impl Iterator<Item = Self> {
        arm.seeds().map(move |seed| Self {
            arm,
            item,
            setting,
            seed,
        })
    }

    /// A task that stands for several combinations stays while any of them wants it.
    pub(crate) fn is_excluded(&self) -> bool {
        let exclusions = &self.arm.experiment.exclusions;
        let is_excluded_in = |one| exclusions.iter().any(|rule| self.matches_in(rule, one));
        !exclusions.is_empty() && self.combinations().all(is_excluded_in)
    }

    pub(crate) fn matches(&self, exclusion: &Exclusion) -> bool {
        self.combinations()
            .any(|combination| self.matches_in(exclusion, combination))
    }

    /// Those that it stands for, or a single `None`.
    fn combinations(&self) -> impl Iterator<Item = Option<&Combination>> {
        let all = &self.arm.variant.combinations;
        (0..all.len().max(1)).map(|position| all.get(position).copied())
    }

    fn matches_in(&self, exclusion: &Exclusion, combination: Option<&Combination>) -> bool {
        let mut conditions = exclusion.0.iter();
        conditions.all(|condition| self.meets(condition, combination))
    }

    fn meets(&self, condition: &Condition, combination: Option<&Combination>) -> bool {
        let allows = |text: &str| condition.values.contains(text);
        let member = &self.item.member;
        match &condition.field {
            Field::Method => allows(&self.arm.method),
            Field::Seed => self.seed.is_some_and(|seed| allows(&seed.to_string())),
            Field::Set => allows(&member.set),
            Field::Instance => allows(&member.name),
            Field::Combination => {
                let shown = self.arm.variant.name.as_deref();
                shown.is_some_and(allows) || combination.is_some_and(|one| allows(&one.name))
            }
            Field::Param(name) => {
                let value = self.arm.value(name, self.setting, self.item);
                value.is_some_and(|value| allows(&value.to_string()))
            }
            Field::Label(name) => {
                let value = member.labels.get(name);
                value.is_some_and(|value| allows(&value.to_string()))
            }
        }
    }
}
