//! What the workers in Slurm jobs have shown, those that have left included.

use std::collections::{HashMap, HashSet};

use linelab_proto::{Memory, Worker};

use super::queue::Class;

/// What a task needs of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size {
    pub cores: usize,
    /// Its limit, in bytes.
    pub memory: u64,
}

impl Size {
    pub(crate) fn of(class: &Class) -> Self {
        Self {
            cores: class.slots as usize,
            memory: class.memory_limit,
        }
    }
}

/// What a job has for its tasks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Room {
    pub slots: usize,
    pub memory: Option<Memory>,
}

impl Room {
    /// How many such tasks it runs at once.
    pub(crate) fn holds(&self, size: Size) -> usize {
        let by_slots = self.slots / size.cores.max(1);
        let Some(memory) = self.memory else {
            return by_slots;
        };
        match memory.bytes.checked_div(memory.reserved_for(size.memory)) {
            Some(by_memory) => by_slots.min(by_memory as usize),
            None => by_slots,
        }
    }
}

/// What a job's worker has said of itself.
#[derive(Clone)]
pub(crate) struct Greeting {
    pub host: String,
    pub room: Room,
}

/// Jobs go by their ids.
#[derive(Clone, Default)]
pub(crate) struct JobHistory {
    pub greetings: HashMap<String, Greeting>,
    /// The jobs that have taken a task.
    pub have_worked: HashSet<String>,
    /// The jobs that have ended a task without a failure.
    pub have_solved: HashSet<String>,
    /// The jobs whose workers were set aside.
    pub broken: HashSet<String>,
    /// The most seconds that any had when it started.
    pub longest_lifetime: Option<f64>,
    pub latest_room: Option<Room>,
}

impl JobHistory {
    pub(super) fn note_hello(&mut self, worker: &Worker) {
        if worker.job.is_empty() {
            return;
        }
        let lifetime = worker.lifetime_seconds.unwrap_or(f64::INFINITY);
        let longest = self.longest_lifetime.unwrap_or(lifetime);
        self.longest_lifetime = Some(longest.max(lifetime));
        let room = Room {
            slots: worker.slots.max(1) as usize,
            memory: worker.memory,
        };
        self.latest_room = Some(room);
        let host = worker.host.clone();
        self.greetings
            .insert(worker.job.clone(), Greeting { host, room });
    }

    pub(super) fn note_lease(&mut self, worker: &Worker) {
        add_job(&mut self.have_worked, worker);
    }

    pub(super) fn note_success(&mut self, worker: &Worker) {
        add_job(&mut self.have_solved, worker);
    }

    pub(super) fn note_set_aside(&mut self, worker: &Worker) {
        add_job(&mut self.broken, worker);
    }
}

fn add_job(jobs: &mut HashSet<String>, worker: &Worker) {
    if !worker.job.is_empty() && !jobs.contains(&worker.job) {
        jobs.insert(worker.job.clone());
    }
}
