//! A cycle time that stands above the header.

use super::columns::Table;
use super::headers::Meaning;
use super::times::Times;
use super::units::{TimeError, Unit, Written, clock_in_title, is_time};
use super::vocabulary::plain;
use crate::Number;
use crate::input::{ColumnRole, Row};

/// A title such as `Cycle time (s)`, and the time that goes with it.
struct Entry<'a> {
    title: &'a str,
    value: String,
    line: usize,
}

impl Table<'_> {
    /// The cycle time that these rows give. The table is sound without it, so one that is in doubt
    /// is left out with a warning.
    pub(super) fn cycle_time_above(&mut self, preamble: &[Row], times: Times) -> Option<Number> {
        if self.is_chosen(ColumnRole::CycleTime) {
            return None;
        }
        let mut cycle_time = None;
        for entry in entries(preamble) {
            let has_unit = Unit::in_title(&format!("{} {}", entry.title, entry.value)).is_some();
            if has_unit && times.unit.is_none() {
                self.warnings.push(format!(
                    "the cycle time on line {} has a unit, and the times have none; \
                     they are taken to have the same",
                    entry.line
                ));
            }
            let cause = match self.entry_time(&entry, times) {
                Ok(time) if time <= Number::ZERO => "it is not above 0".to_owned(),
                Ok(time) if *cycle_time.get_or_insert(time) == time => continue,
                Ok(_) => "it differs from an earlier one".to_owned(),
                Err(cause) => cause.to_string(),
            };
            self.warnings.push(format!(
                "the cycle time on line {} is left out: {cause}; \
                 give it with `--set cycle_time=NUMBER`",
                entry.line
            ));
            return None;
        }
        cycle_time
    }

    fn entry_time(&self, entry: &Entry, times: Times) -> Result<Number, TimeError> {
        let clock = self.options.clock.or(clock_in_title(entry.title));
        let read_number = |text: &str| self.sheet.number_in(times.column, text);
        let mut written = Written::parse(&entry.value, clock, &read_number)?;
        written.unit = written.unit.or(Unit::in_title(entry.title));
        times.convert(written)
    }
}

fn entries(rows: &[Row]) -> Vec<Entry<'_>> {
    let mut entries = Vec::new();
    for (position, row) in rows.iter().enumerate() {
        for column in 0..row.cells.len() {
            entries.extend(entry_at(row, column, rows.get(position + 1)));
        }
    }
    entries
}

/// A value follows its title in the same cell or in the next filled one, or stands under it.
fn entry_at<'a>(row: &'a Row, column: usize, below: Option<&Row>) -> Option<Entry<'a>> {
    let cell = row.cells[column].as_str();
    let digits_start = cell.find(|c: char| c.is_ascii_digit());
    let (title, own_value) = cell.split_at(digits_start.unwrap_or(cell.len()));
    if Meaning::of(title) != Some(Meaning::CycleTime) {
        return None;
    }
    let later = row.cells[column + 1..].iter().map(String::as_str);
    let mut later = later
        .filter(|cell| !matches!(*cell, "" | "=" | ":"))
        .peekable();
    let under = below.and_then(|below| below.cells.get(column));
    let mut value = if !own_value.is_empty() {
        own_value.to_owned()
    } else if let Some(next) = later.next_if(|next| is_time(next)) {
        next.to_owned()
    } else {
        under.filter(|under| is_time(under))?.clone()
    };
    match later.next() {
        // A decimal comma may have split the value. With this mark between, it is no number.
        Some(next) if is_time(next) => value = format!("{value} | {next}"),
        Some(next) if Unit::of_word(&plain(next)).is_some() => value = format!("{value} {next}"),
        _ => {}
    }
    Some(Entry {
        title,
        value,
        line: row.line,
    })
}
