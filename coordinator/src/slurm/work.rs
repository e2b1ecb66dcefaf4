//! The coordinator's demand, boiled down to what jobs can do about it.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use linelab_proto::longest_run;

use crate::capability::Offers;
use crate::dispatch::{Class, Demand, JobHistory, Size};

/// What a new worker has used of its lifetime when it first asks for tasks.
const START_UP_SECONDS: f64 = 1.0;

/// Waiting tasks of one size.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub size: Size,
    pub tasks: usize,
    /// Whether a connected worker can run them.
    pub has_worker: bool,
}

/// What the launcher decides by.
#[derive(Default)]
pub(super) struct Work {
    /// The waiting tasks that a new job could take.
    pub placeable: Vec<Batch>,
    /// The other waiting tasks.
    pub unplaceable: Vec<Batch>,
    /// How many tasks of each size workers hold.
    pub leased: BTreeMap<Size, usize>,
    /// The ids of the jobs whose workers are connected.
    pub connected: HashSet<String>,
    /// Those of them that are on trial or set aside for tasks that wait.
    pub barred: HashSet<String>,
    /// Those of the others that hold no task and get none.
    pub idle: HashSet<String>,
    pub jobs: JobHistory,
}

impl Work {
    pub(super) fn exists(&self) -> bool {
        !self.placeable.is_empty() || !self.leased.is_empty()
    }

    /// Whether tasks wait that neither a new job nor a worker is there for, and nothing else.
    pub(super) fn is_stuck(&self) -> bool {
        let has_worker = self.unplaceable.iter().any(|batch| batch.has_worker);
        !self.exists() && !self.unplaceable.is_empty() && !has_worker
    }

    /// Whether the job gets no task although placeable ones wait, as for lack of memory.
    pub(super) fn passes_over(&self, job: &str) -> bool {
        !self.placeable.is_empty() && self.idle.contains(job)
    }

    pub(super) fn placeable_sizes(&self) -> BTreeSet<Size> {
        self.placeable.iter().map(|batch| batch.size).collect()
    }

    /// Enough jobs like the latest to give each task its slots and its memory.
    pub(super) fn needed_jobs(&self) -> usize {
        if self.placeable.is_empty() {
            return 0;
        }
        let mut tasks_by_size = self.leased.clone();
        for batch in &self.placeable {
            *tasks_by_size.entry(batch.size).or_default() += batch.tasks;
        }
        let mut jobs = 0.0;
        for (size, tasks) in tasks_by_size {
            let at_once = self.jobs.latest_room.map_or(1, |room| room.holds(size));
            jobs += tasks as f64 / at_once.max(1) as f64;
        }
        jobs.ceil() as usize + self.barred.len()
    }
}

/// Tells the tasks that a job of the right size could take from those that it could not.
pub(super) struct Placement {
    /// The jobs run the same program as the coordinator.
    offers: Offers,
    allows_commands: bool,
    /// The warnings already given, so that each is given once.
    warned: BTreeSet<String>,
}

impl Placement {
    pub(super) fn new(allows_commands: bool) -> Self {
        Self {
            offers: Offers::of_this_program(),
            allows_commands,
            warned: BTreeSet::new(),
        }
    }

    /// `lifetime` is the most seconds that a job has. It says once why tasks fit no job.
    pub(super) fn work(&mut self, demand: Demand, lifetime: f64) -> Work {
        let mut placeable = Vec::new();
        let mut unplaceable = Vec::new();
        for backlog in &demand.waiting {
            let batch = Batch {
                size: Size::of(&backlog.class),
                tasks: backlog.tasks,
                has_worker: backlog.has_worker,
            };
            let Some(why) = self.why_unplaceable(&backlog.class, lifetime) else {
                placeable.push(batch);
                continue;
            };
            unplaceable.push(batch);
            if self.warned.insert(why.clone()) {
                log::warn!("{} tasks {why}", backlog.tasks);
            }
        }
        Work {
            placeable,
            unplaceable,
            leased: demand.leased,
            connected: demand.connected_jobs,
            barred: demand.barred_jobs,
            idle: demand.idle_jobs,
            jobs: demand.jobs,
        }
    }

    fn why_unplaceable(&self, class: &Class, lifetime: f64) -> Option<String> {
        if class.needs.include_commands() && !self.allows_commands {
            return Some("run a command, which needs --allow-commands".into());
        }
        if !self.offers.meet(&class.needs) {
            return Some(format!("need {}, which the jobs do not have", class.needs));
        }
        if START_UP_SECONDS + longest_run(class.time_limit) > lifetime {
            return Some(format!(
                "have a time limit of {} s, which fits no allocation; raise sbatch's --time",
                class.time_limit
            ));
        }
        None
    }
}
