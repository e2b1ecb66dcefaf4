//! The `linelab` command: argument parsing and printing.

mod case;
mod commands;
mod failure;
mod graph_file;
mod model_file;
mod output;
mod picture;
mod progress;
mod reading;
mod signals;
mod summary;

use std::process::ExitCode;

use clap::Parser;
use commands::Command;

/// Runs experiment campaigns on production-line optimisation.
///
/// Exit status: 0 when every task ended with an answer, 1 when a task failed or results contradict
/// each other, 2 for bad input, 130 after Ctrl-C.
#[derive(Parser)]
#[command(
    name = "linelab",
    version,
    after_help = "Example:\n  linelab init\n  linelab run"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    output::start_log();
    match Cli::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
