//! The columns that the user names, by title or by letter.

use crate::input::{Row, Sheet, folded};

/// Chosen in place of a column, it leaves a role without one.
pub(super) const NO_COLUMN: &str = "none";
/// A spreadsheet's last column is XFD.
const MAX_LETTERS: usize = 3;

/// The columns with this title. Case, accents and spacing count only if they tell titles apart,
/// and so does a remark in brackets.
pub(super) fn titled(header: &Row, wanted: &str) -> Vec<usize> {
    let spellings: [fn(&str) -> String; 3] = [
        str::to_owned,
        |title| Sheet::key(&folded(title)),
        Sheet::bare,
    ];
    for spelling in spellings {
        let wanted = spelling(wanted);
        let columns: Vec<_> = (0..header.cells.len())
            .filter(|&column| !wanted.is_empty() && spelling(&header.cells[column]) == wanted)
            .collect();
        if !columns.is_empty() {
            return columns;
        }
    }
    Vec::new()
}

/// The column of this letter, if the header is that wide.
pub(super) fn lettered(header: &Row, wanted: &str) -> Option<usize> {
    if wanted.len() > MAX_LETTERS || !wanted.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        return None;
    }
    let mut number = 0;
    for byte in wanted.bytes() {
        number = number * 26 + usize::from(byte.to_ascii_uppercase() - b'A') + 1;
    }
    number
        .checked_sub(1)
        .filter(|&column| column < header.cells.len())
}

/// The one column that the user means. A title comes before a letter.
pub(super) fn find(header: &Row, wanted: &str) -> Result<usize, String> {
    match titled(header, wanted)[..] {
        [column] => Ok(column),
        [] => lettered(header, wanted).ok_or_else(|| {
            let all = labels(header, 0..header.cells.len());
            format!("there is no column `{wanted}`; the header has {all}")
        }),
        ref several => {
            let all = labels(header, several.iter().copied());
            Err(format!("`{wanted}` may be any of {all}; give its letter"))
        }
    }
}

/// `A` for the first column, and `AA` after `Z`.
fn letter(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.to_string(),
        earlier => format!("{}{last}", letter(earlier - 1)),
    }
}

/// A column as messages show it.
pub(super) fn label(header: &Row, column: usize) -> String {
    let words: Vec<_> = header.cells[column].split_whitespace().collect();
    if words.is_empty() {
        format!("column {}", letter(column))
    } else {
        format!("`{}` ({})", words.join(" "), letter(column))
    }
}

/// The first of these columns, and how many more there are.
pub(super) fn labels(header: &Row, columns: impl IntoIterator<Item = usize>) -> String {
    /// More would bury the rest of the message.
    const SHOWN: usize = 30;
    let mut columns = columns.into_iter();
    let first = columns.by_ref().take(SHOWN);
    let shown: Vec<_> = first.map(|column| label(header, column)).collect();
    match columns.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// The flag that gives a column a role. It has the letter, which needs no quotes in a shell,
/// unless that is another column's title.
pub(super) fn flag(header: &Row, role: impl std::fmt::Display, column: usize) -> String {
    let letter = letter(column);
    if find(header, &letter) == Ok(column) {
        format!("`--column {role}={letter}`")
    } else {
        format!("`--column '{role}={}'`", header.cells[column])
    }
}
