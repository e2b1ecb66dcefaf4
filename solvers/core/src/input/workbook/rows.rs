//! Gathering a sheet's cells into rows, within the limits of size.

use calamine::Dimensions;

use super::{MAX_UNPACKED_BYTES, WorkbookError};
use crate::input::row::{MAX_CELLS, Row};

/// What has been read so far. It can far exceed the file, since many cells can share one long
/// string.
#[derive(Default)]
pub(super) struct Size {
    cells: usize,
    bytes: usize,
}

impl Size {
    pub(super) fn add(&mut self, cells: usize, bytes: usize) -> Result<(), WorkbookError> {
        self.cells = self.cells.saturating_add(cells);
        self.bytes = self.bytes.saturating_add(bytes);
        if self.cells > MAX_CELLS {
            return Err(WorkbookError::TooManyCells);
        }
        if self.bytes as u64 > MAX_UNPACKED_BYTES {
            return Err(WorkbookError::TooManyBytes);
        }
        Ok(())
    }
}

/// The rows of one sheet so far.
pub(super) struct Rows<'a> {
    rows: Vec<Row>,
    size: &'a mut Size,
}

impl<'a> Rows<'a> {
    pub(super) fn new(size: &'a mut Size) -> Self {
        let rows = Vec::new();
        Self { rows, size }
    }

    /// Cells must come row by row.
    pub(super) fn add(&mut self, position: (u32, u32), text: String) -> Result<(), WorkbookError> {
        if text.is_empty() {
            return self.size.add(1, 0);
        }
        let line = line_of(position);
        if self.rows.last().is_none_or(|row| row.line != line) {
            let cells = Vec::new();
            self.rows.push(Row { line, cells });
        }
        let row = self.rows.last_mut().expect("the cell's row is there");
        set_cell(row, column_of(position), text, self.size)
    }

    pub(super) fn finish(mut self, merged: &[Dimensions]) -> Result<Vec<Row>, WorkbookError> {
        for range in merged {
            fill_down(&mut self.rows, range, self.size)?;
        }
        Ok(self.rows)
    }
}

/// Calamine counts rows from 0, and users count them from 1.
fn line_of((row, _): (u32, u32)) -> usize {
    row as usize + 1
}

fn column_of((_, column): (u32, u32)) -> usize {
    column as usize
}

/// A cell that is merged over several rows, such as a station, holds for each of them.
fn fill_down(rows: &mut [Row], merged: &Dimensions, size: &mut Size) -> Result<(), WorkbookError> {
    let top_line = line_of(merged.start);
    let column = column_of(merged.start);
    let rows_above = rows.partition_point(|row| row.line < top_line);
    let [top, below @ ..] = &mut rows[rows_above..] else {
        return Ok(());
    };
    if top.line != top_line || column >= top.cells.len() {
        // The merged cell is empty.
        return Ok(());
    }
    for row in below {
        if row.line > line_of(merged.end) {
            break;
        }
        set_cell(row, column, top.cells[column].clone(), size)?;
    }
    Ok(())
}

/// Widens the row if need be, and counts the cells that this adds.
fn set_cell(
    row: &mut Row,
    column: usize,
    text: String,
    size: &mut Size,
) -> Result<(), WorkbookError> {
    let skipped_cells = column.saturating_sub(row.cells.len());
    size.add(skipped_cells + 1, text.len())?;
    if column >= row.cells.len() {
        row.cells.resize(column + 1, String::new());
    }
    row.cells[column] = text;
    Ok(())
}
