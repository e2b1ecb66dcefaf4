//! Workers, submissions and cancellations in a random order, with results amid each sweep.

use std::time::Duration;

use linelab_proto::{
    Attempt, Ending, HelloRequest, LeaseRequest, ReportRequest, SubmitOptions, Task, Worker,
};
use linelab_results::{
    Clearing, Limits, Member, MemberId, Metering, PlannedTask, Scope, Store, TaskSpec, Turn,
    VersionId,
};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tokio::sync::oneshot;

use super::queue::Queue;
use super::{Activation, Newcomers, State};

const CAMPAIGNS: [&str; 3] = ["a", "b", "c"];
const EXPERIMENTS: [&str; 2] = ["e", "f"];
const WORKERS: [&str; 2] = ["first", "second"];
/// A version has most of these in each experiment, which makes several stretches.
const TASKS: u32 = 450;
const ENDINGS: [Ending; 6] = [
    Ending::Unproved,
    Ending::Infeasible,
    Ending::Failed,
    Ending::Failed,
    Ending::Returned,
    Ending::Killed,
];

struct Trial {
    state: State,
    rng: ChaCha8Rng,
    held: Vec<(&'static str, Task)>,
}

fn planned(number: u32, seconds: f64) -> PlannedTask {
    let key = u128::from(number).to_le_bytes();
    PlannedTask::new(TaskSpec {
        key,
        case_key: key,
        instance: key,
        problem: "p".into(),
        method: "m".into(),
        revision: 1,
        command: None,
        params: "{}".into(),
        seed: None,
        limits: Limits { seconds, memory: 1 },
    })
}

impl Trial {
    fn lease(&mut self, name: &'static str, count: u32) {
        let worker = Worker {
            name: name.into(),
            slots: 1,
            methods: vec!["p m revision 1".into()],
            ..Worker::default()
        };
        let hello = HelloRequest {
            worker: Some(worker),
            ..HelloRequest::default()
        };
        self.state.hello(hello).unwrap();
        let request = LeaseRequest {
            worker: name.into(),
            count,
            seconds_left: None,
        };
        let (sender, mut reply) = oneshot::channel();
        assert!(self.state.lease(request, sender).unwrap().is_ok());
        self.state.answer_open_calls().unwrap();
        while self.state.has_news {
            self.state.answer_open_calls().unwrap();
        }
        let tasks = reply.try_recv().unwrap_or_default().tasks;
        self.held.extend(tasks.into_iter().map(|task| (name, task)));
    }

    fn report_one(&mut self, ending: Ending) {
        let index = self.rng.random_range(..self.held.len());
        let (worker, task) = self.held.swap_remove(index);
        let mut attempt = Attempt::at(&task).end(ending, "why");
        attempt.wall_seconds = self.rng.random_range(0.0..3.0);
        let request = ReportRequest {
            worker: worker.into(),
            attempts: vec![attempt],
            leaving: false,
        };
        assert!(self.state.report(request).unwrap().is_ok());
    }

    fn work_a_little(&mut self) {
        for name in WORKERS {
            self.lease(name, 30);
        }
        while self.held.len() > 20 {
            let ending = *ENDINGS.choose(&mut self.rng).unwrap();
            self.report_one(ending);
        }
        if self.rng.random_ratio(1, 10) {
            let campaign = CAMPAIGNS.choose(&mut self.rng).unwrap();
            // It may not have been submitted yet.
            let _ = self.state.cancel(campaign).unwrap();
        }
    }

    fn write_version(&mut self) -> VersionId {
        let store = &self.state.store;
        let campaign = CAMPAIGNS.choose(&mut self.rng).unwrap();
        let version = store.begin_version(campaign, "", &[]).unwrap();
        let last_attempt = store.database().last_attempt().unwrap();
        let rerun_after = self.rng.random_ratio(1, 4).then_some(last_attempt);
        for experiment in EXPERIMENTS {
            let member = Member {
                set: "s".into(),
                name: "i".into(),
                labels: Default::default(),
                reference: None,
                best_known: None,
            };
            let added = self.state.store.add_member(version, experiment, &member);
            let member = MemberId(added.unwrap());
            let seconds = *[1.0, 2.0].choose(&mut self.rng).unwrap();
            for number in 0..TASKS {
                let mut turn = Turn::default();
                match self.rng.random_range(0..10) {
                    0 => continue,
                    1 => turn.scope = Scope::LeftOut,
                    _ => turn.rerun_after = rerun_after,
                }
                let task = planned(number, seconds);
                self.state
                    .add_entry(campaign, member, &task, Metering::default(), turn)
                    .unwrap();
            }
        }
        VersionId(version)
    }

    fn submit(&mut self) {
        let version = self.write_version();
        let options = SubmitOptions {
            retry_failed: self.rng.random(),
            max_failures: None,
        };
        let activation = Activation {
            options,
            note: None,
        };
        let experiments = EXPERIMENTS.map(String::from);
        self.state.stage(version, &experiments).unwrap();
        let mut queue = Queue::default();
        while let Some(waiting) = self.state.sweep(activation).unwrap() {
            for queued in waiting {
                queue.push_back(queued);
            }
            self.work_a_little();
            self.assert_counts_are_right();
        }
        queue.sort();
        self.state.activate(queue, activation).unwrap();
        let mut left = Some(Clearing::all_but(version));
        while let Some(clearing) = left {
            left = self.state.store.clear_some(clearing).unwrap();
            self.assert_counts_are_right();
        }
    }

    fn assert_counts_are_right(&mut self) {
        self.state.commit().unwrap();
        let database = self.state.store.database();
        let counted = database.count_progress().unwrap();
        assert_eq!(self.state.progress, counted);
        assert_eq!(database.progress().unwrap(), counted);
    }

    /// A sound worker must get all that is left.
    fn finish(&mut self) {
        loop {
            while !self.held.is_empty() {
                self.report_one(Ending::Unproved);
            }
            self.lease("sound", 1000);
            if self.held.is_empty() {
                break;
            }
        }
        self.assert_counts_are_right();
        for experiment in &self.state.progress {
            let is_over = experiment.tally.cancelled || experiment.is_complete();
            assert!(is_over, "{experiment:?}");
        }
    }
}

#[test]
fn the_counts_equal_a_scan_and_no_task_is_forgotten() {
    for seed in 0..8 {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(&folder.path().join("test.db")).unwrap();
        let mut trial = Trial {
            state: State::new(store, Duration::from_secs(60), Newcomers::Impossible),
            rng: ChaCha8Rng::seed_from_u64(seed),
            held: Vec::new(),
        };
        for _ in 0..6 {
            trial.submit();
            trial.work_a_little();
        }
        trial.finish();
    }
}
