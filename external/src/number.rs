//! Numbers as programs print them.

/// What solvers print for a value that they do not have yet: SCIP and CPLEX 1e20 or 1e75, HiGHS
/// 1e30, CBC 1e50, and Gurobi 1e100.
const STAND_INS_FOR_INFINITY: [f64; 5] = [1e20, 1e30, 1e50, 1e75, 1e100];
/// Only the greatest float, as a start value, comes anywhere near this.
const HUGE: f64 = 1e300;
/// What may stand between groups of three digits.
const GROUP_MARKS: [char; 3] = [',', '\'', '_'];

/// What a captured text says.
#[derive(Debug, PartialEq)]
pub(crate) enum Reading {
    /// A number, and the same in the form that Rust reads.
    Number(f64, String),
    /// Infinity, NaN, or a solver's way to say that it has no value.
    NoValue,
    /// It has digits, but no one meaning, as `12,5` or `1,234`.
    Unclear,
    /// A word such as `none`.
    Words,
}

pub(crate) fn read(captured: &str) -> Reading {
    // A pattern such as `(\S+)` also takes the punctuation after a number, and stray bytes.
    let text = captured
        .trim_matches(|c: char| c.is_whitespace() || c == char::REPLACEMENT_CHARACTER)
        .trim_end_matches([',', ';', ':', ')', '.']);
    let plain = in_plain_form(text);
    match plain.parse::<f64>() {
        Ok(number) if stands_for_no_value(number) => Reading::NoValue,
        Ok(number) => Reading::Number(number, plain),
        // Fortran prints stars for a number that does not fit its field.
        Err(_) if text.starts_with("***") || text.chars().any(char::is_numeric) => Reading::Unclear,
        Err(_) => Reading::Words,
    }
}

pub(crate) fn stands_for_no_value(number: f64) -> bool {
    number.is_nan() || number.abs() >= HUGE || STAND_INS_FOR_INFINITY.contains(&number.abs())
}

/// With `-` for a typeset minus, `e` for Fortran's `D`, and no marks between thousands.
fn in_plain_form(text: &str) -> String {
    let text = text.replace('\u{2212}', "-").replace(['D', 'd'], "e");
    for mark in GROUP_MARKS {
        if has_clear_groups(&text, mark) {
            return text.replace(mark, "");
        }
    }
    text
}

/// Whether `mark` can only be a mark between thousands.
fn has_clear_groups(text: &str, mark: char) -> bool {
    let unsigned = text.trim_start_matches(['+', '-']);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let groups: Vec<&str> = whole.split(mark).collect();
    let [first, others @ ..] = &groups[..] else {
        return false;
    };
    let is_grouped = !others.is_empty()
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && others.iter().all(|group| group.len() == 3)
        && !fraction.contains(mark);
    // In much of the world, `1,234` is a little more than one.
    let may_be_decimal_comma = mark == ',' && others.len() == 1 && fraction.is_empty();
    is_grouped && !may_be_decimal_comma
}
