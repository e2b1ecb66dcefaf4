//! How much of the slots' time goes to the solvers.

use crate::lab::Lab;
use crate::measure::timed;

pub(crate) fn run() {
    let lab = Lab::new();
    let rest = "method = 'h1'
                seed = { from = 1, to = 40 }
                params.uncertain_percent = 50
                limits.time = '1s'";
    lab.campaign("jackson.toml", "salbpe-front", rest);
    let elapsed = timed(|| lab.run("run c.toml --workers 2").exits(0));
    let solving: f64 = lab.try_column("SELECT sum(seconds) FROM results").unwrap()[0];
    let share = 100.0 * solving / (2.0 * elapsed);
    println!("40 tasks of 1 s on 2 slots: solvers had {share:.1} % of the slots' time");
}
