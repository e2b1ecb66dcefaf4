//! Precedence that is kept apart from the task table, in another sheet or file.

use super::cells::{self, RowsByName};
use super::columns::{Table, rows_by_name};
use super::ends::Titles;
use super::matrix::{self, MatrixColumn};
use super::pairs;
use super::relations::Precedence;
use super::subject::{has_times, is_about_something_else, is_marked, is_neutral};
use super::units::is_time;
use crate::InputError;
use crate::input::{ColumnRole, Grid, Row, Sheet, Source};
use crate::line::draft::MAX_OPERATIONS;
use crate::line::names::{Index, Mention};

/// Where the precedence is to be found.
pub(super) enum Apart<'a> {
    /// A text, under each of its delimiters.
    Text(Vec<Grid<'a>>),
    /// Sheets, of which one must hold it.
    Sheets(Vec<Grid<'a>>),
    /// Sheets whose names and titles do not speak of it, so that only their cells can show it.
    Unmarked(Vec<Grid<'a>>),
}

/// Precedence, with the column of the names that it refers to.
pub(super) struct Referring<'a> {
    pub precedence: Precedence,
    pub names: usize,
    pub sheet_name: Option<&'a str>,
}

impl<'a> Apart<'a> {
    /// In a file that the user named.
    pub(super) fn in_file(source: &'a Source) -> Result<Self, InputError> {
        let mut grids = Grid::all(source)?;
        if !source.is_workbook() {
            grids.insert(0, Grid::spaced(source));
            return Ok(Self::Text(grids));
        }
        grids.retain(|grid| !grid.first_rows().is_empty());
        if grids.iter().any(is_marked) {
            grids.retain(is_marked);
        }
        if grids.is_empty() {
            return Err(InputError::new(&source.path, "the workbook is empty"));
        }
        Ok(Self::Sheets(grids))
    }

    /// In the sheets of a workbook besides that of the task table.
    pub(super) fn beside(source: &'a Source, own: Grid) -> Result<Self, InputError> {
        let mut grids = Grid::all(source)?;
        grids.retain(|grid| grid.name() != own.name() && !grid.first_rows().is_empty());
        // The predecessors in another task table are those of another product.
        grids.retain(|grid| !has_times(grid));
        if grids.iter().any(is_marked) {
            grids.retain(is_marked);
            return Ok(Self::Sheets(grids));
        }
        Ok(Self::Unmarked(grids))
    }

    /// `None` only if no unmarked sheet turns out to hold precedence.
    pub(super) fn read(&self, table: &Table) -> Result<Option<Referring<'a>>, InputError> {
        let mut found = Vec::new();
        match self {
            Self::Text(grids) => {
                // The delimiter is the one that sets the most names free. Spaces may also stand
                // within a list, so they count only if no delimiter does.
                let names = table.name_columns();
                let best = grids.iter().max_by_key(|grid| {
                    let counts = names.iter().map(|&names| count_names(grid, table, names));
                    let count = counts.max().unwrap_or(0);
                    (count > 0 && !grid.is_spaced(), count)
                });
                found.extend(best.map(|&grid| read_grid(grid, table)).transpose()?);
            }
            Self::Sheets(grids) if grids.len() == 1 => found.push(read_grid(grids[0], table)?),
            Self::Sheets(grids) => return Err(several_sheets(table, grids.iter().map(Grid::name))),
            Self::Unmarked(grids) => {
                let mut doubtful = None;
                for &grid in grids.iter().filter(|grid| !is_about_something_else(grid)) {
                    match read_grid(grid, table) {
                        Ok(one) if one.precedence.links.is_empty() => {}
                        Ok(one) if is_neutral(grid, table, one.names) => found.push(one),
                        Ok(one) => doubtful = one.sheet_name,
                        Err(_) => {}
                    }
                }
                if let Some(name) = doubtful {
                    if found.is_empty() {
                        return Err(doubtful_sheet(table, name));
                    }
                    let names = found.iter().map(|one| one.sheet_name);
                    return Err(several_sheets(table, names.chain([doubtful])));
                }
            }
        }
        if found.len() > 1 {
            return Err(several_sheets(
                table,
                found.iter().map(|one| one.sheet_name),
            ));
        }
        Ok(found.pop())
    }

    /// For a table whose own precedence is empty, while a sheet says that it holds some.
    pub(super) fn warning_if_left_out(&self, table: &Table) -> Option<String> {
        let Self::Sheets(grids) = self else {
            return None;
        };
        let mut read = grids.iter().filter_map(|&grid| read_grid(grid, table).ok());
        let name = read
            .find(|one| !one.precedence.links.is_empty())?
            .sheet_name?;
        Some(format!(
            "the task table lists no precedence, and the sheet `{name}` is left out; \
             read it with `--precedence '{name}'`"
        ))
    }
}

