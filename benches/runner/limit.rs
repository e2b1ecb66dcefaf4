//! The largest campaign that is allowed, from its file to its table, in capped memory.

use crate::lab::{BINARY, Lab};
use crate::measure::{Cost, results_or};

const TASKS: usize = 10_000_000;
/// For `RLIMIT_DATA`, which each process inherits. It counts all private memory that the process
/// can write, whether that is resident or not.
const CAP_BYTES: u64 = 2_000_000_000;
/// A thousand cycle times at ten shares of uncertain operations.
const TASKS_PER_STATION_LIMIT: usize = 10_000;
/// So small a line leaves nearly all the time to the runner.
const LINE: &str = "precedence = [[1, 2]]\n[operations]\n1 = 6\n2 = 5\n";

pub(crate) fn run() {
    let tasks = results_or(TASKS);
    let most_stations = 1 + tasks / TASKS_PER_STATION_LIMIT;
    let rest = format!(
        "method = 'heuristic'
         params.max_stations = {{ from = 2, to = {most_stations} }}
         params.cycle_time = {{ from = 6, to = 1005 }}
         params.uncertain_percent = {{ from = 10, to = 100, step = 10 }}
         [[table]]
         name = 't'
         rows = ['uncertain_percent']
         values = ['count', 'proved', 'mean(objective)', 'sum(seconds)']"
    );
    let lab = Lab::new();
    lab.write("line.toml", LINE);
    lab.campaign("line.toml", "salbp1", &rest);
    let mut command = lab.command("prlimit");
    command.arg(format!("--data={CAP_BYTES}"));
    command.args([BINARY, "run", "c.toml", "--workers", "2"]);
    let cost = Cost::of(&mut command);
    assert_eq!(lab.count("attempt WHERE status <> 'failed'"), tasks as i64);
    println!("{tasks} tasks to their table, with 2 GB for each process (prlimit --data): {cost}");
}
