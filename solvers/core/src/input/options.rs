//! What a user may decide about the reading of a file.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use encoding_rs::Encoding;

use super::error::{InputError, unknown};

/// How to read an instance. By default, the file itself decides all.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Columns of a task table, in place of those that the titles would give.
    pub columns: Vec<ColumnChoice>,
    /// The sheet of a workbook that holds the task table.
    pub sheet: Option<String>,
    /// A file of precedence relations, or else the name of a sheet of the instance's workbook.
    pub precedence: Option<PathBuf>,
    /// What a time such as `1:30` means.
    pub clock: Option<Clock>,
    /// The encoding of a text that does not show its own.
    pub encoding: Option<TextEncoding>,
    /// Whether the number of a station is its place in the line, also where the first is empty.
    pub stations_are_places: bool,
}

impl ReadOptions {
    /// Whether some option makes sense only for a task table.
    pub(crate) fn is_for_table(&self) -> bool {
        let chooses_place = self.sheet.is_some() || self.precedence.is_some();
        chooses_place || !self.columns.is_empty() || self.clock.is_some()
    }

    /// For a file that is no task table. To pass over an option would solve another instance than
    /// the user asked for.
    pub(crate) fn check_none_for_table(&self, path: &Path) -> Result<(), InputError> {
        if self.is_for_table() {
            let cause = "`--column`, `--sheet`, `--precedence` and `--clock` are for task tables, \
                         and this file is not read as one";
            return Err(InputError::new(path, cause));
        }
        Ok(())
    }

    /// The columns that were chosen for a role, as the user wrote them.
    pub(crate) fn chosen(&self, role: ColumnRole) -> impl Iterator<Item = &str> {
        let choices = self.columns.iter().filter(move |one| one.role == role);
        choices.map(|choice| choice.column.as_str())
    }
}

/// Why a text is no value of an option.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct OptionError(String);

/// A column that the user gave a role. It parses from `ROLE=COLUMN`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ColumnChoice {
    pub(crate) role: ColumnRole,
    pub(crate) column: String,
}

impl ColumnChoice {
    /// `column` is a title, a column's letter, or `none`.
    pub fn new(role: &str, column: &str) -> Result<Self, OptionError> {
        let role: ColumnRole = role.parse()?;
        let column = column.trim().to_owned();
        if column.is_empty() {
            let cause = format!("`{role}` needs a column's title or letter, or `none`");
            return Err(OptionError(cause));
        }
        Ok(Self { role, column })
    }
}

impl FromStr for ColumnChoice {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        match text.split_once('=') {
            Some((role, column)) => Self::new(role, column),
            None => Err(OptionError("expected ROLE=COLUMN, such as time=B".into())),
        }
    }
}

/// What a column gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColumnRole {
    /// The names of the operations.
    Operation,
    /// Their usual times.
    Time,
    /// The operations that come before the row's.
    Predecessors,
    /// The operations that come after the row's.
    Successors,
    /// Their times at worst.
    UpperTime,
    /// Whether their times may vary.
    Uncertain,
    /// Their places in the existing line.
    Station,
    /// The line's cycle time.
    CycleTime,
    /// The earlier operation of each pair, in a table of precedence relations.
    Before,
    /// The later operation of each pair.
    After,
}

impl ColumnRole {
    /// Every role.
    pub const ALL: &[Self] = &[
        Self::Operation,
        Self::Time,
        Self::Predecessors,
        Self::Successors,
        Self::UpperTime,
        Self::Uncertain,
        Self::Station,
        Self::CycleTime,
        Self::Before,
        Self::After,
    ];

    /// The name that users give.
    pub fn name(self) -> &'static str {
        match self {
            Self::Operation => "operation",
            Self::Time => "time",
            Self::Predecessors => "predecessors",
            Self::Successors => "successors",
            Self::UpperTime => "upper_time",
            Self::Uncertain => "uncertain",
            Self::Station => "station",
            Self::CycleTime => "cycle_time",
            Self::Before => "before",
            Self::After => "after",
        }
    }

    pub(crate) fn is_relation(self) -> bool {
        matches!(self, Self::Predecessors | Self::Successors)
    }
}

impl fmt::Display for ColumnRole {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for ColumnRole {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let key = super::Sheet::key(text);
        let name = match key.as_str() {
            "task" | "operations" => "operation",
            "predecessor" => "predecessors",
            "successor" => "successors",
            other => other,
        };
        let role = Self::ALL.iter().find(|role| role.name() == name);
        let names = Self::ALL.iter().map(|role| role.name());
        role.copied()
            .ok_or_else(|| OptionError(unknown("role", text, names)))
    }
}

/// What the two parts of a time such as `1:30` are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Clock {
    /// `m:ss`
    MinutesSeconds,
    /// `h:mm`
    HoursMinutes,
}

impl Clock {
    /// The names that users give.
    pub const NAMES: [&str; 2] = ["m:ss", "h:mm"];
}

impl FromStr for Clock {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        match text {
            "m:ss" | "mm:ss" => Ok(Self::MinutesSeconds),
            "h:mm" | "hh:mm" => Ok(Self::HoursMinutes),
            _ => Err(OptionError("expected `m:ss` or `h:mm`".into())),
        }
    }
}

/// An encoding. It parses from the labels of the WHATWG Encoding Standard, such as `windows-1250`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextEncoding(pub(super) &'static Encoding);

impl FromStr for TextEncoding {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        // The standard lacks these names that Windows gives its East Asian code pages.
        let label = match text.to_lowercase().as_str() {
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            _ => text,
        };
        match Encoding::for_label_no_replacement(label.as_bytes()) {
            Some(encoding) => Ok(Self(encoding)),
            None => Err(OptionError(format!(
                "unknown encoding `{text}`; expected a name such as windows-1250 or shift_jis"
            ))),
        }
    }
}
