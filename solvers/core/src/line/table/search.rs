//! Finding a task table: its sheet or delimiter, and its header.

use super::choices::{self, NO_COLUMN};
use super::headers::Meaning;
use super::units::is_time;
use crate::InputError;
use crate::input::{ColumnRole, Grid, ReadOptions, Row, Sheet, Source};

/// The operations, the times and the precedence.
const ALL_ESSENTIALS: usize = 3;
/// One known word in a row is chance, and this many make it a header.
const TELLING_ESSENTIALS: usize = 2;

/// Where a table starts.
pub(super) struct Found<'a> {
    pub grid: Grid<'a>,
    /// The rows above the header.
    pub preamble: Vec<Row>,
    has_header: bool,
    score: Score,
}

/// How much a row looks like the header. The first field counts most.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    has_chosen_columns: bool,
    /// How many essential columns its titles name, if that is telling.
    essentials: usize,
    /// Whether one of them is the time, which a sheet of precedence relations lacks.
    names_time: bool,
    has_only_words: bool,
    filled_cells: usize,
}

impl Found<'_> {
    pub(super) fn sheet(&self) -> Result<Sheet, InputError> {
        if self.has_header {
            self.grid.sheet_under(self.preamble.len())
        } else {
            self.grid.sheet_from(self.preamble.len())
        }
    }

    /// Whether the header's words show a task table, whatever the cells hold.
    pub(super) fn is_titled(&self) -> bool {
        if self.grid.is_spaced() {
            // Any line of text has words between spaces.
            self.score.essentials == ALL_ESSENTIALS
        } else {
            self.score.essentials > 0
        }
    }

    /// What tells the sheets of a workbook apart. A wider header is no better one there.
    fn rank(&self) -> (bool, usize) {
        let essentials = if self.score.names_time {
            self.score.essentials
        } else {
            0
        };
        (self.score.has_chosen_columns, essentials)
    }

    /// Whether titles, and not only cells, make this sheet a candidate.
    pub(super) fn has_titled_times(&self) -> bool {
        self.score.names_time
    }
}

/// The likeliest places. A text has at most one, and a workbook one for each sheet that is as
/// likely as any other.
pub(super) fn tables<'a>(
    source: &'a Source,
    options: &ReadOptions,
) -> Result<Vec<Found<'a>>, InputError> {
    let mut grids = match &options.sheet {
        Some(name) => vec![Grid::named(source, name)?],
        None => Grid::all(source)?,
    };
    if let Some(precedence) = &options.precedence {
        grids.retain(|grid| {
            grid.name()
                .is_none_or(|name| precedence.as_os_str() != name)
        });
    }
    let mut found: Vec<_> = grids
        .iter()
        .filter_map(|&grid| table_in(grid, options))
        .collect();
    if source.is_workbook() {
        let best = found.iter().map(Found::rank).max();
        found.retain(|one| Some(one.rank()) == best);
        return Ok(found);
    }
    let delimited = found.into_iter().max_by_key(|one| one.score);
    let best = delimited.or_else(|| table_in(Grid::spaced(source), options));
    Ok(Vec::from_iter(best))
}

fn table_in<'a>(grid: Grid<'a>, options: &ReadOptions) -> Option<Found<'a>> {
    let mut rows = grid.first_rows();
    let mut best: Option<(usize, Score)> = None;
    for position in 0..rows.len() {
        let Some(score) = score(&rows[position], &rows[position + 1..], options) else {
            continue;
        };
        // A complete header is not displaced by a wider one below it.
        let is_settled = best
            .is_some_and(|(_, best)| best.has_chosen_columns && best.essentials == ALL_ESSENTIALS);
        if !is_settled && best.is_none_or(|(_, best)| score > best) {
            best = Some((position, score));
        }
    }
    let has_header = best.is_some();
    let (position, score) = best.or_else(|| without_header(&rows, options))?;
    rows.truncate(position);
    Some(Found {
        grid,
        preamble: rows,
        has_header,
        score,
    })
}

