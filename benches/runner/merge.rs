//! How fast two halves of a large campaign are merged, and in how much memory.

use std::process::Stdio;

use wait4::Wait4;

use crate::lab::{BINARY, Lab};
use crate::measure::{timed, tiny_tasks};

/// The results in each half, unless the variable `LINELAB_RESULTS` gives another multiple of 1,000.
const RESULTS: usize = 500_000;

pub(crate) fn run() {
    let results = match std::env::var("LINELAB_RESULTS") {
        Ok(number) => number.parse().unwrap(),
        Err(_) => RESULTS,
    };
    let lab = tiny_tasks(results);
    lab.write("c.toml", lab.read("c.toml") + "repeat = 2\n");
    for half in [1, 2] {
        let command = format!("run c.toml --workers 2 --db {half}.db --where repeat={half}");
        lab.run(&command).exits(0);
    }
    println!("two databases of {results} results: {}", merge(&lab));
    assert_eq!(lab.count("results"), 2 * results as i64);
    println!("  the same again, which changes nothing: {}", merge(&lab));
}

/// Returns its time and its memory, in words.
fn merge(lab: &Lab) -> String {
    let mut command = lab.command(BINARY);
    command.args(["merge", "c.db", "1.db", "2.db"]);
    command.stdout(Stdio::null());
    let mut peak_bytes = 0;
    let seconds = timed(|| {
        let ended = command.spawn().and_then(|child| child.wait4()).unwrap();
        assert!(ended.status.success());
        peak_bytes = ended.rusage.maxrss;
    });
    let megabytes = peak_bytes as f64 / 1e6;
    format!("merged in {seconds:.1} s, peak {megabytes:.0} MB")
}
