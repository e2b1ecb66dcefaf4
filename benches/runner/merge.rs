//! How fast two halves of a large campaign are merged, and in how much memory.

use crate::lab::{BINARY, Lab};
use crate::measure::{Cost, results_or, tiny_tasks};

/// The results in each half, unless the variable `LINELAB_RESULTS` gives another multiple of 1,000.
const RESULTS: usize = 500_000;

pub(crate) fn run() {
    let results = results_or(RESULTS);
    let lab = tiny_tasks(results);
    lab.write("c.toml", lab.read("c.toml") + "repeat = 2\n");
    for half in [1, 2] {
        let command = format!("run c.toml --workers 2 --db {half}.db --where repeat={half}");
        lab.run(&command).exits(0);
    }
    println!(
        "two databases of {results} results: merged in {}",
        merge(&lab)
    );
    assert_eq!(lab.count("results"), 2 * results as i64);
    println!("  the same again, which changes nothing: {}", merge(&lab));
}

fn merge(lab: &Lab) -> Cost {
    Cost::of(lab.command(BINARY).args(["merge", "c.db", "1.db", "2.db"]))
}
