use clap::builder::PossibleValuesParser;
use clap::{Arg, Command, CommandFactory};
use clap_complete::Shell;
use linelab_coordinator::choice_keys;
use linelab_core::input::{Clock, ColumnRole};
use linelab_registry::{GENERATORS, PROBLEMS};

use crate::failure::CommandResult;
use crate::output::print;

/// Print a shell's completions
#[derive(clap::Args)]
#[command(after_help = "Example:
  linelab completions bash > ~/.local/share/bash-completion/completions/linelab")]
pub(crate) struct Args {
    shell: Shell,
}

/// Lets the shell complete the names of problems, generators, roles and keys. The commands
/// themselves leave these to the libraries, whose errors suggest the nearest one.
fn with_names(argument: Arg) -> Arg {
    let names: Vec<_> = match argument.get_id().as_str() {
        "problem" => PROBLEMS.iter().map(|problem| problem.name()).collect(),
        "kind" => GENERATORS.iter().map(|generator| generator.kind).collect(),
        "clock" => Clock::NAMES.into(),
        // Clap wants names that last, and the command ends once the script is printed.
        "column" => ColumnRole::ALL
            .iter()
            .map(|role| &*format!("{role}=").leak())
            .collect(),
        "where" => choice_keys()
            .map(|key| &*format!("{key}=").leak())
            .collect(),
        _ => return argument,
    };
    argument.value_parser(PossibleValuesParser::new(names))
}

impl Args {
    pub(crate) fn run(self) -> CommandResult {
        // The command is rebuilt so that its hidden subcommands stay out of the script.
        let mut command = Command::new("linelab").version(env!("CARGO_PKG_VERSION"));
        for subcommand in crate::Cli::command().get_subcommands() {
            if !subcommand.is_hide_set() {
                command = command.subcommand(subcommand.clone().mut_args(with_names));
            }
        }
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "linelab", &mut script);
        print(String::from_utf8_lossy(&script))
    }
}
