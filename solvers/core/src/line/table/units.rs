//! Units of time, and times as cells hold them: `6`, `6 s`, `1 min 30 s` or `0:01:30`.

use super::headers::MAX_TITLE_BYTES;
use super::vocabulary::{Word, plain, words};
use crate::input::{Clock, Unreadable, parse_number};
use crate::{Number, NumberError};

/// The classes of the words for units.
pub(super) const UNIT_WORDS: [Word; 9] = [
    Word::Second,
    Word::Minute,
    Word::Hour,
    Word::Millisecond,
    Word::Centiminute,
    Word::Tmu,
    Word::Dmh,
    Word::Day,
    Word::Week,
];

/// One of the [`UNIT_WORDS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Unit(Word);

impl Unit {
    pub(super) const SECOND: Self = Self(Word::Second);
    const MINUTE: Self = Self(Word::Minute);

    pub(super) fn of_word(word: &str) -> Option<Self> {
        let class = UNIT_WORDS.into_iter().find(|class| class.has(word));
        class.map(Self)
    }

    /// The last unit in a title.
    pub(super) fn in_title(title: &str) -> Option<Self> {
        if title.len() > MAX_TITLE_BYTES || is_clock_pattern(title) {
            return None;
        }
        let all = words(title);
        // `Min time` is the least one.
        let is_least = matches!(&all[..], [first, _, ..] if first == "min");
        let mut later = all.iter().skip(usize::from(is_least));
        let written = later.clone().rev().find_map(|word| Self::of_word(word));
        let is_in_minutes = later.any(|word| Word::StandardMinutes.has(word));
        written.or(is_in_minutes.then_some(Self::MINUTE))
    }

    /// The last unit in a title whose first `min` stands for the least time.
    pub(super) fn in_title_of_least(title: &str) -> Option<Self> {
        let mut all = words(title);
        if let Some(least) = all.iter().position(|word| word == "min") {
            all.remove(least);
        }
        all.iter().rev().find_map(|word| Self::of_word(word))
    }

    /// Whether it is shorter than a day.
    pub(super) fn is_short(self) -> bool {
        !matches!(self.0, Word::Day | Word::Week)
    }

    pub(super) fn name(self) -> &'static str {
        match self.0 {
            Word::Second => "seconds",
            Word::Minute => "minutes",
            Word::Hour => "hours",
            Word::Millisecond => "milliseconds",
            Word::Centiminute => "centiminutes",
            Word::Tmu => "TMU",
            Word::Dmh => "DMH",
            Word::Day => "days",
            _ => "weeks",
        }
    }

    /// So many of this unit, in seconds. A working day has no fixed length.
    pub(super) fn to_seconds(self, count: Number) -> Result<Number, TimeError> {
        let seconds = match self.0 {
            Word::Second => "1",
            Word::Minute => "60",
            Word::Hour => "3600",
            Word::Millisecond => "0.001",
            Word::Centiminute => "0.6",
            // A hundred-thousandth of an hour, and a ten-thousandth.
            Word::Tmu => "0.036",
            Word::Dmh => "0.36",
            _ => return Err(TimeError::NoFixedLength(self.name())),
        };
        Ok(count.times(seconds.parse()?)?)
    }
}

/// Whether a title shows a form such as `h:mm:ss`, whose letters are no unit.
pub(super) fn is_clock_pattern(title: &str) -> bool {
    clock_in_title(title).is_some() || title.to_lowercase().contains("mm:ss")
}

/// What a title such as `Time (mm:ss)` says of `1:30`.
pub(super) fn clock_in_title(title: &str) -> Option<Clock> {
    let title = plain(title);
    let (before, after) = title.split_once(':')?;
    let first = before.rsplit(|c: char| !c.is_alphabetic()).next()?;
    let second = after.split(|c: char| !c.is_alphabetic()).next()?;
    let is_minutes = |word| matches!(word, "m" | "mm") || Word::Minute.has(word);
    let has_three_parts = after[second.len()..].starts_with(':');
    if has_three_parts {
        None
    } else if is_minutes(first) && (second == "ss" || Word::Second.has(second)) {
        Some(Clock::MinutesSeconds)
    } else if (first == "hh" || Word::Hour.has(first)) && is_minutes(second) {
        Some(Clock::HoursMinutes)
    } else {
        None
    }
}

