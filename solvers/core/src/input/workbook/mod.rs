//! The cells of a workbook, as text: xlsx, xls or ods.

mod ods_layout;
mod rows;
mod values;

use std::io::{self, Cursor, Read};

use calamine::{
    Data, Dimensions, Ods, OdsError, Range, Reader, SheetType, SheetVisible, Xls, XlsError, Xlsx,
    XlsxError,
};
use rows::{Rows, Size};

use super::row::{Row, TableTooLarge};

const MAX_UNPACKED_BYTES: u64 = 128 << 20;
const MAX_SHEETS: usize = 1000;
/// Both xlsx and ods are zip archives, which start so.
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// An xls workbook or an encrypted xlsx is a compound file, which starts so.
const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xD0\xCF\x11\xE0";
/// The part of an ods archive that holds the cells. An xlsx archive has none of this name.
const ODS_CONTENT: &str = "content.xml";

#[derive(Clone, Debug)]
pub(super) struct Worksheet {
    pub name: String,
    /// The rows that are not empty, each up to its last cell.
    pub rows: Vec<Row>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum WorkbookError {
    #[error("the workbook is past the limit of {} MiB once unpacked", MAX_UNPACKED_BYTES >> 20)]
    TooManyBytes,
    #[error("the workbook is past the limit of {MAX_SHEETS} sheets")]
    TooManySheets,
    #[error("{}", TableTooLarge)]
    TooManyCells,
    #[error("this is no xlsx or ods workbook, or it is damaged or cut short: {0}")]
    Xlsx(#[from] XlsxError),
    #[error("this is no xls workbook, or it has a password, or is damaged or cut short: {0}")]
    Xls(#[from] XlsError),
    #[error("the ods workbook has a password, or is damaged or cut short: {0}")]
    Ods(#[from] OdsError),
}

/// The visible sheets. `None` if the bytes do not start as a workbook does.
pub(super) fn read(bytes: &[u8]) -> Result<Option<Vec<Worksheet>>, WorkbookError> {
    if bytes.starts_with(COMPOUND_FILE_SIGNATURE) {
        return read_xls(bytes).map(Some);
    }
    if !bytes.starts_with(ZIP_SIGNATURE) {
        return Ok(None);
    }
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(XlsxError::Zip)?;
    check_unpacked_size(&mut archive)?;
    match archive.by_name(ODS_CONTENT) {
        Ok(content) => read_ods(bytes, content).map(Some),
        Err(_) => read_xlsx(bytes).map(Some),
    }
}

/// The sizes that an archive declares may be false, so it is unpacked to nowhere. That verifies its
/// checksums too.
fn check_unpacked_size(archive: &mut zip::ZipArchive<Cursor<&[u8]>>) -> Result<(), WorkbookError> {
    let mut room = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(XlsxError::Zip)?;
        let size = io::copy(&mut entry.take(room + 1), &mut io::sink()).map_err(XlsxError::Io)?;
        room = room.checked_sub(size).ok_or(WorkbookError::TooManyBytes)?;
    }
    Ok(())
}

fn visible_names(listed: &[calamine::Sheet]) -> Result<Vec<String>, WorkbookError> {
    let names: Vec<_> = listed
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .collect();
    if names.len() > MAX_SHEETS {
        return Err(WorkbookError::TooManySheets);
    }
    Ok(names)
}

/// Cells are streamed, because one stray cell in a far corner would make a dense range huge.
fn read_xlsx(bytes: &[u8]) -> Result<Vec<Worksheet>, WorkbookError> {
    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    let mut worksheets = Vec::new();
    let mut size = Size::default();
    for name in visible_names(workbook.sheets_metadata())? {
        let merged = workbook.merge_cells_by_sheet_name(&name)?;
        let mut rows = Rows::new(&mut size);
        let mut reader = workbook.worksheet_cells_reader(&name)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata()? {
            let text = values::text(&cell.value.into(), cell.formula.is_some());
            rows.add(cell.pos, text)?;
        }
        let rows = rows.finish(&merged)?;
        worksheets.push(Worksheet { name, rows });
    }
    Ok(worksheets)
}

fn read_xls(bytes: &[u8]) -> Result<Vec<Worksheet>, WorkbookError> {
    let mut workbook = Xls::new(Cursor::new(bytes))?;
    let mut worksheets = Vec::new();
    let mut size = Size::default();
    for name in visible_names(workbook.sheets_metadata())? {
        let merged = workbook.merge_cells_by_sheet_name(&name)?;
        let values = workbook.worksheet_range(&name)?;
        let formulas = workbook.worksheet_formula(&name)?;
        let rows = rows_of_range(&values, &formulas, &merged, &mut size)?;
        worksheets.push(Worksheet { name, rows });
    }
    Ok(worksheets)
}

fn read_ods(bytes: &[u8], content: impl Read) -> Result<Vec<Worksheet>, WorkbookError> {
    let merged_by_sheet = ods_layout::merged_cells(content)?;
    let mut workbook = Ods::new(Cursor::new(bytes))?;
    let listed = workbook.sheets_metadata().to_vec();
    let visible = visible_names(&listed)?;
    let mut worksheets = Vec::new();
    let mut size = Size::default();
    for (sheet, merged) in listed.into_iter().zip(merged_by_sheet) {
        let name = sheet.name;
        if visible.contains(&name) {
            let values = workbook.worksheet_range(&name)?;
            let formulas = workbook.worksheet_formula(&name)?;
            let rows = rows_of_range(&values, &formulas, &merged, &mut size)?;
            worksheets.push(Worksheet { name, rows });
        }
    }
    Ok(worksheets)
}

fn rows_of_range(
    values: &Range<Data>,
    formulas: &Range<String>,
    merged: &[Dimensions],
    size: &mut Size,
) -> Result<Vec<Row>, WorkbookError> {
    let mut cells = std::collections::BTreeMap::new();
    for (row, column, _) in formulas.used_cells() {
        let position = absolute(formulas.start(), row, column);
        cells.insert(position, values::text(&Data::Empty, true));
    }
    // A formula's saved value takes the place of its mark.
    for (row, column, value) in values.used_cells() {
        let position = absolute(values.start(), row, column);
        cells.insert(position, values::text(value, false));
    }
    let mut rows = Rows::new(size);
    for (position, text) in cells {
        rows.add(position, text)?;
    }
    rows.finish(merged)
}

/// A range counts its cells from its own first one.
fn absolute(start: Option<(u32, u32)>, row: usize, column: usize) -> (u32, u32) {
    let (first_row, first_column) = start.unwrap_or_default();
    (first_row + row as u32, first_column + column as u32)
}
