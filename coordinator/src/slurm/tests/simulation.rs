//! The driver's loop, on a simulated cluster and clock.

use std::time::Duration;

use rand::RngExt;

use super::cluster::{Cluster, Habits, seconds};
use crate::slurm::closing::{Closing, Step};
use crate::slurm::job::JobState;
use crate::slurm::launcher::{Action, Launcher, Terms};
use crate::slurm::notice::{End, Notice};
use crate::slurm::request::Request;
use crate::slurm::work::Work;

/// When each tool was called.
#[derive(Default)]
pub(super) struct Calls {
    pub sbatch: Vec<Duration>,
    pub squeue: Vec<Duration>,
    pub scancel: Vec<Duration>,
}

/// How the closing went.
pub(super) struct Closed {
    pub is_done: bool,
    /// The jobs that are not ending.
    pub jobs_left: usize,
    pub calls: Calls,
}

pub(super) struct Simulation {
    pub cluster: Cluster,
    pub now: Duration,
    pub work: Work,
    pub calls: Calls,
    pub requests: Vec<Request>,
    pub notices: Vec<Notice>,
    limit: usize,
    launcher: Launcher,
    has_trace: bool,
}

impl Simulation {
    /// There is more work than `limit` jobs can do.
    pub(super) fn new(limit: usize, habits: Habits, seed: u64) -> Self {
        Self {
            cluster: Cluster::new(habits, seed),
            now: Duration::ZERO,
            work: Work {
                placeable: 1000,
                ..Work::default()
            },
            calls: Calls::default(),
            requests: Vec::new(),
            notices: Vec::new(),
            limit,
            launcher: Launcher::new(Terms {
                jobs: limit,
                asks_for_memory: true,
                ends_when_stuck: true,
            }),
            has_trace: false,
        }
    }

    /// As a coordinator does that is killed.
    pub(super) fn leave_earlier_jobs(&mut self, count: usize) {
        for _ in 0..count {
            self.cluster.add_job(self.now, None);
            self.has_trace = true;
        }
    }

    /// Returns early if the launcher ends. It panics at a job over the limit.
    pub(super) fn run_for(&mut self, time: Duration) -> Option<End> {
        let until = self.now + time;
        while self.now < until {
            self.run_workers();
            let action = self.launcher.next(self.now, &self.work);
            self.notices.extend(self.launcher.take_notices());
            let asked = self.now;
            self.now = asked + self.latency();
            match action {
                Action::Wait => self.now = asked + seconds(1),
                Action::List => {
                    self.calls.squeue.push(asked);
                    let outcome = self.cluster.squeue(asked);
                    self.launcher.note_listing(asked, self.now, outcome);
                }
                Action::Submit(request) => {
                    let queued = self.cluster.queued(asked);
                    assert!(queued < self.limit, "a job beside {queued} at {asked:?}");
                    self.calls.sbatch.push(asked);
                    self.requests.push(request);
                    self.has_trace = true;
                    let outcome = self.cluster.sbatch(self.now, &request);
                    self.launcher.note_submission(self.now, outcome);
                }
                Action::Cancel(ids) => {
                    assert!(!ids.is_empty());
                    self.calls.scancel.push(asked);
                    let outcome = self.cluster.scancel(asked, &ids);
                    self.launcher.note_cancellation(outcome);
                }
                Action::End(end) => return Some(end),
            }
        }
        None
    }

    fn latency(&mut self) -> Duration {
        Duration::from_millis(self.cluster.rng.random_range(1..200))
    }

    fn run_workers(&mut self) {
        let work = &mut self.work;
        work.connected.clear();
        work.passed_over.clear();
        work.leased = 0;
        for job in &self.cluster.jobs {
            if job.state(self.now) != JobState::Running || job.is_on_bad_node {
                continue;
            }
            work.connected.insert(job.id.clone());
            if work.placeable == 0 {
                continue;
            }
            if job.is_unfit {
                work.passed_over.insert(job.id.clone());
            } else {
                work.have_worked.insert(job.id.clone());
                work.leased += 1;
            }
        }
    }

    pub(super) fn close(mut self) -> Closed {
        self.cluster.habits.deaf = 0.0;
        let mut closing = Closing::new(self.launcher.into_roster(), self.has_trace);
        let mut calls = Calls::default();
        let is_done = loop {
            match closing.next() {
                Step::Cancel => {
                    calls.scancel.push(self.now);
                    closing.note_cancellation(self.cluster.scancel(self.now, &[]).is_ok());
                }
                Step::List(pause) => {
                    self.now += pause;
                    calls.squeue.push(self.now);
                    closing.note_listing(self.now, self.cluster.squeue(self.now));
                }
                Step::Done => break true,
                Step::GiveUp => break false,
            }
        };
        Closed {
            is_done,
            jobs_left: self.cluster.alive(self.now),
            calls,
        }
    }
}
