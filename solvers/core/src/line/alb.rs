//! The `.alb` format of Otto, Otto and Scholl: sections under `<tags>`, closed by `<end>`.

use super::draft::Draft;
use super::in2::{SEVERAL_TIMES, arc, has_several_times, operation_count};
use super::instance::LineInstance;
use super::parameters::{CYCLE_TIME, STATIONS};
use super::trailer::data_after_end;
use crate::input::{Parsed, Source};
use crate::{InputError, Parameter, Params, Value};

#[derive(Clone, Copy)]
enum Section {
    Count,
    Setting(&'static Parameter),
    Ignored,
    Times,
    Precedence,
    Linked,
    Incompatible,
    End,
}

const SECTIONS: &[(&str, Section)] = &[
    ("<number of tasks>", Section::Count),
    ("<cycle time>", Section::Setting(&CYCLE_TIME)),
    ("<number of stations>", Section::Setting(&STATIONS)),
    ("<order strength>", Section::Ignored),
    ("<task times>", Section::Times),
    ("<precedence relations>", Section::Precedence),
    ("<linked tasks>", Section::Linked),
    ("<incompatible tasks>", Section::Incompatible),
    ("<end>", Section::End),
];

/// A word in the tag of a section, and the problem whose files have it.
const RICHER_PROBLEMS: &[(&str, &str)] = &[
    ("direction", "a two-sided line"),
    ("side", "a two-sided line"),
    ("mated", "a two-sided line"),
    ("setup", "a line with setup times"),
    (
        "sequence dependent",
        "a line whose times depend on the sequence",
    ),
    ("worker", "a line with a time for each worker"),
    ("robot", "a line with a time for each robot"),
    ("model", "a mixed-model line"),
    ("hazard", "a disassembly line"),
];

/// A tag this many letters from a known one is taken for a misspelling. With more, the tags of
/// other problems would be.
const MAX_TYPOS: usize = 2;

/// The number of operations that the file says it has.
struct Announced {
    line: usize,
    count: usize,
}

/// What the sections have given so far.
struct Reader<'a> {
    source: &'a Source,
    draft: Draft,
    params: Params,
    announced: Option<Announced>,
}

pub(super) fn parse(source: &Source) -> Result<Parsed<LineInstance>, InputError> {
    let mut reader = Reader {
        source,
        draft: Draft::default(),
        params: Params::default(),
        announced: None,
    };
    let mut section = None;
    let mut lines = source.lines().peekable();
    while let Some(&(line, text)) = lines.peek() {
        if matches!(section, Some(Section::End)) && !text.starts_with('<') {
            break;
        }
        lines.next();
        if text.starts_with('<') {
            section = Some(section_of(source, line, text)?);
            continue;
        }
        match section {
            Some(section) => reader.read_line(section, line, text)?,
            None => {
                return Err(source.error(line, "expected a section such as `<number of tasks>`"));
            }
        }
    }
    if !matches!(section, Some(Section::End)) {
        let cause = "the file is cut short: `<end>` is missing";
        return Err(source.error(source.last_line(), cause));
    }
    let mut parsed = reader.finish()?;
    let warning = data_after_end(lines, &parsed.instance, "<end>");
    parsed.reading.warnings.extend(warning);
    Ok(parsed)
}

/// An unknown section may hold constraints, so skipping it would solve another problem.
fn section_of(source: &Source, line: usize, tag: &str) -> Result<Section, InputError> {
    let lowered = tag.to_lowercase();
    let plain_tag = lowered.split_whitespace().collect::<Vec<_>>().join(" ");
    match SECTIONS.iter().find(|(known, _)| *known == plain_tag) {
        Some(&(_, section)) => Ok(section),
        None => Err(source.error(line, unknown_section(tag, &plain_tag))),
    }
}

fn unknown_section(tag: &str, plain_tag: &str) -> String {
    let known_tags: Vec<_> = SECTIONS.iter().map(|(known, _)| *known).collect();
    let misspelt = known_tags.iter().find(|known| {
        known.len().abs_diff(plain_tag.len()) <= MAX_TYPOS
            && strsim::osa_distance(known, plain_tag) <= MAX_TYPOS
    });
    if let Some(known) = misspelt {
        return format!("unknown section `{tag}`; did you mean `{known}`?");
    }
    match RICHER_PROBLEMS
        .iter()
        .find(|(word, _)| plain_tag.contains(word))
    {
        Some((_, problem)) => {
            format!("the section `{tag}` is of {problem}, which linelab does not solve")
        }
        None => format!(
            "unknown section `{tag}`, perhaps of a problem that linelab does not solve; \
             it reads {}",
            known_tags.join(", ")
        ),
    }
}

impl Reader<'_> {
    fn read_line(&mut self, section: Section, line: usize, text: &str) -> Result<(), InputError> {
        let source = self.source;
        match section {
            Section::Count if self.announced.is_none() => {
                let count = operation_count(source, line, text)?;
                self.announced = Some(Announced { line, count });
            }
            Section::Setting(parameter) if self.params.get(parameter.name).is_none() => {
                let value = Value::Number(source.number(line, text)?);
                parameter
                    .accept(&value)
                    .map_err(|error| source.error(line, error))?;
                self.params.set(parameter.name, value);
            }
            Section::Count | Section::Setting(_) => {
                return Err(source.error(line, "this section takes one value"));
            }
            Section::Times => {
                let fields: Vec<_> = text.split_whitespace().collect();
                let [name, time] = fields[..] else {
                    if has_several_times(text) {
                        return Err(source.error(line, SEVERAL_TIMES));
                    }
                    let cause = "expected an operation and its time, such as `1 25`";
                    return Err(source.error(line, cause));
                };
                let operation = (line, name.to_owned());
                self.draft.add_time(operation, source.number(line, time)?);
            }
            Section::Precedence => self.draft.precedence.push(arc(source, line, text)?),
            Section::Linked => {
                let pair = arc(source, line, text)?;
                self.draft.station_inclusions.push(pair.into());
            }
            Section::Incompatible => {
                let pair = arc(source, line, text)?;
                self.draft.station_exclusions.push(pair.into());
            }
            Section::Ignored | Section::End => {}
        }
        Ok(())
    }

    fn finish(self) -> Result<Parsed<LineInstance>, InputError> {
        let source = self.source;
        let Some(Announced { line, count }) = self.announced else {
            return Err(source.error(1, "`<number of tasks>` is missing"));
        };
        let found = self.draft.times.len();
        if found != count {
            let cause = format!("{count} operations are announced, but {found} have times");
            return Err(source.error(line, cause));
        }
        let instance = self
            .draft
            .finish()
            .map_err(|(line, cause)| source.error(line, cause))?;
        Ok(Parsed::new(instance, self.params))
    }
}
