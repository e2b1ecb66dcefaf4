//! The time and the memory in which a large database is read.

use crate::lab::BINARY;
use crate::measure::Cost;
use crate::{large, stalls};

/// What is measured, with its arguments.
const COMMANDS: [(&str, &[&str]); 7] = [
    ("a table of ten rows", &["table", "c.db"]),
    ("run with nothing left", &["run", "c.toml"]),
    ("report", &["report", "c.db", "--out", "c.html"]),
    ("compare with itself", &["compare", "c.db", "c.db"]),
    ("recheck", &["recheck", "c.db"]),
    (
        "a query of all rows",
        &["query", "c.db", "SELECT * FROM results", "--format", "csv"],
    ),
    ("status", &["status", "c.db"]),
];

pub(crate) fn run() {
    for results in large::sizes() {
        let lab = large::solved(results);
        println!("reading {results} results:");
        for (name, arguments) in COMMANDS {
            let cost = Cost::of(lab.command(BINARY).args(arguments));
            println!("  {name}: {cost}");
        }
        stalls::measure(&lab);
    }
}
