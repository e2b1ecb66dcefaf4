//! Which tasks to read, and which of their fields.

use std::ops::RangeInclusive;

use rusqlite::types::Value;

use super::field::{Column, Field};
use super::object_reader::Entries;
use crate::TaskId;

/// The tasks that are read. Each has a record for each experiment and set that holds it.
#[derive(Clone, Default)]
pub(crate) struct Selection<'a> {
    pub campaigns: &'a [&'a str],
    /// An empty list means all.
    pub experiments: &'a [String],
    pub arm: Option<Arm<'a>>,
    pub tasks: Option<RangeInclusive<TaskId>>,
}

/// One of the things that a campaign sets against each other.
#[derive(Clone, Copy)]
pub(crate) enum Arm<'a> {
    Method(&'a str),
    Combination(&'a str),
}

/// A condition on `current_entry e`, with the values of its parameters.
pub(super) struct SqlCondition {
    pub sql: String,
    pub values: Vec<Value>,
}

impl SqlCondition {
    fn add_among<'a>(&mut self, column: &str, texts: impl Iterator<Item = &'a str>) {
        let before = self.values.len();
        self.values
            .extend(texts.map(|text| Value::Text(text.into())));
        let marks = vec!["?"; self.values.len() - before].join(", ");
        self.sql += &format!(" AND e.{column} IN ({marks})");
    }
}

impl<'a> Selection<'a> {
    /// All tasks of the current versions of these campaigns.
    pub(crate) fn of(campaigns: &'a [&'a str]) -> Self {
        Self {
            campaigns,
            ..Self::default()
        }
    }

    pub(crate) fn has_experiment(&self, experiment: &str) -> bool {
        self.experiments.is_empty() || self.experiments.iter().any(|name| name == experiment)
    }

    pub(super) fn condition(&self) -> SqlCondition {
        let mut condition = SqlCondition {
            sql: "1".into(),
            values: Vec::new(),
        };
        condition.add_among("campaign", self.campaigns.iter().copied());
        if !self.experiments.is_empty() {
            condition.add_among("experiment", self.experiments.iter().map(String::as_str));
        }
        match self.arm {
            Some(Arm::Method(name)) => condition.add_among("method", [name].into_iter()),
            Some(Arm::Combination(name)) => condition.add_among("combination", [name].into_iter()),
            None => {}
        }
        if let Some(tasks) = &self.tasks {
            condition.sql += " AND e.task BETWEEN ? AND ?";
            condition.values.push(tasks.start().0.into());
            condition.values.push(tasks.end().0.into());
        }
        condition
    }
}

/// The fields that are read. A record's other fields may be empty.
///
/// Some are always there: the ids, all that belongs to the experiment and the instance, the repeat,
/// the combination, the limits, the status, the objective, the times and the machine.
#[derive(Clone, Default)]
pub(crate) struct Wanted {
    fields: Vec<Field>,
    case: bool,
    all_params: bool,
    all_metrics: bool,
}

impl Wanted {
    /// All that is stored. `gap` and `front_share` are computed, so they must be asked for.
    pub(crate) fn all_stored() -> Self {
        let mut wanted = Self::default().with_place().with_metrics();
        let stored = [
            Column::Problem,
            Column::Bound,
            Column::PeakMemory,
            Column::Failure,
            Column::State,
        ];
        wanted.fields.extend(stored.map(Field::Column));
        wanted
    }

    pub(crate) fn with<'a>(mut self, fields: impl IntoIterator<Item = &'a Field>) -> Self {
        self.fields.extend(fields.into_iter().cloned());
        self
    }

    pub(crate) fn with_params(mut self) -> Self {
        self.all_params = true;
        self
    }

    pub(crate) fn with_metrics(mut self) -> Self {
        self.all_metrics = true;
        self
    }

    /// The case, and all that a [`Place`](super::Place) is made of.
    pub(crate) fn with_place(self) -> Self {
        let fields = [Column::Method, Column::Seed].map(Field::Column);
        self.with_case().with_params().with(&fields)
    }

    pub(super) fn with_case(mut self) -> Self {
        self.case = true;
        self
    }

    pub(super) fn has(&self, column: Column) -> bool {
        self.fields.contains(&Field::Column(column))
    }

    /// Whether a field sets a result against the others of its case.
    pub(super) fn has_derived(&self) -> bool {
        self.has(Column::Gap) || self.has(Column::FrontShare)
    }

    pub(super) fn has_case(&self) -> bool {
        self.case
    }

    pub(super) fn has_params(&self) -> bool {
        let is_param = |field: &Field| matches!(field, Field::Param(_));
        self.all_params || self.fields.iter().any(is_param)
    }

    pub(super) fn has_metrics(&self) -> bool {
        let is_metric = |field: &Field| matches!(field, Field::Metric(_));
        self.all_metrics || self.has(Column::FrontShare) || self.fields.iter().any(is_metric)
    }

    pub(super) fn params(&self) -> Entries {
        if self.all_params {
            return Entries::all();
        }
        let mut names = Vec::new();
        for field in &self.fields {
            if let Field::Param(name) = field {
                names.push(name.as_str().into());
            }
        }
        Entries::Named(names)
    }

    pub(super) fn metrics(&self) -> Entries {
        if self.all_metrics {
            return Entries::all();
        }
        // The reason decides a cell's mark.
        let mut names = vec!["reason".into()];
        for field in &self.fields {
            match field {
                Field::Metric(name) => names.push(name.as_str().into()),
                Field::Column(Column::FrontShare) => names.push("front".into()),
                _ => {}
            }
        }
        Entries::Named(names)
    }
}
