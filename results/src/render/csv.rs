//! Cells stay plain numbers for programs to read, so trouble goes to a last column, `notes`.

use std::io::{self, Write};

use crate::Grid;
use crate::grid::Cell;

/// A spreadsheet runs text that starts with one of these.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

pub(super) fn render(grid: &Grid) -> String {
    let with_notes = !grid.notes.is_empty() || !grid.marks_in_use().is_empty();
    let mut writer = ::csv::Writer::from_writer(Vec::new());

    let mut header: Vec<_> = grid
        .headings
        .iter()
        .map(|heading| inert(&heading.flat))
        .collect();
    if with_notes {
        header.push("notes".into());
    }
    writer.write_record(header).expect("writing to memory");

    for (index, row) in grid.rows.iter().enumerate() {
        let mut fields: Vec<_> = row.iter().map(field).collect();
        if with_notes {
            fields.push(inert(&notes_of_row(grid, index)));
        }
        writer.write_record(fields).expect("writing to memory");
    }
    let bytes = writer.into_inner().expect("writing to memory");
    String::from_utf8(bytes).expect("all fields are text")
}

/// Writes a row that has no marks.
pub(super) fn write_row(row: &[Cell], writer: &mut ::csv::Writer<impl Write>) -> io::Result<()> {
    let written = writer.write_record(row.iter().map(field));
    // The crate's own conversion would hide that a pipe was closed.
    written.map_err(|error| match error.into_kind() {
        ::csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    })
}

fn field(cell: &Cell) -> String {
    match cell.number {
        // Programs read `inf` as a number, and `∞` as text.
        Some(number) if number.is_infinite() => number.to_string(),
        _ => inert(&cell.text),
    }
}

/// The row's marks in words. The last row also takes the notes on the whole table.
fn notes_of_row(grid: &Grid, index: usize) -> String {
    let mut notes = Vec::new();
    for (cell, heading) in grid.rows[index].iter().zip(&grid.headings) {
        for mark in &cell.marks {
            notes.push(format!("{}: {}", heading.flat, mark.meaning()));
        }
    }
    if index + 1 == grid.rows.len() {
        notes.extend_from_slice(&grid.notes);
    }
    notes.join("; ")
}

/// Keeps a spreadsheet from taking the text for a formula.
fn inert(text: &str) -> String {
    let starts_like_formula = text.trim_start_matches(' ').starts_with(FORMULA_STARTS);
    if starts_like_formula && text.parse::<f64>().is_err() {
        format!("'{text}")
    } else {
        text.into()
    }
}
