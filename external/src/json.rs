//! Reading the messages that a solver prints as JSON.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::Value as Json;

use crate::message::{DoubtKind, Message, Metrics, Proof, quoted};

/// The keys that hold a solver's answer.
const ANSWER_KEYS: [&str; 3] = ["solution", "objective", "bound"];
/// What Python, JavaScript and C print for floats that JSON does not have.
const NOT_FINITE: [&str; 3] = ["infinity", "inf", "nan"];
/// How much is kept of the reason that a command gives for `infeasible`.
const REASON_CHARS: usize = 1000;

/// A message as it is printed. Other keys are ignored.
#[derive(Deserialize)]
struct Printed {
    solution: Option<Json>,
    objective: Option<f64>,
    bound: Option<f64>,
    status: Option<Status>,
    reason: Option<String>,
    metrics: Option<Metrics>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    #[serde(alias = "OPTIMAL", alias = "Optimal")]
    Optimal,
    #[serde(alias = "INFEASIBLE", alias = "Infeasible")]
    Infeasible,
    #[serde(alias = "FEASIBLE", alias = "Feasible")]
    Feasible,
    #[serde(alias = "UNKNOWN", alias = "Unknown")]
    Unknown,
}

impl Printed {
    fn says_something(&self) -> bool {
        self.solution.is_some()
            || self.objective.is_some()
            || self.bound.is_some()
            || self.status.is_some()
            || self.metrics.is_some()
    }

    fn into_message(self) -> Message {
        let reason = self.reason.unwrap_or_default();
        Message {
            solution: self.solution,
            objective: self.objective,
            bound: self.bound,
            proof: match self.status {
                Some(Status::Optimal) => Some(Proof::Optimal),
                Some(Status::Infeasible) => {
                    Some(Proof::Infeasible(format!("{reason:.REASON_CHARS$}")))
                }
                Some(Status::Feasible | Status::Unknown) | None => None,
            },
            metrics: self.metrics.unwrap_or_default(),
            doubts: Vec::new(),
        }
    }
}

/// An object in which one of our keys has the wrong type of value.
#[derive(Debug, thiserror::Error)]
#[error("the solver printed a malformed message, {text}: {cause}")]
pub(crate) struct Malformed {
    text: String,
    cause: serde_json::Error,
}

/// The messages in a text, which has none if it is not meant for linelab.
pub(crate) fn read(text: &str) -> Result<Vec<Message>, Malformed> {
    let text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FFFD}');
    if !text.starts_with('{') {
        return Ok(after_other_text(text).into_iter().collect());
    }
    let json = with_null_for_not_finite(text);
    let mut messages = Vec::new();
    // Two threads may print on one line.
    let mut objects = serde_json::Deserializer::from_str(&json).into_iter::<Printed>();
    loop {
        let rest = json[objects.byte_offset()..].trim_start();
        if !rest.starts_with('{') {
            return Ok(messages);
        }
        match objects.next() {
            Some(Ok(printed)) if printed.says_something() => messages.push(printed.into_message()),
            Some(Ok(_)) => {}
            Some(Err(cause)) if cause.is_data() => {
                let text = quoted(rest);
                return Err(Malformed { text, cause });
            }
            Some(Err(cause)) => {
                messages.extend(broken_object(rest, &cause));
                return Ok(messages);
            }
            None => return Ok(messages),
        }
    }
}

/// Whether the text has one of the keys of an answer, between these quotes.
pub(crate) fn has_answer_key(text: &str, quote: char) -> bool {
    let mut keys = ANSWER_KEYS.iter();
    keys.any(|key| text.contains(&format!("{quote}{key}{quote}")))
}

/// A doubt about a text that starts like an object and is none, if it seems meant for us.
fn broken_object(text: &str, cause: &serde_json::Error) -> Option<Message> {
    let kind = if text.contains("\"solution\"") || text.contains("\"objective\"") {
        DoubtKind::LostObjective
    } else if text.contains("\"bound\"") {
        DoubtKind::LostBound
    } else if text.contains("\"optimal\"") || text.contains("\"infeasible\"") {
        DoubtKind::StrayMessage
    } else if text.contains("\"metrics\"") {
        DoubtKind::Harmless
    } else if has_answer_key(text, '\'') {
        // Python prints a dictionary so.
        DoubtKind::StrayMessage
    } else {
        return None;
    };
    let words = format!("the message {} is no JSON: {cause}", quoted(text));
    Some(Message::of_doubt(kind, words))
}

/// A doubt about a message that does not start its line. It may be a logger's copy of one.
fn after_other_text(text: &str) -> Option<Message> {
    let (_, rest) = text.split_once("{\"")?;
    if !has_answer_key(&format!("\"{rest}"), '"') {
        return None;
    }
    let words = format!("a message must start its line, unlike {}", quoted(text));
    Some(Message::of_doubt(DoubtKind::StrayMessage, words))
}

/// Replaces `Infinity`, `-inf`, `NaN` and the like, outside strings.
fn with_null_for_not_finite(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let mut mended = String::new();
    let mut copied_up_to = 0;
    let mut position = 0;
    while position < bytes.len() {
        if bytes[position] == b'"' {
            position = end_of_string(bytes, position);
        } else if let Some(length) = not_finite_length(&bytes[position..]) {
            mended += &text[copied_up_to..position];
            mended += "null";
            position += length;
            copied_up_to = position;
        } else {
            position += 1;
        }
    }
    if copied_up_to == 0 {
        return text.into();
    }
    (mended + &text[copied_up_to..]).into()
}

/// The position after the string that opens at `start`.
fn end_of_string(bytes: &[u8], start: usize) -> usize {
    let mut position = start + 1;
    while position < bytes.len() {
        match bytes[position] {
            b'"' => return position + 1,
            b'\\' => position += 2,
            _ => position += 1,
        }
    }
    bytes.len()
}

/// The length of the word for a float that is not finite, with its sign, if `bytes` start with one.
fn not_finite_length(bytes: &[u8]) -> Option<usize> {
    let unsigned = match bytes {
        [b'+' | b'-', rest @ ..] => rest,
        _ => bytes,
    };
    for word in NOT_FINITE {
        let start = unsigned.get(..word.len());
        if start.is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes())) {
            return Some(bytes.len() - unsigned.len() + word.len());
        }
    }
    None
}
