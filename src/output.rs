//! Results go to stdout. Progress and logs go to stderr.

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::path::Path;
use std::sync::LazyLock;

use indicatif::MultiProgress;
use indicatif_log_bridge::LogWrapper;
use linelab_core::input::printable;
use linelab_results::Format;
use log::{Level, LevelFilter};

use crate::failure::{CommandResult, Failure};

/// Log lines go through this, so that they do not tear the bars.
pub(crate) static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes to stdout. A closed pipe ends the command quietly.
pub(crate) fn print(text: impl AsRef<str>) -> CommandResult {
    print_with(|stdout| stdout.write_all(text.as_ref().as_bytes()))
}

/// Like [`print`], for output that is made piece by piece.
pub(crate) fn print_with(
    write: impl FnOnce(&mut BufWriter<StdoutLock<'static>>) -> io::Result<()>,
) -> CommandResult {
    let mut stdout = BufWriter::new(io::stdout().lock());
    let written = write(&mut stdout);
    written
        .and_then(|()| stdout.flush())
        .map_err(output_failure)
}

/// What an error in writing to stdout means for the command.
pub(crate) fn output_failure(error: io::Error) -> Failure {
    if error.kind() == io::ErrorKind::BrokenPipe {
        Failure::PipeClosed
    } else {
        Failure::trouble(format!("cannot write the output: {error}"))
    }
}

/// Makes the file's folder too.
pub(crate) fn write_file(path: &Path, content: impl AsRef<[u8]>) -> CommandResult {
    create_folder_and_write(path, content.as_ref()).map_err(|error| {
        let path = path.display();
        Failure::bad_input(format!("{path}: cannot write the file: {error}"))
    })
}

fn create_folder_and_write(path: &Path, content: &[u8]) -> io::Result<()> {
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder)?;
    }
    std::fs::write(path, content)
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(crate) enum TableFormat {
    #[default]
    Text,
    Markdown,
    Csv,
    Latex,
}

impl From<TableFormat> for Format {
    fn from(format: TableFormat) -> Self {
        match format {
            TableFormat::Text => Self::Text,
            TableFormat::Markdown => Self::Markdown,
            TableFormat::Csv => Self::Csv,
            TableFormat::Latex => Self::Latex,
        }
    }
}

/// Sends the log of linelab's own crates to stderr, clear of the progress bars.
pub(crate) fn start_log() {
    let logger = env_logger::Builder::new()
        .filter_module("linelab", LevelFilter::Info)
        .format(|buffer, record| {
            // Control characters from a user's file must not reach the terminal.
            let lines: Vec<_> = record.args().to_string().lines().map(printable).collect();
            writeln!(buffer, "{}{}", prefix(record.level()), lines.join("\n"))
        })
        .build();
    LogWrapper::new(BARS.clone(), logger)
        .try_init()
        .expect("the log starts once");
    log::set_max_level(LevelFilter::Info);
}

fn prefix(level: Level) -> &'static str {
    let wants_no_colour = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let is_coloured = io::stderr().is_terminal() && !wants_no_colour;
    match level {
        Level::Error if is_coloured => "\x1b[1;31merror:\x1b[0m ",
        Level::Error => "error: ",
        Level::Warn if is_coloured => "\x1b[1;33mwarning:\x1b[0m ",
        Level::Warn => "warning: ",
        _ => "",
    }
}
