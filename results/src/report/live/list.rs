//! The list of a campaign's tasks, filtered and sorted, by the page.

use indexmap::IndexMap;
use maud::{Markup, html};

use super::fields::{Fields, filter_word, select};
use super::{Content, Context, PageError};
use crate::Status;
use crate::records::{Column, Field, Filter, Page, PageRequest, Record, Sort};
use crate::report::facts::standing;
use crate::report::links::{Links, Query, View};
use crate::report::markup::{linked, rounded};

const TASKS_ON_A_PAGE: usize = 50;
const NAMING_COLUMNS: [Column; 4] = [
    Column::Task,
    Column::Experiment,
    Column::Instance,
    Column::Method,
];
const FIGURE_COLUMNS: [Column; 3] = [Column::Objective, Column::Bound, Column::Seconds];

/// What the address of a list says.
#[derive(Clone)]
struct Wish {
    /// As [`Filter::to_pairs`] gives them.
    conditions: Query,
    sort: Option<Sort>,
    offset: usize,
}

impl Wish {
    fn read(query: &Query) -> Result<Self, PageError> {
        let mut conditions = query.clone();
        let mut take = |name| conditions.take(name).filter(|value| !value.is_empty());
        let is_descending = take("descending").is_some();
        let sort = match take("sort") {
            Some(name) => Some(Sort {
                field: Field::with_full_name(&name).ok_or_else(|| no_field(&name))?,
                is_descending,
            }),
            None => None,
        };
        let offset = take("offset").and_then(|number| number.parse().ok());
        // The form's new condition joins the others.
        let value = take("value").unwrap_or_default();
        if let Some(field) = take("field") {
            let value = value.trim();
            conditions.add(meant_field(&field, value), filter_word(value));
        }
        Ok(Self {
            conditions,
            sort,
            offset: offset.unwrap_or(0),
        })
    }

    fn query(&self) -> Query {
        let mut query = self.conditions.clone();
        if let Some(sort) = &self.sort {
            query.add("sort", sort.field.full_name());
            if sort.is_descending {
                query.add("descending", "on");
            }
        }
        if self.offset > 0 {
            query.add("offset", self.offset);
        }
        query
    }

    fn address(&self, links: Links) -> String {
        links.to(View::Tasks, &self.query())
    }

    fn filter(&self) -> Result<Filter, PageError> {
        Filter::from_pairs(&self.conditions.0).map_err(no_field)
    }

    fn starting_at(&self, offset: usize) -> Self {
        Self {
            offset,
            ..self.clone()
        }
    }

    fn without_condition(&self, name: &str) -> Self {
        let mut wider = self.starting_at(0);
        wider.conditions.0.retain(|(own, _)| own != name);
        wider
    }

    fn sort_on(&self, field: &Field) -> Option<&Sort> {
        self.sort.as_ref().filter(|sort| sort.field == *field)
    }

    /// Asking for the same field again turns the order round.
    fn sorted_by(&self, field: &Field) -> Self {
        let sort = Sort {
            field: field.clone(),
            is_descending: self.sort_on(field).is_some_and(|sort| !sort.is_descending),
        };
        Self {
            sort: Some(sort),
            ..self.starting_at(0)
        }
    }
}

/// Until a task has a status, the list shows its state in that column, such as `pending`.
fn meant_field<'a>(field: &'a str, value: &str) -> &'a str {
    let is_status = Status::ALL.iter().any(|status| status.name() == value);
    if field == Column::Status.name() && !is_status && !value.is_empty() {
        Column::State.name()
    } else {
        field
    }
}

fn no_field(name: &str) -> PageError {
    PageError::Missing(format!(
        "There is no field `{name}`. Write params.NAME, labels.NAME or metrics.NAME for those."
    ))
}

pub(super) fn page(context: &Context) -> Content {
    let wish = Wish::read(&context.query)?;
    wish.filter()?;
    let groups = Fields::of(context)?.for_list();
    let sort = wish.sort.as_ref();
    let sorted_by = sort.map_or(String::new(), |sort| sort.field.full_name());
    let is_descending = sort.is_some_and(|sort| sort.is_descending);
    Ok(html! {
        h1 { "Tasks" }
        form.controls action=(View::Tasks.path()) {
            input type="hidden" name="campaign" value=(context.campaign);
            @for (name, value) in &wish.conditions.0 {
                input type="hidden" name=(name) value=(value);
            }
            span.condition {
                "Where"
                (select("field", "Field of a further condition", &groups, ""))
                "="
                input name="value" aria-label="Value of a further condition";
            }
            span.condition { "Sort by" (select("sort", "Sort by", &groups, &sorted_by)) }
            label { input type="checkbox" name="descending" checked[is_descending]; "descending" }
            button.main { "Apply" }
        }
        (chips(&wish, context.links))
        (context.placeholder(View::TaskList, &wish.query(), "the tasks"))
    })
}

