//! What running a user's own solver costs, beside `xargs`.

use crate::lab::{self, Lab};
use crate::measure::timed;

pub(crate) fn run() {
    const RUNS: u32 = 5000;
    let lab = Lab::new();
    let rest = format!(
        "method = 'true'
         seed = {{ from = 1, to = {RUNS} }}
         [solvers.true]
         command = ['true']"
    );
    lab.campaign("jackson.toml", "salbp1", &rest);
    let pipeline = format!("seq {RUNS} | xargs -P2 -n1 true");
    let xargs = timed(|| lab::finish(lab.command("sh").args(["-c", &pipeline])).exits(0));
    let ours = timed(|| lab.run("run c.toml --workers 2").exits(0));
    let rate = f64::from(RUNS) / ours;
    let ratio = xargs / ours;
    println!("{RUNS} runs of `true`: {rate:.0} a second, {ratio:.2} × the rate of xargs -P2");
}
