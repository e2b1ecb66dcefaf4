//! Tables whose cells lead to their tasks, and that can be copied in other formats.

use maud::{Markup, html};

use super::fields::{Fields, filter_word};
use super::{Content, Context, PageError, builder};
use crate::grid::Cell;
use crate::records::{Column, Field};
use crate::report::links::{Query, View};
use crate::report::markup::notes;
use crate::report::table::{MAX_CELLS, table};
use crate::{Format, Grid, TableError, TableSpec};

/// The table that the address names, or else that of a campaign that declares none.
pub(super) fn declared(context: &Context) -> Content {
    let database = context.database;
    let Some(name) = context.query.all("name").next() else {
        return match database.overview(context.campaign) {
            Ok(grid) => Ok(html! { (pivot(context, &grid)) div.exports { (exports(&grid)) } }),
            Err(error) => mistake(error),
        };
    };
    let specs = database.declared_tables(context.campaign)?;
    let Some(spec) = specs.iter().find(|spec| spec.name == name) else {
        return Err(PageError::Missing(format!("There is no table `{name}`.")));
    };
    let grid = match database.table(context.campaign, spec) {
        Ok(grid) => grid,
        Err(error) => return Ok(html! { h3 { (name) } (mistake(error)?) }),
    };
    if spec.sql.is_some() {
        return Ok(html! { (of_query(context, &grid, spec)?) div.exports { (exports(&grid)) } });
    }
    let in_builder = context.links.to(View::Builder, &builder::query_of(spec));
    Ok(html! {
        (pivot(context, &grid))
        div.exports data-key="exports" {
            a href=(in_builder) { "Change this table" }
            (exports(&grid))
        }
    })
}

/// What is wrong with a table's description, in words.
pub(super) fn mistake(error: TableError) -> Content {
    match error {
        TableError::Store(error) => Err(error.into()),
        error => Ok(html! { p.alarm { "This table cannot be made: " (error) "." } }),
    }
}

pub(super) fn pivot(context: &Context, grid: &Grid) -> Markup {
    table(grid, &|row, column| {
        let filter = grid.filter_of(row, column)?;
        Some(context.links.to_tasks(&filter))
    })
}

/// A query does not tell which tasks it read. Its first columns mostly name them, though.
fn of_query(context: &Context, grid: &Grid, spec: &TableSpec) -> Content {
    let fields = Fields::of(context)?;
    let headings = grid.headings.iter();
    let labels = Vec::from_iter(headings.map_while(|one| naming_field(&fields, &one.flat)));
    let mut of_table = Query::default();
    if !labels.contains(&Field::Column(Column::Experiment)) {
        for experiment in &spec.experiments {
            of_table.add(Column::Experiment.name(), filter_word(experiment));
        }
    }
    let to_row = |row: usize, _column: usize| {
        let mut query = of_table.clone();
        for (field, cell) in labels
            .iter()
            .zip(grid.body().get(row).into_iter().flatten())
        {
            query.add(&field.full_name(), cell_word(cell));
        }
        Some(context.links.to(View::Tasks, &query))
    };
    let names = Vec::from_iter(labels.iter().map(Field::name));
    Ok(html! {
        (table(grid, &to_row))
        p.note {
            "This table is a query, so a cell leads to all tasks "
            @if names.is_empty() { "of its experiments." }
            @else { "with the " (names.join(" and ")) " of its row." }
        }
    })
}

/// The field of this name, if it tells what was run.
fn naming_field(fields: &Fields, heading: &str) -> Option<Field> {
    if heading == Column::Task.name() {
        return Some(Field::Column(Column::Task));
    }
    fields.meaning(heading).filter(Field::is_given)
}

fn cell_word(cell: &Cell) -> String {
    match cell.number {
        Some(number) => number.to_string(),
        None => filter_word(&cell.text),
    }
}

/// The table as LaTeX and as CSV.
pub(super) fn exports(grid: &Grid) -> Markup {
    if grid.rows.len() * grid.headings.len() > MAX_CELLS {
        return html! { p.note { "`linelab table` prints a table of this size as LaTeX or CSV." } };
    }
    html! {
        @for (name, format) in [("LaTeX", Format::Latex), ("CSV", Format::Csv)] {
            (copyable(name, &grid.render(format), &grid.warnings(format)))
        }
    }
}

pub(super) fn copyable(name: &str, text: &str, warnings: &[String]) -> Markup {
    html! {
        details data-key=(name) {
            summary { (name) }
            button type="button" data-copy { "Copy" }
            pre { (text) }
            (notes(warnings))
        }
    }
}
