//! What counts as a task's memory, and how many tasks a worker's memory holds.

use crate::lab::{BINARY, Lab, Output};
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

/// Runs a campaign in a private view of the files, where the root control group has 400 MiB, and
/// uses the bytes that `usage` says. The files are there for both versions.
fn run_in_mock_cgroup(lab: &Lab) -> Output {
    let limit = (400 << 20).to_string();
    lab.write("usage", "0");
    for [folder, limit_file, usage_file] in [
        ["cgroup/memory", "limit_in_bytes", "usage_in_bytes"],
        ["cgroup", "max", "current"],
    ] {
        lab.write(&format!("{folder}/memory.{limit_file}"), &limit);
        lab.write(&format!("{folder}/memory.stat"), "");
        let link = lab.path(&format!("{folder}/memory.{usage_file}"));
        std::os::unix::fs::symlink(lab.path("usage"), link).unwrap();
    }
    let line = "mount --bind cgroup /sys/fs/cgroup && exec \"$0\" run c.toml --workers 3";
    let mut command = lab.command("unshare");
    command.args(["--mount", "sh", "-c", line, BINARY]);
    lab.start_command(&mut command).wait()
}

#[test]
#[ignore = "needs root, and util-linux's unshare"]
fn a_cgroup_holds_only_the_limits_that_fit_in_it() {
    let lines = "seed = { from = 1, to = 6 }\nlimits.memory = '200MiB'";
    let lab = scripted("crowd 0.3", lines);
    run_in_mock_cgroup(&lab).exits(0);
    assert_eq!(lab.count("results WHERE objective <= 2"), 6);
}

#[test]
#[ignore = "needs root, and util-linux's unshare"]
fn default_limits_are_held_back_once_memory_really_runs_short() {
    // Memory is full from when all three have started until one of them is stopped.
    let script = "echo $$ >> $OUT/started
                  until [ $(wc -l < $OUT/started) -ge 3 ]; do sleep 0.05; done
                  mkdir $OUT/full && echo 419430400 > $OUT/usage
                  while kill -0 $(sed -n 1p $OUT/started) && kill -0 $(sed -n 2p $OUT/started) \\
                      && kill -0 $(sed -n 3p $OUT/started); do sleep 0.05; done
                  echo 0 > $OUT/usage; answer 1";
    let lab = scripted(&format!("{FILL}; {script}"), "seed = [1, 2, 3]");
    let run = run_in_mock_cgroup(&lab).exits(0).says("3 feasible");
    let warnings = run.stderr.matches("400.0 MiB of memory run short");
    assert_eq!(warnings.count(), 1, "{}", run.stderr);
    assert!(lab.read("started").lines().count() > 3);
    assert_eq!(lab.count("attempts"), 3);
}
