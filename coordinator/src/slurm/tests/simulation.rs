//! The driver's loop, on a simulated cluster and clock.

use std::time::Duration;

use rand::RngExt;

use super::cluster::{Cluster, GIB, Habits, seconds};
use crate::dispatch::{Greeting, Size};
use crate::slurm::closing::{Closing, Step};
use crate::slurm::job::JobState;
use crate::slurm::launcher::{Action, Launcher, Terms};
use crate::slurm::notice::{End, Notice};
use crate::slurm::request::Request;
use crate::slurm::work::{Batch, Work};

pub(super) const SMALL: Size = Size {
    cores: 1,
    memory: GIB,
};

/// No worker outside the jobs can run them.
pub(super) fn batch(tasks: usize, size: Size) -> Batch {
    Batch {
        size,
        tasks,
        has_worker: false,
    }
}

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
    /// These tasks wait, however many are solved.
    pub waiting: Vec<Batch>,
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
        let terms = Terms {
            jobs: limit,
            fixed_cpus: habits.users_cpus.map_or(1, |_| usize::MAX),
            asks_for_memory: habits.users_memory.is_none(),
            ends_when_stuck: true,
        };
        Self {
            cluster: Cluster::new(habits, seed),
            now: Duration::ZERO,
            waiting: vec![batch(1000, SMALL)],
            work: Work::default(),
            calls: Calls::default(),
            requests: Vec::new(),
            notices: Vec::new(),
            limit,
            launcher: Launcher::new(terms),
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
            self.launcher.sort_out_misfits(&mut self.work);
            let action = self.launcher.next(self.now, &self.work);
            self.notices.extend(self.launcher.take_notices());
            let asked = self.now;
            self.now = asked + self.latency();
            match action {
                Action::Wait => self.now = asked + seconds(1),
                Action::List => {
                    self.calls.squeue.push(asked);
                    self.seek_unlisted(asked);
                    let outcome = self.cluster.squeue(asked);
                    self.launcher.note_listing(asked, self.now, outcome);
                }
                Action::Submit(request) => {
                    let queued = self.cluster.queued(asked);
                    assert!(queued < self.limit, "a job beside {queued} at {asked:?}");
                    self.calls.sbatch.push(asked);
                    self.requests.push(request.clone());
                    self.has_trace = true;
                    let outcome = self.cluster.sbatch(self.now, &request);
                    self.launcher.note_submission(self.now, &request, outcome);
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

    fn seek_unlisted(&mut self, now: Duration) {
        let log_of = |id: &str| self.cluster.log_head(now, id);
        self.launcher.seek_unlisted(&self.work, log_of);
    }

    fn run_workers(&mut self) {
        let work = &mut self.work;
        *work = Work {
            placeable: self.waiting.clone(),
            jobs: std::mem::take(&mut work.jobs),
            ..Work::default()
        };
        for job in &self.cluster.jobs {
            if job.state(self.now) != JobState::Running || job.is_on_bad_node {
                continue;
            }
            work.connected.insert(job.id.clone());
            let greeting = Greeting {
                host: "good".into(),
                room: job.room,
            };
            if work
                .jobs
                .greetings
                .insert(job.id.clone(), greeting)
                .is_none()
            {
                work.jobs.latest_room = Some(job.room);
            }
            let mut sizes = self.waiting.iter().map(|batch| batch.size);
            let Some(size) = sizes.find(|&size| !job.is_unfit && job.room.holds(size) > 0) else {
                work.idle.insert(job.id.clone());
                continue;
            };
            work.jobs.have_worked.insert(job.id.clone());
            if job.is_broken {
                work.barred.insert(job.id.clone());
                work.jobs.broken.insert(job.id.clone());
            } else {
                work.jobs.have_solved.insert(job.id.clone());
                *work.leased.entry(size).or_default() += job.room.holds(size);
            }
        }
    }

    pub(super) fn close(mut self) -> Closed {
        self.seek_unlisted(self.now);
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
