//! A campaign file as it is written.
//!
//! Doc comments on these types and their fields are shown to users: they are the descriptions in
//! `linelab schema`. A line break would show there too, so a long description is an attribute.

use std::path::Path;

use indexmap::IndexMap;
use linelab_core::Value;
use linelab_core::input::Spanned;
use linelab_external::Sense;
use linelab_results::Best;
use schemars::JsonSchema;
use serde::Deserialize;

use super::schema;
use super::shapes::{self, Assignments, Sweep, Text, Texts};

/// A linelab campaign: instance sets × methods × parameters, and the tables to print.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Campaign")]
pub(super) struct CampaignFile {
    /// Default: the file's stem.
    pub name: Option<String>,
    #[serde(default)]
    pub limits: LimitsFile,
    #[serde(default)]
    #[schemars(with = "IndexMap<String, SetFile>")]
    pub sets: IndexMap<Text, SetFile>,
    /// Solvers of your own, which experiments name as methods.
    #[serde(default)]
    #[schemars(with = "IndexMap<String, SolverFile>")]
    pub solvers: IndexMap<Text, SolverFile>,
    #[serde(default)]
    pub experiment: Vec<ExperimentFile>,
    #[serde(default)]
    pub table: Vec<TableFile>,
}

impl CampaignFile {
    pub(super) fn name(&self, path: &Path) -> String {
        if let Some(name) = &self.name
            && !name.is_empty()
        {
            return name.clone();
        }
        let stem = path.file_stem().unwrap_or_default();
        stem.to_string_lossy().into_owned()
    }
}

/// The limits of each task.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Limits")]
pub(super) struct LimitsFile {
    /// Time on the `clock`, such as "60s" or "2h". Default: 60s.
    #[schemars(with = "Option<schema::Scalar>")]
    pub time: Option<Spanned<Value>>,
    /// Resident memory, such as "512MiB". Default: 4GiB.
    #[schemars(with = "Option<String>")]
    pub memory: Option<Spanned<Value>>,
    /// The slots of one worker that a task reserves and is pinned to. Default: one, not pinned.
    #[schemars(with = "Option<std::num::NonZeroU16>")]
    pub cores: Option<Spanned<Value>>,
    /// What `time` counts: elapsed time, or the CPU time of all processes. Default: "wall".
    #[schemars(with = "Option<schema::Clock>")]
    pub clock: Option<Text>,
}

/// Instances, from one of the three sources.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Set")]
pub(super) struct SetFile {
    /// Globs.
    pub files: Option<Texts>,
    /// A table with a row for each case.
    #[schemars(with = "Option<String>")]
    pub index: Option<Text>,
    /// A `kind`, a `count`, a first `seed`, and the parameters that `linelab generate` lists.
    #[schemars(with = "Option<schema::Generate>")]
    pub generate: Option<GenerateFile>,
    /// For task tables: the column of a role, by its title or letter, or "none".
    #[serde(default)]
    #[schemars(with = "schema::Columns")]
    pub columns: IndexMap<Text, Texts>,
    /// The sheet of each workbook that holds the task table.
    pub sheet: Option<String>,
    #[schemars(
        description = "A file or a sheet with the precedence, as pairs or as a matrix. \
                       {stem} stands for the stem of each instance's file."
    )]
    pub precedence: Option<String>,
    /// What a time such as 1:30 means.
    #[schemars(with = "Option<schema::ClockFormat>")]
    pub clock: Option<Text>,
    /// The code page of files that are no Unicode, such as "windows-1250".
    #[schemars(with = "Option<String>")]
    pub encoding: Option<Text>,
}

pub(super) type GenerateFile = IndexMap<Text, Spanned<Sweep>>;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Solver")]
pub(super) struct SolverFile {
    /// The program and its arguments, which may hold placeholders such as {instance} and {theta}.
    #[schemars(with = "Vec<String>")]
    pub command: Vec<Text>,
    /// Files, folders and globs, which are copied to the folder that the command runs in.
    #[serde(default)]
    pub files: Texts,
    /// Parameters of its own, besides those of its placeholders.
    #[serde(default)]
    pub parameters: Texts,
    #[schemars(
        description = "For a program that prints no JSON: regular expressions for `objective`, \
                       `bound`, `optimal`, `infeasible` and metrics."
    )]
    #[serde(default)]
    #[schemars(with = "IndexMap<String, String>")]
    pub patterns: IndexMap<String, Text>,
    /// Globs of the files that it writes. They are kept with the result, and patterns read them.
    #[serde(default)]
    pub outputs: Texts,
    /// The exit statuses that are answers. Default: [0].
    #[schemars(with = "Option<Vec<u8>>")]
    pub exit_codes: Option<Spanned<Vec<i64>>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Experiment")]
pub(super) struct ExperimentFile {
    #[schemars(with = "String")]
    pub name: Text,
    /// See `linelab problems`.
    #[schemars(with = "schema::Problem")]
    pub problem: Text,
    pub sets: Texts,
    /// Default: the problem's first method.
    #[schemars(with = "Option<schema::Methods>")]
    pub method: Option<Texts>,
    /// Default: 1.
    #[schemars(with = "Option<Sweep>")]
    pub seed: Option<Spanned<Sweep>>,
    #[serde(default, deserialize_with = "shapes::params")]
    #[schemars(with = "schema::Parameters")]
    pub params: Assignments,
    /// Values that are swept together. The entries multiply with the other axes.
    #[schemars(with = "Option<Vec<schema::Combination>>")]
    pub combinations: Option<Spanned<Vec<Spanned<Assignments>>>>,
    /// Leaves out the tasks that match all keys of an entry. A list means any of its values.
    #[serde(default)]
    #[schemars(with = "Vec<IndexMap<String, Sweep>>")]
    pub exclude: Vec<Spanned<Assignments>>,
    /// How often each task is run and timed. Default: 1.
    #[schemars(with = "Option<std::num::NonZeroU32>")]
    pub repeat: Option<Spanned<Value>>,
    /// Whether the `reference` and `best_known` of an index hold for this experiment.
    #[serde(default)]
    pub references: bool,
    /// Whether the objective of an `external` problem is minimised or maximised. Default: minimise.
    #[schemars(with = "Option<schema::Sense>")]
    pub sense: Option<Spanned<Sense>>,
    #[serde(default)]
    pub limits: LimitsFile,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Table")]
pub(super) struct TableFile {
    #[schemars(with = "String")]
    pub name: Text,
    pub caption: Option<String>,
    /// Default: all.
    #[serde(default)]
    pub experiment: Texts,
    /// Keeps the tasks whose fields have these values.
    #[serde(default)]
    #[schemars(with = "IndexMap<String, Sweep>")]
    pub r#where: IndexMap<Text, Spanned<Sweep>>,
    #[serde(default)]
    pub rows: Texts,
    #[serde(default)]
    pub columns: Texts,
    /// Fields, or aggregates such as "mean(seconds)". Default: the objective.
    #[serde(default)]
    pub values: Texts,
    /// Aggregates of each column, as last rows.
    #[serde(default)]
    pub summary: Texts,
    /// Digits after the point.
    pub digits: Option<u8>,
    /// Sets the best of each row in bold.
    #[schemars(with = "Option<schema::Best>")]
    pub bold: Option<Best>,
    #[schemars(
        description = "A query in place of `where`, `rows`, `columns` and `values`. \
                       `:campaign` stands for the campaign's name."
    )]
    #[schemars(with = "Option<String>")]
    pub sql: Option<Text>,
}
