//! The form that makes a new table. Its address holds the whole description.

use linelab_core::Value;
use maud::{Markup, html};

use super::declaration::{best_name, declaration};
use super::fields::{Fields, Group, select};
use super::spelling::prefix_metrics;
use super::tables::{copyable, exports, mistake, pivot};
use super::{Content, Context};
use crate::report::links::{Query, View};
use crate::table::experiments_of;
use crate::{Best, TableSpec};

const USUAL_NAME: &str = "new";
const BESTS: [Best; 2] = [Best::Least, Best::Greatest];
const AGGREGATES: [&str; 7] = [
    "mean",
    "median",
    "least",
    "greatest",
    "sum",
    "deviation",
    "sgm",
];
const NUMERIC_COLUMNS: [&str; 6] = [
    "objective",
    "bound",
    "seconds",
    "wall_seconds",
    "peak_memory",
    "gap",
];

/// What the form starts with. It fits every campaign.
fn first_table() -> Query {
    let mut query = Query::default().with("rows", "experiment");
    query.add("rows", "method");
    for value in ["count", "proved", "mean(seconds)"] {
        query.add("values", value);
    }
    query
}

/// The address of a declared pivot.
pub(super) fn query_of(spec: &TableSpec) -> Query {
    let mut query = Query::default().with("name", &spec.name);
    for (key, names) in [
        ("experiment", &spec.experiments),
        ("rows", &spec.rows),
        ("columns", &spec.columns),
        ("values", &spec.values),
        ("summary", &spec.summary),
    ] {
        names.iter().for_each(|name| query.add(key, name));
    }
    for (field, value) in conditions(spec) {
        query.add("where", field);
        query.add("is", value);
    }
    for (key, value) in [
        ("caption", spec.caption.clone()),
        ("digits", spec.digits.map(|digits| digits.to_string())),
        ("bold", spec.bold.map(|best| best_name(best).to_owned())),
    ] {
        value.into_iter().for_each(|value| query.add(key, value));
    }
    query
}

fn conditions(spec: &TableSpec) -> Vec<(&str, String)> {
    let mut conditions = Vec::new();
    for (field, values) in &spec.filter {
        conditions.extend(
            values
                .iter()
                .map(|value| (field.as_str(), value.to_string())),
        );
    }
    conditions
}

/// The reverse of [`query_of`].
fn spec_of(query: &Query) -> TableSpec {
    let filled = |key| {
        let entries = query.all(key).filter(|entry| !entry.trim().is_empty());
        entries.map(String::from).collect()
    };
    let bold = query.get("bold");
    let mut spec = TableSpec {
        name: query.get("name").unwrap_or(USUAL_NAME).into(),
        caption: query.get("caption").map(String::from),
        experiments: filled("experiment"),
        rows: filled("rows"),
        columns: filled("columns"),
        values: filled("values"),
        summary: filled("summary"),
        digits: query.get("digits").and_then(|digits| digits.parse().ok()),
        bold: BESTS
            .into_iter()
            .find(|&best| bold == Some(best_name(best))),
        ..TableSpec::default()
    };
    for (field, value) in query.all("where").zip(query.all("is")) {
        if !field.is_empty() {
            let allowed = spec.filter.entry(field.into()).or_default();
            allowed.push(Value::Text(value.into()));
        }
    }
    spec
}

pub(super) fn page(context: &Context) -> Content {
    let query = if context.query.0.is_empty() {
        first_table()
    } else {
        context.query.clone()
    };
    let spec = spec_of(&query);
    let fields = Fields::of(context)?;
    let groups = fields.for_table();
    let experiments = experiments_of(context.database, context.campaign)?;
    Ok(html! {
        h1 { "New table" }
        form.builder action=(View::Builder.path()) {
            input type="hidden" name="campaign" value=(context.campaign);
            (axis("Rows", "rows", &spec.rows, &groups))
            (axis("Columns", "columns", &spec.columns, &groups))
            (values(&spec, &fields))
            (filter(&spec, &groups))
            (experiment_boxes(&spec, &experiments))
            (looks(&spec))
            p {
                button.main { "Show the table" }
                span.note { " Each list then has room for one more entry." }
            }
        }
        (context.placeholder(View::BuiltTable, &query, "the table"))
    })
}

