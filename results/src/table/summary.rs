//! The last rows of a pivot, which sum up each column.

use super::aggregate::Aggregate;
use super::cases::Fingerprint;
use super::cell::Computed;
use super::layout::Layout;
use super::neighbours::differs_from_neighbour;
use crate::grid::{Cell, Mark};

/// A cell that has a part in its column's summary.
#[derive(PartialEq)]
struct Part {
    row: usize,
    cases: Option<Fingerprint>,
}

/// The aggregate of each of the body's `width` columns.
pub(super) fn summary_row(
    layout: &Layout,
    aggregate: Aggregate,
    body: &[Vec<Computed>],
    width: usize,
) -> Vec<Cell> {
    let covered: Vec<_> = (0..width)
        .map(|column| parts(aggregate, body, column))
        .collect();
    let mut cells = Vec::new();
    for column in 0..width {
        let mut numbers = Vec::new();
        for part in covered[column].iter().flatten() {
            // Only `proved` takes cells without a number, and it merely counts them.
            numbers.push(body[part.row][column].cell.number.unwrap_or(0.0));
        }
        let measure = &layout.measures[column % layout.measures.len()];
        let digits = if aggregate.keeps_whole_numbers() {
            measure.digits(layout.spec.digits)
        } else {
            layout.spec.digits
        };
        let mut cell = aggregate.cell(numbers, digits);
        if !aggregate.is_count() {
            for row in body {
                cell.marks.extend(&row[column].cell.marks);
            }
            if differs_from_neighbour(&covered, column, layout.measures.len()) {
                cell.marks.insert(Mark::OtherCases);
            }
        }
        cells.push(cell);
    }
    cells
}

/// The cells of a column that the aggregate takes, if there are any.
fn parts(aggregate: Aggregate, body: &[Vec<Computed>], column: usize) -> Option<Vec<Part>> {
    let mut parts = Vec::new();
    for (row, cells) in body.iter().enumerate() {
        let Computed { cell, cases } = &cells[column];
        let takes_part = match aggregate {
            Aggregate::Proved => !cell.text.is_empty() && cell.marks.is_empty(),
            _ => cell.number.is_some(),
        };
        if takes_part {
            parts.push(Part { row, cases: *cases });
        }
    }
    if parts.is_empty() { None } else { Some(parts) }
}
