//! Scholl's `.IN2`: the number of operations, their times, then arcs up to an optional `-1,-1`.

use super::LineInstance;
use super::draft::{Draft, MAX_OPERATIONS};
use super::names::Mention;
use crate::input::Source;
use crate::{InputError, Params};

pub(super) fn parse(source: &Source) -> Result<(LineInstance, Params), InputError> {
    let mut lines = source.lines();
    let (first, text) = lines.next().unwrap_or((1, ""));
    let count = operation_count(source, first, text)?;
    let mut draft = Draft::default();
    for operation in 1..=count {
        let short =
            |line| source.error(line, format!("{count} operations are announced, but {} times follow", operation - 1));
        let (line, text) = lines.next().ok_or_else(|| short(source.last_line()))?;
        // `1,2` is an arc here: read as a decimal, it would hide a missing time.
        if fields(text).count() > 1 {
            return Err(short(line));
        }
        draft.times.push(((line, operation.to_string()), source.number(line, text)?));
    }
    for (line, text) in lines.take_while(|(_, text)| !fields(text).take(2).eq(["-1", "-1"])) {
        if draft.precedence.is_empty() && text.parse::<f64>().is_ok_and(|time| time >= 0.0) {
            return Err(source.error(line, format!("{count} operations are announced, but more times follow")));
        }
        draft.precedence.push(arc(source, line, text)?);
    }
    Ok((draft.finish().map_err(|(line, cause)| source.error(line, cause))?, Params::default()))
}

pub(super) fn operation_count(source: &Source, line: usize, text: &str) -> Result<usize, InputError> {
    match text.parse::<u128>() {
        Ok(count) if count <= MAX_OPERATIONS as u128 => Ok(count as usize),
        Ok(_) => Err(source.error(line, format!("the instance is past the limit of {MAX_OPERATIONS} operations"))),
        Err(_) => Err(source.error(line, "expected the number of operations")),
    }
}

pub(super) fn arc(source: &Source, line: usize, text: &str) -> Result<[Mention; 2], InputError> {
    let ends: Vec<_> = fields(text).map(|name| (line, name.to_owned())).collect();
    ends.try_into().map_err(|_| source.error(line, "expected a precedence relation such as `1,2`"))
}

fn fields(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c == ',' || c == ';' || c.is_whitespace()).filter(|field| !field.is_empty())
}
