//! An experiment's results, grouped as its plots need them.

use std::collections::{BTreeSet, HashMap};

use indexmap::IndexMap;
use serde_json::Value as Json;

use crate::Digest;
use crate::records::{Medians, Record, distinct_runs};
use crate::table::counted_notes;

pub(super) struct Experiment<'a> {
    /// The results of each arm, by its name. An arm is a method with one combination and one
    /// setting of its own parameters, and makes one series of a plot.
    pub arms: IndexMap<String, Vec<&'a Record>>,
    /// The results of each case.
    pub cases: IndexMap<Digest, Vec<&'a Record>>,
    /// The tasks that have no result yet.
    pub not_ended: Vec<&'a Record>,
    /// The numeric parameters of the problem that take several values on one instance.
    pub swept: BTreeSet<&'a str>,
    /// The parameters that vary within a case, and so belong to a method.
    method_parameters: BTreeSet<&'a str>,
    /// The combinations that are named together with their method.
    shared_combinations: BTreeSet<&'a str>,
    /// What each plot says of repeats.
    pub repeat_notes: Vec<String>,
}

impl<'a> Experiment<'a> {
    pub(super) fn new(records: &[&'a Record]) -> Self {
        let medians = Medians::of(records);
        let (ended, not_ended): (Vec<&Record>, _) = distinct_runs(&medians.records)
            .into_iter()
            .partition(|record| record.has_ended());

        let method_parameters = varying_within_a_case(&ended);
        let mut swept = numbers_varying_on_an_instance(&ended);
        swept.retain(|name| !method_parameters.contains(name));
        let mut experiment = Self {
            arms: IndexMap::new(),
            cases: IndexMap::new(),
            not_ended,
            swept,
            method_parameters,
            shared_combinations: shared_combinations(records),
            repeat_notes: counted_notes([
                ("Tasks drawn once, by their median repeat", medians.repeated),
                (Medians::DIFFERING, medians.differing),
            ]),
        };
        for record in ended {
            let arm = experiment.arm_name(record);
            experiment.arms.entry(arm).or_default().push(record);
            experiment
                .cases
                .entry(record.case)
                .or_default()
                .push(record);
        }
        experiment
    }

    /// The results of each case that has any front.
    pub(super) fn cases_with_fronts(&self) -> Vec<&[&'a Record]> {
        let mut cases: Vec<_> = self.cases.values().map(Vec::as_slice).collect();
        cases.retain(|records| records.iter().any(|record| record.has_front()));
        cases
    }

    /// The method or its combination, and the values of those of its other parameters that vary.
    pub(super) fn arm_name(&self, record: &Record) -> String {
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

    /// The instance, and the values of the swept parameters.
    pub(super) fn case_name(&self, record: &Record) -> String {
        let mut name = record.instance.to_string();
        for &parameter in &self.swept {
            let value = record.params.get(parameter).unwrap_or_default();
            name += &format!(", {parameter}={value}");
        }
        name
    }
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

/// What varies only between combinations is told by their names, here and in the next function.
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

fn numbers_varying_on_an_instance<'a>(records: &[&'a Record]) -> BTreeSet<&'a str> {
    let mut first_values = HashMap::new();
    let mut varying = BTreeSet::new();
    for record in records {
        for (name, value) in record.params.iter() {
            let Some(number) = value.as_f64() else {
                continue;
            };
            let first = *first_values
                .entry((&record.instance, &record.combination, name))
                .or_insert(number);
            if number != first {
                varying.insert(name);
            }
        }
    }
    varying
}

/// A reader takes lower for better, unless an axis says otherwise.
pub(super) fn objective_name(record: &Record) -> &'static str {
    if record.is_maximised {
        "objective (maximised)"
    } else {
        "objective"
    }
}