/// Why a cell holds no time.
#[derive(Debug, thiserror::Error)]
pub(super) enum TimeError {
    #[error(
        "`{0}` is not a number, and may be minutes and seconds or hours and minutes; \
         say which with `--clock m:ss` or `--clock h:mm`"
    )]
    AmbiguousClock(String),
    #[error("`{0}` is no time such as 90, 90 s or 0:01:30")]
    Malformed(String),
    #[error("this time is in {0}, but the operations' times are in {1}")]
    OtherUnit(&'static str, &'static str),
    #[error("{0} cannot be converted to other units")]
    NoFixedLength(&'static str),
    #[error(transparent)]
    Unreadable(#[from] Unreadable),
    #[error(transparent)]
    Number(#[from] NumberError),
}

/// A time, with the unit that its cell gives.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub number: Number,
    pub unit: Option<Unit>,
}

/// Reads the numbers in a cell, whose decimal mark depends on the column.
type NumberReader<'a> = &'a dyn Fn(&str) -> Result<Number, Unreadable>;

impl Written {
    /// A time of several parts is given in seconds.
    pub(super) fn parse(
        text: &str,
        clock: Option<Clock>,
        read_number: NumberReader,
    ) -> Result<Self, TimeError> {
        if text.contains(':') {
            return Ok(Self::seconds(clock_seconds(text, clock)?));
        }
        let Some(parts) = parts_with_units(text) else {
            let number = read_number(text)?;
            return Ok(Self { number, unit: None });
        };
        if let [(digits, unit)] = parts[..] {
            let number = read_number(digits)?;
            let unit = Some(unit);
            return Ok(Self { number, unit });
        }
        let mut sum = Number::ZERO;
        for (digits, unit) in parts {
            sum = sum.plus(unit.to_seconds(read_number(digits)?)?)?;
        }
        Ok(Self::seconds(sum))
    }

    fn seconds(number: Number) -> Self {
        let unit = Some(Unit::SECOND);
        Self { number, unit }
    }
}

/// Whether a cell has the form of a time, even one that is ambiguous or has too many digits.
pub(super) fn is_time(cell: &str) -> bool {
    if !cell.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
        return false;
    }
    let written = Written::parse(cell, Some(Clock::MinutesSeconds), &parse_number);
    matches!(
        written,
        Ok(_)
            | Err(TimeError::Unreadable(Unreadable::Number(
                NumberError::TooManyDigits(_)
            )))
    )
}

/// The numbers of `1 min 30 s`, each with its unit. `None` if the text is not of that form.
fn parts_with_units(text: &str) -> Option<Vec<(&str, Unit)>> {
    let mut parts = Vec::new();
    let mut rest = text;
    while !rest.is_empty() {
        let (digits, after) = rest.split_at(rest.find(char::is_alphabetic)?);
        let word_end = after.find(|c: char| !c.is_alphabetic());
        let (word, after) = after.split_at(word_end.unwrap_or(after.len()));
        rest = after.trim_start_matches('.').trim_start();
        // Alone, `6 m` is a length.
        let is_among_others = !parts.is_empty() || !rest.is_empty();
        let unit = match plain(word).as_str() {
            "m" if is_among_others => Unit::MINUTE,
            word => Unit::of_word(word)?,
        };
        if !digits.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return None;
        }
        parts.push((digits.trim(), unit));
    }
    (!parts.is_empty()).then_some(parts)
}

/// `h:mm:ss`, or two parts that the `clock` names. Decimals show that the last part is seconds.
fn clock_seconds(text: &str, clock: Option<Clock>) -> Result<Number, TimeError> {
    let malformed = || TimeError::Malformed(text.into());
    let with_point = text.replacen(',', ".", 1);
    let (whole, decimals) = with_point.split_once('.').unwrap_or((&with_point, "0"));
    let mut parts: Vec<&str> = whole.split(':').collect();
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_sixtieth = |part: &&str| is_digits(part) && part.len() == 2 && *part < "60";
    if !is_digits(parts[0]) || !is_digits(decimals) || !parts[1..].iter().all(is_sixtieth) {
        return Err(malformed());
    }
    match (parts.len(), clock) {
        (3, _) | (2, Some(Clock::MinutesSeconds)) => {}
        (2, _) if with_point.contains('.') => {}
        (2, Some(Clock::HoursMinutes)) => parts.push("00"),
        (2, None) => return Err(TimeError::AmbiguousClock(text.into())),
        _ => return Err(malformed()),
    }
    let mut seconds = Number::ZERO;
    for part in parts {
        seconds = seconds.times(60_i64.into())?.plus(part.parse()?)?;
    }
    Ok(seconds.plus(format!("0.{decimals}").parse()?)?)
}
