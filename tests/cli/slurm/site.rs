//! Shell scripts that stand in for Slurm's tools. Their jobs stay pending, as lines of a file.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::lab::{BINARY, Lab, Process};

/// Finds the file of the cluster's queue.
const PRELUDE: &str = r#"
cluster=
reason=Priority
for word; do
  case $word in --clusters=*) cluster=${word#*=} ;; esac
done
"#;
const SBATCH: &str = r#"
echo "$call|PD||1:00:00|$reason" >>"queue$cluster"
echo "$call${cluster:+;$cluster}"
"#;
const SQUEUE: &str = r#"
[ -z "$cluster" ] || echo "CLUSTER: $cluster"
cat "queue$cluster" 2>/dev/null || true
"#;
const SCANCEL: &str = r#"
: >"queue$cluster"
"#;

/// Writes a shell script as `bin/NAME`.
pub(super) fn write_tool(lab: &Lab, name: &str, script: &str) {
    let path = format!("bin/{name}");
    lab.write(&path, format!("#!/bin/sh\n{script}\n"));
    std::fs::set_permissions(lab.path(&path), PermissionsExt::from_mode(0o755)).unwrap();
}

/// A program that finds the tools in `bin` first.
pub(super) fn with_tools(lab: &Lab, program: &str, arguments: &str) -> Command {
    let path = std::env::var("PATH").unwrap();
    let mut command = lab.command(program);
    command.args(arguments.split_whitespace());
    command.env("PATH", format!("{}:{path}", lab.path("bin").display()));
    command
}

pub(super) struct Site(pub Lab);

impl Site {
    /// It has a campaign of a hundred tasks.
    pub(super) fn new() -> Self {
        let site = Self(super::study(
            "params.cycle_time = { from = 1001, to = 1100 }",
        ));
        for tool in ["sbatch", "squeue", "scancel"] {
            site.change(tool, "");
        }
        site
    }

    /// The tool runs `first` before it does its job. `$call` counts its calls from 1.
    pub(super) fn change(&self, tool: &str, first: &str) {
        let job = match tool {
            "sbatch" => SBATCH,
            "squeue" => SQUEUE,
            _ => SCANCEL,
        };
        let count = format!("echo \"$*\" >>{tool}.calls\ncall=$(wc -l <{tool}.calls)");
        write_tool(&self.0, tool, &format!("{count}{PRELUDE}{first}{job}"));
    }

    pub(super) fn command(&self, arguments: &str) -> Command {
        with_tools(&self.0, BINARY, arguments)
    }

    pub(super) fn start(&self, arguments: &str) -> Process {
        self.0.start_command(&mut self.command(arguments))
    }

    /// The lines of a file that may be missing.
    pub(super) fn lines(&self, file: &str) -> usize {
        let text = std::fs::read_to_string(self.0.path(file));
        text.unwrap_or_default().lines().count()
    }

    #[track_caller]
    pub(super) fn await_lines(&self, file: &str, least: usize) {
        crate::lab::wait_until(file, || self.lines(file) >= least);
    }
}
