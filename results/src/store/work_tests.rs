//! What the writer does between two calls of workers must not grow with the database, and neither
//! must a look at the progress. The work is counted in the instructions that SQLite runs.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Clearing, Member, Store, Stretch};
use crate::{CampaignId, TaskId, VersionId};

/// SQLite reports after so many instructions.
const INSTRUCTIONS_IN_UNIT: i32 = 100;

/// The most work that any one step has taken.
struct Meter {
    units: Arc<AtomicU64>,
    most: u64,
}

impl Meter {
    fn on(store: &mut Store) -> Self {
        let units = Arc::new(AtomicU64::new(0));
        let counter = units.clone();
        let count = move || {
            counter.fetch_add(1, Ordering::Relaxed);
            false
        };
        let connection = &mut store.database.connection;
        connection
            .progress_handler(INSTRUCTIONS_IN_UNIT, Some(count))
            .unwrap();
        Self { units, most: 0 }
    }

    fn step<T>(&mut self, work: impl FnOnce() -> T) -> T {
        self.units.store(0, Ordering::Relaxed);
        let outcome = work();
        self.most = self.most.max(self.units.load(Ordering::Relaxed));
        outcome
    }
}

/// Every thousandth task has failed.
fn add_ended_tasks(store: &Store, count: i64) {
    let tasks = "
        WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?1)
        INSERT INTO task (id, key, case_key, instance, problem, method, revision, params,
                          time_limit, memory_limit, result_id)
        SELECT i, i, i, i, 'p', 'm', 1, '{}', 1, 1, i FROM n";
    store.write(tasks, [count]).unwrap();
    let attempts = "
        INSERT INTO attempt (id, task_id, worker_id, outcome, status, wall_seconds, failure)
        SELECT id, id, 1, 'ended', iif(id % 1000, 'optimal', 'failed'), 1, 'why' FROM task";
    store.write(attempts, []).unwrap();
}

fn version_with_tasks(store: &Store, campaign: &str, tasks: i64) -> VersionId {
    let version = store.begin_version(campaign, "", &[]).unwrap();
    let member = Member {
        set: "s".into(),
        name: "i".into(),
        labels: Default::default(),
        reference: None,
        best_known: None,
    };
    let member = store.add_member(version, "e", &member).unwrap();
    let sql = "INSERT INTO entry (task_id, member_id) SELECT id, ?1 FROM task WHERE id <= ?2";
    store.write(sql, [member, tasks]).unwrap();
    VersionId(version)
}

fn activate_in_steps(store: &Store, version: VersionId, tasks: i64, meter: &mut Meter) {
    let database = store.database();
    let mut progress = [database.blank_progress(version, "e").unwrap()];
    let mut previous = Stretch::before_first(version);
    while let Some(stretch) = meter.step(|| store.next_stretch(previous).unwrap()) {
        meter.step(|| store.tasks_to_retry(stretch).unwrap());
        meter.step(|| database.count_stretch(&mut progress, stretch).unwrap());
        meter.step(|| store.each_pending_in(stretch, |_| Ok(())).unwrap());
        previous = stretch;
    }
    assert_eq!(progress[0].tally.tasks, tasks as u64);
    meter.step(|| store.make_current(version).unwrap());
    let mut clearing = Clearing::all_but(version);
    while let Some(rest) = meter.step(|| store.clear_some(clearing).unwrap()) {
        clearing = rest;
    }
}

/// The longest step beside so many results.
fn longest_step(results: i64) -> u64 {
    let folder = tempfile::tempdir().unwrap();
    let mut store = Store::open(&folder.path().join("test.db")).unwrap();
    add_ended_tasks(&store, results);
    let mut meter = Meter::on(&mut store);
    let database = store.database();
    for (campaign, tasks) in [("big", results), ("big", results), ("one", 1), ("one", 1)] {
        meter.step(|| database.choice(campaign).unwrap());
        let version = version_with_tasks(&store, campaign, tasks);
        activate_in_steps(&store, version, tasks, &mut meter);
    }
    let entries = database.collect("SELECT count(*) FROM entry", [], |row| row.get::<_, i64>(0));
    assert_eq!(entries.unwrap(), [results + 1]);

    let last = TaskId(results);
    meter.step(|| store.each_wish_for(last, |_| Ok(())).unwrap());
    meter.step(|| database.failure(CampaignId(1), last).unwrap().unwrap());
    let mut progress = database.progress().unwrap();
    meter.step(|| database.recounting(&mut progress, last, || Ok(())).unwrap());
    store
        .commit_with_progress(&progress, &mut Vec::new())
        .unwrap();
    let status = meter.step(|| database.live_status(None, 2).unwrap());
    assert_eq!(status.experiments, database.count_progress().unwrap());
    let failed: Vec<_> = status.failures.iter().map(|one| one.task.0).collect();
    assert_eq!(failed, [results, results - 1000]);
    meter.most
}

#[test]
fn no_step_grows_with_the_results() {
    let of_few = longest_step(20_000);
    let of_many = longest_step(60_000);
    assert!(of_few > 0);
    assert!(of_many < of_few + of_few / 10, "{of_few}, {of_many}");
}

#[test]
fn a_writer_that_keeps_no_counts_leaves_none() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder.path().join("test.db")).unwrap();
    add_ended_tasks(&store, 3);
    let version = version_with_tasks(&store, "c", 3);
    store.activate(version.0, false).unwrap();
    let progress = || store.database().progress().unwrap();
    store
        .commit_with_progress(&progress(), &mut Vec::new())
        .unwrap();
    assert!(progress()[0].is_complete());
    store.retry(TaskId(1)).unwrap();
    assert!(!progress()[0].is_complete());
    store.commit().unwrap();
    assert!(!progress()[0].is_complete());
}
