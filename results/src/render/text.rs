//! Plain text, with the decimal points of a column in line.

use linelab_core::input::printable;
use unicode_width::UnicodeWidthStr;

use crate::Grid;
use crate::grid::{Cell, HeaderCell};

const BETWEEN_COLUMNS: &str = "  ";

pub(super) fn render(grid: &Grid) -> String {
    let mut shape = Shape::new(grid);
    for row in &grid.rows {
        shape.fit(row);
    }
    let columns = shape.into_columns(grid);
    let mut lines = Vec::from_iter(grid.body().iter().map(|row| line(row, &columns)));
    if !grid.summary().is_empty() {
        lines.push(rule(&columns));
        lines.extend(grid.summary().iter().map(|row| line(row, &columns)));
    }
    lines.extend(grid.footnotes().iter().map(|note| printable(note)));
    let mut text = head(grid, &columns);
    for line in lines {
        text += &line;
        text.push('\n');
    }
    text
}

/// All that stands above the rows.
pub(super) fn head(grid: &Grid, columns: &[ColumnShape]) -> String {
    let mut lines = Vec::new();
    if let Some(title) = &grid.title {
        lines.push(printable(title));
    }
    for row in &grid.header_rows() {
        lines.push(join(row.iter().map(|cell| place_heading(cell, columns))));
    }
    lines.push(rule(columns));
    lines.join("\n") + "\n"
}

fn rule(columns: &[ColumnShape]) -> String {
    join(columns.iter().map(|column| "─".repeat(column.width)))
}

/// The room that a column takes, in a terminal's characters.
#[derive(Clone, Default)]
pub(super) struct ColumnShape {
    width: usize,
    /// The part of the width from the decimal point on.
    tail_width: usize,
    to_the_right: bool,
}

/// A cell's text, cut at the point that stays in line.
struct SplitCell {
    /// Up to the decimal point.
    head: String,
    /// The rest, with the marks.
    tail: String,
}

impl SplitCell {
    fn new(cell: &Cell) -> Self {
        let mut head = printable(&cell.text);
        let mut tail = match head.find('.') {
            Some(point) if cell.number.is_some() => head.split_off(point),
            _ => String::new(),
        };
        // The best of a row stands in brackets, which survive a pipe.
        if cell.bold {
            head.insert(0, '[');
            tail.push(']');
        }
        tail += &cell.symbols();
        Self { head, tail }
    }
}

/// The room that the rows so far need.
pub(super) struct Shape(Vec<ColumnShape>);

impl Shape {
    pub(super) fn new(grid: &Grid) -> Self {
        Self(vec![ColumnShape::default(); grid.headings.len()])
    }

    pub(super) fn fit(&mut self, row: &[Cell]) {
        for (column, cell) in self.0.iter_mut().zip(row) {
            let split = SplitCell::new(cell);
            let head_width = split.head.width().max(column.width - column.tail_width);
            column.tail_width = column.tail_width.max(split.tail.width());
            column.width = head_width + column.tail_width;
            column.to_the_right |= cell.number.is_some();
        }
    }

    /// Makes room for the headings too.
    pub(super) fn into_columns(self, grid: &Grid) -> Vec<ColumnShape> {
        let mut columns = self.0;
        // From the bottom up, so that a heading over several columns adds only what is lacking.
        for cell in grid.header_rows().iter().rev().flatten() {
            let room = total_width(&columns[cell.columns.clone()]);
            columns[cell.columns.start].width += printable(cell.text).width().saturating_sub(room);
        }
        columns
    }
}

fn total_width(columns: &[ColumnShape]) -> usize {
    let widths: usize = columns.iter().map(|column| column.width).sum();
    widths + BETWEEN_COLUMNS.len() * (columns.len() - 1)
}

fn place_heading(cell: &HeaderCell, columns: &[ColumnShape]) -> String {
    let text = printable(cell.text);
    match &columns[cell.columns.clone()] {
        [column] if column.to_the_right => align_right(&text, column.width),
        spanned => align_left(&text, total_width(spanned)),
    }
}

pub(super) fn line(row: &[Cell], columns: &[ColumnShape]) -> String {
    join(
        row.iter()
            .zip(columns)
            .map(|(cell, column)| place_cell(cell, column)),
    )
}

fn place_cell(cell: &Cell, column: &ColumnShape) -> String {
    let split = SplitCell::new(cell);
    let text = split.head + &align_left(&split.tail, column.tail_width);
    if column.to_the_right {
        align_right(&text, column.width)
    } else {
        align_left(&text, column.width)
    }
}

fn align_left(text: &str, width: usize) -> String {
    text.to_owned() + &blanks_to_fill(text, width)
}

fn align_right(text: &str, width: usize) -> String {
    blanks_to_fill(text, width) + text
}

/// `format!` pads by the number of characters, but some take two places or none.
fn blanks_to_fill(text: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(text.width()))
}

fn join(cells: impl Iterator<Item = String>) -> String {
    let cells: Vec<_> = cells.collect();
    cells.join(BETWEEN_COLUMNS).trim_end().to_owned()
}
