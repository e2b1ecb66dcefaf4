//! Reading a line through the solver's regular expressions.

use std::collections::BTreeMap;

use regex_lite::{Captures, Regex};
use serde_json::Value as Json;

use crate::extent::Group;
use crate::message::{Doubt, DoubtKind, Message, Proof, quoted};
use crate::number::{self, Reading};

/// Each whole number up to this has a float of its own.
const LARGEST_EXACT_INTEGER: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// A regular expression whose first group is the value of a figure.
pub(crate) struct Pattern {
    /// The key in the campaign's `patterns`.
    figure: String,
    expression: Regex,
}

pub(crate) fn compile(
    patterns: &BTreeMap<String, String>,
) -> Result<Vec<Pattern>, regex_lite::Error> {
    let mut compiled = Vec::new();
    for (figure, expression) in patterns {
        compiled.push(Pattern {
            figure: figure.clone(),
            expression: Regex::new(expression)?,
        });
    }
    Ok(compiled)
}

/// Whether a line may go on, unseen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LineEnd {
    Whole,
    /// The command was stopped before it ended the line.
    Cut,
}

/// `None` if no pattern matches.
pub(crate) fn read(line: &str, end: LineEnd, patterns: &[Pattern]) -> Option<Message> {
    let mut message = None;
    for pattern in patterns {
        if let Some(captures) = pattern.expression.captures(line) {
            let found = Found {
                figure: &pattern.figure,
                pattern: pattern.expression.as_str(),
                line,
                captures,
            };
            let message: &mut Message = message.get_or_insert_default();
            if end == LineEnd::Whole || found.is_before_the_cut() {
                found.add_to(message);
            } else {
                let complaint = "is not applied to a line that was cut short".into();
                message
                    .doubts
                    .push(found.doubt(DoubtKind::Harmless, complaint));
            }
        }
    }
    message
}

/// A pattern's match in a line.
struct Found<'a> {
    figure: &'a str,
    pattern: &'a str,
    line: &'a str,
    captures: Captures<'a>,
}

/// What a pattern's brackets took.
struct Taken<'a> {
    text: &'a str,
    /// The longer number that it is a part of, if that has another value.
    whole: Option<&'a str>,
}

impl Found<'_> {
    fn add_to(&self, message: &mut Message) {
        match self.figure {
            "optimal" => message.proof = Some(Proof::Optimal),
            "infeasible" => message.proof = Some(Proof::Infeasible(String::new())),
            "objective" => {
                message.objective = self.number(DoubtKind::LostObjective, &mut message.doubts);
            }
            "bound" => message.bound = self.number(DoubtKind::LostBound, &mut message.doubts),
            name => {
                if let Some(value) = self.metric(&mut message.doubts) {
                    message.metrics.insert(name.into(), value);
                }
            }
        }
    }

    /// The first group that took part, since a pattern may have one in each alternative.
    fn group(&self) -> Option<Group<'_>> {
        let group = self.captures.iter().skip(1).flatten().next()?;
        Some(Group {
            line: self.line,
            range: group.range(),
            ends_match: group.end() == self.captures.get(0)?.end(),
            pattern: self.pattern,
        })
    }

    /// Whether the figure is whole, though its line is not. A claim never is: `optimal` may be the
    /// start of `optimal solution not found`.
    fn is_before_the_cut(&self) -> bool {
        let is_claim = matches!(self.figure, "optimal" | "infeasible");
        !is_claim && self.group().is_some_and(|group| group.is_closed())
    }

    fn taken(&self) -> Option<Taken<'_>> {
        let group = self.group()?;
        let text = self.line[group.range.clone()].trim();
        let whole = self.line[group.whole_number()].trim();
        let is_only_a_part = match (number::read(text), number::read(whole)) {
            (Reading::Number(part, _), Reading::Number(all, _)) => part != all,
            (Reading::Number(..), _) => true,
            _ => false,
        };
        Some(Taken {
            text,
            whole: is_only_a_part.then_some(whole),
        })
    }

    fn doubt(&self, kind: DoubtKind, complaint: String) -> Doubt {
        let (figure, line) = (self.figure, quoted(self.line));
        Doubt {
            words: format!("the pattern for `{figure}` {complaint}, in the line {line}"),
            kind,
        }
    }

    /// An objective or a bound. `lost` is the doubt for one that cannot be read.
    fn number(&self, lost: DoubtKind, doubts: &mut Vec<Doubt>) -> Option<f64> {
        let Taken { text, whole } = self.taken()?;
        let shown = quoted(text);
        if let Some(whole) = whole {
            doubts.push(self.doubt(lost, format!("took only {shown} of {}", quoted(whole))));
            return None;
        }
        let (kind, complaint) = match number::read(text) {
            Reading::Number(number, plain) => {
                if loses_digits(number, &plain) {
                    let complaint = format!("took {shown}, which is stored as {number}");
                    doubts.push(self.doubt(DoubtKind::Harmless, complaint));
                }
                if self.group()?.may_go_on_after_a_space() {
                    let complaint = format!("took {shown}, which may be the start of a number");
                    doubts.push(self.doubt(DoubtKind::Harmless, complaint));
                }
                return Some(number);
            }
            Reading::NoValue if lost == DoubtKind::LostBound => return None,
            Reading::NoValue => (DoubtKind::NoValue, "stands for no value"),
            Reading::Unclear => (lost, "is no clear number"),
            Reading::Words => (DoubtKind::Harmless, "is no number"),
        };
        doubts.push(self.doubt(kind, format!("took {shown}, which {complaint}")));
        None
    }

    /// A number if the text spells one, and otherwise the text.
    fn metric(&self, doubts: &mut Vec<Doubt>) -> Option<Json> {
        let Taken { mut text, whole } = self.taken()?;
        if let Some(whole) = whole {
            let (part, all) = (quoted(text), quoted(whole));
            let complaint = format!("took only {part} of {all}, which is stored whole");
            doubts.push(self.doubt(DoubtKind::Harmless, complaint));
            text = whole;
        }
        Some(match number::read(text) {
            // JSON's parser keeps an integer exact, but refuses forms such as `+1` and `.5`.
            Reading::Number(number, plain) => serde_json::from_str(&plain).unwrap_or(number.into()),
            Reading::NoValue | Reading::Unclear | Reading::Words => text.into(),
        })
    }
}

/// Whether a whole number is too long for a float.
fn loses_digits(number: f64, plain: &str) -> bool {
    number.abs() >= LARGEST_EXACT_INTEGER
        && plain
            .parse()
            .is_ok_and(|exact: i128| exact != number as i128)
}
