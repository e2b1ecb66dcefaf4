//! An experiment's results, grouped as its plots need them.

use std::collections::{BTreeSet, HashMap};

use indexmap::IndexMap;
use serde_json::Value as Json;

use crate::Digest;
use crate::records::{Record, without_repeats};

pub(super) struct Experiment<'a> {
    /// The results of each arm, by its name. An arm is a method with one setting of its own
    /// parameters, and makes one series of a plot.
    pub arms: IndexMap<String, Vec<&'a Record>>,
    /// The results of each case.
    pub cases: IndexMap<Digest, Vec<&'a Record>>,
    /// The tasks that have no result yet.
    pub not_ended: Vec<&'a Record>,
    /// The numeric parameters of the problem that take several values on one instance.
    pub swept: BTreeSet<&'a str>,
    /// The parameters that vary within a case, and so belong to a method.
    method_parameters: BTreeSet<&'a str>,
}

impl<'a> Experiment<'a> {
    pub(super) fn new(records: &[&'a Record]) -> Self {
        let (ended, not_ended): (Vec<&Record>, _) = without_repeats(records)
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

    /// The method, and the values of those of its parameters that vary.
    pub(super) fn arm_name(&self, record: &Record) -> String {
        let mut name = record.method.to_string();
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

fn varying_within_a_case<'a>(records: &[&'a Record]) -> BTreeSet<&'a str> {
    let mut first_values = HashMap::new();
    let mut varying = BTreeSet::new();
    for record in records {
        for (name, value) in record.params.iter() {
            let first = *first_values.entry((record.case, name)).or_insert(value);
            if value != first {
                varying.insert(name.as_str());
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
                .entry((&record.instance, name))
                .or_insert(number);
            if number != first {
                varying.insert(name.as_str());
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
