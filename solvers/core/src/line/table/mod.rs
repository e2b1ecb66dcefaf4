//! Task tables: a row for each operation, with its time and its predecessors.
//!
//! [`search`] finds the header. A column gets its role from the user's [`choices`], or else from
//! its title ([`headers`]), or else from its [`content`]. [`reader`] takes the steps in turn, and
//! what it cannot decide it refuses, with the flag that would.

mod account;
mod apart;
mod cells;
mod choices;
mod columns;
mod content;
mod direction;
mod ends;
mod guards;
mod headers;
mod matrix;
mod optional;
mod pairs;
mod preamble;
mod reader;
mod relations;
mod rival_times;
mod rows;
mod search;
mod stations;
mod subject;
mod subtitles;
mod time_choice;
mod times;
mod totals;
mod units;
mod vocabulary;

use std::path::Path;

use columns::Table;
pub(super) use optional::OPTIONAL_ROLES;
use reader::Reader;
use search::Found;

use super::instance::LineInstance;
use crate::InputError;
use crate::input::{ColumnRole, Grid, Parsed, ReadOptions, Source};

/// What a file that may be a task table turned out to be.
pub(super) enum Attempt {
    /// Its titles or its cells show a task table, which may yet have a fault.
    Table(Result<Parsed<LineInstance>, InputError>),
    /// It has rows and columns, but neither shows a task table. It may be of another format.
    Unrecognised(InputError),
    /// No row resembles a header.
    NoHeader(InputError),
}

/// A fault in one of the [`OPTIONAL_ROLES`] is an error only if it is `needed`.
pub(super) fn parse(source: &Source, options: &ReadOptions, needed: &[ColumnRole]) -> Attempt {
    let tables = match search::tables(source, options) {
        Ok(tables) => tables,
        Err(error) => return Attempt::Table(Err(error)),
    };
    if tables.is_empty() {
        return Attempt::NoHeader(no_header(source, options));
    }
    match read(source, &tables, options, needed) {
        Err(error) if !tables.iter().any(Found::is_titled) => Attempt::Unrecognised(error),
        read => Attempt::Table(read),
    }
}

fn read(
    source: &Source,
    tables: &[Found],
    options: &ReadOptions,
    needed: &[ColumnRole],
) -> Result<Parsed<LineInstance>, InputError> {
    let precedence_file = precedence_file(source, options)?;
    if let Some(parsed) = same_on_each(source, tables, options, precedence_file.as_ref(), needed) {
        return Ok(parsed);
    }
    let reader = only_table(source, tables, options, precedence_file.as_ref())?;
    reader.read(needed)
}

/// The instance of several sheets that all give the same, as translations of one table do.
fn same_on_each(
    source: &Source,
    tables: &[Found],
    options: &ReadOptions,
    precedence_file: Option<&Source>,
    needed: &[ColumnRole],
) -> Option<Parsed<LineInstance>> {
    /// Reading one sheet looks at all the others, so more would take long.
    const MAX_COPIES: usize = 8;
    if !(2..=MAX_COPIES).contains(&tables.len()) {
        return None;
    }
    let read = |found| {
        let reader = Reader::new(source, found, options, precedence_file).ok()?;
        reader.read(needed).ok()
    };
    let first = read(&tables[0])?;
    for found in &tables[1..] {
        let other = read(found)?;
        if other.instance != first.instance || other.params != first.params {
            return None;
        }
    }
    Some(first)
}

/// What `--precedence` names, unless it is a sheet of the instance's workbook.
fn precedence_file(source: &Source, options: &ReadOptions) -> Result<Option<Source>, InputError> {
    let Some(path) = &options.precedence else {
        return Ok(None);
    };
    if source.is_workbook() && !path.is_file() {
        let mut sheet = Grid::named(source, &path.to_string_lossy());
        if let Err(error) = &mut sheet {
            error.cause = format!("`--precedence` names no file and no sheet: {}", error.cause);
        }
        return sheet.map(|_| None);
    }
    // A wrong guess of the encoding gives names that the task table lacks, and so an error.
    let (file, _) = Source::read_or_guess(path, options.encoding)?;
    Ok(Some(file))
}

