//! What counts as a task's memory, and how many tasks a worker's memory holds.

use std::fs;
use std::path::PathBuf;

use crate::lab::Lab;
use crate::scripted::{experiment, run_in_shell, scripted};

/// Leaves 40 MB in a variable of the shell.
const FILL: &str = "text=$(head -c 40000000 /dev/zero | tr '\\0' x)";

fn peaks_in_mib(lab: &Lab) -> Vec<f64> {
    let sql = "SELECT peak_memory / 1048576.0 FROM results ORDER BY task";
    lab.try_column(sql).unwrap()
}

#[test]
fn pages_that_forked_processes_share_count_once() {
    let script = format!("{FILL}; for i in $(seq 12); do (sleep 1; :) & done; wait; answer 1");
    let lab = scripted(&script, "limits.memory = '300MiB'");
    lab.run("run c.toml").exits(0);
    assert_eq!(
        lab.texts("SELECT reason FROM results"),
        ["finished without a proof"]
    );
    let peak = peaks_in_mib(&lab)[0];
    assert!((38.0..200.0).contains(&peak), "{peak}");
}

#[test]
fn pages_of_separate_processes_add_up() {
    let script = format!("answer 1; for i in $(seq 10); do ({FILL}; sleep 60; :) & done; wait");
    let lab = scripted(&script, "limits.memory = '200MiB'");
    lab.run("run c.toml").exits(0);
    assert_eq!(lab.texts("SELECT reason FROM results"), ["memory limit"]);
}

#[test]
fn a_short_command_has_its_own_peak_even_after_a_large_one() {
    let script = "[ $SEED != 2 ] || exec dd if=/dev/zero of=/dev/null bs=30M count=1";
    let lab = scripted(script, "seed = [1, 2, 3]");
    lab.run("run c.toml --workers 1").exits(0);
    let peaks = peaks_in_mib(&lab);
    assert!((30.0..35.0).contains(&peaks[1]), "{peaks:?}");
    for small in [peaks[0], peaks[2]] {
        assert!((0.05..5.0).contains(&small), "{peaks:?}");
    }
}

#[test]
fn a_tiny_method_is_not_charged_with_the_heap_of_a_large_one() {
    let lab = Lab::new();
    lab.hard_instance();
    let tiny = experiment("tiny").replace("external", "salbp1") + "params.cycle_time = 12";
    let large = "\n[[experiment]]\nname = 'large'\nproblem = 'robust-salbp1'\nsets = ['hard']
                 method = 'bfs'\nlimits = { time = '2s', clock = 'cpu' }";
    let hard = "\n[sets.hard]\nfiles = ['hard.toml']";
    let lines = [large, &tiny, hard].concat();
    lab.campaign("jackson.toml", "salbp1", &lines);
    lab.run("run c.toml --workers 1").exits(0);
    let peaks = peaks_in_mib(&lab);
    assert!(peaks[1] > peaks[0] + 6.0, "{peaks:?}");
    assert!(peaks[2] < peaks[0] + 6.0, "{peaks:?}");
}

#[test]
fn a_job_runs_at_once_only_what_fits_its_memory() {
    for job in ["MEM_PER_NODE=200", "MEM_PER_CPU=50 SLURM_CPUS_ON_NODE=4"] {
        let lab = scripted(
            "crowd 0.3",
            "seed = { from = 1, to = 6 }\nlimits.memory = '100MiB'",
        );
        run_in_shell(
            &lab,
            &format!("export SLURM_{job}; linelab run c.toml --workers 4"),
        )
        .exits(0);
        assert_eq!(lab.count("results WHERE objective <= 2"), 6, "{job}");
        assert!(lab.count("results WHERE objective = 2") > 0, "{job}");
    }
}

#[test]
fn a_task_that_fits_no_memory_is_reported_once() {
    let small = experiment("small") + "limits.memory = '100MiB'";
    let lab = scripted("answer 1", &format!("seed = [2, 3]{small}"));
    let run = run_in_shell(&lab, "export SLURM_MEM_PER_NODE=200; linelab run c.toml").exits(1);
    let run = run.says("1 feasible, 2 not run");
    let reason = "c: 2 tasks wait for a worker with 4.0 GiB of memory";
    assert_eq!(run.stderr.matches(reason).count(), 1, "{}", run.stderr);
}

#[test]
fn default_limits_use_every_slot_without_a_word() {
    // Their limits come to 128 GiB. Each waits until all have started.
    let script = "touch $OUT/started$SEED
                  until [ $(ls $OUT | grep -c started) = 32 ]; do sleep 0.5; done; answer 1";
    let lab = scripted(script, "seed = { from = 1, to = 32 }");
    let run = lab.run("run c.toml --workers 32").exits(0);
    assert_eq!(lab.count("results WHERE objective = 1"), 32);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
}

/// A control group of version 1 below the tests' own, which is removed with the test.
struct Cgroup(PathBuf);

impl Cgroup {
    /// `None` where the machine has no such groups.
    fn with_limit(bytes: u64) -> Option<Self> {
        let groups = fs::read_to_string("/proc/self/cgroup").unwrap();
        let (_, own) = groups
            .lines()
            .find_map(|line| line.split_once(":memory:"))?;
        let name = format!("/sys/fs/cgroup/memory{own}/test-{}", std::process::id());
        fs::create_dir(&name).ok()?;
        let group = Self(name.into());
        fs::write(group.0.join("memory.limit_in_bytes"), bytes.to_string()).unwrap();
        Some(group)
    }
}

impl Drop for Cgroup {
    fn drop(&mut self) {
        let _ = fs::remove_dir(&self.0);
    }
}

#[test]
#[ignore = "needs root, and the memory controller of cgroup version 1"]
fn tasks_that_outgrow_a_cgroup_together_run_one_after_another() {
    let Some(group) = Cgroup::with_limit(400 << 20) else {
        eprintln!("skipped: this machine has no memory controller of cgroup version 1");
        return;
    };
    // Each takes 250 MB, in steps of 10 MB.
    let script = "for i in $(seq 25); do
                      dd if=/dev/zero bs=10M count=1 | sleep 4 & sleep 0.1
                  done; answer 1";
    let lab = scripted(script, "seed = [1, 2, 3]");
    let enter = format!("echo $$ > {}/cgroup.procs", group.0.display());
    let line = format!("{enter}; linelab run c.toml --workers 2");
    let run = run_in_shell(&lab, &line).exits(0);
    assert_eq!(
        run.stderr.matches("memory run short").count(),
        1,
        "{}",
        run.stderr
    );
    assert_eq!(lab.count("attempts"), 3);
    assert_eq!(lab.count("results WHERE peak_memory > 250000000"), 3);
}