fn doubtful_sheet(table: &Table, name: &str) -> InputError {
    table.header_error(format!(
        "the header has no column `predecessors`, and the sheet `{name}` relates operations, but \
         may mean something else; read it with `--precedence '{name}'`, or allow any order with \
         `--column predecessors=none`"
    ))
}

fn several_sheets<'a>(table: &Table, names: impl Iterator<Item = Option<&'a str>>) -> InputError {
    let names: Vec<_> = names.flatten().map(|name| format!("`{name}`")).collect();
    table.header_error(format!(
        "the precedence may be on any of the sheets {}; if they are in this workbook, choose one \
         with `--precedence SHEET`, and otherwise hide the others",
        names.join(", ")
    ))
}

fn count_names(grid: &Grid, table: &Table, names: usize) -> usize {
    let known = rows_by_name(&table.sheet.rows, names);
    let rows = grid.first_rows();
    let split_rows = rows.iter().filter(|row| row.cells.len() > 1);
    let cells = split_rows.flat_map(|row| &row.cells);
    // An empty cell or a 0 is part of a matrix, or stands for no predecessor.
    cells
        .filter(|cell| known.contains_key(cells::name(cell)) || cells::flag(cell).is_some())
        .count()
}

/// Tries each column of names. Those that fit must give the same arcs.
fn read_grid<'a>(grid: Grid<'a>, table: &Table) -> Result<Referring<'a>, InputError> {
    let mut candidates = table.name_columns();
    // The error to show is that of the column which most cells refer to.
    candidates.sort_by_key(|&names| std::cmp::Reverse(count_names(&grid, table, names)));
    let names = candidates[0];
    let mut precedence = read_with_names(grid, table, names)?;
    for &other in &candidates[1..] {
        if read_with_names(grid, table, other).is_ok_and(|read| read.links != precedence.links) {
            return Err(table.undecided(ColumnRole::Operation, &[names, other]));
        }
    }
    precedence.description = match grid.name() {
        Some(name) => format!("sheet `{name}`: {}", precedence.description),
        None => format!("the precedence file: {}", precedence.description),
    };
    Ok(Referring {
        precedence,
        names,
        sheet_name: grid.name(),
    })
}

fn read_with_names(grid: Grid, table: &Table, names: usize) -> Result<Precedence, InputError> {
    let known = rows_by_name(&table.sheet.rows, names);
    if known.len() < table.sheet.rows.len() {
        let cause = format!("the names in {} are not distinct", table.label(names));
        return Err(table.header_error(cause));
    }
    let rows = grid.first_rows();
    let is_data = |row: &Row| {
        let is_name = |cell| known.contains_key(cells::name(cell));
        row.filled().any(is_name) || (row.cells.len() > 1 && row.filled().all(is_time))
    };
    let Some(start) = rows
        .iter()
        .position(|row| row.cells.len() > 1 && is_data(row))
    else {
        let cause = format!("no row has a pair of the names in {}", table.label(names));
        return Err(grid.error(cause));
    };
    let (sheet, precedence) = match read_matrix(grid, start, &known, table)? {
        Some(read) => read,
        None => {
            check_rows_above(grid, &rows[..start], table.label(names))?;
            let sheet = match start.checked_sub(1) {
                Some(above) if rows[above].filled().count() > 1 => grid.sheet_under(above)?,
                _ => grid.sheet_from(start)?,
            };
            let precedence = pairs::read(&sheet, &known, table.options)?;
            (sheet, precedence)
        }
    };
    check_no_cycle(&sheet, &precedence, table, names)?;
    Ok(precedence)
}

