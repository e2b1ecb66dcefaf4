//! Stand-ins that run their jobs here, and are as simple as a user might write them.

use super::RUN;
use super::site::{with_tools, write_tool};
use crate::lab::{BINARY, Lab, Output, finish};
use crate::scripted::{experiment, scripted};

const NUMBERING: &str = r#"
echo >>sbatch.calls
export SLURM_JOB_ID=$(wc -l <sbatch.calls) SLURM_JOB_END_TIME=9999999999 SLURM_CPUS_ON_NODE=1
export SLURMD_NODENAME=node$SLURM_JOB_ID
"#;
const SBATCH: &str = r#"
while [ "${1##*/}" != worker.sh ]; do shift; done
mkdir -p live
id=$SLURM_JOB_ID
{ "$@" & echo $! >live/$id; wait; rm live/$id; } >c.slurm/$id.log 2>&1 &
echo "Submitted batch job $SLURM_JOB_ID"
"#;
const SQUEUE: &str = r#"for job in $(ls live); do echo "$job|R|None"; done"#;
const SCANCEL: &str = "kill $(cat live/*); true";

const SMALL_TASKS: &str = "seed = { from = 1, to = 40 }\nlimits.memory = '64MiB'";

/// `sbatch` runs `first` before it starts its job.
fn run(lab: &Lab, first: &str, options: &str) -> Output {
    write_tool(lab, "sbatch", &format!("{NUMBERING}{first}{SBATCH}"));
    write_tool(lab, "squeue", SQUEUE);
    write_tool(lab, "scancel", SCANCEL);
    let arguments = RUN.replace("--slurm", "--allow-commands --slurm");
    finish(&mut with_tools(
        lab,
        BINARY,
        &format!("{arguments} {options}"),
    ))
}

#[test]
fn a_first_job_that_is_never_listed_is_followed_by_another() {
    let lab = scripted("answer 1", SMALL_TASKS);
    let bad_node = "[ $SLURM_JOB_ID != 1 ] || set -- $PWD/c.slurm/worker.sh 0 false";
    let log = run(&lab, bad_node, "2").exits(0).says("40 feasible");
    let log = log.says("--exclude=node1").stderr;
    assert!(!log.contains("may be left"), "{log}");
}

#[test]
fn a_first_job_without_a_licence_fails_no_task() {
    let lab = scripted("[ $SLURM_JOB_ID != 1 ] || exit 1; answer 1", SMALL_TASKS);
    let log = run(&lab, "", "2").exits(0).says("40 feasible");
    let log = log.says("is set aside").stderr;
    assert!(!log.contains("can run none"), "{log}");
}

#[test]
fn a_solver_that_fails_in_every_job_ends_the_run() {
    let lab = scripted("exit 1", SMALL_TASKS);
    run(&lab, "", "2").exits(1).says("40 failed");
}

#[test]
fn tasks_that_fit_neither_a_job_nor_the_local_worker_end_the_run() {
    let small = experiment("small") + "seed = 9\nlimits.memory = '64MiB'";
    let lab = scripted("answer 1", &format!("limits.cores = 4{small}"));
    let log = run(&lab, "", "1 --workers 1 -- -c1").exits(1);
    let log = log.says("1 feasible, 1 not run").stderr;
    assert_eq!(log.matches("lower `limits.cores`").count(), 1, "{log}");
    assert_eq!(lab.read("sbatch.calls").lines().count(), 1);
}
