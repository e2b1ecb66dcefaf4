//! The rows of CSV and its relatives.

use std::io::Read;

use csv::StringRecord;

use super::error::InputError;
use super::row::{MAX_CELLS, MAX_COLUMNS, Row, TableTooLarge};
use super::source::Source;

/// Of equally good ones, the last wins.
pub(super) const DELIMITERS: [u8; 4] = *b"|\t;,";

/// Follows the text, on a line of its own. No decoded text has a zero byte, so a cell that ends in
/// this one shows that a quote was left open.
const END_MARK: &str = "\0";

/// The rows that are not empty, with trimmed cells.
pub(super) fn rows(
    source: &Source,
    delimiter: u8,
) -> impl Iterator<Item = Result<Row, InputError>> {
    let mut cells_so_far = 0;
    records(&source.text, delimiter).map(move |record| {
        let line = first_line(&source.text, &record);
        cells_so_far += record.len();
        if record.len() > MAX_COLUMNS || cells_so_far > MAX_CELLS {
            return Err(source.error(line, TableTooLarge));
        }
        if record.as_slice().ends_with(END_MARK) {
            return Err(source.error(line, "a quote is not closed, or the file is cut short"));
        }
        if has_swallowed_a_row(&record, delimiter) {
            let cause = "a quote is not closed, so the next rows would be read as one cell";
            return Err(source.error(line, cause));
        }
        let cells = record.iter().map(|cell| unquoted(cell.trim()).to_owned());
        Ok(Row {
            line,
            cells: cells.collect(),
        })
    })
}

/// Like [`rows`], for cells between runs of spaces.
pub(super) fn spaced_rows(source: &Source) -> impl Iterator<Item = Result<Row, InputError>> {
    let mut cells_so_far = 0;
    source.lines().map(move |(line, text)| {
        let count = text.split_whitespace().count();
        cells_so_far += count;
        if count > MAX_COLUMNS || cells_so_far > MAX_CELLS {
            return Err(source.error(line, TableTooLarge));
        }
        let cells = text.split_whitespace().map(str::to_owned).collect();
        Ok(Row { line, cells })
    })
}

/// The records that are not blank.
fn records(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let marked_text = text.as_bytes().chain(&b"\n"[..]).chain(END_MARK.as_bytes());
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(marked_text);
    // Valid text in memory leaves the reader nothing to fail on.
    reader
        .into_records()
        .map_while(Result::ok)
        .filter(|record| record.as_slice() != END_MARK && !is_blank(record))
}

fn is_blank(record: &StringRecord) -> bool {
    record.iter().all(|cell| cell.trim().is_empty())
}

/// The reader's own position is before the empty lines that it skipped.
fn first_line(text: &str, record: &StringRecord) -> usize {
    let start = record
        .position()
        .cloned()
        .unwrap_or_else(csv::Position::new);
    let following = text.as_bytes().iter().skip(start.byte() as usize);
    let empty_lines = following.take_while(|&&byte| byte == b'\n').count();
    start.line() as usize + empty_lines
}

/// Whether the second line of some cell has enough delimiters to be a row of its own.
fn has_swallowed_a_row(record: &StringRecord, delimiter: u8) -> bool {
    let width = record.len();
    let mut second_lines = record.iter().filter_map(|cell| cell.lines().nth(1));
    width > 1 && second_lines.any(|line| line.split(char::from(delimiter)).count() >= width)
}

/// The reader sees no quotes that follow a space, as in `1, "a"`.
fn unquoted(cell: &str) -> &str {
    let inside = cell
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    match inside {
        Some(inside) if !inside.contains('"') => inside.trim(),
        _ => cell,
    }
}

/// Refuses rows whose cells may have slipped into other columns.
pub(super) fn check_long_rows(
    source: &Source,
    header: &Row,
    rows: &[Row],
) -> Result<(), InputError> {
    let width = header.cells.len();
    let some_row_fits = rows.iter().any(|row| row.cells.len() <= width);
    for row in rows.iter().filter(|row| row.cells.len() > width) {
        let has_extra_text = row.cells[width..].iter().any(|cell| !cell.is_empty());
        // An empty cell too many is harmless if every row has it. In one row alone, it may be the
        // last cell, pushed out by a stray delimiter.
        let may_be_shifted = some_row_fits && !row.cells[width - 1].is_empty();
        if has_extra_text || may_be_shifted {
            let cause = format!(
                "the row has {} cells, but the header has {width}; \
                 put quotes around a cell that holds the separator",
                row.cells.len()
            );
            return Err(source.error(row.line, cause));
        }
    }
    Ok(())
}

/// Refuses a file whose last row is the only short one, and has no line end.
pub(super) fn check_last_row(
    source: &Source,
    header: &Row,
    rows: &[Row],
) -> Result<(), InputError> {
    let Some((last, others)) = rows.split_last() else {
        return Ok(());
    };
    let width = header.cells.len();
    let others_are_full = !others.is_empty() && others.iter().all(|row| row.cells.len() >= width);
    if others_are_full && last.cells.len() < width && !source.text.ends_with('\n') {
        let cause = format!(
            "the file is cut short: its last row has {} of {width} cells, and no line end",
            last.cells.len()
        );
        return Err(source.error(last.line, cause));
    }
    Ok(())
}
