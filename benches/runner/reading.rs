//! The time and the memory in which a large database is read.

use crate::http::Site;
use crate::lab::{BINARY, Lab};
use crate::measure::{Cost, peak_megabytes, timed};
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
        measure_view(&lab, results);
        stalls::measure(&lab);
    }
}

/// Each page is asked for once, so none comes from the cache.
fn measure_view(lab: &Lab, results: usize) {
    let server = lab.start("view c.db");
    let site = Site::of(&server);
    for (name, address) in [
        ("the first page", String::new()),
        ("a task", format!("task?task={}", results / 2)),
    ] {
        let mut page = String::new();
        let seconds = timed(|| page = site.page(&address));
        let with_parts = seconds + timed(|| site.parts_of(&page));
        println!("  view, {name}: {seconds:.3} s, and {with_parts:.1} s with all its parts");
    }
    println!("  view: peak {:.0} MB", peak_megabytes(&server));
}
