//! What other releases rely on: the JSON of a plan, and the keys of its tasks. The keys here were
//! read from a database that release 0.1.0 wrote.

use linelab_results::{Digest, TaskSpec};
use serde_json::{Value as Json, json};

use super::identity::TaskIdentity;
use super::plan::{Experiment, PlanError, each_task};

/// The hash of the instance `operations = { a = 1, b = 2.5 }`.
const INSTANCE: Digest = digest(0xeb1a84b92a72c8e6257b0dc80becfc75);
/// The hash of that instance's file.
const FILE: Digest = digest(0x97815083a7ac3880f6c296d21bebea96);
/// `salbp1` on that instance, with a cycle time of 3 and of 4.
const CASES: [Digest; 2] = [
    digest(0x1c05f00ed0fe711d852b7893215ff649),
    digest(0x7dc28c5ee4e401688ad65efaeca845f4),
];

const fn digest(number: u128) -> Digest {
    number.to_be_bytes()
}

fn submitted_experiment() -> Json {
    let solver = json!({
        "spec": {
            "arguments": ["true", "{instance}", "{effort}"],
            "files": [],
            "instance": null,
            "patterns": {},
            "checked": true,
        },
        "parameters": ["effort"],
        "placeholders": ["effort"],
        "reads_instance_file": true,
    });
    let item = json!({
        "member": {
            "set": "one",
            "name": "line",
            "labels": {},
            "reference": null,
            "best_known": null,
        },
        "instance": INSTANCE,
        "file": { "name": "instance.toml", "hash": FILE, "executable": false },
        "params": {},
    });
    json!({
        "name": "e",
        "problem": "salbp1",
        "methods": ["exact", "own"],
        "solvers": { "own": solver },
        "seeds": [7],
        "axes": [["cycle_time", [3, 4]], ["effort", [2]]],
        "limits": { "seconds": 60.0, "memory": 4_u64 << 30 },
        "items": [item],
    })
}

fn tasks_of(method: &str) -> Vec<TaskSpec> {
    let experiment: Experiment = serde_json::from_value(submitted_experiment()).unwrap();
    let arms = experiment.arms().unwrap();
    let mut tasks = Vec::new();
    each_task::<PlanError>(&arms, &experiment.items[0], |task| {
        tasks.push(task.spec);
        Ok(())
    })
    .unwrap();
    tasks.retain(|task| &*task.method == method);
    tasks
}

#[test]
fn an_experiment_keeps_its_json() {
    let experiment: Experiment = serde_json::from_value(submitted_experiment()).unwrap();
    let written = serde_json::to_value(&experiment).unwrap();
    assert_eq!(written, submitted_experiment());
}

#[test]
fn all_methods_share_the_keys_of_their_cases() {
    for method in ["exact", "own"] {
        let keys: Vec<_> = tasks_of(method).iter().map(|task| task.case_key).collect();
        assert_eq!(keys, CASES, "{method}");
    }
}

#[test]
fn the_tasks_of_a_users_solver_keep_their_keys() {
    let keys: Vec<_> = tasks_of("own").iter().map(|task| task.key).collect();
    let released = [
        digest(0xd0804977521e7e8cbb4bd9738bfb0bb4),
        digest(0x52e63bf1cf8419155c20bd00b34bc63e),
    ];
    assert_eq!(keys, released);
}

#[test]
fn a_task_of_one_revision_keeps_its_key() {
    let task = TaskIdentity {
        case_key: CASES[0],
        method: "exact",
        revision: 2,
        params: r#"{"cycle_time":3}"#,
        seed: None,
        command: None,
        repeat: 1,
    };
    assert_eq!(task.key(), digest(0x851d0725dc6b2949e98cc2a031def9fb));
}
