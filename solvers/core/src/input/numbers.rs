//! Numbers as people write them: with a decimal point or comma, and perhaps with their thousands
//! grouped.

use super::error::InputError;
use super::source::Source;
use crate::{Number, NumberError};

/// Each may start the decimals, or group thousands.
pub(super) const MARKS: [char; 2] = [',', '.'];
/// These can only group thousands: spaces of several widths, and the Swiss apostrophe.
const SPACES: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\''];

/// Why a text was not read as a number.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unreadable {
    #[error(
        "`{0}` may be a decimal or a count of thousands; \
         write it without a thousands separator, or add a zero"
    )]
    Ambiguous(String),
    #[error("`{0}` is not a number; write a time as a plain number, such as 90")]
    ClockTime(String),
    #[error(transparent)]
    Number(NumberError),
}

impl Source {
    /// A number on a line of a plain text format. `1.500` is a decimal, and `1,500` is refused.
    pub fn number(&self, line: usize, text: &str) -> Result<Number, InputError> {
        if doubtful_mark(text) == Some(',') {
            return Err(self.error(line, Unreadable::Ambiguous(text.into())));
        }
        parse(text).map_err(|cause| self.error(line, cause))
    }
}

/// A lone mark is taken for the decimal one.
pub(crate) fn parse(text: &str) -> Result<Number, Unreadable> {
    let ungrouped = ungrouped(text);
    let plain = ungrouped.as_deref().unwrap_or(text).replacen(',', ".", 1);
    plain.parse().map_err(|error| match error {
        NumberError::Malformed(_) if text.contains(':') => Unreadable::ClockTime(text.into()),
        // The message shows the text as it was written.
        NumberError::Malformed(_) => Unreadable::Number(NumberError::Malformed(text.into())),
        other => Unreadable::Number(other),
    })
}

/// `text` without its thousands separators, if they can be nothing else: `1 234`, `1,234.5` or
/// `1.234.567`.
fn ungrouped(text: &str) -> Option<String> {
    let separator = text.chars().find(|c| !c.is_ascii_digit())?;
    let is_space = SPACES.contains(&separator);
    if !is_space && !MARKS.contains(&separator) {
        return None;
    }
    let other_mark = text.find(|c| c != separator && MARKS.contains(&c));
    let (whole, decimals) = text.split_at(other_mark.unwrap_or(text.len()));
    let groups: Vec<_> = whole.split(separator).collect();
    // A decimal mark is no space, comes once, and has no other mark after it.
    let cannot_be_decimal = is_space || groups.len() > 2 || other_mark.is_some();
    if cannot_be_decimal && are_thousands(&groups) {
        Some(groups.concat() + decimals)
    } else {
        None
    }
}

/// Whether these are one to three digits without a leading zero, and then groups of three.
fn are_thousands(groups: &[&str]) -> bool {
    let [first, rest @ ..] = groups else {
        return false;
    };
    let mut bytes = groups.iter().flat_map(|group| group.bytes());
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest.iter().all(|group| group.len() == 3)
        && bytes.all(|byte| byte.is_ascii_digit())
}

/// The mark in `1,234` or `1.234`, which may group thousands or start decimals.
pub(super) fn doubtful_mark(text: &str) -> Option<char> {
    for mark in MARKS {
        if let Some((before, after)) = text.split_once(mark)
            && are_thousands(&[before, after])
        {
            return Some(mark);
        }
    }
    None
}

/// The mark of a number that can only be the decimal one. A unit may follow the number.
pub(super) fn decimal_mark(text: &str) -> Option<char> {
    let text = text.trim_end_matches(char::is_alphabetic).trim_end();
    let last_mark = text.chars().rfind(|c| MARKS.contains(c))?;
    let comes_once = text.matches(last_mark).count() == 1;
    let is_decimal = comes_once && doubtful_mark(text).is_none() && parse(text).is_ok();
    is_decimal.then_some(last_mark)
}
