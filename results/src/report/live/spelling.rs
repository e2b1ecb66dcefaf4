//! Spelling a built table's fields so that a campaign file takes them.
//!
//! A campaign file is checked before any result is there, so it cannot know the metrics that a
//! user's solver reports. It takes any name after `metrics.`, though.

use std::mem::take;

use super::Context;
use crate::records::{Field, Selection};
use crate::{Known, StoreError, TableSpec};

const HAS_OWN_SOLVER: &str = "
    SELECT 1 FROM current_entry e CROSS JOIN task t ON t.id = e.task
    WHERE e.campaign = ?1 AND t.command IS NOT NULL";
/// The values that name no field, even if a metric has the same name.
const BARE_AGGREGATES: [&str; 3] = ["count", "proved", "gap"];

/// Gives each metric its prefix, if the campaign has a solver of the user's own.
pub(super) fn prefix_metrics(context: &Context, spec: &mut TableSpec) -> Result<(), StoreError> {
    let known = known_names(context, spec)?;
    let has_bare_metric = field_names(spec).any(|name| is_bare_metric(name, &known));
    let mut own_solver = context.database.connection.prepare(HAS_OWN_SOLVER)?;
    if !has_bare_metric || !own_solver.exists([context.campaign])? {
        return Ok(());
    }
    for name in spec.rows.iter_mut().chain(&mut spec.columns) {
        *name = prefixed(name, &known);
    }
    for value in &mut spec.values {
        if let Some(parts) = ValueParts::of(value) {
            let field = prefixed(parts.field, &known);
            *value = [parts.before, &field, parts.after].concat();
        }
    }
    for (name, values) in take(&mut spec.filter) {
        let allowed = spec.filter.entry(prefixed(&name, &known)).or_default();
        allowed.extend(values);
    }
    Ok(())
}

/// Those of a sample, unless that lacks one which the table names.
fn known_names(context: &Context, spec: &TableSpec) -> Result<Known, StoreError> {
    let campaigns = [context.campaign];
    let selection = Selection {
        experiments: &spec.experiments,
        ..Selection::of(&campaigns)
    };
    let sampled = context.database.sampled_names(&selection)?;
    if field_names(spec).all(|name| sampled.meaning(name).is_some()) {
        return Ok(sampled);
    }
    context.database.all_names(&selection)
}

fn field_names(spec: &TableSpec) -> impl Iterator<Item = &str> {
    let placing = spec.rows.iter().chain(&spec.columns);
    let plain = placing.chain(spec.filter.keys()).map(String::as_str);
    let values = spec.values.iter().filter_map(|value| ValueParts::of(value));
    plain.chain(values.map(|parts| parts.field))
}

fn is_bare_metric(name: &str, known: &Known) -> bool {
    matches!(known.meaning(name), Some(Field::Metric(metric)) if metric == name)
}

fn prefixed(name: &str, known: &Known) -> String {
    if is_bare_metric(name, known) {
        Field::Metric(name.into()).full_name()
    } else {
        name.into()
    }
}

/// A value such as `sgm(nodes, 10)`, cut before and after its field.
struct ValueParts<'a> {
    before: &'a str,
    field: &'a str,
    after: &'a str,
}

impl<'a> ValueParts<'a> {
    fn of(value: &'a str) -> Option<Self> {
        if BARE_AGGREGATES.contains(&value) {
            return None;
        }
        let call = value
            .strip_suffix(')')
            .and_then(|rest| rest.split_once('('));
        let Some((function, arguments)) = call else {
            return Some(Self {
                before: "",
                field: value.trim(),
                after: "",
            });
        };
        let field = arguments.split_once(',').map_or(arguments, |(one, _)| one);
        let (before, rest) = value.split_at(function.len() + '('.len_utf8());
        Some(Self {
            before,
            field: field.trim(),
            after: &rest[field.len()..],
        })
    }
}
