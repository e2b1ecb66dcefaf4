//! How many slots one coordinator keeps busy.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use linelab_proto::{
    Attempt, Client, Ending, HeartbeatRequest, JoinFile, LeaseRequest, ReportRequest, Task, Worker,
};
use rustix::process::{Resource, getrlimit, setrlimit};
use tokio::time::sleep;

use crate::measure::{cpu_seconds, peak_megabytes, timed, tiny_tasks};

const SIMULATED_WORKERS: u32 = 1000;
/// How long a simulated slot holds each task.
const TASK_TIME: Duration = Duration::from_secs(1);
/// The time between the starts of two simulated workers, so that their handshakes do not pile up.
const START_GAP: Duration = Duration::from_millis(3);
/// As often as a real worker's.
const HEARTBEAT_INTERVAL: Duration = Duration::from_secs(2);
/// The simulated workers have all started after this, and are then measured for `MEASURED_TIME`.
const WARM_UP: Duration = Duration::from_secs(6);
const MEASURED_TIME: Duration = Duration::from_secs(14);

/// Makes a real worker's calls, each slot on its own, but solves nothing.
#[derive(Clone)]
struct SimulatedWorker {
    client: Client,
    name: String,
    /// A line that is valid for every task.
    solution: Arc<str>,
    held: Arc<Mutex<HashSet<i64>>>,
}

impl SimulatedWorker {
    async fn run(join: JoinFile, number: u32, slots: u32, solution: Arc<str>) {
        let mut worker = Self {
            client: Client::lazy(&join).unwrap(),
            name: format!("simulated-{number}"),
            solution,
            held: Arc::default(),
        };
        sleep(START_GAP * number).await;
        let profile = Worker {
            name: worker.name.clone(),
            slots,
            methods: linelab_registry::revisions(),
            ..Worker::default()
        };
        worker.client.shake_hands(Some(profile)).await.unwrap();
        for slot in 0..slots {
            tokio::spawn(worker.clone().run_slot(TASK_TIME * slot / slots));
        }
        loop {
            sleep(HEARTBEAT_INTERVAL).await;
            let request = HeartbeatRequest {
                worker: worker.name.clone(),
                tasks: worker.held.lock().unwrap().iter().copied().collect(),
            };
            worker.client.heartbeat(request).await.unwrap();
        }
    }

    async fn run_slot(mut self, delay: Duration) {
        sleep(delay).await;
        let request = LeaseRequest {
            worker: self.name.clone(),
            count: 1,
            seconds_left: None,
        };
        while let Ok(reply) = self.client.lease(request.clone()).await {
            for task in reply.into_inner().tasks {
                self.held.lock().unwrap().insert(task.id);
                sleep(TASK_TIME).await;
                tokio::spawn(self.clone().report(task));
            }
        }
    }

    async fn report(mut self, task: Task) {
        let mut attempt = Attempt::at(&task).end(Ending::Unproved, "");
        attempt.solution = Some(self.solution.to_string());
        let request = ReportRequest {
            worker: self.name,
            attempts: vec![attempt],
            leaving: false,
        };
        // The coordinator is killed at the end, with reports on their way.
        let _ = self.client.report(request).await;
        self.held.lock().unwrap().remove(&task.id);
    }
}

pub(crate) fn run() {
    let mut open_files = getrlimit(Resource::Nofile);
    open_files.current = open_files.maximum;
    setrlimit(Resource::Nofile, open_files).unwrap();
    for slots in [1, 4] {
        feed_simulated_workers(slots);
    }
}

fn feed_simulated_workers(slots: u32) {
    let lab = tiny_tasks(150_000);
    let server = lab.serve("--lease-time 8s");
    lab.run("submit c.toml --join c.join").exits(0);
    let solved = lab.run("solve robust-salbp1 jackson.toml --set theta=1 --json");
    let solution: Arc<str> = solved.json()["solution"].to_string().into();
    let join = JoinFile::read(&lab.path("c.join")).unwrap();
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(1)
        .enable_all()
        .build()
        .unwrap();
    for number in 0..SIMULATED_WORKERS {
        runtime.spawn(SimulatedWorker::run(
            join.clone(),
            number,
            slots,
            solution.clone(),
        ));
    }

    std::thread::sleep(WARM_UP);
    let results_before = lab.count("attempt");
    let cpu_before = cpu_seconds(&server);
    let elapsed = timed(|| std::thread::sleep(MEASURED_TIME));
    let results = (lab.count("attempt") - results_before) as f64;
    let cpu = cpu_seconds(&server) - cpu_before;
    lab.run("status --join c.join")
        .exits(0)
        .says(&format!("{SIMULATED_WORKERS} workers"));

    let slot_seconds = elapsed * f64::from(SIMULATED_WORKERS * slots);
    let busy = 100.0 * results * TASK_TIME.as_secs_f64() / slot_seconds;
    let lost = lab.count("attempts WHERE outcome <> 'ended'");
    println!(
        "{SIMULATED_WORKERS} simulated workers × {slots} slots, tasks of 1 s: \
         slots {busy:.1} % busy, {lost} leases lost"
    );
    let microseconds = 1e6 * cpu / results;
    let peak = peak_megabytes(&server);
    println!("  coordinator: {microseconds:.0} µs of CPU for a task, peak {peak:.0} MB");
    runtime.shutdown_background();
}
