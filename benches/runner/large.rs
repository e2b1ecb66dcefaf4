//! The large campaigns that `scale` solves and `reading` reads.

use std::collections::BTreeMap;
use std::sync::Mutex;

use crate::lab::Lab;
use crate::measure::results_or;

const SMALL: usize = 100_000;
const LARGE: usize = 1_000_000;
/// Two methods at five deviations and a thousand values of θ.
const TASKS_PER_CYCLE_TIME: usize = 10_000;

/// The labs that a part has solved, by their results.
static SOLVED: Mutex<BTreeMap<usize, Lab>> = Mutex::new(BTreeMap::new());

/// The numbers of results, in rising order.
pub(crate) fn sizes() -> Vec<usize> {
    match results_or(LARGE) {
        few if few <= SMALL => vec![few],
        many => vec![SMALL, many],
    }
}

/// Tiny tasks on Jackson's line, with a table of ten rows.
pub(crate) fn unsolved(tasks: usize) -> Lab {
    let last_in_hundredths = 1100 + tasks / TASKS_PER_CYCLE_TIME - 1;
    let last = last_in_hundredths as f64 / 100.0;
    let rest = format!(
        "method = ['exact', 'heuristic']
         params.cycle_time = {{ from = 11, to = {last}, step = 0.01 }}
         params.theta = {{ from = 0.001, to = 1, step = 0.001 }}
         params.deviation = [0.1, 0.2, 0.3, 0.4, 0.5]
         [[table]]
         name = 't'
         rows = ['deviation', 'method']
         values = ['count', 'proved', 'mean(objective)', 'sum(seconds)']"
    );
    let lab = Lab::new();
    lab.campaign("jackson.toml", "robust-salbp1", &rest);
    lab
}

/// Keeps a solved lab for a later part.
pub(crate) fn keep(results: usize, lab: Lab) {
    SOLVED.lock().unwrap().insert(results, lab);
}

/// The lab that an earlier part has kept, or else a new one.
pub(crate) fn solved(results: usize) -> Lab {
    if let Some(lab) = SOLVED.lock().unwrap().remove(&results) {
        return lab;
    }
    let lab = unsolved(results);
    lab.run("run c.toml --workers 2").exits(0);
    lab
}

/// A static is never dropped, so its folders would stay.
pub(crate) fn remove_all() {
    SOLVED.lock().unwrap().clear();
}
