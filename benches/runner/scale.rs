//! How fast a large campaign is planned, submitted and stored.

use std::time::Duration;

use rustix::process::Signal;

use crate::lab::Lab;
use crate::large;
use crate::measure::{peak_megabytes, timed};

pub(crate) fn run() {
    for count in large::sizes() {
        let lab = large::unsolved(count);
        let plan = timed(|| lab.run("plan c.toml").exits(0));
        let server = lab.serve("");
        let submit = timed(|| lab.run("submit c.toml --join c.join").exits(0));
        let worker = lab.start("worker --join c.join --slots 2");
        let solve = timed(|| wait_for_attempts(&lab, count));
        let rate = count as f64 / solve;
        let overall = count as f64 / (submit + solve);
        println!(
            "{count} tiny tasks: plan {plan:.1} s, submit {submit:.1} s, \
             {rate:.0} stored a second ({overall:.0} with the submission)"
        );
        let peak = peak_megabytes(&server);
        let plan_again = timed(|| lab.run("plan c.toml").exits(0));
        println!("  coordinator's peak {peak:.0} MB; plan again {plan_again:.1} s");
        drop(worker);
        server.signal(Signal::TERM);
        server.wait();
        large::keep(count, lab);
    }
}

/// It looks for the last id, because counting a million rows would slow what it measures.
fn wait_for_attempts(lab: &Lab, count: usize) {
    while lab.count(&format!("attempt WHERE id = {count}")) == 0 {
        std::thread::sleep(Duration::from_millis(50));
    }
}
