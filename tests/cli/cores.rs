//! Tasks that reserve several slots, and are pinned to them.

use crate::lab::{Lab, ROOT, finish, wait_until};
use crate::mock_worker::{MockWorker, status};
use crate::scripted::{experiment, scripted};

/// The CPUs that the tests may use, as `nproc` counts them.
fn own_cpus() -> u32 {
    rustix::thread::sched_getaffinity(None).unwrap().count()
}

fn objectives(lab: &Lab, experiment: &str) -> Vec<u32> {
    let sql = format!("SELECT objective FROM results WHERE experiment = '{experiment}'");
    lab.try_column(&sql).unwrap()
}

#[test]
fn a_task_sees_only_its_cores_and_one_without_any_sees_all() {
    let two = experiment("two") + "limits.cores = 2";
    let free = experiment("free");
    let lab = scripted("answer $(nproc)", &format!("limits.cores = 1{two}{free}"));
    lab.run("run c.toml --workers 2").exits(0);
    assert_eq!(objectives(&lab, "e"), [1]);
    assert_eq!(objectives(&lab, "two"), [own_cpus().min(2)]);
    assert_eq!(objectives(&lab, "free"), [own_cpus()]);

    // One slot has one process, which must be let go again.
    let lab = scripted("answer $(nproc)", &format!("limits.cores = 1{free}"));
    lab.run("run c.toml --workers 1").exits(0);
    assert_eq!(objectives(&lab, "free"), [own_cpus()]);
}

#[test]
fn tasks_that_run_together_are_pinned_apart() {
    let script = "grep Cpus_allowed_list /proc/self/status > $OUT/cpus$SEED
                  until [ -s $OUT/cpus1 ] && [ -s $OUT/cpus2 ]; do sleep 0.05; done; answer 1";
    let lab = scripted(script, "seed = [1, 2]\nlimits.cores = 1");
    lab.run("run c.toml --workers 2").exits(0);
    assert_eq!(lab.read("cpus1") != lab.read("cpus2"), own_cpus() > 1);
}

#[test]
fn wide_tasks_never_hold_more_slots_than_there_are() {
    let narrow = experiment("narrow") + "seed = [1, 2, 3, 4]";
    let lab = scripted(
        "crowd 0.3",
        &format!("seed = [1, 2, 3]\nlimits.cores = 2{narrow}"),
    );
    lab.run("run c.toml --workers 3").exits(0);
    assert_eq!(
        lab.count("results WHERE cores = 2 AND objective BETWEEN 2 AND 3"),
        3
    );
    assert_eq!(
        lab.count("results WHERE cores IS NULL AND objective <= 3"),
        4
    );
}

#[test]
fn a_stream_of_small_tasks_does_not_starve_a_wide_one() {
    let lab = scripted(
        "sleep 0.$((SEED % 3 + 1))",
        "seed = { from = 1, to = 1000 }",
    );
    let _server = lab.serve("");
    let _worker = lab.start("worker --join c.join --slots 3 --allow-commands");
    lab.run("submit c.toml --join c.join").exits(0);
    lab.wait_for(2, "results");
    let seeds = "seed = { from = 1, to = 1000 }";
    lab.write(
        "wide.toml",
        lab.read("c.toml").replace(seeds, "limits.cores = 3"),
    );
    lab.start("submit wide.toml --join c.join --wait")
        .wait()
        .exits(0);
    assert_eq!(lab.count("results WHERE cores = 3"), 1);
    assert!(lab.count("results") < 500);
}

#[test]
fn a_task_that_fits_no_worker_is_reported_once_and_the_rest_runs() {
    let lines = format!("seed = [1, 2]\nlimits.cores = 3{}", experiment("narrow"));
    let lab = scripted("answer 1", &lines);
    let run = lab.start("run c.toml --workers 2").wait().exits(1);
    let run = run.says("1 feasible, 2 not run");
    let reason = "c: 2 tasks wait for a worker with 3 slots";
    assert_eq!(run.stderr.matches(reason).count(), 1, "{}", run.stderr);
    lab.run("run c.toml --workers 3").exits(0);
}

