//! The cells of a task table that are not numbers.

use std::collections::HashMap;

use super::headers::Meaning;
use super::vocabulary::{Word, plain, words};

/// The position of each operation's row, by its name.
pub(super) type RowsByName<'a> = HashMap<&'a str, usize>;

/// What may stand between the names of a list, from the surest to the least sure. The words count
/// only between spaces, since one of them may be a mistyped name.
const SEPARATORS: [&[&str]; 4] = [
    &[";", "|", "\n", "；"],
    &[",", "，", "、"],
    &[" y ", " e ", " und ", " ve "],
    &[" ", "\t", "\u{a0}", "/", "+", "&"],
];

/// Whether a cell is one of the ways to write "none".
pub(super) fn is_nothing(text: &str) -> bool {
    text.is_empty() || Word::Nothing.is(name(text))
}

/// A name without the `'` that keeps a spreadsheet from running it, or the `.0` that a data frame
/// adds.
pub(super) fn name(cell: &str) -> &str {
    let unquoted = match cell.strip_prefix('\'') {
        Some(rest) if rest.starts_with(['=', '+', '-', '@']) => rest,
        _ => cell,
    };
    match unquoted.strip_suffix(".0") {
        Some(whole) if whole.parse::<u64>().is_ok() => whole,
        _ => unquoted,
    }
}

/// The names in a list. A known name may itself hold separators, so the list is split in rounds,
/// and a piece that is a known name stays whole.
pub(super) fn list<'a>(cell: &'a str, known: &RowsByName) -> Vec<&'a str> {
    if cell.starts_with('#') && cell.contains('/') {
        // A spreadsheet's error, such as `#N/A`.
        return vec![cell];
    }
    let mut pieces = if is_known(cell, known) {
        vec![cell]
    } else {
        vec![without_brackets(cell)]
    };
    for separators in SEPARATORS {
        let mut smaller = Vec::new();
        for piece in pieces {
            if is_known(piece, known) {
                smaller.push(piece.trim());
            } else if is_known(without_quotes(piece), known) {
                smaller.push(without_quotes(piece));
            } else if !is_nothing(piece) {
                smaller.extend(split(piece, separators, known));
            }
        }
        pieces = smaller;
    }
    pieces.retain(|&piece| is_known(piece, known) || !matches!(piece, "" | "and" | "et"));
    pieces.into_iter().map(name).collect()
}

/// The `e` of `d e f` is no separator if it is a name.
fn split<'a>(text: &'a str, separators: &[&str], known: &RowsByName) -> Vec<&'a str> {
    let mut pieces = vec![text];
    for separator in separators {
        let word = separator.trim();
        if !word.starts_with(char::is_alphabetic) || !known.contains_key(word) {
            let smaller = pieces.into_iter().flat_map(|piece| piece.split(separator));
            pieces = smaller.map(str::trim).collect();
        }
    }
    pieces
}

fn is_known(text: &str, known: &RowsByName) -> bool {
    known.contains_key(name(text))
}

fn without_brackets(cell: &str) -> &str {
    cell.strip_prefix(['[', '{', '('])
        .and_then(|rest| rest.strip_suffix([']', '}', ')']))
        .unwrap_or(cell)
}

/// A program prints a list as `['A', 'B']`.
fn without_quotes(piece: &str) -> &str {
    piece
        .strip_prefix(['\'', '"'])
        .and_then(|rest| rest.strip_suffix(['\'', '"']))
        .unwrap_or(piece)
}

/// `None` if the cell says neither yes nor no. An empty cell says no.
pub(super) fn flag(cell: &str) -> Option<bool> {
    match name(cell) {
        "" | "0" => Some(false),
        // Some programs write this for true, and some matrices for an arc the other way.
        "-1" => None,
        word if Word::Yes.is(word) => Some(true),
        word if Word::No.is(word) || is_nothing(word) => Some(false),
        _ => None,
    }
}

/// In place of a time, it marks an operation of the existing line that the new product lacks.
pub(super) fn is_removed(cell: &str) -> bool {
    Word::Removed.is(cell)
}

/// `Total`, `Sous-total 2`, `Work content` or `Taktzeit`, but not `Total check`.
pub(super) fn is_summary(cell: &str) -> bool {
    is_cycle_time(cell) || has_only_summary_words(cell)
}

/// Like [`is_summary`], without what may describe an operation, such as `General work`.
pub(super) fn is_sure_summary(cell: &str) -> bool {
    let names_sum = || words(cell).iter().any(|word| Word::Summary.has(word));
    is_cycle_time(cell) || (has_only_summary_words(cell) && names_sum())
}

/// `Cycle` alone may be an operation of a machine.
fn is_cycle_time(cell: &str) -> bool {
    Meaning::of(cell) == Some(Meaning::CycleTime)
        && words(cell).iter().any(|word| Word::Time.has(word))
}

fn has_only_summary_words(cell: &str) -> bool {
    let plain = plain(cell);
    let words: Vec<_> = plain
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| word.len() > 1)
        .collect();
    match &words[..] {
        [] => false,
        [only] => Word::Summary.has(only),
        several => several
            .iter()
            .all(|word| Word::Summary.has(word) || Word::PartOfSummary.has(word)),
    }
}

/// A name such as `12`, `B` or `OP10`, and no word.
pub(super) fn is_code(name: &str) -> bool {
    let is_letter = name.len() == 1;
    !name.contains(char::is_whitespace)
        && (is_letter || name.contains(|c: char| c.is_ascii_digit()))
}
