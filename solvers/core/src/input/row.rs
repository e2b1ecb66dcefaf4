//! The rows that delimited text and workbooks both give, and the limits of a table.

pub(super) const MAX_COLUMNS: usize = 16_384;
pub(super) const MAX_CELLS: usize = 10_000_000;

/// A row of a table.
#[derive(Clone, Debug)]
pub struct Row {
    /// The line of the file on which it starts, or its row in a workbook. Counted from 1.
    pub line: usize,
    /// The text of each cell, trimmed.
    pub cells: Vec<String>,
}

impl Row {
    /// The cells that are not empty.
    pub(crate) fn filled(&self) -> impl Iterator<Item = &str> {
        let cells = self.cells.iter().map(String::as_str);
        cells.filter(|cell| !cell.is_empty())
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the table is past the limit of {MAX_COLUMNS} columns or {MAX_CELLS} cells")]
pub(super) struct TableTooLarge;
