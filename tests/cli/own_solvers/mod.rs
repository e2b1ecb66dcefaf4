//! Other people's programs, run as they are.

mod files;
mod output;
mod programs;
mod real;
mod sense;

use std::os::unix::fs::PermissionsExt;

use crate::lab::Lab;

const COST: &str = r"patterns = { objective = 'cost (\S+)' }";

/// A lab whose `c.toml` runs the solver `mine` on the external instance `a.txt`. The keys of the
/// solver come last, and those of the experiment before them.
fn external(experiment: &str, solver: &str) -> Lab {
    let lab = Lab::new();
    lab.write("a.txt", "1\n");
    let rest = format!("method = 'mine'\n{experiment}\n[solvers.mine]\n{solver}");
    lab.campaign("a.txt", "external", &rest);
    lab
}

/// The same, where the solver is the shell script `s.sh`, which gets the seed.
fn with_script(script: &str, experiment: &str, solver: &str) -> Lab {
    let command = "command = ['sh', 's.sh', '{seed}']";
    let lab = external(experiment, &format!("{command}\n{solver}"));
    lab.write("s.sh", script);
    lab
}

fn write_program(lab: &Lab, name: &str, content: &str) {
    lab.write(name, content);
    std::fs::set_permissions(lab.path(name), PermissionsExt::from_mode(0o755)).unwrap();
}

/// A program that gives this objective.
fn giving(objective: i32) -> String {
    format!("#!/bin/sh\necho '{{\"objective\": {objective}}}'\n")
}

/// The status, objective and bound of each result.
#[track_caller]
fn figures(lab: &Lab) -> Vec<String> {
    lab.texts(
        "SELECT concat_ws(' ', status, objective, bound) FROM results
         ORDER BY method, instance, seed",
    )
}