/// `None` if the row cannot be the header.
fn score(row: &Row, below: &[Row], options: &ReadOptions) -> Option<Score> {
    let mut roles = titled_roles(row.filled());
    roles.extend(chosen_roles(row, options));
    let has_only_words = !row.filled().any(is_time);
    if count_essentials(&roles) < ALL_ESSENTIALS {
        // `Task 3` and `T2` are as likely to be cells of a table in another language.
        roles = titled_roles(row.filled().filter(|cell| !cell.contains(char::is_numeric)));
        roles.extend(chosen_roles(row, options));
        let is_telling = count_essentials(&roles) >= TELLING_ESSENTIALS;
        let may_be_titles = has_only_words || roles.contains(&ColumnRole::Time);
        let is_wide = row.filled().count() > 1;
        let looks_like_titles = may_be_titles && is_wide && stands_over_times(row, below);
        if !is_telling && !looks_like_titles {
            return None;
        }
    }
    let essentials = count_essentials(&roles);
    let is_telling = essentials >= TELLING_ESSENTIALS;
    Some(Score {
        has_chosen_columns: has_chosen_columns(row, options),
        essentials: if is_telling { essentials } else { 0 },
        names_time: is_telling && roles.contains(&ColumnRole::Time),
        has_only_words,
        filled_cells: row.filled().count(),
    })
}

fn titled_roles<'a>(titles: impl Iterator<Item = &'a str>) -> Vec<ColumnRole> {
    let titles = titles.filter(|title| !is_time(title));
    titles
        .filter_map(|title| Meaning::of(title)?.role())
        .collect()
}

/// The roles that the user gave to titles of this row.
fn chosen_roles(row: &Row, options: &ReadOptions) -> Vec<ColumnRole> {
    let all = options.columns.iter();
    // A lone letter is more likely an operation's name than a title.
    all.filter(|choice| choice.column.len() > 1 && !choices::titled(row, &choice.column).is_empty())
        .map(|choice| choice.role)
        .collect()
}

fn count_essentials(roles: &[ColumnRole]) -> usize {
    let essentials = [
        roles.contains(&ColumnRole::Operation),
        roles.contains(&ColumnRole::Time),
        roles.iter().any(|role| role.is_relation()),
    ];
    essentials.into_iter().filter(|&is_there| is_there).count()
}

fn has_chosen_columns(row: &Row, options: &ReadOptions) -> bool {
    options.columns.iter().all(|choice| {
        let is_for_pairs = matches!(choice.role, ColumnRole::Before | ColumnRole::After);
        is_for_pairs || choice.column == NO_COLUMN || choices::find(row, &choice.column).is_ok()
    })
}

/// Whether some word of the row has a time under it, or under a row of units.
fn stands_over_times(row: &Row, below: &[Row]) -> bool {
    let mut near = below.iter().take(2);
    let Some(first) = near.find(|under| under.filled().any(is_time)) else {
        return false;
    };
    let mut pairs = row.cells.iter().zip(&first.cells);
    pairs.any(|(title, cell)| !title.is_empty() && !is_time(title) && is_time(cell))
}

/// A table without titles is read only if the user gives the letter of its times. It starts at the
/// first row that has one.
fn without_header(rows: &[Row], options: &ReadOptions) -> Option<(usize, Score)> {
    let letter = options.chosen(ColumnRole::Time).next()?;
    let position = rows.iter().position(|row| {
        let column = choices::lettered(row, letter);
        row.cells.len() > 1 && column.is_some_and(|column| is_time(&row.cells[column]))
    })?;
    let score = Score {
        has_chosen_columns: true,
        filled_cells: rows[position].cells.len(),
        ..Score::default()
    };
    Some((position, score))
}

/// The table of a line made elsewhere, which needs only operations and their stations.
pub(super) fn line(source: &Source) -> Result<Option<Sheet>, InputError> {
    Sheet::find(source, |row| {
        let roles = titled_roles(row.filled());
        roles.contains(&ColumnRole::Operation) && roles.contains(&ColumnRole::Station)
    })
}