/// Under a header, a row of unknown names would pass for the header, and its arc be lost.
fn check_rows_above(grid: Grid, above: &[Row], names: String) -> Result<(), InputError> {
    let wide: Vec<_> = above
        .iter()
        .filter(|row| row.filled().count() > 1)
        .collect();
    if let [_, .., last] = wide[..]
        && !Titles::of(last).name_ends()
    {
        let cause = format!("line {} has none of the names in {names}", last.line);
        return Err(grid.error(cause));
    }
    Ok(())
}

/// A matrix under a row of all the names, or one of marks alone in the order of the task table.
/// `None` if the rows from `start` on are neither.
fn read_matrix(
    grid: Grid,
    start: usize,
    known: &RowsByName,
    table: &Table,
) -> Result<Option<(Sheet, Precedence)>, InputError> {
    let first_rows = grid.first_rows();
    let first = &first_rows[start];
    // With two operations, a pair is a row of all the names too.
    // So may be a row of lists, but each of its cells has a title.
    let is_under_titles = first_rows[..start].last().is_some_and(|above| {
        above.filled().count() >= first.filled().count() && Titles::of(above).name_ends()
    });
    let may_be_pair = first.cells.len() == 2 || is_under_titles;
    if let Some(columns) = matrix::columns_in(first, known).filter(|_| !may_be_pair) {
        let sheet = grid.sheet_under(start)?;
        let rows = labelled_rows(&sheet, &columns, known)?;
        let precedence = matrix::read(&sheet, &rows, &columns, table.options)?;
        return Ok(Some((sheet, precedence)));
    }
    let sheet = grid.sheet_from(start)?;
    let is_square = sheet.rows.len() == known.len() && sheet.header.cells.len() == known.len();
    let mut all_cells = sheet.rows.iter().flat_map(|row| &row.cells);
    if !is_square || !all_cells.all(|cell| matches!(cells::name(cell), "0" | "1")) {
        return Ok(None);
    }
    let columns: Vec<_> = (0..known.len())
        .map(|column| MatrixColumn {
            column,
            operation: column,
        })
        .collect();
    let rows: Vec<_> = sheet.rows.iter().enumerate().collect();
    let precedence = matrix::read(&sheet, &rows, &columns, table.options)?;
    Ok(Some((sheet, precedence)))
}

/// The rows of a matrix, each after its operation. Without names of their own, they are in the
/// order of the columns.
fn labelled_rows<'a>(
    sheet: &'a Sheet,
    columns: &[MatrixColumn],
    known: &RowsByName,
) -> Result<Vec<(usize, &'a Row)>, InputError> {
    if sheet.rows.len() != columns.len() {
        let cause = format!(
            "the matrix has {} columns of operations, but {} rows",
            columns.len(),
            sheet.rows.len()
        );
        return Err(sheet.error(&sheet.header, cause));
    }
    let mut in_order = columns.to_vec();
    in_order.sort_by_key(|one| one.column);
    if in_order[0].column == 0 {
        let operations = in_order.iter().map(|one| one.operation);
        return Ok(operations.zip(&sheet.rows).collect());
    }
    for labels in 0..in_order[0].column {
        let own = rows_by_name(&sheet.rows, labels);
        if own.len() == known.len() && own.keys().all(|name| known.contains_key(name)) {
            let operation = |row: &Row| known[cells::name(&row.cells[labels])];
            return Ok(sheet.rows.iter().map(|row| (operation(row), row)).collect());
        }
    }
    let cause = "the rows of the matrix must start with the names of the operations, each once";
    Err(sheet.error(&sheet.header, cause))
}

/// The draft would show a cycle too, but at a line of the task table.
fn check_no_cycle(
    sheet: &Sheet,
    precedence: &Precedence,
    table: &Table,
    names: usize,
) -> Result<(), InputError> {
    let rows = 0..table.sheet.rows.len();
    let declared: Vec<Mention> = rows.map(|row| (0, table.name(row, names))).collect();
    let mut arcs = Vec::new();
    for link in &precedence.links {
        arcs.push([link.before, link.after].map(|row| (link.line, table.name(row, names))));
    }
    // The faults of the names themselves are the draft's to show.
    let Ok(index) = Index::new("operation", &declared, MAX_OPERATIONS) else {
        return Ok(());
    };
    match index.precedence(&arcs) {
        Ok(_) => Ok(()),
        Err((line, cause)) => Err(sheet.error_on(line, cause)),
    }
}
