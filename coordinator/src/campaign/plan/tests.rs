//! Expansion, against a product that is written out by hand.

use std::collections::{BTreeSet, HashSet};

use linelab_results::PlannedTask;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value as Json, json};

use super::{Experiment, PlanError, each_task};

/// `exact` reads no seed. `own` reads one, and `effort`. Both read `theta`, which is 0 by default.
fn experiment(keys: Json) -> Experiment {
    let own = json!({
        "spec": { "arguments": ["true"], "files": [], "patterns": {}, "checked": true },
        "parameters": ["effort"],
        "placeholders": [],
        "reads_instance_file": false,
    });
    let item = json!({
        "member": { "set": "s", "name": "line", "labels": {} },
        "instance": vec![0; 16],
        "params": {},
    });
    let mut all = json!({
        "name": "e",
        "problem": "robust-salbp1",
        "methods": ["exact", "own"],
        "solvers": { "own": own },
        "seeds": [1, 2],
        "axes": [["cycle_time", [3, 4]]],
        "limits": { "seconds": 1.0, "memory": 1 },
        "items": [item],
    });
    for (key, value) in keys.as_object().unwrap() {
        all[key] = value.clone();
    }
    serde_json::from_value(all).unwrap()
}

fn tasks(experiment: &Experiment) -> Vec<PlannedTask> {
    let mut tasks = Vec::new();
    each_task::<PlanError>(&experiment.arms().unwrap(), &experiment.items[0], |task| {
        tasks.push(task);
        Ok(())
    })
    .unwrap();
    tasks
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Described {
    repeat: u32,
    cycle_time: i64,
    theta: i64,
    seed: Option<i64>,
    method: String,
    effort: Option<i64>,
}

fn describe(task: &PlannedTask) -> Described {
    let params: Json = serde_json::from_str(&task.spec.params).unwrap();
    Described {
        repeat: task.repeat,
        cycle_time: params["cycle_time"].as_i64().unwrap(),
        theta: params["theta"].as_i64().unwrap(),
        seed: task.spec.seed,
        method: task.spec.method.to_string(),
        effort: params["effort"].as_i64(),
    }
}

#[test]
fn all_methods_meet_on_a_case_before_the_next_one() {
    let both = ["exact", "own"];
    let experiment = experiment(json!({
        "axes": [["effort", [1, 2]], ["cycle_time", [3, 4]]],
        "combinations": [
            { "name": "a", "methods": both, "params": { "theta": 0 } },
            { "name": "b", "methods": both, "params": { "theta": 1 } },
        ],
        "repeat": 2,
    }));
    let described: Vec<_> = tasks(&experiment).iter().map(describe).collect();
    assert_eq!(described.len() as u64, experiment.task_count().unwrap());
    assert!(described.is_sorted(), "{described:#?}");
}

#[test]
fn a_released_coordinator_gets_no_plan_that_it_would_misread() {
    assert!(!experiment(json!({ "repeat": 1 })).needs_format_2());
    for keys in [
        json!({ "repeat": 2 }),
        json!({ "combinations": [{ "name": "a", "methods": ["own"], "params": {} }] }),
        json!({ "exclusions": [[{ "field": "seed", "values": ["1"] }]] }),
    ] {
        assert!(experiment(keys).needs_format_2());
    }
}

/// The tasks of one combination, less those with this `theta` and this seed.
fn by_hand(params: &Json, excluded_theta: i64, excluded_seed: i64) -> Vec<Described> {
    let theta = params["theta"].as_i64().unwrap_or(0);
    let mut tasks = Vec::new();
    for cycle_time in [3, 4] {
        for (method, seed) in [("exact", None), ("own", Some(1)), ("own", Some(2))] {
            if theta != excluded_theta || seed != Some(excluded_seed) {
                tasks.push(Described {
                    repeat: 1,
                    cycle_time,
                    theta,
                    seed,
                    method: method.into(),
                    effort: params["effort"].as_i64().filter(|_| method == "own"),
                });
            }
        }
    }
    tasks
}

#[test]
fn each_wanted_task_comes_once() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..200 {
        let theta: i64 = rng.random_range(0..2);
        let seed: i64 = rng.random_range(1..4);
        let mut combinations = Vec::new();
        let mut wanted = BTreeSet::new();
        for number in 0..rng.random_range(1..5) {
            let mut params = json!({});
            for key in ["theta", "effort"] {
                if rng.random_bool(0.5) {
                    params[key] = rng.random_range(0..2).into();
                }
            }
            wanted.extend(by_hand(&params, theta, seed));
            let name = format!("c{number}");
            combinations.push(json!({
                "name": name,
                "methods": ["exact", "own"],
                "params": params,
            }));
        }
        let exclusion = json!([
            { "field": { "param": "theta" }, "values": [theta.to_string()] },
            { "field": "seed", "values": [seed.to_string()] },
        ]);
        let keys = json!({ "combinations": combinations, "exclusions": [exclusion] });
        let experiment = experiment(keys);
        let tasks = tasks(&experiment);
        assert_eq!(BTreeSet::from_iter(tasks.iter().map(describe)), wanted);
        let distinct: HashSet<_> = tasks.iter().map(|task| task.spec.key).collect();
        assert_eq!(distinct.len(), tasks.len());
        assert!(tasks.len() as u64 <= experiment.task_count().unwrap());
    }
}
