//! From the names in a table to the fields that they mean.

use std::collections::BTreeSet;

use linelab_core::input::unknown;

use super::error::BadName;
use crate::records::{Column, Field, Record};

/// Campaigns exist that have the names of these columns for fields of their own.
const YIELDING: &[Column] = &[
    Column::Late,
    Column::Sense,
    Column::Repeat,
    Column::Combination,
];

/// The parameters, labels and metrics that some tasks have or may get.
#[derive(Clone, Debug, Default)]
pub struct Known {
    /// The names that may follow `params.`.
    pub params: BTreeSet<String>,
    /// The names that may follow `labels.`.
    pub labels: BTreeSet<String>,
    /// The metrics that a bare name may mean. Any name may follow `metrics.`.
    pub metrics: BTreeSet<String>,
    /// Whether a name that nobody has may be a metric that no task has reported yet.
    pub more_metrics: bool,
}

impl Known {
    pub(super) fn add(&mut self, record: &Record) {
        add_new(&mut self.params, record.params.names());
        add_new(&mut self.labels, record.labels.names());
        add_new(&mut self.metrics, record.metrics.names());
    }

    /// Whether a name that gave this field may mean something else once more names are known.
    pub(super) fn decides(field: &Field) -> bool {
        !matches!(field, Field::Column(_)) || field.is_among(YIELDING)
    }

    /// `None` for a name that is unknown or ambiguous.
    pub(crate) fn meaning(&self, name: &str) -> Option<Field> {
        self.field(name).ok()
    }

    pub(super) fn field(&self, name: &str) -> Result<Field, BadName> {
        match name.split_once('.') {
            Some(("params", rest)) => among(&self.params, "parameter", rest).map(Field::Param),
            Some(("labels", rest)) => among(&self.labels, "label", rest).map(Field::Label),
            Some(("metrics", rest)) => Ok(Field::Metric(rest.into())),
            Some(("task", "repeat")) => Ok(Field::Column(Column::Repeat)),
            Some(("task", "combination")) => Ok(Field::Column(Column::Combination)),
            _ => self.bare_field(name),
        }
    }

    /// A name without a prefix means a column, or else the one other field that has it.
    fn bare_field(&self, name: &str) -> Result<Field, BadName> {
        let others = self.prefixed_names(name);
        match Column::named(name) {
            Some(column) if YIELDING.contains(&column) && !others.is_empty() => {}
            Some(column) => return Ok(Field::Column(column)),
            None => {}
        }
        match &others[..] {
            [one] => self.field(one),
            [] if self.more_metrics => Ok(Field::Metric(name.into())),
            [] => Err(self.unknown_field(name)),
            several => Err(BadName(format!(
                "`{name}` is ambiguous: write `{}`",
                several.join("` or `")
            ))),
        }
    }

    /// The full name of each parameter, label and metric that is called `name`.
    fn prefixed_names(&self, name: &str) -> Vec<String> {
        let mut found = Vec::new();
        for (prefix, names) in [
            ("params", &self.params),
            ("labels", &self.labels),
            ("metrics", &self.metrics),
        ] {
            if names.contains(name) {
                found.push(format!("{prefix}.{name}"));
            }
        }
        found
    }

    fn unknown_field(&self, name: &str) -> BadName {
        let mut candidates: Vec<_> = Column::ALL.iter().map(|column| column.name()).collect();
        for names in [&self.params, &self.labels, &self.metrics] {
            candidates.extend(names.iter().map(String::as_str));
        }
        BadName(unknown("field", name, candidates))
    }
}

/// Nearly all names repeat, so only a new one is copied.
fn add_new<'a>(known: &mut BTreeSet<String>, names: impl Iterator<Item = &'a str>) {
    for name in names {
        if !known.contains(name) {
            known.insert(name.into());
        }
    }
}

fn among(names: &BTreeSet<String>, kind: &str, name: &str) -> Result<String, BadName> {
    match names.get(name) {
        Some(found) => Ok(found.clone()),
        None => Err(BadName(unknown(
            kind,
            name,
            names.iter().map(String::as_str),
        ))),
    }
}
