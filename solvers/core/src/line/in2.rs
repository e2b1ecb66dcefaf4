//! Scholl's `.IN2`: the number of operations, their times, then arcs up to an optional `-1,-1`.

use super::draft::{Draft, MAX_OPERATIONS};
use super::instance::LineInstance;
use super::names::Mention;
use super::trailer::data_after_end;
use crate::input::{Parsed, Source};
use crate::{InputError, Params};

/// Why a file of worker assignment or of a mixed-model line is refused.
pub(super) const SEVERAL_TIMES: &str = "an operation has several numbers, such as a time for each \
    worker or for each model; linelab reads one time for each operation";

pub(super) fn parse(source: &Source) -> Result<Parsed<LineInstance>, InputError> {
    let mut lines = source.lines();
    let (line, text) = lines.next().unwrap_or((1, ""));
    let count = operation_count(source, line, text)?;
    let mut draft = Draft::default();

    let last_sure_time = last_sure_time(source, count);
    for operation in 1..=count {
        let Some((line, text)) = lines.next() else {
            return Err(source.error(source.last_line(), too_few_times(count, &draft)));
        };
        // Read as a decimal, the arc `1,2` would hide a missing time. Arcs come after all times,
        // so it is a time only if a sure one is still to come.
        let is_among_times = last_sure_time.is_some_and(|last| line <= last);
        if fields(text).count() > 1 && !is_among_times {
            if operation == 1 && has_several_times(text) {
                return Err(source.error(line, SEVERAL_TIMES));
            }
            let cause = format!(
                "{}; this may be an arc, or a time with a decimal comma, which needs a point here",
                too_few_times(count, &draft)
            );
            return Err(source.error(line, cause));
        }
        draft.add_time((line, operation.to_string()), source.number(line, text)?);
    }

    for (line, text) in lines.by_ref().take_while(|(_, text)| !is_terminator(text)) {
        if draft.precedence.is_empty() && text.parse::<f64>().is_ok_and(|time| time >= 0.0) {
            let cause = format!("{count} operations are announced, but more times follow");
            return Err(source.error(line, cause));
        }
        draft.precedence.push(arc(source, line, text)?);
    }

    let instance = draft
        .finish()
        .map_err(|(line, cause)| source.error(line, cause))?;
    let warning = data_after_end(lines, &instance, "-1,-1");
    let mut parsed = Parsed::new(instance, Params::default());
    parsed.reading.warnings.extend(warning);
    Ok(parsed)
}

/// Whether a line holds numbers between spaces. `Inf` and `-` mark a worker who cannot do the work.
pub(super) fn has_several_times(text: &str) -> bool {
    let mut words = text.split_whitespace();
    words.clone().count() > 1 && words.all(|word| word == "-" || word.parse::<f64>().is_ok())
}

fn too_few_times(count: usize, draft: &Draft) -> String {
    let found = draft.times.len();
    format!("{count} operations are announced, but {found} times follow")
}

/// Of the `count` lines that should hold the times, the last that cannot be an arc.
fn last_sure_time(source: &Source, count: usize) -> Option<usize> {
    let mut last = None;
    for (line, text) in source.lines().skip(1).take(count) {
        if is_terminator(text) {
            break;
        }
        if is_sure_time(text, count) {
            last = Some(line);
        }
    }
    last
}

/// `7` and `2.5` are times. `2,5` is one for sure only if there is no operation 2 or 5.
fn is_sure_time(text: &str, count: usize) -> bool {
    let Some((whole, decimals)) = text.split_once(',') else {
        return fields(text).count() == 1;
    };
    let may_be_arc = is_operation(whole, count) && is_operation(decimals, count);
    is_digits(whole) && is_digits(decimals) && !may_be_arc
}

fn is_operation(name: &str, count: usize) -> bool {
    !name.starts_with('0') && name.parse().is_ok_and(|number: usize| number <= count)
}

/// A line that holds the number of operations.
pub(super) fn operation_count(
    source: &Source,
    line: usize,
    text: &str,
) -> Result<usize, InputError> {
    // The wide type lets a huge count get the message about the limit.
    match text.parse::<u128>() {
        Ok(count) if count <= MAX_OPERATIONS as u128 => Ok(count as usize),
        Ok(_) => Err(source.error(
            line,
            format!("the instance is past the limit of {MAX_OPERATIONS} operations"),
        )),
        Err(_) => Err(source.error(line, "expected the number of operations")),
    }
}

/// A line that holds two names, such as `1,2`.
pub(super) fn arc(source: &Source, line: usize, text: &str) -> Result<[Mention; 2], InputError> {
    let ends: Vec<_> = fields(text).map(|name| (line, name.to_owned())).collect();
    ends.try_into()
        .map_err(|_| source.error(line, "expected a precedence relation such as `1,2`"))
}

pub(super) fn is_terminator(text: &str) -> bool {
    fields(text).take(2).eq(["-1", "-1"])
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn fields(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c == ',' || c == ';' || c.is_whitespace())
        .filter(|field| !field.is_empty())
}
