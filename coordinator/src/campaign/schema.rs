//! The parts of the JSON Schema that cannot be derived: values of several shapes, and the
//! registry's names.
//!
//! The empty enums have no values. They exist for `#[schemars(with = …)]` to name.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use linelab_core::input::ColumnRole;
use linelab_core::{Kind, Parameter};
use linelab_registry::{GENERATORS, PROBLEMS};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::{Value as Json, json};

use super::shapes::{Range, Sweep, Texts};

impl JsonSchema for Texts {
    fn schema_name() -> Cow<'static, str> {
        "Texts".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        one_or_more(json!({ "type": "string" }))
    }
}

impl JsonSchema for Sweep {
    fn schema_name() -> Cow<'static, str> {
        "Sweep".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let values = one_or_more(generator.subschema_for::<Scalar>().to_value());
        let range = generator.subschema_for::<Range>();
        json_schema!({ "anyOf": [values, range] })
    }
}

/// A single value.
pub(super) enum Scalar {}

impl JsonSchema for Scalar {
    fn schema_name() -> Cow<'static, str> {
        "Value".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": ["number", "string", "boolean"] })
    }
}

/// An experiment's `sense`.
pub(super) enum Sense {}

impl JsonSchema for Sense {
    fn schema_name() -> Cow<'static, str> {
        "Sense".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "enum": ["minimise", "minimize", "maximise", "maximize"] })
    }
}

/// A table's `bold`.
pub(super) enum Best {}

impl JsonSchema for Best {
    fn schema_name() -> Cow<'static, str> {
        "Best".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        use linelab_results::Best::{Greatest, Least};
        json_schema!({ "enum": [Least, Greatest] })
    }
}

/// The `clock` of limits.
pub(super) enum Clock {}

impl JsonSchema for Clock {
    fn schema_name() -> Cow<'static, str> {
        "Clock".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "enum": linelab_results::Clock::ALL })
    }
}

/// An experiment's `problem`.
pub(super) enum Problem {}

impl JsonSchema for Problem {
    fn schema_name() -> Cow<'static, str> {
        "Problem".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let names: Vec<_> = PROBLEMS.iter().map(|problem| problem.name()).collect();
        json_schema!({ "enum": names })
    }
}

/// An experiment's `method`.
pub(super) enum Methods {}

impl JsonSchema for Methods {
    fn schema_name() -> Cow<'static, str> {
        "Methods".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let methods = PROBLEMS.iter().flat_map(|problem| problem.methods());
        let names: BTreeSet<_> = methods.map(|method| method.name).collect();
        // The names are only offered, since a user's own solver may have any.
        one_or_more(json!({ "anyOf": [{ "enum": names }, { "type": "string" }] }))
    }
}

/// An experiment's `params`.
pub(super) enum Parameters {}

impl JsonSchema for Parameters {
    fn schema_name() -> Cow<'static, str> {
        "Parameters".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let methods = PROBLEMS.iter().flat_map(|problem| problem.methods());
        let of_methods = methods.flat_map(|method| method.parameters);
        let of_problems = PROBLEMS.iter().flat_map(|problem| problem.parameters());
        let known = properties(of_methods.chain(of_problems), generator);
        json_schema!({
            "type": "object",
            "properties": known,
            "additionalProperties": generator.subschema_for::<Sweep>(),
        })
    }
}

/// An entry of an experiment's `combinations`.
pub(super) enum Combination {}

impl JsonSchema for Combination {
    fn schema_name() -> Cow<'static, str> {
        "Combination".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let name = "What tables show in place of its values.";
        let method = "The one method that it is for. Default: the experiment's.";
        json_schema!({
            "type": "object",
            "properties": {
                "name": { "description": name, "type": ["string", "number"] },
                "method": { "description": method, "type": "string" },
            },
            "additionalProperties": generator.subschema_for::<Scalar>(),
            "allOf": [generator.subschema_for::<Parameters>()],
        })
    }
}

/// A set's `generate`.
pub(super) enum Generate {}

impl JsonSchema for Generate {
    fn schema_name() -> Cow<'static, str> {
        "Generate".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let kinds: Vec<_> = GENERATORS.iter().map(|one| one.kind).collect();
        let parameters = GENERATORS.iter().flat_map(|one| one.parameters);
        let mut known = properties(parameters, generator);
        known.insert("kind", json!({ "enum": kinds }));
        known.insert("count", json!({ "type": "integer" }));
        known.insert("seed", json!({ "type": "integer" }));
        json_schema!({
            "type": "object",
            "properties": known,
            "required": ["kind"],
            "additionalProperties": false,
        })
    }
}

/// A set's `columns`.
pub(super) enum Columns {}

impl JsonSchema for Columns {
    fn schema_name() -> Cow<'static, str> {
        "Columns".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let texts = generator.subschema_for::<Texts>();
        let roles = ColumnRole::ALL.iter().map(|role| (role.name(), &texts));
        json_schema!({
            "type": "object",
            "properties": BTreeMap::from_iter(roles),
            "additionalProperties": false,
        })
    }
}

/// A set's `clock`.
pub(super) enum ClockFormat {}

impl JsonSchema for ClockFormat {
    fn schema_name() -> Cow<'static, str> {
        "ClockFormat".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "enum": linelab_core::input::Clock::NAMES })
    }
}

fn one_or_more(item: Json) -> Schema {
    json_schema!({ "anyOf": [item, { "type": "array", "items": item }] })
}

/// The schema of each parameter, by its name. Of parameters with one name, the first is described.
fn properties(
    parameters: impl Iterator<Item = &'static Parameter>,
    generator: &mut SchemaGenerator,
) -> BTreeMap<&'static str, Json> {
    let mut known = BTreeMap::new();
    for parameter in parameters {
        let values = match parameter.kind {
            Kind::Choice([]) => one_or_more(json!({ "type": ["string", "number"] })),
            Kind::Choice(choices) => one_or_more(json!({ "enum": choices })),
            _ => generator.subschema_for::<Sweep>(),
        };
        let description = format!("{} ({})", parameter.help, parameter.kind);
        known
            .entry(parameter.name)
            .or_insert(json!({ "description": description, "allOf": [values] }));
    }
    known
}
