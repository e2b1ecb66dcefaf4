//! Precedence as a matrix: a row and a column for each operation, and a mark for each arc.

use super::cells::{self, RowsByName};
use super::columns::{MAX_NAME_COLUMNS, Origin, Table, rows_by_name};
use super::direction::{Claim, Link, Order, Verdict};
use super::relations::{BY_ORDER, Precedence};
use crate::InputError;
use crate::input::{ColumnRole, ReadOptions, Row, Sheet};

/// A column of a matrix, and the task table's row of the operation that it stands for.
#[derive(Clone, Copy)]
pub(super) struct MatrixColumn {
    pub column: usize,
    pub operation: usize,
}

/// The columns whose titles are names of operations, if each operation has exactly one.
pub(super) fn columns_in(header: &Row, known: &RowsByName) -> Option<Vec<MatrixColumn>> {
    let mut columns = Vec::new();
    let mut has_column = vec![false; known.len()];
    // The matrix comes last, so a title such as `t` to its left is not taken for an operation.
    for (column, title) in header.cells.iter().enumerate().rev() {
        if let Some(&operation) = known.get(cells::name(title))
            && has_column.get(operation) == Some(&false)
        {
            has_column[operation] = true;
            columns.push(MatrixColumn { column, operation });
        }
    }
    (columns.len() == known.len() && columns.len() > 1).then_some(columns)
}

/// Reads a matrix from rows of a sheet, each after the task table's row of its operation.
pub(super) fn read(
    sheet: &Sheet,
    rows: &[(usize, &Row)],
    columns: &[MatrixColumn],
    options: &ReadOptions,
) -> Result<Precedence, InputError> {
    let mut links = Vec::new();
    for &(operation, row) in rows {
        for column in columns {
            let cell = &row.cells[column.column];
            let Some(is_marked) = cells::flag(cell) else {
                let cause = format!("`{cell}` is no mark of a precedence matrix; expected 1 or 0");
                return Err(sheet.error(row, cause));
            };
            // Some matrices mark their diagonal, which says nothing.
            if is_marked && operation != column.operation {
                links.push(Link {
                    before: operation,
                    after: column.operation,
                    line: row.line,
                });
            }
        }
    }
    let chosen = chosen_verdict(options).map_err(|cause| sheet.error(&sheet.header, cause))?;
    let verdict = Order::of(&links).judge(Claim::Unknown);
    let rows_come_first = match (chosen, verdict) {
        (Some(rows_come_first), _) => rows_come_first,
        (None, Verdict::Keep | Verdict::KeepByOrder) => true,
        (None, Verdict::ReverseByOrder) => false,
        (None, Verdict::Warn | Verdict::Refuse) => {
            let cause = "the matrix has marks on both sides of its diagonal; say which operation \
                         comes first with `--column before=rows` or `--column before=columns`";
            return Err(sheet.error(&sheet.header, cause));
        }
    };
    let mut description = "precedence from a matrix, rows before columns".to_owned();
    if !rows_come_first {
        links = links.into_iter().map(Link::reversed).collect();
        description = "precedence from a matrix, columns before rows".to_owned();
    }
    if chosen.is_none() {
        description += BY_ORDER;
    }
    Ok(Precedence {
        links,
        description,
        warning: None,
    })
}

/// Whether a mark puts its row's operation first, if the user says.
fn chosen_verdict(options: &ReadOptions) -> Result<Option<bool>, &'static str> {
    let before: Vec<_> = options.chosen(ColumnRole::Before).collect();
    let after: Vec<_> = options.chosen(ColumnRole::After).collect();
    match (&before[..], &after[..]) {
        ([], []) => Ok(None),
        (["rows"], [] | ["columns"]) | ([], ["columns"]) => Ok(Some(true)),
        (["columns"], [] | ["rows"]) | ([], ["rows"]) => Ok(Some(false)),
        _ => Err("a matrix takes `--column before=rows` or `--column before=columns`"),
    }
}

impl Table<'_> {
    /// Sets aside the columns of a matrix within the task table, whatever their titles seem to
    /// mean. Returns the column of the names that it uses.
    pub(super) fn find_matrix(&mut self) -> Option<usize> {
        let mut candidates = self.name_columns();
        if !self.is_chosen(ColumnRole::Operation) {
            candidates.extend((0..self.columns.len()).take(MAX_NAME_COLUMNS));
        }
        for names in candidates {
            let known = rows_by_name(self.body(), names);
            let Some(columns) = columns_in(&self.sheet.header, &known) else {
                continue;
            };
            let is_taken = |one: &MatrixColumn| {
                one.column == names || self.columns[one.column].origin == Origin::User
            };
            if columns.iter().any(is_taken) {
                continue;
            }
            for MatrixColumn { column, .. } in columns {
                self.columns[column].role = None;
                self.columns[column].origin = Origin::Matrix;
            }
            if self.columns[names].role != Some(ColumnRole::Operation) {
                self.assign(names, ColumnRole::Operation, Origin::Cells);
            }
            return Some(names);
        }
        None
    }

    /// The arcs of the matrix that [`Table::find_matrix`] set aside.
    pub(super) fn own_matrix(&self, names: usize) -> Result<Precedence, InputError> {
        let known = rows_by_name(&self.sheet.rows, names);
        let Some(columns) = columns_in(&self.sheet.header, &known) else {
            return Err(self.header_error("the matrix needs a column for each operation"));
        };
        let rows: Vec<_> = self.sheet.rows.iter().enumerate().collect();
        read(&self.sheet, &rows, &columns, self.options)
    }
}
