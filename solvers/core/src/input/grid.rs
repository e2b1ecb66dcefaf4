//! The places where a table may stand: each sheet of a workbook, or a text split by each delimiter.

use super::delimited;
use super::error::{InputError, unknown};
use super::row::Row;
use super::sheet::Sheet;
use super::source::Source;
use super::workbook::Worksheet;

/// How many rows down a header may stand, below titles and notes.
const HEADER_SEARCH_ROWS: usize = 50;
/// A workbook has no delimiter. Errors show its rows with this one.
const WORKBOOK_DELIMITER: u8 = b'|';
/// Between spaces an empty cell leaves no trace. Only in a table this narrow is it clear that the
/// cell which a short row lacks is the last.
const MAX_RAGGED_WIDTH: usize = 3;

/// Rows of cells, in which no header has been found yet.
#[derive(Clone, Copy)]
pub(crate) struct Grid<'a> {
    source: &'a Source,
    cells: Cells<'a>,
}

#[derive(Clone, Copy)]
enum Cells<'a> {
    Worksheet(&'a Worksheet),
    Delimited(u8),
    /// Runs of spaces stand between them.
    Spaced,
}

impl<'a> Grid<'a> {
    /// A workbook's visible sheets, or a text under each delimiter. Of a text's grids that are
    /// equally good, the last is the likeliest.
    pub(crate) fn all(source: &'a Source) -> Result<Vec<Self>, InputError> {
        source.check_encoding()?;
        let all: Vec<_> = match &source.worksheets {
            Some(worksheets) => worksheets.iter().map(Cells::Worksheet).collect(),
            None => delimited::DELIMITERS.map(Cells::Delimited).into(),
        };
        let grids = all.into_iter().map(|cells| Self { source, cells });
        Ok(grids.collect())
    }

    /// A text with spaces between its cells. A workbook has no rows in it.
    pub(crate) fn spaced(source: &'a Source) -> Self {
        let cells = Cells::Spaced;
        Self { source, cells }
    }

    pub(crate) fn is_spaced(&self) -> bool {
        matches!(self.cells, Cells::Spaced)
    }

    /// The visible sheet of this name, in capitals or not.
    pub(crate) fn named(source: &'a Source, name: &str) -> Result<Self, InputError> {
        if !source.is_workbook() {
            let cause = format!("there is no sheet `{name}`, because this is no workbook");
            return Err(InputError::new(&source.path, cause));
        }
        let grids = Self::all(source)?;
        let names: Vec<_> = grids.iter().filter_map(Grid::name).collect();
        let wanted = name.trim().to_lowercase();
        let mut folded_names = names.iter().map(|known| known.trim().to_lowercase());
        match folded_names.position(|known| known == wanted) {
            Some(position) => Ok(grids[position]),
            None => {
                let cause = unknown("visible sheet", name, names);
                Err(InputError::new(&source.path, cause))
            }
        }
    }

    /// The name of a workbook's sheet.
    pub(crate) fn name(&self) -> Option<&'a str> {
        match self.cells {
            Cells::Worksheet(worksheet) => Some(&worksheet.name),
            Cells::Delimited(_) | Cells::Spaced => None,
        }
    }

    /// The rows among which a header is sought. A wrong delimiter may well make a row unreadable,
    /// so that only ends them.
    pub(crate) fn first_rows(&self) -> Vec<Row> {
        let rows = self.rows().take(HEADER_SEARCH_ROWS);
        rows.map_while(Result::ok).collect()
    }

    /// The rows that are not empty.
    fn rows(&self) -> Box<dyn Iterator<Item = Result<Row, InputError>> + 'a> {
        match self.cells {
            Cells::Worksheet(worksheet) => Box::new(worksheet.rows.iter().cloned().map(Ok)),
            Cells::Delimited(delimiter) => Box::new(delimited::rows(self.source, delimiter)),
            Cells::Spaced => Box::new(delimited::spaced_rows(self.source)),
        }
    }

    /// The table under the row at this position among the [`Grid::first_rows`].
    pub(crate) fn sheet_under(&self, position: usize) -> Result<Sheet, InputError> {
        let mut rows: Vec<_> = self.rows().skip(position).collect::<Result<_, _>>()?;
        let header = rows.remove(0);
        self.sheet(header, rows)
    }

    /// All the rows from this position among the [`Grid::first_rows`] on, under empty titles.
    pub(crate) fn sheet_from(&self, position: usize) -> Result<Sheet, InputError> {
        let rows: Vec<_> = self.rows().skip(position).collect::<Result<_, _>>()?;
        let header = Row {
            line: rows[0].line,
            cells: vec![String::new(); widest(&rows)],
        };
        self.sheet(header, rows)
    }

    fn sheet(&self, mut header: Row, rows: Vec<Row>) -> Result<Sheet, InputError> {
        let delimiter = match self.cells {
            Cells::Worksheet(_) => {
                // Cells cannot slip in a workbook, so those past the header are columns without a
                // title.
                let width = widest(&rows).max(header.cells.len());
                header.cells.resize(width, String::new());
                WORKBOOK_DELIMITER
            }
            Cells::Delimited(delimiter) => {
                delimited::check_long_rows(self.source, &header, &rows)?;
                delimited::check_last_row(self.source, &header, &rows)?;
                delimiter
            }
            Cells::Spaced => {
                self.check_spaced_rows(&header, &rows)?;
                b' '
            }
        };
        let sheet_count = self.source.worksheets.as_ref().map_or(0, Vec::len);
        let telling_name = self.name().filter(|_| sheet_count > 1);
        Sheet::new(&self.source.path, telling_name, header, rows, delimiter)
    }

    fn check_spaced_rows(&self, header: &Row, rows: &[Row]) -> Result<(), InputError> {
        let width = header.cells.len();
        for row in rows {
            let count = row.cells.len();
            if count > width || (count < width && width > MAX_RAGGED_WIDTH) {
                let cause = format!(
                    "the row has {count} cells between spaces, but the table has {width} columns; \
                     separate the cells by tabs, commas or semicolons"
                );
                return Err(self.source.error(row.line, cause));
            }
        }
        Ok(())
    }

    /// An error about the grid as a whole, which shows its first row.
    pub(crate) fn error(&self, cause: impl std::fmt::Display) -> InputError {
        let Cells::Worksheet(worksheet) = self.cells else {
            let (line, _) = self.source.lines().next().unwrap_or((1, ""));
            return self.source.error(line, cause);
        };
        let cause = format!("sheet `{}`: {cause}", worksheet.name);
        let Some(row) = worksheet.rows.first() else {
            return InputError::new(&self.source.path, cause);
        };
        let text = row.cells.join(&char::from(WORKBOOK_DELIMITER).to_string());
        InputError::on_line(&self.source.path, row.line, &text, cause)
    }
}

fn widest(rows: &[Row]) -> usize {
    rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
}
