//! Against a real Slurm, which `make test-system` starts.

use std::process::Command;

use rustix::process::Signal;

use super::site::{with_tools, write_tool};
use super::{RUN, await_words, study};
use crate::lab::{BINARY, Lab, finish, wait_until};
use crate::network::closed_port;

/// The jobs that a lab has in the queue, by their working folder.
fn jobs(lab: &Lab, states: &str) -> Vec<String> {
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--format=%i %Z", "--states", states]);
    let listing = finish(&mut squeue).exits(0).stdout;
    let ours = format!(" {}", lab.path("c.slurm").display());
    listing
        .lines()
        .filter_map(|line| line.strip_suffix(&ours))
        .map(String::from)
        .collect()
}

/// A job that is completing needs nothing more from us.
fn assert_queue_is_empty(lab: &Lab) {
    assert_eq!(jobs(lab, "PENDING,RUNNING"), Vec::<String>::new());
}

fn study_of_long_and_short() -> Lab {
    let short = "[[experiment]]\nname = 'short'\nproblem = 'salbp1'\nsets = 's'";
    let limits = "limits = { time = '200ms', memory = '256MiB' }";
    study(&format!("limits.time = '5m'\n{short}\n{limits}"))
}

#[test]
#[ignore = "needs Slurm"]
fn a_campaign_ends_although_a_job_is_cancelled() {
    let lab = study("params.cycle_time = { from = 1001, to = 1100 }\nlimits.time = '400ms'");
    let run = lab.start(&format!("{RUN} 2 -- --quiet --cpus-per-task=2 --time=10"));
    lab.wait_for(10, "results");
    finish(Command::new("scancel").arg(&jobs(&lab, "RUNNING")[0])).exits(0);
    let log = run.wait().exits(0).stderr;
    assert_eq!(log.matches("submitted Slurm job").count(), 3, "{log}");
    assert_eq!(jobs(&lab, "all").len(), 3);
    assert_eq!(lab.count("results"), 100);
    assert_eq!(lab.count("attempts WHERE outcome = 'ended'"), 100);
    assert_eq!(lab.count("attempts WHERE outcome = 'worker lost'"), 0);
    assert_queue_is_empty(&lab);
}

#[test]
#[ignore = "needs Slurm"]
fn a_task_that_fits_no_allocation_is_reported_once() {
    let lab = study_of_long_and_short();
    let log = lab
        .run(&format!("{RUN} 1 -- --time=1"))
        .exits(1)
        .says("1 not run")
        .stderr;
    assert_eq!(log.matches("fits no allocation").count(), 1, "{log}");
    assert_eq!(log.matches("submitted").count(), 1, "{log}");
    assert_eq!(lab.texts("SELECT experiment FROM results"), ["short"]);
    assert_queue_is_empty(&lab);
}

#[test]
#[ignore = "needs Slurm"]
fn a_default_limit_that_fits_no_job_is_reported_once() {
    let lab = Lab::new();
    lab.campaign("jackson.toml", "salbp1", "");
    let run = lab.run(&format!("{RUN} 2 -- --mem=200M")).exits(1);
    let log = run.says("1 not run").says("sbatch's --mem").stderr;
    assert_eq!(log.matches("4.0 GiB").count(), 1, "{log}");
    assert_queue_is_empty(&lab);
}

#[test]
#[ignore = "needs Slurm"]
fn an_oversized_experiment_does_not_stop_the_others() {
    for limit in ["cores = 512", "memory = '2TiB'"] {
        let lab = Lab::new();
        let large = "[[experiment]]\nname = 'large'\nproblem = 'salbp1'\nsets = 's'";
        let lines = format!("{large}\nparams.cycle_time = 12\nlimits.{limit}");
        lab.campaign("jackson.toml", "salbp1", &lines);
        let run = lab.run(&format!("{RUN} 1")).exits(1);
        let log = run.says("1 optimal, 1 not run").stderr;
        assert_eq!(log.matches("fits no allocation").count(), 1, "{log}");
        assert_queue_is_empty(&lab);
    }
}

#[test]
#[ignore = "needs Slurm"]
fn failures_to_submit_or_start_stop_with_slurms_message() {
    let lab = study("");
    lab.run(&format!("{RUN} 2 -- --partition=nowhere"))
        .exits(1)
        .says("invalid partition specified: nowhere");
    lab.run(&format!("{RUN} 2 -- --time=600"))
        .exits(1)
        .says("PartitionTimeLimit");
    let mut sbatch = lab.command("sbatch");
    let failing = finish(sbatch.args(["--parsable", "--mem=10M", "--wrap=sleep 3; false"]));
    let dependency = format!("--dependency=afterok:{}", failing.stdout.trim());
    lab.run(&format!("{RUN} 2 -- {dependency}"))
        .exits(1)
        .says("DependencyNeverSatisfied");
    lab.run(&format!("{RUN} 2 --advertise 127.0.0.1%% -- --time=5"))
        .exits(1)
        .says("the join file's address is not valid");
    assert_queue_is_empty(&lab);
}