/// Of several sheets without telling titles, one is taken if it alone has the cells of a task
/// table.
fn only_table<'a>(
    source: &'a Source,
    tables: &'a [Found<'a>],
    options: &'a ReadOptions,
    precedence_file: Option<&'a Source>,
) -> Result<Reader<'a>, InputError> {
    let reader = |found| Reader::new(source, found, options, precedence_file);
    if let [only] = tables {
        return reader(only);
    }
    if !tables.iter().any(Found::has_titled_times) {
        let mut readers: Vec<_> = tables
            .iter()
            .filter_map(|found| reader(found).ok())
            .collect();
        readers.retain_mut(|reader| reader.arcs().is_ok());
        if readers.len() == 1 {
            return Ok(readers.remove(0));
        }
    }
    let names: Vec<_> = tables
        .iter()
        .filter_map(|found| found.grid.name())
        .collect();
    let cause = match names[..] {
        [one, other] if tables[0].has_titled_times() => {
            format!("the sheets `{one}` and `{other}` both hold such a table")
        }
        _ => format!(
            "the task table may be on any of the sheets `{}`",
            names.join("`, `")
        ),
    };
    let cause = format!("{cause}; choose one, as with `--sheet '{}'`", names[0]);
    Err(InputError::new(&source.path, cause))
}

fn no_header(source: &Source, options: &ReadOptions) -> InputError {
    let cause = "no header row with the columns `operation`, `time` and `predecessors`; for a \
                 table without one, give their letters, as in \
                 `--column operation=A --column time=B --column predecessors=C`";
    let grids = match &options.sheet {
        Some(name) => Grid::named(source, name).map(|grid| vec![grid]),
        None => Grid::all(source),
    };
    match grids.unwrap_or_default().first() {
        Some(grid) => grid.error(cause),
        None => InputError::new(&source.path, "the workbook has no visible sheet"),
    }
}

/// The names on each station, in a table with the columns `operation` and `station`.
pub fn stations_in_table(source: &Source) -> Result<Vec<Vec<String>>, InputError> {
    line_in_table(source, &ReadOptions::default())
}

/// Like [`stations_in_table`], for a line whose first stations may be empty.
pub fn places_in_table(source: &Source) -> Result<Vec<Vec<String>>, InputError> {
    let options = ReadOptions {
        stations_are_places: true,
        ..ReadOptions::default()
    };
    line_in_table(source, &options)
}

fn line_in_table(source: &Source, options: &ReadOptions) -> Result<Vec<Vec<String>>, InputError> {
    let Some(sheet) = search::line(source)? else {
        let cause = "expected JSON, or a table with the columns `operation` and `station`";
        return Err(source.error(1, cause));
    };
    let mut table = Table::new(sheet, options)?;
    let station_columns: Vec<_> = table.with_role(ColumnRole::Station).collect();
    if let [one, other, ..] = station_columns[..] {
        let labels = table.labels(&[one, other]);
        let cause = format!("{labels} may both give the stations; rename the one to leave out");
        return Err(table.header_error(cause));
    }
    let names = table.name_column()?;
    let mut stations = Vec::new();
    for mentions in table.stations(names)? {
        stations.push(mentions.into_iter().map(|(_, name)| name).collect());
    }
    Ok(stations)
}

/// The names on each station of the line that an instance's own file describes.
pub fn stations_in_instance(
    path: &Path,
    options: &ReadOptions,
) -> Result<Vec<Vec<String>>, InputError> {
    let line = LineInstance::read(path, options, &[ColumnRole::Station])?
        .instance
        .existing_line;
    if line.is_empty() {
        let cause = "the table has no column `station`; name it with `--column station=COLUMN`";
        return Err(InputError::new(path, cause));
    }
    Ok(line.into_iter().map(|blocks| blocks.concat()).collect())
}
