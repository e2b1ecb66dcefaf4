//! The dates of Renault's cars. They decide which day is to be ordered, so only forms that sort
//! without doubt are read.

use std::ops::RangeInclusive;

const YEARS: RangeInclusive<u32> = 1900..=2999;
/// A longer number may be a date with the day first, such as 170903.
const MAX_DAY_NUMBER_DIGITS: usize = 5;

/// Dates of one form are ordered in time. Dates of different forms must not be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Date {
    pub form: Form,
    /// From the longest period to the shortest.
    numbers: [u32; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Form {
    /// Renault's own year, week and day: `2003 38 3`.
    Spaced,
    /// `2003-09-17`, `2003/9/17` or `20030917`.
    Calendar,
    /// A count of days.
    DayNumber,
}

impl Date {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let text = text.trim_end_matches(" 00:00:00");
        if let Some(day) = whole_number(text) {
            return match text.len() {
                ..=MAX_DAY_NUMBER_DIGITS => Some(Self {
                    form: Form::DayNumber,
                    numbers: [0, 0, day],
                }),
                8 => Self::new(Form::Calendar, [day / 10_000, day / 100 % 100, day % 100]),
                _ => None,
            };
        }
        let (form, parts): (_, Vec<_>) = if text.contains(char::is_whitespace) {
            (Form::Spaced, text.split_whitespace().collect())
        } else {
            (Form::Calendar, text.split(['-', '/', '.']).collect())
        };
        let numbers: Vec<_> = parts.into_iter().map(whole_number).collect::<Option<_>>()?;
        Self::new(form, numbers.try_into().ok()?)
    }

    fn new(form: Form, numbers: [u32; 3]) -> Option<Self> {
        let [year, week_or_month, day] = numbers;
        let periods = if form == Form::Spaced { 0..=53 } else { 1..=12 };
        let is_valid = YEARS.contains(&year) && periods.contains(&week_or_month) && day <= 31;
        is_valid.then_some(Self { form, numbers })
    }
}

fn whole_number(text: &str) -> Option<u32> {
    let is_digits = text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_digits)
}