/// The entries of a list, and a blank one for the next.
fn with_blank(entries: &[String]) -> impl Iterator<Item = &str> {
    entries.iter().map(String::as_str).chain([""])
}

fn axis(title: &str, name: &str, chosen: &[String], groups: &[Group]) -> Markup {
    html! {
        fieldset {
            legend { (title) }
            @for field in with_blank(chosen) { (select(name, title, groups, field)) }
        }
    }
}

fn values(spec: &TableSpec, fields: &Fields) -> Markup {
    let columns = NUMERIC_COLUMNS.map(String::from).into_iter();
    html! {
        fieldset {
            legend { "Values" }
            @for value in with_blank(&spec.values) {
                input name="values" value=(value) list="values" aria-label="Value"
                    placeholder="such as mean(gap)";
            }
            datalist id="values" {
                @for value in ["count", "proved", "status"] { option value=(value) {} }
                @for field in columns.chain(fields.metrics_for_table()) {
                    option value=(field) {}
                    @for aggregate in AGGREGATES { option value={ (aggregate) "(" (field) ")" } {} }
                }
            }
        }
    }
}

fn filter(spec: &TableSpec, groups: &[Group]) -> Markup {
    let mut conditions = conditions(spec);
    conditions.push(("", String::new()));
    html! {
        fieldset {
            legend { "Only tasks where" }
            @for (field, value) in &conditions {
                span.condition {
                    (select("where", "Field of the filter", groups, field))
                    "="
                    input name="is" value=(value) aria-label="Value of the filter";
                }
            }
        }
    }
}

fn experiment_boxes(spec: &TableSpec, experiments: &[String]) -> Markup {
    html! {
        fieldset {
            legend { "Only the experiments" }
            @for name in experiments {
                @let is_chosen = spec.experiments.contains(name);
                label {
                    input type="checkbox" name="experiment" value=(name) checked[is_chosen];
                    (name)
                }
            }
        }
    }
}

fn looks(spec: &TableSpec) -> Markup {
    html! {
        fieldset {
            legend { "Looks" }
            label { "name" input name="name" value=(spec.name); }
            label { "caption" input name="caption" value=[&spec.caption]; }
            @for summary in with_blank(&spec.summary) {
                label { "last row" input name="summary" value=(summary) list="aggregates"; }
            }
            datalist id="aggregates" { @for name in AGGREGATES { option value=(name) {} } }
            label {
                "digits"
                input type="number" name="digits" min="0" max=(u8::MAX) value=[spec.digits];
            }
            label {
                "bold"
                select name="bold" {
                    option value="" { "(none)" }
                    @for best in BESTS {
                        option selected[spec.bold == Some(best)] { (best_name(best)) }
                    }
                }
            }
        }
    }
}

pub(super) fn table(context: &Context) -> Content {
    let mut spec = spec_of(&context.query);
    prefix_metrics(context, &mut spec)?;
    // With a name it would count as declared, and a misspelt field as a metric that is to come.
    let nameless = TableSpec {
        name: String::new(),
        ..spec.clone()
    };
    let mut grid = match context.database.table(context.campaign, &nameless) {
        Ok(grid) => grid,
        Err(error) => return mistake(error),
    };
    if spec.caption.is_none() {
        grid.title = grid.title.map(|values| format!("{}: {values}", spec.name));
    }
    Ok(html! {
        (pivot(context, &grid))
        div.exports data-key="exports" {
            (exports(&grid))
            (copyable("[[table]]", &declaration(&spec), &[]))
        }
    })
}
