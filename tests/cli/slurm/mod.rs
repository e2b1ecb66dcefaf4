//! `--slurm`: against a real Slurm where one node can show the case, and otherwise against
//! stand-ins for its tools.

mod real;
mod running;
mod site;
mod stand_ins;

use crate::lab::{Lab, Process, wait_until};

const RUN: &str = "run c.toml --listen 127.0.0.1 --slurm";

/// A campaign on an instance that takes all the time that it is given.
fn study(rest: &str) -> Lab {
    let lab = Lab::new();
    lab.hard_instance();
    let rest = format!("limits.memory = '256MiB'\n{rest}");
    lab.campaign("hard.toml", "salbp1", &rest);
    lab
}

#[track_caller]
fn await_words(process: &Process, words: &str) {
    wait_until(words, || process.log().contains(words));
}
