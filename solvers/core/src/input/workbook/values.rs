//! A workbook's values, as the text that a user sees.

use calamine::{Data, ExcelDateTime};

const SECONDS_PER_DAY: f64 = 86_400.0;

/// A formula without a value becomes a word like a spreadsheet's own errors, which no reader takes
/// for a number or for an empty cell.
pub(super) fn text(value: &Data, has_formula: bool) -> String {
    match value {
        Data::Empty if has_formula => "#FORMULA-WITHOUT-SAVED-VALUE".into(),
        Data::Empty => String::new(),
        Data::Int(integer) => integer.to_string(),
        Data::Float(float) => as_shown(*float).to_string(),
        Data::String(text) => text.trim().into(),
        Data::Bool(flag) => flag.to_string(),
        Data::DateTime(serial) => date_or_clock(serial),
        Data::DateTimeIso(text) => text.clone(),
        Data::DurationIso(text) => iso_seconds(text).map_or_else(|| text.clone(), clock),
        Data::Error(error) => error.to_string(),
    }
}

/// Rounds to the 15 digits that spreadsheets show, so that 0.1 + 0.2 is 0.3.
fn as_shown(float: f64) -> f64 {
    format!("{float:.14e}").parse().unwrap_or(float)
}

/// Both are stored as days. Less than one is a time, whatever the format calls it.
fn date_or_clock(serial: &ExcelDateTime) -> String {
    /// The day after 9999-12-31, where spreadsheets end.
    const END_OF_DATES: f64 = 2_958_466.0;
    let days = serial.as_f64();
    if !(0.0..END_OF_DATES).contains(&days) {
        return "#DATE-OUT-OF-RANGE".into();
    }
    if serial.is_duration() || days < 1.0 {
        return clock(days * SECONDS_PER_DAY);
    }
    let (year, month, day, ..) = serial.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    if days.fract() == 0.0 {
        date
    } else {
        format!("{date} {}", clock(days.fract() * SECONDS_PER_DAY))
    }
}

/// `h:mm:ss`, to the millisecond, which is the finest that spreadsheets show.
fn clock(seconds: f64) -> String {
    let milliseconds = (seconds * 1000.0).round() as u64;
    let whole = milliseconds / 1000;
    let text = format!("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
    match milliseconds % 1000 {
        0 => text,
        fraction => format!("{text}.{fraction:03}"),
    }
}

/// The seconds in a duration such as `PT00H01M30S`, as ods keeps it.
fn iso_seconds(text: &str) -> Option<f64> {
    let mut rest = text.strip_prefix("PT")?;
    let mut seconds = 0.0;
    for (letter, unit) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((count, after)) = rest.split_once(letter) {
            seconds += unit * count.parse::<f64>().ok().filter(|count| *count >= 0.0)?;
            rest = after;
        }
    }
    (rest.is_empty() && seconds.is_finite()).then_some(seconds)
}
