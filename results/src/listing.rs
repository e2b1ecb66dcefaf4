//! A plain table that may be too long for the memory.

use std::io::{self, BufReader, BufWriter, Seek, Write};

use serde_json::Value as Json;
use tempfile::SpooledTempFile;

use crate::query::distinct_names;
use crate::spill::{self, temporary_file_error};
use crate::{Grid, StoreError};

/// A longer listing moves to a temporary file. More bytes spare that file more often.
const BYTES_IN_MEMORY: usize = 4 << 20;

/// Rows of text and numbers, which wait in a temporary file if they are many.
///
/// It is whole before any of it is written. So an error leaves no half of a table, and a slow
/// reader of the output does not hold the database.
pub struct Listing {
    columns: Vec<String>,
    /// A line of JSON for each row.
    lines: BufWriter<SpooledTempFile>,
    rows: usize,
    /// What its reader must know, in any format.
    pub(crate) caveats: Vec<String>,
}

impl Listing {
    pub(crate) fn new(columns: Vec<String>) -> Self {
        Self {
            columns,
            lines: BufWriter::new(SpooledTempFile::new(BYTES_IN_MEMORY)),
            rows: 0,
            caveats: Vec::new(),
        }
    }

    /// All rows must be added before any is read.
    pub(crate) fn push(&mut self, row: &[Json]) -> Result<(), StoreError> {
        self.rows += 1;
        spill::write_line(&row, &mut self.lines).map_err(temporary_file_error)
    }

    /// Whether it has no row below the header.
    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    pub(crate) fn len(&self) -> usize {
        self.rows
    }

    /// A grid with its headings and no rows.
    pub(crate) fn frame(&self) -> Grid {
        let headings: Vec<_> = self.columns.iter().map(String::as_str).collect();
        Grid::new(&headings, [])
    }

    pub(crate) fn each_row(
        &mut self,
        mut visit: impl FnMut(Vec<Json>) -> io::Result<()>,
    ) -> io::Result<()> {
        self.lines.rewind()?;
        let mut lines = BufReader::new(self.lines.get_mut());
        for _ in 0..self.rows {
            visit(spill::read_line(&mut lines)?)?;
        }
        Ok(())
    }

    /// Writes what [`Rows::to_json`](crate::Rows::to_json) would give, and a line break.
    pub fn write_json(&mut self, out: &mut impl Write) -> io::Result<()> {
        let names = distinct_names(&self.columns);
        let mut separator = "";
        out.write_all(b"[")?;
        self.each_row(|row| {
            let object = Json::Object(names.iter().cloned().zip(row).collect());
            write!(out, "{separator}{object}")?;
            separator = ",";
            Ok(())
        })?;
        out.write_all(b"]\n")
    }
}
