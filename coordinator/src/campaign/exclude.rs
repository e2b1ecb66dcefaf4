//! Resolving and validating an experiment's `exclude`.

use std::collections::BTreeSet;

use linelab_core::InputError;
use linelab_core::input::unknown;

use super::experiment::Resolver;
use super::plan::{Arm, Condition, Exclusion, Experiment, Field, Point};
use super::sweep;

/// The fields that every task has.
const COMMON_FIELDS: [&str; 6] = [
    "method",
    "seed",
    "set",
    "instance_set",
    "instance",
    "combination",
];

/// The names that an experiment's tasks have besides the [`COMMON_FIELDS`].
struct OwnNames<'a> {
    params: BTreeSet<&'a str>,
    labels: BTreeSet<&'a str>,
}

impl<'a> OwnNames<'a> {
    fn of(experiment: &'a Experiment, arms: &'a [Arm]) -> Self {
        let items = experiment.items.iter();
        let labels = items.flat_map(|item| item.member.labels.keys());
        Self {
            params: arms.iter().flat_map(Arm::parameter_names).collect(),
            labels: labels.map(String::as_str).collect(),
        }
    }

    /// The field that a key means, by the rules of tables, or else why it means none.
    fn field(&self, key: &str) -> Result<Field, String> {
        match key.split_once('.') {
            Some(("params", name)) => return Ok(Field::Param(name.into())),
            Some(("labels", name)) => return Ok(Field::Label(name.into())),
            _ => {}
        }
        let is_param = self.params.contains(key);
        let is_label = self.labels.contains(key);
        match key {
            "method" => Ok(Field::Method),
            "seed" => Ok(Field::Seed),
            "instance_set" => Ok(Field::Set),
            "instance" => Ok(Field::Instance),
            _ if is_param && is_label => Err(format!(
                "`{key}` is ambiguous: write \"params.{key}\" or \"labels.{key}\""
            )),
            _ if is_param => Ok(Field::Param(key.into())),
            _ if is_label => Ok(Field::Label(key.into())),
            "set" => Ok(Field::Set),
            "combination" | "task.combination" => Ok(Field::Combination),
            _ => {
                let own = self.params.union(&self.labels).copied();
                Err(unknown("field", key, own.chain(COMMON_FIELDS)))
            }
        }
    }
}

impl Resolver<'_> {
    pub(super) fn exclusions(&self, experiment: &Experiment) -> Result<Vec<Exclusion>, InputError> {
        let arms = experiment.arms().map_err(|error| self.error(error))?;
        let names = OwnNames::of(experiment, &arms);
        let mut exclusions = Vec::new();
        for entry in &self.file.exclude {
            let mut conditions = Vec::new();
            for (key, written) in entry.get_ref() {
                let field = names
                    .field(key.get_ref())
                    .map_err(|cause| self.source.error_at(key.span(), cause))?;
                let values = match field {
                    Field::Method | Field::Set | Field::Instance | Field::Combination => {
                        sweep::names(self.source, written)?.into_iter().collect()
                    }
                    Field::Seed | Field::Param(_) | Field::Label(_) => {
                        let values = sweep::values(self.source, written)?;
                        values.iter().map(ToString::to_string).collect()
                    }
                };
                conditions.push(Condition { field, values });
            }
            exclusions.push(Exclusion(conditions));
        }
        Ok(exclusions)
    }

    /// Each entry must match some task, and some task must stay.
    pub(super) fn check_exclusions(&self, experiment: &Experiment) -> Result<(), InputError> {
        let Some(last) = self.file.exclude.last() else {
            return Ok(());
        };
        let arms = experiment.arms().map_err(|error| self.error(error))?;
        for (exclusion, entry) in experiment.exclusions.iter().zip(&self.file.exclude) {
            if !any_point(experiment, &arms, |point| point.matches(exclusion)) {
                let cause = "this entry of `exclude` matches no task";
                return Err(self.source.error_at(entry.span(), cause));
            }
        }
        if !any_point(experiment, &arms, |point| !point.is_excluded()) {
            let cause = "`exclude` leaves the experiment no task";
            return Err(self.source.error_at(last.span(), cause));
        }
        Ok(())
    }
}

fn any_point(experiment: &Experiment, arms: &[Arm], holds: impl Fn(Point) -> bool) -> bool {
    for item in &experiment.items {
        for arm in arms {
            for setting in 0..arm.setting_count() {
                if Point::of_each_seed(arm, item, setting).any(&holds) {
                    return true;
                }
            }
        }
    }
    false
}
