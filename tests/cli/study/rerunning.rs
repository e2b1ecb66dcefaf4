//! Solving tasks again with `--rerun`.

use linelab_proto::{Attempt, Ending, Task};
use rustix::process::Signal;

use crate::lab::{Lab, wait_until};
use crate::mock_worker::{MockWorker, status};
use crate::scripted::{experiment, scripted};

/// It answers with the file `value`, and hangs while there is a file `hang-SEED`.
const SCRIPT: &str = "[ -e $OUT/hang-$SEED ] && touch $OUT/hangs && sleep 1000
                      answer $(cat $OUT/value)";
const OBJECTIVES: &str = "SELECT CAST(objective AS TEXT) FROM results ORDER BY seed";

/// Three results of 1, and a rerun that got this signal after it had replaced the first with 2.
fn interrupted_rerun(signal: Signal) -> Lab {
    let lab = scripted(SCRIPT, "seed = [1, 2, 3]");
    lab.write("value", "1");
    lab.run("run c.toml").exits(0);
    lab.write("value", "2");
    lab.write("hang-2", "");
    let run = lab.start("run c.toml --rerun --workers 1");
    lab.wait_for(4, "attempts");
    wait_until("the second task", || lab.path("hangs").exists());
    run.signal(signal);
    run.wait();
    assert_eq!(lab.texts(OBJECTIVES), ["2", "1", "1"]);
    std::fs::remove_file(lab.path("hang-2")).unwrap();
    lab.write("value", "3");
    lab
}

#[test]
fn the_same_command_goes_on_with_a_killed_rerun_and_then_starts_another() {
    let lab = interrupted_rerun(Signal::KILL);
    lab.run("status c.db").says("rerun: 2 tasks show their old");
    lab.run("plan c.toml --rerun").says("2 rerun");
    lab.run("run c.toml --rerun").exits(0);
    assert_eq!(lab.texts(OBJECTIVES), ["2", "3", "3"]);
    lab.write("value", "4");
    lab.run("run c.toml --rerun --where seed=3").exits(0);
    lab.run("run c.toml --rerun --where seed=3").exits(0);
    assert_eq!(lab.texts(OBJECTIVES), ["2", "3", "4"]);
    assert_eq!(lab.count("attempts WHERE outcome = 'ended'"), 8);
    assert_eq!(lab.count("attempts WHERE is_result"), 3);
}

#[test]
fn tables_tell_of_results_that_a_rerun_has_yet_to_replace() {
    let lab = interrupted_rerun(Signal::KILL);
    let printed = |command: &str| lab.run(command).exits(0).stdout;
    let note = "before an unfinished --rerun, which are still to be solved again: 2.";
    assert!(printed("table c.db --rows seed").contains(note));
    assert!(printed("compare c.db c.db").contains("still to be solved again: 4."));
    assert!(printed("table c.db").contains("2 from before an unfinished --rerun"));
    lab.run("run c.toml --rerun").exits(0);
    assert!(!printed("table c.db --rows seed").contains("--rerun"));
    assert!(!printed("table c.db").contains("--rerun"));
}

#[test]
fn a_plain_run_gives_an_interrupted_rerun_up_and_says_so() {
    let lab = interrupted_rerun(Signal::INT);
    lab.run("run c.toml")
        .exits(0)
        .says("an unfinished rerun is given up")
        .says("0 tasks to solve");
    assert_eq!(lab.texts(OBJECTIVES), ["2", "1", "1"]);
}

#[test]
fn a_rerun_that_fails_is_a_failure() {
    let lab = scripted("[ ! -e $OUT/broken ] && answer 1", "");
    lab.run("run c.toml").exits(0);
    lab.write("broken", "");
    lab.run("run c.toml --rerun").exits(1).says("1 failed");
    let attempts = lab.texts("SELECT status || is_result FROM attempts ORDER BY attempt");
    assert_eq!(attempts, ["feasible0", "failed1"]);
}

#[test]
fn stored_output_does_not_stand_in_for_a_rerun() {
    let lab = scripted("echo cost $(cat $OUT/value)", "");
    let patterns = "patterns.objective = 'cost (\\d+)'\n";
    lab.write("c.toml", lab.read("c.toml") + patterns);
    lab.write("value", "1");
    lab.run("run c.toml").exits(0);
    lab.write("value", "2");
    lab.edit("c.toml", "'cost", "'ost");
    lab.run("plan c.toml --rerun").says("1 to run");
    lab.run("run c.toml --rerun").exits(0);
    assert_eq!(lab.texts(OBJECTIVES), ["2"]);
}

/// A proof of `e` under 60 s, which also answers `short` under 30 s. The solver proves no more.
fn shared_proof() -> Lab {
    let script = r#"[ -e $OUT/weak ] && answer 9 || echo '{"objective": 5, "status": "optimal"}'"#;
    let lab = scripted(
        script,
        &format!("{}limits.time = '30s'", experiment("short")),
    );
    lab.run("run c.toml --where experiment=e").exits(0);
    lab.run("run c.toml").exits(0).says("0 tasks to solve");
    lab.write("weak", "");
    lab
}

const STATUSES: &str = "SELECT status FROM results ORDER BY experiment";

