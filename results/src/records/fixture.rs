//! Random databases, with shared tasks, repeats, fronts and every status.

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use rusqlite::params;
use serde_json::json;

use super::record::{FrontPoint, Record};
use super::{Order, Selection, Wanted, arrange};
use crate::{Database, Status};

pub(crate) const CAMPAIGN: &str = "c";

const FRAME: &str = "
    INSERT INTO campaign VALUES (1, 'c', 1, 0);
    INSERT INTO version (id, campaign_id, text, tables) VALUES (1, 1, '', '[]');
    INSERT INTO worker (id, name, host, cpu_model, version, slots)
    VALUES (1, 'w', 'host', 'cpu', '', 1);
    INSERT INTO member (id, version_id, experiment, instance_set, instance, labels, best_known,
                        reference_infeasible)
    VALUES (1, 1, 'first', 's', '7', '{}', NULL, 0), (2, 1, 'first', 's', 'n10', '{}', 2, 0),
           (3, 1, 'second', 's', 'n9', '{\"size\":7}', NULL, 0),
           (4, 1, 'second', 's', 'n10', '{\"size\":\"7\"}', NULL, 0);";

/// A task and its repeats.
struct Setting {
    instance: u8,
    theta: u8,
    method: &'static str,
    params: String,
    seed: Option<i64>,
}

fn settings(dice: &mut ChaCha8Rng) -> Vec<Setting> {
    let mut settings = Vec::new();
    for (instance, theta) in [(1, 0), (1, 1), (2, 0), (2, 1)] {
        // The methods sweep the same values under different names.
        for (method, own) in [("a", "beam"), ("b", "depth"), ("c", "beam")] {
            for (value, seed) in [(1, None), (2, Some(1)), (2, Some(2))] {
                let params = json!({ own: value, "theta": f64::from(theta) / 2.0 }).to_string();
                settings.push(Setting {
                    instance,
                    theta,
                    method,
                    params,
                    seed,
                });
            }
        }
    }
    settings.retain(|_| dice.random_ratio(19, 20));
    settings.shuffle(dice);
    settings
}

/// Odd seeds have repeats.
pub(crate) fn database(seed: u64) -> Database {
    let mut dice = ChaCha8Rng::seed_from_u64(seed);
    let database = Database::empty().unwrap();
    let connection = &database.connection;
    connection.execute_batch(FRAME).unwrap();
    let settings = settings(&mut dice);
    let is_shared: Vec<_> = settings.iter().map(|_| dice.random_bool(0.5)).collect();
    for repeat in 1..=1 + 2 * (seed % 2) as u32 {
        for (setting, &is_shared) in settings.iter().zip(&is_shared) {
            let case = [2 * setting.instance + setting.theta; 16];
            let sql =
                "INSERT INTO task (key, case_key, instance, problem, method, revision, params,
                                         seed, time_limit, memory_limit, repeat)
                       VALUES (x'', ?1, x'', 'p', ?2, 1, ?3, ?4, 9, 1, ?5)";
            let values = params![case, setting.method, setting.params, setting.seed, repeat];
            connection.execute(sql, values).unwrap();
            let task = connection.last_insert_rowid();
            let sql = "INSERT INTO entry (task_id, member_id) VALUES (?1, ?2)";
            connection.execute(sql, (task, setting.instance)).unwrap();
            if is_shared {
                connection
                    .execute(sql, (task, setting.instance + 2))
                    .unwrap();
            }
            if dice.random_ratio(19, 20) {
                add_result(&database, task, &mut dice);
            }
        }
    }
    database
}

fn add_result(database: &Database, task: i64, dice: &mut ChaCha8Rng) {
    let status = *Status::ALL.choose(dice).unwrap();
    let has_objective = !matches!(status, Status::Infeasible | Status::Unknown);
    let mut front = Vec::new();
    for _ in 0..dice.random_range(0..4) {
        let radius = Some(dice.random_range(0..9)).filter(|&radius| radius < 8);
        front.push(json!([dice.random_range(0..9), radius]));
    }
    let mut metrics = json!({ "front": front });
    if dice.random_ratio(1, 30) {
        // A sample is likely to miss it.
        metrics["late"] = 5.into();
    }
    let sql = "INSERT INTO attempt (id, task_id, worker_id, outcome, status, objective, checked,
                                    seconds, wall_seconds, metrics)
               VALUES (?1, ?1, 1, 'ended', ?2, ?3, ?4, ?5, ?5, ?6)";
    let values = params![
        task,
        status.name(),
        has_objective.then(|| dice.random_range(0..9)),
        dice.random_bool(0.7),
        dice.random_range(0.0..10.0),
        metrics.to_string(),
    ];
    database.connection.execute(sql, values).unwrap();
    let sql = "UPDATE task SET result_id = id WHERE id = ?1";
    database.connection.execute(sql, [task]).unwrap();
}

/// All records in canonical order, without derived fields.
pub(crate) fn stored_records(database: &Database) -> Vec<Record> {
    let selection = Selection::of(&[CAMPAIGN]);
    let scan = database.scan(&selection, Wanted::all_stored(), Order::Task);
    let mut records = scan.unwrap().collect().unwrap();
    arrange(&mut records);
    records
}

/// All records in memory, with their derived fields straight from the definitions.
pub(crate) fn plain_records(database: &Database) -> Vec<Record> {
    let all = stored_records(database);
    let mut records = stored_records(database);
    for record in &mut records {
        let rivals = Vec::from_iter(all.iter().filter(|other| other.case == record.case));
        record.gap = plain_gap(record, &rivals);
        record.front_share = plain_front_share(record, &rivals);
    }
    records
}

fn plain_gap(record: &Record, rivals: &[&Record]) -> Option<f64> {
    let mut trusted = Vec::new();
    let mut claimed = Vec::new();
    for rival in rivals {
        trusted.extend(rival.best_known);
        trusted.extend(rival.objective.filter(|_| rival.checked));
        claimed.extend(rival.objective.filter(|_| !rival.has_failed()));
    }
    let known = if trusted.is_empty() { claimed } else { trusted };
    let best = known.into_iter().reduce(f64::min)?;
    let excess = record.objective? - best;
    Some(if excess == 0.0 {
        0.0
    } else {
        100.0 * excess / best
    })
}

fn plain_front_share(record: &Record, rivals: &[&Record]) -> Option<f64> {
    let rivals = rivals
        .iter()
        .filter(|one| one.experiment == record.experiment);
    let points: Vec<_> = rivals.flat_map(|rival| rival.front()).collect();
    let dominates = |a: &FrontPoint, b: &FrontPoint| {
        a != b && a.objective <= b.objective && a.radius >= b.radius
    };
    let mut front = record.front();
    let size = front.len();
    front.retain(|own| !points.iter().any(|other| dominates(other, own)));
    (size > 0).then(|| 100.0 * front.len() as f64 / size as f64)
}