#[test]
#[ignore = "needs Slurm"]
fn a_restarted_server_finds_its_jobs_and_cancels_them_on_exit() {
    let lab = study("limits.time = '10m'");
    let options = "--listen 127.0.0.1 --slurm 1";
    let server = lab.serve(options);
    lab.run("submit c.toml --join c.join").exits(0);
    lab.wait_for(1, "tasks WHERE state = 'running'");
    drop(server);
    let server = lab.serve(options);
    wait_until("the worker to come back", || {
        lab.run("status --join c.join")
            .stdout
            .contains("hold 1 tasks")
    });
    server.signal(Signal::TERM);
    let log = server.wait().exits(0).says("adopted 1").stderr;
    assert!(!log.contains("submitted"), "{log}");
    wait_until("the job to end", || {
        jobs(&lab, "PENDING,RUNNING,COMPLETING").is_empty()
    });
}

#[test]
#[ignore = "needs Slurm"]
fn a_waiting_job_shows_its_reason_and_is_cancelled_on_a_hangup() {
    let lab = study("");
    let run = lab.start(&format!("{RUN} 1 -- --begin=now+1hour"));
    await_words(&run, "waits: BeginTime");
    run.signal(Signal::HUP);
    run.wait().exits(130);
    assert_eq!(jobs(&lab, "CANCELLED").len(), 1);
    assert_queue_is_empty(&lab);
}

/// Solves one quick task in one job. Returns the job's log, and its memory as `squeue` gives it.
fn one_job(memory_limit: &str, options: &str) -> (String, String) {
    let lab = Lab::new();
    let limit = format!("limits.memory = '{memory_limit}'");
    lab.campaign("jackson.toml", "salbp1", &limit);
    lab.run(&format!("{RUN} 1 {options}")).exits(0);
    let job = &jobs(&lab, "CANCELLED,COMPLETING,COMPLETED")[0];
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--states=all", "--format=%m", "--jobs", job]);
    let memory = finish(&mut squeue).exits(0).stdout;
    (
        lab.read(&format!("c.slurm/{job}.log")),
        memory.trim().into(),
    )
}

#[test]
#[ignore = "needs Slurm"]
fn a_job_uses_all_its_cpus_and_asks_for_its_tasks_memory() {
    for (memory_limit, options, slots, memory) in [
        ("256MiB", "-- --ntasks=4 -c2", 8, "512M"),
        ("256MiB", "-- --exclusive -c2", 16, "0"),
        ("256MiB", "--slurm-slots 4", 4, "2G"),
        ("100MiB", "--slurm-slots 3 -- -c4 --mem=200M", 3, "200M"),
        // The node has too little for eight such tasks, so the job asks for that of one.
        ("1792MiB", "-- -c8", 8, "2G"),
    ] {
        let (log, granted) = one_job(memory_limit, options);
        assert!(
            log.contains(&format!("with {slots} slots")),
            "{options}: {log}"
        );
        assert_eq!(granted, memory, "{options}");
    }
}

#[test]
#[ignore = "needs Slurm"]
fn a_worker_without_squeue_takes_no_task_that_outlasts_its_job() {
    let lab = study_of_long_and_short();
    let only_outside_jobs = "[ -z \"$SLURM_JOB_ID\" ] && PATH=${PATH#*:} exec squeue \"$@\"";
    write_tool(&lab, "squeue", only_outside_jobs);
    finish(&mut with_tools(
        &lab,
        BINARY,
        &format!("{RUN} 1 -- --time=1"),
    ))
    .exits(1)
    .says("fits no allocation");
    let [job] = &jobs(&lab, "all")[..] else {
        panic!("there was not one job");
    };
    assert!(
        lab.read(&format!("c.slurm/{job}.log"))
            .contains("its limit is 60 s")
    );
    assert_eq!(lab.texts("SELECT experiment FROM results"), ["short"]);
}

#[test]
#[ignore = "needs Slurm"]
fn the_run_shows_that_a_worker_cannot_reach_it() {
    let lab = study("");
    let (_socket, address) = closed_port();
    let run = lab.start(&format!("{RUN} 1 --advertise {address}"));
    await_words(&run, "its worker has not reached");
    run.signal(Signal::INT);
    run.wait().exits(130).says(&format!(
        "cannot reach the coordinator: {address}: Connection refused"
    ));
    assert_queue_is_empty(&lab);
}
