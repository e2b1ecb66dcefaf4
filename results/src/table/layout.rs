//! A pivot's names resolved to fields, and the texts around its cells.

use linelab_core::Value;
use serde_json::{Value as Json, json};

use super::error::TableError;
use super::known::Known;
use super::measure::Measure;
use super::spec::{Summary, TableSpec};
use crate::grid::Heading;
use crate::records::{Column, Datum, Field, Record};

/// A method's name explains itself in a heading, and a number does not.
const SELF_EXPLAINING: &[Column] = &[
    Column::Method,
    Column::Combination,
    Column::Experiment,
    Column::Problem,
    Column::Instance,
    Column::InstanceSet,
    Column::Status,
];

pub(super) struct Layout<'a> {
    pub spec: &'a TableSpec,
    filter: Vec<Condition>,
    pub rows: Vec<Field>,
    pub columns: Vec<Field>,
    /// Each combination of the `columns` has a cell for each of these, side by side.
    pub measures: Vec<Measure>,
    pub summaries: Vec<Summary<'a>>,
    /// All fields that tell tasks apart, whether the table shows them or not.
    pub axes: Vec<Field>,
}

/// One entry of `where`.
struct Condition {
    field: Field,
    allowed: Vec<Json>,
    /// The numbers that texts among them spell.
    spelled: Vec<Json>,
}

impl Condition {
    fn new(field: Field, values: &[Value]) -> Self {
        let spell = |value: &Value| json!(Value::guess(&value.to_string()));
        Self {
            field,
            allowed: values.iter().map(|value| json!(value)).collect(),
            spelled: values.iter().map(spell).filter(Json::is_number).collect(),
        }
    }

    fn holds_for(&self, record: &Record) -> bool {
        let value = self.field.of(record);
        // `0.50` chooses the number 0.5, and not the name `0.5`.
        if value.number().is_some() && self.spelled.iter().any(|one| value == Datum::from(one)) {
            return true;
        }
        let mut allowed = self.allowed.iter().map(Datum::from);
        allowed.any(|wanted| value == wanted || value.to_string() == wanted.to_string())
    }
}

impl<'a> Layout<'a> {
    pub(super) fn new(spec: &'a TableSpec, known: &Known) -> Result<Self, TableError> {
        let mut filter = Vec::new();
        for (name, values) in &spec.filter {
            filter.push(Condition::new(field(name, known)?, values));
        }
        Ok(Self {
            spec,
            filter,
            rows: fields(&spec.rows, known)?,
            columns: fields(&spec.columns, known)?,
            measures: measures(&spec.values, known)?,
            summaries: spec.summaries()?,
            axes: known.axes(),
        })
    }

    pub(super) fn keeps(&self, record: &Record) -> bool {
        self.filter
            .iter()
            .all(|condition| condition.holds_for(record))
    }

    pub(super) fn title(&self) -> String {
        let labels: Vec<_> = self
            .measures
            .iter()
            .map(|measure| &*measure.label)
            .collect();
        match self.spec.name.as_str() {
            "" => labels.join(", "),
            name => format!("{name}: {}", labels.join(", ")),
        }
    }

    /// How many of the first columns name the rows. Summaries need one for their names.
    pub(super) fn label_columns(&self) -> usize {
        if self.summaries.is_empty() {
            self.rows.len()
        } else {
            self.rows.len().max(1)
        }
    }

    pub(super) fn label_headings(&self) -> Vec<Heading> {
        let mut headings: Vec<_> = self
            .spec
            .rows
            .iter()
            .map(|name| Heading::plain(name))
            .collect();
        headings.resize(self.label_columns(), Heading::plain(""));
        headings
    }

    /// Names a cell in a note, by the values of its `rows` and `columns`. A summary has no `row`.
    pub(super) fn cell_name(&self, measure: &Measure, row: &[Datum], column: &[Datum]) -> String {
        let mut places = Vec::new();
        for (field, value) in self
            .rows
            .iter()
            .zip(row)
            .chain(self.columns.iter().zip(column))
        {
            if !value.is_null() {
                places.push(format!("{}={value}", field.name()));
            }
        }
        if places.is_empty() {
            measure.label.clone()
        } else {
            format!("{} for {}", measure.label, places.join(", "))
        }
    }

    /// The heading of a measure under these values of the `columns`.
    pub(super) fn heading(&self, values: &[Datum], measure: &Measure) -> Heading {
        let values_suffice = self.columns.len() == 1 && self.measures.len() == 1;
        let mut levels = Vec::new();
        let mut flat = Vec::new();
        for (field, value) in self.columns.iter().zip(values) {
            let value = value.to_string();
            let needs_name = !field.is_among(SELF_EXPLAINING);
            if needs_name {
                levels.push(field.name().to_owned());
            }
            levels.push(value.clone());
            if value.is_empty() {
                continue;
            }
            if needs_name && !values_suffice {
                flat.push(format!("{}={value}", field.name()));
            } else {
                flat.push(value);
            }
        }
        if !values_suffice {
            levels.push(measure.label.clone());
            flat.push(measure.label.clone());
        }
        Heading {
            levels,
            flat: flat.join(" "),
        }
    }
}

fn field(name: &str, known: &Known) -> Result<Field, TableError> {
    known.field(name).map_err(|cause| cause.within(name))
}

fn fields(names: &[String], known: &Known) -> Result<Vec<Field>, TableError> {
    names.iter().map(|name| field(name, known)).collect()
}

fn measures(labels: &[String], known: &Known) -> Result<Vec<Measure>, TableError> {
    if labels.is_empty() {
        return Ok(vec![Measure::parse(Column::Objective.name(), known)?]);
    }
    labels
        .iter()
        .map(|label| Measure::parse(label, known))
        .collect()
}
