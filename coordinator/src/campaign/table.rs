//! Resolving and validating one table, so that a mistake in it shows before the campaign runs.

use std::collections::BTreeMap;

use linelab_core::input::{Source, unknown};
use linelab_core::{COMMON_METRICS, InputError, Value};
use linelab_results::{Known, TableError, TableSpec};

use super::file::TableFile;
use super::plan::Experiment;
use super::shapes::Text;
use super::sweep;

/// The fields whose values are names, even where they look like numbers.
const NAME_FIELDS: [&str; 7] = [
    "campaign",
    "experiment",
    "instance_set",
    "instance",
    "method",
    "combination",
    "task.combination",
];

pub(super) fn resolve(
    source: &Source,
    file: &TableFile,
    experiments: &[Experiment],
) -> Result<TableSpec, InputError> {
    check_experiment_names(source, file, experiments)?;
    if file.sql.is_some()
        && let Some(field) = pivot_fields(file).next()
    {
        let cause = "a table with `sql` takes no `where`, `rows`, `columns` or `values`";
        return Err(source.error_at(field.span(), cause));
    }
    let mut filter = BTreeMap::new();
    for (field, written) in &file.r#where {
        let values = if NAME_FIELDS.contains(&field.get_ref().as_str()) {
            let names = sweep::names(source, written)?;
            names.into_iter().map(Value::Text).collect()
        } else {
            sweep::values(source, written)?
        };
        filter.insert(field.get_ref().clone(), values);
    }
    let spec = TableSpec {
        name: file.name.get_ref().clone(),
        caption: file.caption.clone(),
        experiments: file.experiment.strings(),
        filter,
        rows: file.rows.strings(),
        columns: file.columns.strings(),
        values: file.values.strings(),
        summary: file.summary.strings(),
        digits: file.digits,
        bold: file.bold,
        sql: file.sql.as_ref().map(|sql| sql.get_ref().clone()),
    };
    spec.check(&known_names(&spec, experiments))
        .map_err(|error| source.error_at(place_of(&error, file).span(), error))?;
    Ok(spec)
}

fn check_experiment_names(
    source: &Source,
    file: &TableFile,
    experiments: &[Experiment],
) -> Result<(), InputError> {
    let known: Vec<_> = experiments.iter().map(|one| one.name.as_str()).collect();
    for name in &file.experiment.0 {
        if !known.contains(&name.get_ref().as_str()) {
            let cause = unknown("experiment", name.get_ref(), known);
            return Err(source.error_at(name.span(), cause));
        }
    }
    Ok(())
}

/// What `where`, `rows`, `columns` and `values` name.
fn pivot_fields(file: &TableFile) -> impl Iterator<Item = &Text> {
    file.r#where
        .keys()
        .chain(&file.rows.0)
        .chain(&file.columns.0)
        .chain(&file.values.0)
}

/// The text that an error is about, or failing that the table's name.
fn place_of<'a>(error: &TableError, file: &'a TableFile) -> &'a Text {
    let place = match error {
        TableError::Name { name, .. } => pivot_fields(file)
            .chain(&file.summary.0)
            .find(|text| text.get_ref() == name),
        _ => file.sql.as_ref(),
    };
    place.unwrap_or(&file.name)
}

/// The metrics, labels and parameters of the experiments that a table shows.
fn known_names(spec: &TableSpec, experiments: &[Experiment]) -> Known {
    let mut known = Known::default();
    add_metrics(&mut known, COMMON_METRICS);
    for experiment in experiments {
        if spec.experiments.is_empty() || spec.experiments.contains(&experiment.name) {
            add_experiment(&mut known, experiment);
        }
    }
    known
}

/// The experiment has been validated, so a step here fails only for tasks that are excluded.
fn add_experiment(known: &mut Known, experiment: &Experiment) {
    if let Ok(problem) = linelab_registry::problem(&experiment.problem) {
        add_metrics(known, problem.metrics());
    }
    for solver in experiment.solvers.values() {
        let patterns = &solver.spec.basic.patterns;
        known.metrics.extend(patterns.keys().cloned());
    }
    for item in &experiment.items {
        known.labels.extend(item.member.labels.keys().cloned());
    }
    for arm in experiment.arms().unwrap_or_default() {
        for item in &experiment.items {
            // Settings differ only in their values, so the first has all the names.
            if let Ok(params) = arm.params(0, item) {
                known.params.extend(params.0.into_keys());
            }
        }
    }
}

fn add_metrics(known: &mut Known, names: &[&str]) {
    known
        .metrics
        .extend(names.iter().map(|&name| name.to_owned()));
}
