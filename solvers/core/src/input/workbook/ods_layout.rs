//! What calamine does not tell of an ods workbook: its merged cells, and its size before it is
//! built. A few bytes may repeat a cell a million times.

use std::io::{BufReader, Read};

use calamine::{Dimensions, OdsError};
use quick_xml::events::{BytesStart, Event};

use super::WorkbookError;
use super::rows::Size;

/// For each sheet in turn, the cells that are merged over several rows.
pub(super) fn merged_cells(content: impl Read) -> Result<Vec<Vec<Dimensions>>, WorkbookError> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    reader.config_mut().expand_empty_elements = true;
    let mut walk = Walk::default();
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(OdsError::Xml)? {
            Event::Start(element) => walk.enter(&element)?,
            Event::Text(text) if walk.in_cell => walk.add_bytes(text.len())?,
            Event::End(element) => walk.leave(element.name().as_ref())?,
            Event::Eof => return Ok(walk.merged_by_sheet),
            _ => {}
        }
    }
}

/// A walk through the sheets, rows and cells.
#[derive(Default)]
struct Walk {
    merged_by_sheet: Vec<Vec<Dimensions>>,
    size: Size,
    row: u32,
    column: u32,
    row_repeats: u32,
    column_repeats: u32,
    in_cell: bool,
    /// The rows and the columns of this sheet, up to its last filled cell so far.
    height: u32,
    width: u32,
}

impl Walk {
    fn enter(&mut self, element: &BytesStart) -> Result<(), WorkbookError> {
        match element.name().as_ref() {
            "table:table" => {
                self.merged_by_sheet.push(Vec::new());
                self.row = 0;
                self.height = 0;
                self.width = 0;
            }
            "table:table-row" => {
                self.row_repeats = count(element, "table:number-rows-repeated");
                self.column = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => self.enter_cell(element)?,
            "text:s" if self.in_cell => self.add_bytes(count(element, "text:c") as usize)?,
            _ => {}
        }
        Ok(())
    }

    fn enter_cell(&mut self, element: &BytesStart) -> Result<(), WorkbookError> {
        self.column_repeats = count(element, "table:number-columns-repeated");
        let rows_below = count(element, "table:number-rows-spanned").saturating_sub(1);
        if rows_below > 0
            && let Some(merged) = self.merged_by_sheet.last_mut()
        {
            let end = (self.row.saturating_add(rows_below), self.column);
            merged.push(Dimensions::new((self.row, self.column), end));
        }
        self.in_cell = element.attributes().flatten().any(|attribute| {
            let name = attribute.key.as_ref();
            name.starts_with("office:") || name == "table:formula"
        });
        if self.in_cell {
            self.height = self.row.saturating_add(self.row_repeats);
            let right_edge = self.column.saturating_add(self.column_repeats);
            self.width = self.width.max(right_edge);
            self.add_bytes(element.len())?;
        }
        Ok(())
    }

    fn leave(&mut self, name: &str) -> Result<(), WorkbookError> {
        match name {
            "table:table" => {
                let cells = self.height as usize * self.width as usize;
                self.size.add(cells, 0)?;
            }
            "table:table-row" => self.row = self.row.saturating_add(self.row_repeats),
            "table:table-cell" | "table:covered-table-cell" => {
                self.column = self.column.saturating_add(self.column_repeats);
                self.in_cell = false;
            }
            _ => {}
        }
        Ok(())
    }

    /// Counts bytes of the current cell, once for each of its repeats.
    fn add_bytes(&mut self, bytes: usize) -> Result<(), WorkbookError> {
        let repeats = self.row_repeats as usize * self.column_repeats as usize;
        self.size.add(0, bytes.saturating_mul(repeats))
    }
}

/// An attribute that counts something, and is 1 by default. Calamine refuses one that is no number.
fn count(element: &BytesStart, name: &str) -> u32 {
    let attribute = element.try_get_attribute(name).ok().flatten();
    let count = attribute.and_then(|attribute| attribute.value.parse::<u64>().ok());
    u32::try_from(count.unwrap_or(1)).unwrap_or(u32::MAX)
}
