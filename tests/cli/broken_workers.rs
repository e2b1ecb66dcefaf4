//! Workers that fail what others solve, and solvers that fail everywhere.

use linelab_proto::{Attempt, Ending, Task};
use rustix::process::Signal;

use crate::lab::{Lab, wait_until};
use crate::mock_worker::{MockWorker, status};
use crate::scripted::{scripted, start_in_shell};

/// Runs 40 tasks on a sound worker, and on one that starts after `setup`. Returns its failure.
fn run_with_a_broken_worker(setup: &str) -> String {
    // The sound worker solves nothing before the other has failed.
    let script = r#"[ -n "$LIC" ] || { echo "no licence"; exit 1; }
                    until [ -e $OUT/go ]; do sleep 0.05; done; answer 1"#;
    let lab = scripted(script, "seed = { from = 1, to = 40 }");
    let run = "export LIC=1; linelab run c.toml --workers 1 --listen 127.0.0.1";
    let run = start_in_shell(&lab, run);
    lab.wait_for(1, "tasks WHERE state = 'running'");
    let worker = format!("{setup}; linelab worker --join c.join --slots 1 --allow-commands");
    let worker = start_in_shell(&lab, &worker);
    lab.wait_for(3, "attempts WHERE status = 'failed'");
    lab.write("go", "");

    let run = run.wait().exits(0).says("40 tasks: 40 feasible");
    worker.wait().exits(0);
    let broken = lab.texts("SELECT DISTINCT worker FROM attempts WHERE status = 'failed'");
    assert_eq!(broken.len(), 1);
    run.says(&format!("worker {} is set aside for `mine`", broken[0]));
    assert!(lab.count("attempts WHERE status = 'failed'") < 20);
    lab.texts("SELECT failure FROM attempts WHERE status = 'failed'")
        .remove(0)
}

#[test]
fn a_worker_without_a_licence_is_set_aside_and_its_tasks_go_to_the_others() {
    assert!(run_with_a_broken_worker("unset LIC").ends_with("no licence"));
}

#[test]
fn so_is_a_worker_whose_scratch_folder_is_missing() {
    let failure = run_with_a_broken_worker("export LIC=1 TMPDIR=$PWD/missing");
    assert!(failure.contains("missing"), "{failure}");
}

#[test]
fn a_job_that_is_set_aside_ends_once_no_other_worker_is_left() {
    // The sound worker solves two tasks, of which the second is the probe, and then hangs.
    let script = r#"[ -n "$LIC" ] || exit 1
                    until [ -e $OUT/go ]; do sleep 0.05; done
                    mkdir $OUT/first || mkdir $OUT/second || sleep 1000; answer 1"#;
    let lab = scripted(
        script,
        "seed = { from = 1, to = 5 }\nlimits.memory = '64MiB'",
    );
    let server = lab.serve("");
    let worker = "linelab worker --join c.join --slots 1 --allow-commands";
    let sound = start_in_shell(&lab, &format!("export LIC=1; {worker}"));
    let in_job = "export SLURM_JOB_ID=1 SLURM_JOB_END_TIME=$(($(date +%s) + 3600))";
    let job = start_in_shell(&lab, &format!("{in_job}; {worker}"));
    wait_until("both workers", || {
        lab.run("status --join c.join").stdout.contains("2 workers")
    });
    lab.run("submit c.toml --join c.join").exits(0);
    lab.wait_for(3, "attempts WHERE status = 'failed'");
    lab.write("go", "");
    wait_until("the verdict", || server.log().contains("is set aside"));
    sound.signal(Signal::TERM);
    job.wait().exits(0);
    assert_eq!(lab.count("tasks WHERE state = 'pending'"), 3);
}

#[tokio::test]
async fn a_lone_worker_that_keeps_failing_waits_for_one_that_joins_later() {
    let lab = Lab::new();
    let server = lab.serve("--lease-time 1h");
    let cycle_times = "params.cycle_time = { from = 11, to = 16 }";
    lab.campaign("jackson.toml", "salbp1", cycle_times);
    lab.run("submit c.toml --join c.join").exits(0);
    let mut broken = MockWorker::join(&lab, "broken", linelab_registry::revisions()).await;
    let tasks = broken.lease().await;
    broken.report(ended(&tasks, Ending::Failed)).await;

    let _sound = lab.start("worker --join c.join --slots 1");
    lab.wait_for(6, "results WHERE status = 'optimal'");
    assert!(server.log().contains("worker broken is set aside"));
}

fn ended(tasks: &[Task], ending: Ending) -> Vec<Attempt> {
    let attempt = |task| Attempt::at(task).end(ending, "its reason");
    tasks.iter().map(attempt).collect()
}

#[tokio::test]
async fn tasks_that_fail_on_a_sound_worker_too_cost_no_worker_and_one_attempt() {
    let lab = Lab::new();
    let _server = lab.serve("--lease-time 1h");
    lab.campaign(
        "jackson.toml",
        "salbp1",
        "params.cycle_time = { from = 11, to = 16 }",
    );
    lab.run("submit c.toml --join c.join").exits(0);
    let mut first = MockWorker::join(&lab, "first", linelab_registry::revisions()).await;
    let mut second = MockWorker::join(&lab, "second", linelab_registry::revisions()).await;
    let tasks = first.lease().await;
    // The last task goes back, for the second worker to solve.
    first.report(vec![Attempt::at(&tasks[5])]).await;
    let easy = second.lease().await;
    second.report(ended(&easy, Ending::Unproved)).await;
    first.report(ended(&tasks[..5], Ending::Failed)).await;

    let probe = second.lease().await;
    assert_eq!(probe.len(), 1);
    second.report(ended(&probe, Ending::Failed)).await;
    let status = status(&lab).await;
    assert_eq!(status.experiments[0].failed, 5);
    assert!(status.warnings.is_empty(), "{:?}", status.warnings);
    assert_eq!(lab.count("results"), 6);
}

#[test]
fn the_first_failure_is_shown_at_once_with_its_task_and_its_worker() {
    let script = "[ $SEED = 1 ] || until [ -e $OUT/go ]; do sleep 0.05; done
                  echo 'no licence'; exit 1";
    let lab = scripted(script, "seed = [1, 2]");
    let server = lab.serve("");
    let _worker = lab.start("worker --join c.join --slots 1 --allow-commands");
    let client = lab.start("submit c.toml --join c.join --wait");
    let warning = "warning: c: the first task of `mine` failed: c / e / a / mine {} seed 1: \
                   the solver failed (exit status: 1): no licence [task 1, worker ";
    for process in [&server, &client] {
        wait_until("the warning", || process.log().contains(warning));
    }
    lab.write("go", "");
    let client = client.wait().exits(1);
    assert_eq!(client.stderr.matches("warning").count(), 1);
    let worker = &lab.texts("SELECT worker FROM attempts")[0];
    client.says(&format!("no licence [task 2, worker {worker}]"));
}

#[test]
fn max_failures_stops_a_run_which_the_same_command_resumes() {
    let lab = scripted("exit 1", "seed = { from = 1, to = 500 }");
    for not_run in [497, 494] {
        lab.run("run c.toml --max-failures 3")
            .exits(1)
            .says("stopped after 3 failed tasks")
            .says(&format!("{} failed, {not_run} not run", 500 - not_run));
    }
    lab.run("run c.toml --max-failures 0").exits(2);
}
