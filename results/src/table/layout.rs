//! A pivot's names resolved to fields, and the texts around its cells.

use serde_json::json;

use super::error::TableError;
use super::known::Known;
use super::measure::Measure;
use super::spec::{Summary, TableSpec};
use crate::grid::Heading;
use crate::records::{Column, Condition, Datum, Field, Filter, Likeness};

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
    pub filter: Filter,
    pub rows: Vec<Field>,
    pub columns: Vec<Field>,
    /// Each combination of the `columns` has a cell for each of these, side by side.
    pub measures: Vec<Measure>,
    pub summaries: Vec<Summary<'a>>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(spec: &'a TableSpec, known: &Known) -> Result<Self, TableError> {
        let mut filter = Filter::default();
        for (name, values) in &spec.filter {
            let allowed = values.iter().map(|value| Datum::from(&json!(value)).into());
            filter.add(Condition::new(
                field(name, known)?,
                Likeness::InPrint,
                allowed,
            ));
        }
        Ok(Self {
            spec,
            filter,
            rows: fields(&spec.rows, known)?,
            columns: fields(&spec.columns, known)?,
            measures: measures(&spec.values, known)?,
            summaries: spec.summaries()?,
        })
    }

    /// All fields that the table names.
    pub(super) fn fields(&self) -> impl Iterator<Item = &Field> {
        let shown = self.measures.iter().map(|measure| &measure.field);
        let placing = self.rows.iter().chain(&self.columns);
        self.filter.fields().chain(placing).chain(shown)
    }

    /// Whether averages may stand side by side.
    pub(super) fn compares_cases(&self) -> bool {
        !self.columns.is_empty() && self.measures.iter().any(Measure::is_average)
    }

    /// What the table keeps of whole campaigns.
    pub(super) fn filter_with_experiments(&self) -> Filter {
        let mut filter = self.filter.clone();
        if !self.spec.experiments.is_empty() {
            let names = self.spec.experiments.iter();
            let allowed = names.map(|name| Datum::Text(name).into());
            let field = Field::Column(Column::Experiment);
            filter.add(Condition::new(field, Likeness::Exact, allowed));
        }
        filter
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
