//! Which reader a file goes to.

use std::path::Path;

use super::instance::LineInstance;
use super::table::{Attempt, OPTIONAL_ROLES};
use super::{alb, in2, table, toml_format};
use crate::input::{ColumnRole, Guess, Parsed, ReadOptions, Source};
use crate::{InputError, Params};

const KNOWN_FORMATS: &str = "linelab reads task tables (CSV, xlsx, xls, ods), its own TOML, \
                             `.alb` and `.IN2`";

/// The formats that are no tables.
#[derive(Clone, Copy)]
enum Format {
    Toml,
    Alb,
    In2,
}

impl LineInstance {
    /// The instance in a file, and the parameters that the file sets. The extension gives the
    /// format, and otherwise the content does. [`LineInstance::read`] also gives the warnings.
    ///
    /// ```
    /// use linelab_core::input::Source;
    /// use linelab_core::line::LineInstance;
    ///
    /// let table = "task,time,predecessors\nweld,4,cut\ncut,2.5,\n";
    /// let (instance, _) = LineInstance::parse(&Source::new("tasks.csv", table))?;
    /// assert_eq!(instance.name(0), "cut");
    /// assert_eq!(instance.precedence, [[0, 1]]);
    /// # Ok::<(), linelab_core::InputError>(())
    /// ```
    pub fn parse(source: &Source) -> Result<(Self, Params), InputError> {
        let parsed = parse(source, &ReadOptions::default(), &OPTIONAL_ROLES)?;
        Ok((parsed.instance, parsed.params))
    }

    /// Reads a file as the user's `options` say, and tells how it did. `needed` are the optional
    /// columns of a task table that the problem cannot do without: a fault in any other only
    /// leaves that column out.
    pub fn read(
        path: &Path,
        options: &ReadOptions,
        needed: &[ColumnRole],
    ) -> Result<Parsed<Self>, InputError> {
        let (source, guess) = Source::read_or_guess(path, options.encoding)?;
        let parsed = parse(&source, options, needed);
        // A wrong encoding harms only names, and not a title or a note.
        let is_unharmed = parsed.as_ref().is_ok_and(|parsed| {
            let mut operations = parsed.instance.operations.iter();
            operations.all(|operation| operation.name.is_ascii())
        });
        match guess {
            Guess::Likely(warning) if !is_unharmed => {
                let mut parsed = parsed?;
                parsed.reading.warnings.push(warning);
                Ok(parsed)
            }
            Guess::Unsure(refusal) if !is_unharmed && !is_plain_format(&source) => Err(refusal),
            _ => parsed,
        }
    }
}

/// `.alb` and `.IN2` have numbers for names, so their faults never come from the encoding.
fn is_plain_format(source: &Source) -> bool {
    let (_, first) = source.lines().next().unwrap_or((1, ""));
    matches!(
        Format::starting_with(first),
        Some(Format::Alb | Format::In2)
    )
}

fn parse(
    source: &Source,
    options: &ReadOptions,
    needed: &[ColumnRole],
) -> Result<Parsed<LineInstance>, InputError> {
    let as_table = || match table::parse(source, options, needed) {
        Attempt::Table(read) => read,
        Attempt::Unrecognised(error) | Attempt::NoHeader(error) => Err(error),
    };
    if source.is_workbook() {
        return as_table();
    }
    if source.lines().next().is_none() {
        return Err(source.error(1, "the file is empty"));
    }
    let extension = source.path.extension().unwrap_or_default();
    let format = match extension.to_string_lossy().to_lowercase().as_str() {
        "toml" => Format::Toml,
        "alb" => Format::Alb,
        "in2" => Format::In2,
        "csv" | "tsv" => return as_table(),
        _ if options.is_for_table() => return as_table(),
        _ => return parse_by_content(source, options, needed),
    };
    options.check_none_for_table(&source.path)?;
    format.parse(source)
}

impl Format {
    fn parse(self, source: &Source) -> Result<Parsed<LineInstance>, InputError> {
        match self {
            Self::Alb => alb::parse(source),
            Self::In2 => in2::parse(source),
            Self::Toml => {
                let (instance, params) = toml_format::parse(source)?;
                Ok(Parsed::new(instance, params))
            }
        }
    }

    /// The format whose files start with such a line.
    fn starting_with(line: &str) -> Option<Self> {
        let key = line.split_once('=').map(|(key, _)| key);
        let is_assignment = key.is_some_and(|key| !key.contains([',', ';']));
        if line.starts_with('<') {
            Some(Self::Alb)
        } else if line.parse::<u128>().is_ok() {
            Some(Self::In2)
        } else if is_assignment || line.starts_with('[') {
            Some(Self::Toml)
        } else {
            None
        }
    }
}

fn parse_by_content(
    source: &Source,
    options: &ReadOptions,
    needed: &[ColumnRole],
) -> Result<Parsed<LineInstance>, InputError> {
    let mut lines = source.lines().filter(|(_, text)| !text.starts_with('#'));
    let (line, first) = lines.next().unwrap_or((1, ""));
    let likeliest = Format::starting_with(first).map(|format| format.parse(source));
    if let Some(Ok(parsed)) = likeliest {
        return Ok(parsed);
    }
    // A table may start with any title, so it is tried last.
    let as_table = match table::parse(source, options, needed) {
        Attempt::Table(read) => return read,
        Attempt::Unrecognised(error) | Attempt::NoHeader(error) => error,
    };
    if let Some(name) = foreign_format(source, first) {
        let cause = format!("this looks like {name}; {KNOWN_FORMATS}");
        return Err(source.error(line, cause));
    }
    likeliest.unwrap_or_else(|| {
        let cause = format!(
            "the format is not recognised; {KNOWN_FORMATS}. As a task table: {}",
            as_table.cause
        );
        Err(InputError { cause, ..as_table })
    })
}

/// The name of a format in which instances are often kept, and which linelab does not read.
fn foreign_format(source: &Source, first_line: &str) -> Option<&'static str> {
    let lowered = first_line.to_lowercase();
    let is_statement = |(_, text): (usize, &str)| {
        text.ends_with(';') && (text.contains(":=") || text.contains(" ="))
    };
    if ["<?xml", "<html", "<!doctype", "<table"]
        .iter()
        .any(|tag| lowered.starts_with(tag))
    {
        Some("a web page or XML")
    } else if first_line.starts_with('{') || first_line.starts_with("[{") || first_line == "[" {
        Some("JSON")
    } else if source.lines().any(is_statement) {
        Some("data for a modelling language, such as MiniZinc or AMPL")
    } else {
        None
    }
}