#[test]
fn a_parameter_named_cores_keeps_its_placeholder() {
    let lab = scripted("answer $CORES", "params.cores = 7");
    lab.run("run c.toml").exits(0);
    assert_eq!(objectives(&lab, "e"), [7]);
}

#[test]
fn a_proof_does_not_answer_for_other_cores_or_another_clock() {
    let lab = Lab::new();
    lab.campaign("jackson.toml", "salbp1", "limits = { time = '60s' }");
    lab.run("run c.toml").exits(0);
    for limit in ["cores = 1", "clock = 'cpu'"] {
        lab.edit("c.toml", "{ ", &format!("{{ {limit}, "));
        lab.run("plan c.toml").exits(0).says("1 limits changed");
        lab.run("run c.toml").exits(0);
    }
    lab.edit("c.toml", "60s", "50s");
    lab.run("plan c.toml").exits(0).says("0 to run");
}

#[test]
fn bad_cores_and_clocks_are_refused() {
    let lab = Lab::new();
    for (line, cause) in [
        ("cores = 0", "c.toml:7: `0` is not a number of cores"),
        ("cores = 1.5", "c.toml:7: `1.5` is not a number of cores"),
        ("clock = 'CPUs'", "c.toml:7: unknown clock `CPUs`"),
    ] {
        lab.campaign("jackson.toml", "salbp1", &format!("limits.{line}"));
        lab.run("plan c.toml").exits(2).says(cause);
    }
}

#[tokio::test]
async fn a_worker_of_an_earlier_release_gets_no_task_with_cores_or_a_clock() {
    let lab = Lab::new();
    let further = |name| experiment(name).replace("external", "salbp1");
    let pinned = further("pinned") + "limits.cores = 1";
    let timed = further("timed") + "limits.clock = 'cpu'";
    lab.campaign("jackson.toml", "salbp1", &(pinned + &timed));
    let server = lab.serve("--lease-time 1h");
    lab.run("submit c.toml --join c.join").exits(0);
    let mut old = MockWorker::join(&lab, "old", linelab_registry::revisions()).await;
    let tasks = old.lease().await;
    assert_eq!(tasks.len(), 1);
    assert_eq!((tasks[0].cores, tasks[0].backstop), (None, None));
    assert_eq!(status(&lab).await.waiting.len(), 2);
    for lack in ["`limit cores`", "`limit clock`"] {
        wait_until("the warning", || server.log().contains(lack));
    }
}

#[test]
#[ignore = "needs OR-Tools, and two cores"]
fn cp_sat_on_two_cores_stores_what_it_prints_in_a_shell() {
    let lab = Lab::new();
    let solver = std::fs::read(format!("{ROOT}/tests/cli/golomb.py")).unwrap();
    lab.write("golomb.py", solver);
    lab.write("marks.txt", "8\n");
    let lines = r"limits.cores = 2
[solvers.cpsat]
command = ['python3', 'golomb.py', '{instance}', '{cores}']
patterns.objective = '^objective: (\S+)'
patterns.bound = '^best_bound: (\S+)'
patterns.optimal = '^status: OPTIMAL'
patterns.workers = '^Starting search .* with (\d+) workers'
patterns.cpus = '^cpus: (\d+)'";
    lab.campaign("marks.txt", "external", lines);
    lab.run("run c.toml --workers 2").exits(0);

    let in_shell = finish(lab.command("python3").args(["golomb.py", "marks.txt", "2"]));
    let mut in_shell = in_shell.exits(0);
    for stored in [
        "'\nstatus: ' || upper(status) || '\n'",
        "'\nobjective: ' || objective || '\n'",
        "'\nbest_bound: ' || bound || '\n'",
        "' with ' || (metrics ->> 'workers') || ' workers'",
    ] {
        in_shell = in_shell.says(&lab.texts(&format!("SELECT {stored} FROM results"))[0]);
    }
    // The shortest Golomb ruler with eight marks has the length 34.
    let expected = "objective = 34 AND metrics ->> 'workers' = 2 AND metrics ->> 'cpus' = 2";
    assert_eq!(lab.count(&format!("results WHERE {expected}")), 1);
}
