//! An arm is a method with one combination and one setting of its own parameters. It makes one
//! series of a plot.

use std::collections::{BTreeSet, HashMap};

use serde_json::Value as Json;

use crate::records::{Column, Field, Filter, Record};
use crate::report::chart::{Point, Series};

pub(super) struct Arm {
    pub name: String,
    /// Its place among the experiment's arms.
    pub index: usize,
    /// Keeps its tasks.
    pub filter: Filter,
}

impl Arm {
    pub(super) fn series(&self, points: Vec<Point>) -> Series {
        Series {
            name: self.name.clone(),
            style: self.index,
            points,
            filter: Some(self.filter.clone()),
        }
    }
}

/// What tells the arms of an experiment apart.
pub(super) struct Naming<'a> {
    /// The parameters that vary within a case, and so belong to a method.
    pub method_parameters: BTreeSet<&'a str>,
    /// The combinations that are named together with their method.
    shared_combinations: BTreeSet<&'a str>,
}

impl<'a> Naming<'a> {
    /// `records` are whole cases.
    pub(super) fn new(records: &[&'a Record]) -> Self {
        Self {
            method_parameters: varying_within_a_case(records),
            shared_combinations: shared_combinations(records),
        }
    }

    /// The method or its combination, and the values of those of its other parameters that vary.
    pub(super) fn name(&self, record: &Record) -> String {
        let method = &record.method;
        let mut name = match record.combination.as_deref() {
            Some(shared) if self.shared_combinations.contains(shared) => {
                format!("{method} {shared}")
            }
            Some(own) => own.into(),
            None => method.to_string(),
        };
        for &parameter in &self.method_parameters {
            match record.params.get(parameter) {
                Some(Json::String(text)) => name += &format!(" {text}"),
                Some(value) => name += &format!(" {value}"),
                None => {}
            }
        }
        name
    }

    /// The arm that a record belongs to.
    pub(super) fn arm(&self, record: &Record, index: usize) -> Arm {
        let mut filter = experiment_filter(record);
        let mut fields = vec![
            Field::Column(Column::Method),
            Field::Column(Column::Combination),
        ];
        for &parameter in &self.method_parameters {
            fields.push(Field::Param(parameter.into()));
        }
        for field in &fields {
            filter.pin(field, field.of(record).into());
        }
        Arm {
            name: self.name(record),
            index,
            filter,
        }
    }
}

/// Keeps the tasks of this record's experiment.
pub(super) fn experiment_filter(record: &Record) -> Filter {
    let field = Field::Column(Column::Experiment);
    let mut filter = Filter::default();
    filter.pin(&field, field.of(record).into());
    filter
}

/// Those whose name alone would not tell the arm: several methods have them, or another method has
/// that name.
fn shared_combinations<'a>(records: &[&'a Record]) -> BTreeSet<&'a str> {
    let mut first_methods = HashMap::new();
    let mut shared = BTreeSet::new();
    for record in records {
        let method = &*record.method;
        let name = record.combination.as_deref().unwrap_or(method);
        let owner = (method, record.combination.is_some());
        if owner != *first_methods.entry(name).or_insert(owner) {
            shared.insert(name);
        }
    }
    shared
}

/// What varies only between combinations is told by their names.
fn varying_within_a_case<'a>(records: &[&'a Record]) -> BTreeSet<&'a str> {
    let mut first_values = HashMap::new();
    let mut varying = BTreeSet::new();
    for record in records {
        for (name, value) in record.params.iter() {
            let place = (record.case, &record.combination, name);
            let first = *first_values.entry(place).or_insert(value);
            if value != first {
                varying.insert(name);
            }
        }
    }
    varying
}