/// The conditions, which must all hold, each with a link that takes it away.
fn chips(wish: &Wish, links: Links) -> Markup {
    let mut allowed: IndexMap<&str, Vec<&str>> = IndexMap::new();
    for (name, word) in &wish.conditions.0 {
        let is_none = word.is_empty() || word == "null";
        let shown = if is_none { "(none)" } else { word };
        allowed.entry(name).or_default().push(shown);
    }
    html! {
        p.chips {
            @for (name, values) in allowed {
                @let wider = wish.without_condition(name).address(links);
                @let name = name.strip_prefix(Filter::EXACT_PREFIX).unwrap_or(name);
                span {
                    (name) " = " (values.join(" or "))
                    a href=(wider) aria-label={ "Remove the condition on " (name) } { "×" }
                }
            }
        }
    }
}

pub(super) fn tasks(context: &Context) -> Content {
    let wish = Wish::read(&context.query)?;
    let request = PageRequest {
        filter: wish.filter()?,
        sort: wish.sort.clone(),
        offset: wish.offset,
        limit: TASKS_ON_A_PAGE,
    };
    let page = context.database.page(context.campaign, &request)?;
    Ok(html! {
        (pager(&wish, &page, context.links))
        @if !page.records.is_empty() { (rows(&page.records, Some(&wish), context.links)) }
    })
}

fn pager(wish: &Wish, page: &Page, links: Links) -> Markup {
    let end = wish.offset.saturating_add(page.records.len());
    let previous = wish.starting_at(wish.offset.saturating_sub(TASKS_ON_A_PAGE));
    html! {
        p.pager {
            span {
                @match (page.records.len(), page.total) {
                    (0, _) if wish.offset > 0 => "The list ends before this page.",
                    (0, _) => "No task matches.",
                    (_, Some(total)) => { (wish.offset + 1) " to " (end) " of " (total) },
                    (_, None) => { (wish.offset + 1) " to " (end) ", and more follow" },
                }
            }
            @if wish.offset > 0 { a href=(previous.address(links)) rel="prev" { "Previous" } }
            @if page.total.is_none_or(|total| end < total) {
                a href=(wish.starting_at(end).address(links)) rel="next" { "Next" }
            }
        }
    }
}

/// A few tasks, which cannot be sorted.
pub(super) fn plain_rows(records: &[Record], links: Links) -> Markup {
    rows(records, None, links)
}

/// With a `wish`, the headings sort the list, and the field that it is sorted by has a column.
fn rows(records: &[Record], wish: Option<&Wish>, links: Links) -> Markup {
    let status = Field::Column(Column::Status);
    let mut figures = Vec::from(FIGURE_COLUMNS.map(Field::Column));
    if let Some(Sort { field, .. }) = wish.and_then(|wish| wish.sort.as_ref())
        && !(figures.contains(field) || field.is_among(&NAMING_COLUMNS) || *field == status)
    {
        figures.push(field.clone());
    }
    html! {
        div.scroll.tall {
            table.tasks {
                thead {
                    tr {
                        @for column in NAMING_COLUMNS {
                            th { (heading(&Field::Column(column), wish, links)) }
                        }
                        th { (heading(&status, wish, links)) }
                        @for field in &figures { th.number { (heading(field, wish, links)) } }
                        th { "settings" }
                    }
                }
                tbody { @for record in records { (row(record, &figures, links)) } }
            }
        }
    }
}

fn heading(field: &Field, wish: Option<&Wish>, links: Links) -> Markup {
    let arrow = match wish.and_then(|wish| wish.sort_on(field)) {
        Some(sort) if sort.is_descending => " ↓",
        Some(_) => " ↑",
        None => "",
    };
    let address = wish.map(|wish| wish.sorted_by(field).address(links));
    linked(address, html! { (field.name()) (arrow) })
}

fn row(record: &Record, figures: &[Field], links: Links) -> Markup {
    let address = links.to_record(record);
    let settings = record.settings();
    html! {
        tr data-key=(address) {
            td { a href=(address) { (record.task.0) } }
            td { (&*record.experiment) }
            td { a href=(address) tabindex="-1" { (&*record.instance) } }
            td { (&*record.method) }
            td.failed[record.has_failed()] title=[record.failure.as_deref()] { (standing(record)) }
            @for field in figures { td.number { (figure(field, record)) } }
            td.settings { (settings) }
        }
    }
}

/// Objectives and bounds keep all their digits, since they may differ only in the last.
fn figure(field: &Field, record: &Record) -> String {
    let value = field.of(record);
    if field.is_among(&[Column::Seconds, Column::WallSeconds, Column::Gap]) {
        rounded(value.number())
    } else {
        value.to_string()
    }
}
