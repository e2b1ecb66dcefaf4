//! What a real Slurm of one node cannot be made to do. The launcher's own tests have the pauses.

use rustix::process::Signal;

use super::site::{Site, with_tools};
use super::{RUN, await_words};
use crate::lab::{BINARY, finish};

#[test]
fn options_that_would_waste_jobs_are_refused_before_anything_runs() {
    let site = Site::new();
    for option in ["--array=1-4", "--test-only", "-N2", "--wait"] {
        finish(&mut site.command(&format!("{RUN} 2 -- {option}")))
            .exits(2)
            .says(&format!("sbatch's `{option}` cannot be used"));
    }
    assert_eq!(site.lines("sbatch.calls") + site.lines("squeue.calls"), 0);
    assert!(!site.0.path("c.db").exists());
}

#[test]
fn a_wrappers_words_add_no_job_and_a_hangup_waits_for_a_slow_scancel() {
    let site = Site::new();
    site.change("sbatch", "trap 'echo Thank you for computing with us' EXIT");
    site.change("scancel", "sleep 2");
    let run = site.start(&format!("{RUN} 2"));
    site.await_lines("squeue.calls", 3);
    run.signal(Signal::HUP);
    run.wait().exits(130).says("Slurm job 1 waits: Priority");
    assert_eq!(site.lines("sbatch.calls"), 2);
    assert_eq!(site.lines("queue"), 0);
}

#[test]
fn jobs_on_another_cluster_are_counted_and_cancelled_there() {
    let site = Site::new();
    let run = site.start(&format!("{RUN} 2 -- --clusters=other"));
    site.await_lines("squeue.calls", 3);
    run.signal(Signal::TERM);
    run.wait().exits(130).says("Slurm job 2 to other");
    assert_eq!(site.lines("sbatch.calls"), 2);
    assert_eq!(site.lines("queueother"), 0);
}

#[test]
fn after_a_kill_the_jobs_are_adopted_wherever_a_wrapper_sent_them() {
    let site = Site::new();
    site.change("sbatch", "cluster=other");
    let killed = site.start(&format!("{RUN} 1"));
    await_words(&killed, "to other");
    drop(killed);
    let run = site.start(&format!("{RUN} 1"));
    await_words(&run, "adopted 1 Slurm jobs");
    run.signal(Signal::INT);
    run.wait().exits(130);
    assert_eq!(site.lines("sbatch.calls"), 1);
    assert_eq!(site.lines("queueother"), 0);
}

#[test]
fn nohup_keeps_a_run_going_and_a_failed_cancellation_prints_its_command() {
    let site = Site::new();
    site.change(
        "scancel",
        "echo 'scancel: error: Connection refused' >&2; exit 1",
    );
    let mut nohup = with_tools(&site.0, "nohup", &format!("{BINARY} {RUN} 2"));
    let run = site.0.start_command(&mut nohup);
    site.await_lines("queue", 1);
    run.signal(Signal::HUP);
    site.await_lines("queue", 2);
    run.signal(Signal::INT);
    await_words(&run, "scancel failed");
    run.signal(Signal::INT);
    let tried = site.0.read("scancel.calls");
    let command = format!(
        "cancel them with: scancel {}",
        tried.lines().next().unwrap()
    );
    run.wait().exits(130).says(&command);
}

#[test]
fn a_bad_node_is_named() {
    let site = Site::new();
    site.change(
        "sbatch",
        "echo \"$call|F|node13|1:00:00|NonZeroExitCode\" >>queue; exit",
    );
    let run = site.start(&format!("{RUN} 20"));
    await_words(
        &run,
        "it ran on node13, which sbatch's --exclude=node13 would avoid",
    );
}

#[test]
fn a_submit_limit_is_waited_out_and_a_job_without_a_receipt_is_found() {
    let site = Site::new();
    let failures =
        "[ $call -gt 1 ] || { echo 'sbatch: error: AssocMaxSubmitJobLimit' >&2; exit 1; }
        trap 'echo sbatch: error: Socket timed out on send/recv operation >&2; exit 1' EXIT";
    site.change("sbatch", failures);
    let run = site.start(&format!("{RUN} 1"));
    await_words(&run, "Slurm job 2 waits");
    run.signal(Signal::INT);
    run.wait()
        .exits(130)
        .says("AssocMaxSubmitJobLimit")
        .says("Socket timed out");
    assert_eq!(site.lines("sbatch.calls"), 2);
    assert_eq!(site.lines("queue"), 0);
}

#[test]
fn a_reason_that_cannot_pass_stops_the_run() {
    let site = Site::new();
    site.change("sbatch", "reason=AccountNotAllowed");
    finish(&mut site.command(&format!("{RUN} 20")))
        .exits(1)
        .says("Slurm will not start job 1: AccountNotAllowed");
    assert_eq!(site.lines("sbatch.calls"), 1);
    assert_eq!(site.lines("queue"), 0);
}

#[test]
fn a_worker_asks_squeue_again_for_its_time() {
    let site = Site::new();
    site.change("squeue", "[ $call -gt 1 ] && echo 0:50; exit");
    let _server = site.0.serve("");
    site.0.run("submit c.toml --join c.join").exits(0);
    // No task of a minute fits, so the worker is dismissed.
    let mut worker = site.command("worker --join c.join");
    let worker = site.0.start_command(worker.env("SLURM_JOB_ID", "7"));
    worker.wait().exits(0);
    assert_eq!(site.lines("squeue.calls"), 2);
    assert_eq!(site.0.count("tasks WHERE state = 'pending'"), 100);
}

#[test]
fn a_run_ends_when_its_job_can_run_none_of_the_tasks() {
    let site = Site::new();
    let solver = "method = 'mine'\n[solvers.mine]\ncommand = ['true']";
    site.0.campaign("jackson.toml", "salbp1", solver);
    let run = site.start(&format!("{RUN} 1 --allow-commands"));
    site.await_lines("queue", 1);
    // Unlike the launcher's own workers, this one runs no commands.
    let mut worker = site.command("worker --join c.join");
    worker.env("SLURM_JOB_ID", "1");
    let _worker = site
        .0
        .start_command(worker.env("SLURM_JOB_END_TIME", "9999999999"));
    run.wait()
        .exits(1)
        .says("can run none of the tasks that are left");
    assert_eq!(site.lines("sbatch.calls"), 1);
    assert_eq!(site.lines("queue"), 0);
}
