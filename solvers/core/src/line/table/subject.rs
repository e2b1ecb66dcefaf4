//! What a sheet is about, by its name and its titles.

use super::cells;
use super::columns::{Table, rows_by_name};
use super::ends::Titles;
use super::headers::{MAX_TITLE_BYTES, Meaning};
use super::vocabulary::{Word, plain, words};
use crate::input::{Grid, Row};

pub(super) fn has_times(grid: &Grid) -> bool {
    let rows = grid.first_rows();
    let mut titles = rows
        .iter()
        .flat_map(Row::filled)
        .filter(|cell| !cells::is_code(cell));
    titles.any(|title| matches!(Meaning::of(title), Some(Meaning::Time(_))))
}

/// Whether a sheet's name or titles say that it holds precedence.
pub(super) fn is_marked(grid: &Grid) -> bool {
    let name_words = words(grid.name().unwrap_or_default());
    if name_words.iter().any(|word| Word::Unrelated.has(word)) {
        return false;
    }
    let classes = [Word::Predecessors, Word::Successors, Word::Arcs];
    let is_named = classes
        .iter()
        .any(|class| name_words.iter().any(|word| class.has(word)));
    is_named
        || grid
            .first_rows()
            .iter()
            .any(|row| Titles::of(row).name_ends())
}

/// A sheet of operations and their stations, costs or times may read as pairs by chance.
pub(super) fn is_about_something_else(grid: &Grid) -> bool {
    let rows = grid.first_rows();
    let titles = rows.iter().flat_map(Row::filled);
    titles
        .filter(|title| !title.contains(char::is_numeric) && title.len() > 1)
        .any(|title| {
            let meaning = Meaning::of(title);
            !matches!(
                meaning,
                None | Some(Meaning::Operation | Meaning::Identifier)
            )
        })
}

/// Whether a sheet has no word, in its name or besides the `names` of the operations, that may give
/// its pairs another meaning, as `Zoning` or `Operator` does.
pub(super) fn is_neutral(grid: Grid, table: &Table, names: usize) -> bool {
    let known = rows_by_name(&table.sheet.rows, names);
    let is_data = |cell: &str| {
        let mut listed = cells::list(cell, &known).into_iter();
        cells::flag(cell).is_some() || listed.all(|name| known.contains_key(name))
    };
    let rows = grid.first_rows();
    let titles = rows
        .iter()
        .flat_map(Row::filled)
        .filter(|cell| !is_data(cell));
    titles.chain(grid.name()).all(says_nothing)
}

/// `Sheet2`, `Task B` or `i`.
fn says_nothing(text: &str) -> bool {
    let classes = [Word::Sheet, Word::Operation, Word::Identifier, Word::Filler];
    let is_empty_word =
        |word: &String| word.len() == 1 || classes.iter().any(|class| class.has(word));
    let is_other_script = |c: char| c.is_alphabetic() && !c.is_ascii();
    text.len() <= MAX_TITLE_BYTES
        && !plain(text).contains(is_other_script)
        && words(text).iter().all(is_empty_word)
}
