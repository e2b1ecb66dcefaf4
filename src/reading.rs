//! The flags that say how to read an instance.

use std::path::PathBuf;

use linelab_core::input::{Clock, ColumnChoice, ReadOptions, TextEncoding};

#[derive(clap::Args)]
pub(crate) struct ReadArgs {
    /// Gives a task table's column a role, by its title or letter, or `none`. Roles: operation,
    /// time, predecessors, successors, upper_time, uncertain, station, cycle_time, before, after
    #[arg(long, value_name = "ROLE=COLUMN")]
    column: Vec<ColumnChoice>,
    /// The sheet that holds the task table
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// A file, or a sheet of the workbook, with the precedence as pairs or as a matrix
    #[arg(long, value_name = "FILE")]
    precedence: Option<PathBuf>,
    /// What a time such as 1:30 means: m:ss or h:mm
    #[arg(long, value_name = "FORM")]
    clock: Option<Clock>,
    /// The code page of a text that is no Unicode, such as windows-1250
    #[arg(long, value_name = "NAME")]
    encoding: Option<TextEncoding>,
}

impl ReadArgs {
    pub(crate) fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.columns = self.column.clone();
        options.sheet = self.sheet.clone();
        options.precedence = self.precedence.clone();
        options.clock = self.clock;
        options.encoding = self.encoding;
        options
    }
}