#[test]
fn a_proof_from_other_limits_holds_only_until_the_task_has_run_under_its_own() {
    let lab = shared_proof();
    let _server = lab.serve("");
    let submit = "submit c.toml --join c.join --rerun --where experiment=short";
    lab.run(submit).exits(0).says("1 tasks, 0 already done");
    assert_eq!(lab.texts(STATUSES), ["optimal", "optimal"]);
    let _worker = lab.start("worker --join c.join --slots 1 --allow-commands");
    lab.wait_for(2, "attempts");
    assert_eq!(lab.texts(STATUSES), ["optimal", "feasible"]);
    assert_eq!(lab.count("task WHERE time_limit = 30 AND result_id = 2"), 1);
}

#[test]
fn a_rerun_under_a_long_limit_is_not_shown_under_a_short_one() {
    let lab = shared_proof();
    lab.run("run c.toml --rerun --where experiment=e").exits(0);
    assert_eq!(lab.texts(STATUSES), ["feasible", "optimal"]);
    lab.run("run c.toml").exits(0).says("1 tasks to solve");
}

fn ending(tasks: &[Task], ending: Ending) -> Vec<Attempt> {
    let end = |task| Attempt::at(task).end(ending, "");
    tasks.iter().map(end).collect()
}

async fn worker(lab: &Lab, name: &str) -> MockWorker {
    MockWorker::join(lab, name, linelab_registry::revisions()).await
}

/// What the coordinator has counted along the way is what a reader counts from the start.
async fn assert_counts_are_right(lab: &Lab) {
    let database = linelab_results::Database::open(&lab.path("c.db")).unwrap();
    let stored = linelab_coordinator::stored_status(&database, None).unwrap();
    assert_eq!(
        database.progress().unwrap(),
        database.count_progress().unwrap()
    );
    let live = status(lab).await;
    assert_eq!(live.experiments, stored.experiments);
    assert_eq!(live.chosen, stored.chosen);
}

#[tokio::test]
async fn a_repeated_report_or_a_lost_attempt_does_not_pass_for_the_rerun() {
    let lab = Lab::new();
    lab.campaign("jackson.toml", "salbp1", "");
    let _server = lab.serve("");
    let mut worker = worker(&lab, "w").await;
    lab.run("submit c.toml --join c.join").exits(0);
    let first = ending(&worker.lease().await, Ending::Unproved);
    worker.report(first.clone()).await;

    lab.run("submit c.toml --join c.join --rerun").exits(0);
    let tasks = worker.lease().await;
    worker.report(first).await;
    worker.report(ending(&tasks, Ending::Killed)).await;
    assert_eq!(lab.texts(STATUSES), ["unknown"]);
    assert_eq!(status(&lab).await.chosen[0].ended(), 0);

    let second = ending(&worker.lease().await, Ending::Infeasible);
    worker.report(second.clone()).await;
    worker.report(second).await;
    assert_eq!(lab.texts(STATUSES), ["infeasible"]);
    assert_eq!(lab.count("attempts"), 3);
    assert_counts_are_right(&lab).await;
}

#[tokio::test]
async fn the_failures_of_a_broken_worker_give_way_to_the_old_results() {
    let lab = Lab::new();
    lab.campaign("jackson.toml", "salbp1", "params.cycle_time = [11, 12, 13]");
    lab.run("run c.toml").exits(0);
    let _server = lab.serve("");
    let mut broken = worker(&lab, "broken").await;
    let mut sound = worker(&lab, "sound").await;
    lab.run("submit c.toml --join c.join --rerun").exits(0);
    let tasks = broken.lease().await;
    broken.report(ending(&tasks, Ending::Failed)).await;
    assert_counts_are_right(&lab).await;

    let probe = sound.lease().await;
    sound.report(ending(&probe, Ending::Unproved)).await;
    assert_eq!(lab.count("results WHERE status = 'optimal'"), 2);
    assert_eq!(lab.count("superseded"), 1);
    assert_eq!(status(&lab).await.experiments[0].to_rerun, 2);
    assert_counts_are_right(&lab).await;

    let others = sound.lease().await;
    sound.report(ending(&others, Ending::Unproved)).await;
    assert_eq!(lab.texts(STATUSES), ["unknown"; 3]);
    assert_counts_are_right(&lab).await;
}

#[tokio::test]
async fn a_cancelled_rerun_neither_runs_for_another_campaign_nor_replaces_a_result() {
    let lab = Lab::new();
    lab.campaign("jackson.toml", "salbp1", "");
    lab.write("other.toml", lab.read("c.toml"));
    let _server = lab.serve("--lease-time 1h");
    lab.run("submit c.toml --join c.join").exits(0);
    let mut worker = MockWorker::join(&lab, "w", linelab_registry::revisions()).await;
    let task = worker.lease().await.remove(0);
    let answer = || vec![Attempt::at(&task).end(Ending::Unproved, "")];
    // The task is handed back before it is answered, so it stays in the queue.
    worker.report(vec![Attempt::at(&task)]).await;
    worker.report(answer()).await;
    assert_eq!(lab.count("attempts"), 1);

    lab.run("submit other.toml --join c.join --rerun").exits(0);
    lab.run("cancel other --join c.join").exits(0);
    assert!(worker.lease().await.is_empty());
    worker.report(answer()).await;
    assert_eq!(lab.count("attempts"), 1);
}
