//! Tables as spreadsheets save them: delimited text, or a sheet of a workbook.

use std::collections::HashSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::error::InputError;
use super::grid::Grid;
use super::numbers::{self, Unreadable};
use super::row::{MAX_CELLS, Row, TableTooLarge};
use super::source::Source;
use crate::Number;

/// The rows under a header.
#[derive(Debug)]
pub struct Sheet {
    path: PathBuf,
    /// The name that errors give, in a workbook of several sheets.
    name: Option<String>,
    /// The titles of the columns, as they were written.
    pub header: Row,
    /// Empty rows and repeats of the header are left out, and every row is as wide as the header.
    pub rows: Vec<Row>,
    delimiter: u8,
    /// For each column, the marks that some number of it shows to be decimal ones.
    decimal_marks: Vec<Vec<char>>,
}

/// A row that may be the header, by its position among the first rows of a grid.
struct Header<'a> {
    grid: Grid<'a>,
    position: usize,
    width: usize,
}

impl Sheet {
    /// Reads the table whose header is the first row that `is_header` accepts. It sees each cell as
    /// a [`Sheet::key`]. If it accepts none, the error says what was `expected`.
    pub fn read(
        path: &Path,
        expected: &str,
        is_header: impl Fn(&[String]) -> bool,
    ) -> Result<Self, InputError> {
        let source = Source::read(path)?;
        let sheet = Self::find(&source, |row| is_header(&keys_of(row)))?
            .ok_or_else(|| source.error(1, format!("no header row with {expected}")))?;
        sheet.check_titles_differ()?;
        Ok(sheet)
    }

    /// The table under the first row that `is_header` accepts, if there is one.
    pub(crate) fn find(
        source: &Source,
        is_header: impl Fn(&Row) -> bool,
    ) -> Result<Option<Self>, InputError> {
        let mut headers = Vec::new();
        for grid in Grid::all(source)? {
            let rows = grid.first_rows();
            if let Some(position) = rows.iter().position(&is_header) {
                let width = rows[position].cells.len();
                headers.push(Header {
                    grid,
                    position,
                    width,
                });
            }
        }
        if let [one, other, ..] = &headers[..]
            && let (Some(one), Some(other)) = (one.grid.name(), other.grid.name())
        {
            let cause = format!(
                "the sheets `{one}` and `{other}` both hold such a table; \
                 hide or remove all but one"
            );
            return Err(InputError::new(&source.path, cause));
        }
        // A text's delimiter is the one that gives the widest header.
        let Some(header) = headers.iter().max_by_key(|header| header.width) else {
            return Ok(None);
        };
        header.grid.sheet_under(header.position).map(Some)
    }

    pub(super) fn new(
        path: &Path,
        name: Option<&str>,
        header: Row,
        rows: Vec<Row>,
        delimiter: u8,
    ) -> Result<Self, InputError> {
        let width = header.cells.len();
        let mut sheet = Self {
            path: path.into(),
            name: name.map(str::to_owned),
            header,
            rows,
            delimiter,
            decimal_marks: Vec::new(),
        };
        // Short rows are about to be filled up, so each counts as a full one.
        if let Some(row) = sheet.rows.get(MAX_CELLS / width) {
            return Err(sheet.error(row, TableTooLarge));
        }
        for row in &mut sheet.rows {
            row.cells.resize(width, String::new());
        }
        // A long table repeats its header on each page.
        sheet.rows.retain(|row| row.cells != sheet.header.cells);
        sheet.decimal_marks = (0..width)
            .map(|column| decimal_marks(&sheet.rows, column))
            .collect();
        Ok(sheet)
    }

    fn check_titles_differ(&self) -> Result<(), InputError> {
        let mut seen = HashSet::new();
        for title in &self.header.cells {
            let key = Self::key(title);
            if !key.is_empty() && !seen.insert(key) {
                let cause = format!("the column `{title}` appears twice");
                return Err(self.error(&self.header, cause));
            }
        }
        Ok(())
    }

    /// A header cell in lower case, with `_` between its words.
    pub fn key(cell: &str) -> String {
        let lowered = cell.to_lowercase();
        let words = lowered
            .split(|c: char| c.is_whitespace() || c == '-')
            .filter(|word| !word.is_empty());
        words.collect::<Vec<_>>().join("_")
    }

    /// Only the letters and digits of a header cell, without accents or a remark in brackets.
    pub fn bare(cell: &str) -> String {
        folded(cell)
            .chars()
            .take_while(|c| !matches!(c, '(' | '['))
            .filter(|c| c.is_alphanumeric())
            .collect()
    }

    /// The [`Sheet::key`] of each column.
    pub fn keys(&self) -> Vec<String> {
        keys_of(&self.header)
    }

    /// An error that shows a row.
    pub fn error(&self, row: &Row, cause: impl Display) -> InputError {
        let delimiter = char::from(self.delimiter).to_string();
        let cause = match &self.name {
            Some(name) => format!("sheet `{name}`: {cause}"),
            None => cause.to_string(),
        };
        InputError::on_line(&self.path, row.line, &row.cells.join(&delimiter), cause)
    }

    /// Like [`Sheet::error`], for the row on a line, or else for the header.
    pub(crate) fn error_on(&self, line: usize, cause: impl Display) -> InputError {
        let row = self.rows.iter().find(|row| row.line == line);
        self.error(row.unwrap_or(&self.header), cause)
    }

    /// A cell as a number, with a decimal point or a decimal comma.
    pub fn number(&self, row: &Row, column: usize) -> Result<Number, InputError> {
        let title = &self.header.cells[column];
        self.number_in(column, &row.cells[column])
            .map_err(|cause| self.error(row, format!("column `{title}`: {cause}")))
    }

    /// A part of a cell as a number, with the marks of its column.
    pub(crate) fn number_in(&self, column: usize, text: &str) -> Result<Number, Unreadable> {
        match numbers::doubtful_mark(text) {
            Some(mark) if !self.is_decimal_mark(mark, column) => {
                Err(Unreadable::Ambiguous(text.into()))
            }
            _ => numbers::parse(text),
        }
    }

    /// Other numbers of the column show which mark is the decimal one. Failing that, the delimiter
    /// does: spreadsheets write `;` where the comma is taken.
    fn is_decimal_mark(&self, mark: char, column: usize) -> bool {
        match self.decimal_marks[column][..] {
            [] if self.delimiter == b';' => mark == ',',
            [] => mark == '.',
            [shown] => mark == shown,
            _ => false,
        }
    }
}

fn keys_of(row: &Row) -> Vec<String> {
    row.cells.iter().map(|cell| Sheet::key(cell)).collect()
}

/// The marks that some number of a column shows to be decimal ones.
fn decimal_marks(rows: &[Row], column: usize) -> Vec<char> {
    let mut shown = Vec::new();
    for mark in numbers::MARKS {
        let mut cells = rows.iter().map(|row| &row.cells[column]);
        if cells.any(|cell| numbers::decimal_mark(cell) == Some(mark)) {
            shown.push(mark);
        }
    }
    shown
}

/// In lower case and without accents.
pub(crate) fn folded(text: &str) -> String {
    text.nfd()
        .filter(|&c| !is_combining_mark(c))
        .flat_map(char::to_lowercase)
        .collect()
}
