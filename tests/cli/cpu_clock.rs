//! Time limits on either clock, and the proofs that come after them.

use rustix::process::Signal;

use crate::lab::{Lab, send};
use crate::scripted::{run_in_shell, scripted};

const PROVE: &str = r#"echo '{"objective": 5, "status": "optimal"}'"#;
const SPIN: &str = "while :; do :; done";

#[test]
fn a_proof_within_the_grace_never_counts_as_in_time() {
    let lab = scripted(&format!("sleep 1.1; {PROVE}"), "limits.time = '1s'");
    lab.run("run c.toml").exits(0);
    // On a busy machine, SIGTERM may come before the proof.
    assert_eq!(lab.count("results WHERE late OR status = 'unknown'"), 1);
}

#[test]
fn a_proof_after_the_limit_is_late_only_on_the_tasks_own_clock() {
    // It ignores SIGTERM, so the proof has most of the grace to arrive in.
    let script = format!("trap '' TERM; {PROVE}; sleep 1.1");
    let lab = scripted(&script, "limits = { time = '1s' }");
    let late = "1 proofs came after their time limit";
    lab.run("run c.toml").exits(0).says(late);
    assert_eq!(lab.count("results WHERE status = 'optimal' AND late"), 1);

    lab.edit("c.toml", "'1s'", "'1s', clock = 'cpu'");
    let run = lab.run("run c.toml").exits(0);
    assert!(!run.stderr.contains(late) && !run.stdout.contains("after the time limit"));
    let in_time = "status = 'optimal' AND NOT late AND wall_seconds > 1 AND clock = 'cpu'";
    assert_eq!(lab.count(&format!("results WHERE {in_time}")), 1);

    lab.edit("s.sh", "sleep 1.1", SPIN);
    lab.edit("c.toml", "1s", "0.1s");
    lab.run("run c.toml").exits(0).says(late);
    assert_eq!(lab.count("results WHERE late AND seconds > 0.1"), 1);
}

#[test]
fn the_cpu_clock_counts_every_process_of_a_command() {
    // One child ends, one is orphaned, and one is waited for.
    let brief = "i=0; while [ $i -lt 20000 ]; do i=$((i + 1)); done";
    let script = format!("answer 1; ({brief}); ({SPIN} &); ({SPIN}) & wait");
    let lab = scripted(&script, "limits = { time = '0.2s', clock = 'cpu' }");
    lab.run("run c.toml").exits(0);
    let stopped = "reason = 'time limit' AND objective = 1 AND seconds BETWEEN 0.2 AND 0.65";
    assert_eq!(lab.count(&format!("results WHERE {stopped}")), 1);
}

#[test]
fn a_command_that_waits_for_ever_ends_at_the_backstop_which_a_lifetime_must_hold() {
    let lab = scripted(
        "answer 1; sleep 1000",
        "limits = { time = '0.1s', clock = 'cpu' }",
    );
    let _server = lab.serve("");
    lab.run("submit c.toml --join c.join").exits(0);
    lab.run("worker --join c.join --allow-commands --lifetime 9s")
        .exits(0);
    assert_eq!(lab.count("attempts"), 0);
    let _worker = lab.start("worker --join c.join --allow-commands");
    lab.wait_for(1, "results");
    let stopped = "reason = 'elapsed time limit' AND objective = 1 AND wall_seconds > 10.3";
    assert_eq!(lab.count(&format!("results WHERE {stopped}")), 1);
}

#[test]
fn a_method_that_is_held_up_still_gets_its_cpu_time() {
    for method in ["exact", "mip"] {
        let lab = Lab::new();
        lab.hard_instance();
        let lines = format!("method = '{method}'\nlimits = {{ time = '0.5s', clock = 'cpu' }}");
        lab.campaign("hard.toml", "salbp1", &lines);
        let run = lab.start("run c.toml");
        let child = run.busy_child();
        send(child, Signal::STOP);
        std::thread::sleep(std::time::Duration::from_millis(1200));
        send(child, Signal::CONT);
        run.wait().exits(0);
        let stopped = "reason = 'time limit' AND seconds BETWEEN 0.5 AND 1.2";
        assert_eq!(
            lab.count(&format!("results WHERE {stopped}")),
            1,
            "{method}"
        );
    }
}

#[test]
fn a_soft_ulimit_does_not_charge_a_task_with_earlier_ones() {
    let lab = Lab::new();
    lab.hard_instance();
    let lines = "params.cycle_time = { from = 1001, to = 1025 }
                 limits = { time = '0.1s', clock = 'cpu' }";
    lab.campaign("hard.toml", "salbp1", lines);
    run_in_shell(&lab, "ulimit -S -t 2; linelab run c.toml --workers 1").exits(0);
    assert_eq!(
        lab.count("(SELECT sum(seconds) AS total FROM results) WHERE total > 2"),
        1
    );
}
