//! A grid as HTML.

use std::ops::Range;

use maud::{Markup, html};

use super::markup::{linked, notes};
use crate::Grid;
use crate::grid::{Cell, HeaderCell};

/// A browser struggles with more, and `linelab table` has them all.
pub(super) const MAX_CELLS: usize = 20_000;

/// Gives the address that a cell leads to, if any, for its row and its column.
type CellLink<'a> = &'a dyn Fn(usize, usize) -> Option<String>;

pub(super) fn table(grid: &Grid, link: CellLink) -> Markup {
    let body = grid.body();
    let max_rows = MAX_CELLS.div_ceil(grid.headings.len().max(1));
    let shown = body.len().min(max_rows);
    let numeric = grid.numeric_columns();
    let rows = |range: Range<usize>| {
        html! {
            @for index in range { (row(&grid.rows[index], &numeric, |column| link(index, column))) }
        }
    };
    html! {
        @if let Some(title) = &grid.title { h3 { (title) } }
        div.scroll {
            table {
                thead { @for cells in grid.header_rows() { (header_row(&cells, &numeric)) } }
                tbody { (rows(0..shown)) }
                tfoot { (rows(body.len()..grid.rows.len())) }
            }
        }
        @if shown < body.len() {
            p.note {
                "The first " (shown) " of " (body.len()) " rows. `linelab table` prints them all."
            }
        }
        (notes(&grid.footnotes()))
    }
}

fn header_row(cells: &[HeaderCell], numeric: &[bool]) -> Markup {
    let is_one_to_a_column = cells.len() == numeric.len();
    html! {
        tr {
            @for HeaderCell { text, columns } in cells {
                @let is_number = is_one_to_a_column && numeric[columns.start];
                @let is_group = columns.len() > 1 && !text.is_empty();
                th.number[is_number].group[is_group] colspan=(columns.len()) { (text) }
            }
        }
    }
}

fn row(cells: &[Cell], numeric: &[bool], link: impl Fn(usize) -> Option<String>) -> Markup {
    html! {
        tr {
            @for (column, cell) in cells.iter().enumerate() {
                td.number[numeric[column]].best[cell.bold] {
                    @if !cell.text.is_empty() || !cell.marks.is_empty() {
                        (linked(link(column), content(cell)))
                    }
                }
            }
        }
    }
}

fn content(cell: &Cell) -> Markup {
    html! { (cell.text) @if !cell.marks.is_empty() { sup { (cell.symbols()) } } }
}
