//! Users' own solvers.

use std::path::Path;

use linelab_proto::JoinFile;
use rustix::process::Signal;

use crate::lab::{Lab, Process, ROOT, is_alive, send, wait_until};

const LINE: &str = r#"{"stations": [[1, 2, 5], [3, 6], [4, 7], [8, 9], [10], [11]]}"#;

/// A campaign on Jackson's line, with a solver for each name and shell script. In a script, `$OUT`
/// is the lab's folder, and `line N` prints a line of six stations and claims the objective N.
fn with_solvers(scripts: &[(&str, &str)], limits: &str) -> Lab {
    let lab = Lab::new();
    let out = lab.path("");
    let line = format!(r#"line() {{ echo '{{"solution": {LINE}, "objective": '$1'}}'; }}"#);
    let names: Vec<_> = scripts.iter().map(|(name, _)| name).collect();
    let mut rest = format!("method = {names:?}\nlimits = {{ {limits} }}\n");
    for (name, script) in scripts {
        let file = format!("{name}.sh");
        lab.write(&file, format!("OUT='{}'\n{line}\n{script}", out.display()));
        rest += &format!("[solvers.{name}]\ncommand = ['sh', '{file}']\nfiles = ['{file}']\n");
    }
    lab.campaign("jackson.toml", "salbp1", &rest);
    lab
}

/// Waits for a script to write a process id to `file`.
fn process_in(lab: &Lab, file: &str) -> u32 {
    wait_until(file, || {
        std::fs::read_to_string(lab.path(file)).is_ok_and(|text| text.ends_with('\n'))
    });
    lab.read(file).trim().parse().unwrap()
}

struct Behaviour {
    name: &'static str,
    script: &'static str,
    /// The result's status, objective, failure and reason. A final `*` stands for any rest.
    result: &'static str,
}

const BEHAVIOURS: &[Behaviour] = &[
    Behaviour {
        name: "good",
        script: r#"echo chatter; line 6; echo '{"bound": 5, "metrics": {"nodes": 7}}'"#,
        result: "feasible 6 finished without a proof",
    },
    Behaviour {
        name: "liar",
        script: "line 5",
        result: "failed 6 the solver claimed an objective of 5, but its solution has 6",
    },
    Behaviour {
        name: "boaster",
        script: r#"echo '{"objective": 5, "status": "optimal"}'"#,
        result: "failed the solver claimed an objective of 5, but gave no solution",
    },
    Behaviour {
        name: "wrong",
        script: "line 6 | sed 's/10], .11/10, 11/'",
        result: "failed the checker rejected the solution: \
                 operations 10 and 11 may not all share a station",
    },
    Behaviour {
        name: "garbled",
        script: r#"echo '{"bound": "high"}'"#,
        result: "failed the solver printed a malformed message*",
    },
    Behaviour {
        name: "hangs",
        script: "trap '' TERM; line 6; sleep 1000",
        result: "feasible 6 time limit",
    },
    Behaviour {
        name: "forks",
        script: "setsid sleep 1000 & echo $! > $OUT/orphan; line 6",
        result: "feasible 6 finished without a proof",
    },
    Behaviour {
        name: "floods",
        script: "exec yes $(seq 1000)",
        result: "failed the solver's output is past the limit of 64 MiB",
    },
    Behaviour {
        name: "endless",
        script: "exec cat /dev/zero",
        result: "failed a line of the solver's output is past the limit of 32 MiB",
    },
    Behaviour {
        name: "hogs",
        script: "line 6; head -c 2G /dev/zero | tail -c 1G",
        result: "feasible 6 memory limit",
    },
    Behaviour {
        name: "fails",
        script: "echo 'no licence' >&2; exit 3",
        result: "failed the solver failed (exit status: 3): no licence",
    },
    Behaviour {
        name: "silent",
        script: "",
        result: "unknown finished without a proof",
    },
    Behaviour {
        name: "explains",
        script: r#"line 6; echo '{"metrics": {"reason": "beam too narrow"}}'"#,
        result: "feasible 6 beam too narrow",
    },
];

#[test]
fn each_misbehaviour_ends_as_the_right_status_with_its_cause() {
    let scripts: Vec<_> = BEHAVIOURS
        .iter()
        .map(|one| (one.name, one.script))
        .collect();
    let lab = with_solvers(&scripts, "time = '150s', memory = '64MiB'");
    // Only the one that hangs is to meet its time limit, however busy the machine is.
    lab.edit("c.toml", "\"hangs\", ", "");
    let hanging = "[[experiment]]\nname = 'h'\nproblem = 'salbp1'\nsets = 's'\nmethod = 'hangs'";
    lab.write(
        "c.toml",
        lab.read("c.toml") + hanging + "\nlimits.time = '3s'",
    );
    lab.run("run c.toml").exits(1);
    for Behaviour { name, result, .. } in BEHAVIOURS {
        let found = &lab.texts(&format!(
            "SELECT concat_ws(' ', status, objective, failure, reason)
             FROM results WHERE method = '{name}'"
        ))[0];
        match result.strip_suffix('*') {
            Some(start) => assert!(found.starts_with(start), "{name}: {found}"),
            None => assert_eq!(found, result, "{name}"),
        }
    }
    assert!(!is_alive(process_in(&lab, "orphan")));
    assert_eq!(lab.count("attempts WHERE length(log) > 8192"), 0);
    assert_eq!(
        lab.count("results WHERE checked AND bound = 5 AND metrics ->> 'nodes' = 7"),
        1
    );
}

#[test]
fn a_false_proof_is_a_contradiction() {
    let lab = with_solvers(&[("proud", "line 6; echo '{\"status\": \"optimal\"}'")], "");
    lab.edit("c.toml", "[\"proud\"]", "['proud', 'exact']");
    lab.run("run c.toml")
        .exits(1)
        .says("bound 6 is above the checked objective 5 of exact");
}

#[test]
fn a_solver_gets_its_task_and_no_token_and_its_files_are_part_of_its_identity() {
    let script = "cat > $OUT/task; cmp task.json $OUT/task && env > $OUT/env; pwd > $OUT/folder";
    let lab = with_solvers(&[("own", script)], "time = '7s'");
    lab.edit("c.toml", "limits", "params.depth = 2\nseed = 9\nlimits");
    lab.run("run c.toml")
        .exits(2)
        .says("unknown parameter `depth`");
    lab.edit("c.toml", "command", "parameters = ['depth']\ncommand");
    let _server = lab.serve("");
    lab.run("submit c.toml --join c.join").exits(0);
    lab.run("worker --join c.join --lifetime 1s").exits(0);
    let _refusing = lab.start("worker --join c.join");
    wait_until("the worker", || {
        lab.run("status --join c.join").stdout.contains("1 workers")
    });
    assert_eq!(lab.count("tasks WHERE state = 'pending'"), 1);

    let _worker = lab.start("worker --join c.join --allow-commands");
    lab.run("submit c.toml --join c.join --wait").exits(0);
    let task: serde_json::Value = serde_json::from_str(&lab.read("task")).unwrap();
    assert_eq!(task["params"].to_string(), r#"{"cycle_time":11,"depth":2}"#);
    assert_eq!(task["seed"], 9);
    assert_eq!(task["limits"]["seconds"], 7.0);
    assert_eq!(
        task["instance"]["operations"][3].to_string(),
        r#"{"name":"4","time":7,"upper_time":10}"#
    );
    let join = JoinFile::read(&lab.path("c.join")).unwrap();
    assert!(!lab.read("env").contains(&join.token));
    let folder = lab.read("folder");
    wait_until("its removal", || !Path::new(folder.trim()).exists());

    lab.run("plan c.toml").exits(0).says("0 to run");
    lab.edit("own.sh", "pwd", "pwd -P");
    lab.run("plan c.toml").exits(0).says("1 method changed");
}

#[test]
fn an_old_program_is_read_by_patterns_on_any_problem_and_marked_unchecked() {
    let lab = Lab::new();
    lab.write("data/a b.bin", [0, 159, 146, 150]);
    let solver = r#"[solvers.old]
command = [
  "sh", "-c", "echo Cost: $(wc -c < $0); echo \"Mode $1\"; echo Proved", "{instance}", "{mode}",
]
patterns = { objective = 'Cost: (\d+)', optimal = '^Proved', echoed = 'Mode (.*)' }"#;
    lab.campaign(
        "data/*",
        "external",
        &format!("params.mode = ['$(exit) {{seed}}; *']\nparams.unused = [1, 2]\n{solver}"),
    );
    lab.run("run c.toml").exits(0);
    let results = lab.texts(
        "SELECT concat_ws('|', instance, status, objective, checked, metrics ->> 'echoed')
         FROM results",
    );
    assert_eq!(results, ["a b|optimal|4|0|$(exit) {seed}; *"; 2]);
    lab.run("table c.db --rows unused")
        .exits(0)
        .says("4~")
        .says("~ unchecked");
    lab.edit("c.toml", "{mode}", "{mood}");
    lab.run("run c.toml")
        .exits(2)
        .says("the command has `{mood}`, but there is no such parameter");
}

/// Starts a slow command, lets `strike` signal something, and waits for all traces to be gone.
fn assert_cleaned_up_after(strike: impl FnOnce(&Process)) {
    let script = "sleep 1000 & echo $! > $OUT/child; pwd > $OUT/folder
                  sleep 0.2; echo $$ > $OUT/leader; wait";
    let lab = with_solvers(&[("slow", script)], "");
    let run = lab.start("run c.toml");
    let family = ["leader", "child"].map(|file| process_in(&lab, file));
    let folder = lab.read("folder");
    strike(&run);
    wait_until("the command to end", || {
        !family.into_iter().any(is_alive) && !Path::new(folder.trim()).exists()
    });
}

#[test]
fn no_process_of_a_command_outlives_its_worker_or_its_solver_process() {
    assert_cleaned_up_after(|worker| worker.signal(Signal::KILL));
    assert_cleaned_up_after(|worker| worker.signal(Signal::INT));
    assert_cleaned_up_after(|worker| send(worker.children()[0], Signal::KILL));
}

#[test]
#[ignore = "needs OR-Tools"]
fn the_cp_sat_example_agrees_with_exact() {
    let lab = Lab::new();
    lab.run_with(&[
        "run",
        &format!("{ROOT}/examples/cpsat/campaign.toml"),
        "--db",
        "c.db",
    ])
    .exits(0);
    assert_eq!(
        lab.count("results WHERE status = 'optimal' AND checked"),
        12
    );
}

#[test]
fn a_task_that_the_worker_must_kill_is_not_charged_with_earlier_ones() {
    let busy = "i=0; while [ $i -lt 300000 ]; do i=$((i + 1)); done";
    // It freezes the process that watches it, as a huge solver does that is slow to die.
    let lab = with_solvers(
        &[
            ("busy", busy),
            ("stuck", "sleep 0.3; kill -STOP $PPID; sleep 60"),
        ],
        "time = '2s'",
    );
    lab.run("run c.toml --workers 1").exits(0);
    let stuck = "results WHERE method = 'stuck' AND reason = 'time limit' AND peak_memory > 0";
    assert_eq!(
        lab.count(&format!(
            "{stuck} AND 2 * seconds < (SELECT seconds FROM results WHERE method = 'busy')"
        )),
        1
    );
}
