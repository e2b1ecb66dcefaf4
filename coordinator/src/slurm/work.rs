//! The coordinator's demand, boiled down to what jobs can do about it.

use std::collections::{BTreeSet, HashSet};

use linelab_proto::longest_run;

use crate::capability::Offers;
use crate::dispatch::{Class, Demand};

/// What a new worker has used of its lifetime when it first asks for tasks.
const START_UP_SECONDS: f64 = 1.0;

/// What the launcher decides by.
#[derive(Clone, Default)]
pub(super) struct Work {
    /// The slots of the waiting tasks that a new job could take.
    pub placeable: usize,
    /// The tasks that workers hold.
    pub leased: usize,
    /// Whether tasks wait that neither a job nor another worker is there for, and nothing else.
    pub is_stuck: bool,
    /// Whether workers outside any job are connected.
    pub has_other_workers: bool,
    /// The largest memory limit of the waiting tasks, in bytes.
    pub largest_memory: u64,
    /// The most cores that a waiting task reserves.
    pub widest_cores: usize,
    /// Those of the latest job, or 0 before the first.
    pub slots_per_job: usize,
    /// The ids of the jobs whose workers are connected.
    pub connected: HashSet<String>,
    /// Those of them that get no task although placeable ones wait, as for lack of memory.
    pub passed_over: HashSet<String>,
    /// The ids of the jobs that have taken a task.
    pub have_worked: HashSet<String>,
}

impl Work {
    pub(super) fn exists(&self) -> bool {
        self.placeable > 0 || self.leased > 0
    }

    /// Enough jobs to give each task its slots.
    pub(super) fn needed_jobs(&self) -> usize {
        if self.placeable == 0 {
            return 0;
        }
        (self.placeable + self.leased).div_ceil(self.slots_per_job.max(1))
    }
}

/// Tells the tasks that a job could take from those that it could not.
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
        let mut placeable = 0;
        for backlog in &demand.waiting {
            let Some(why) = self.why_unplaceable(&backlog.class, lifetime) else {
                placeable += backlog.tasks * backlog.class.slots as usize;
                continue;
            };
            if self.warned.insert(why.clone()) {
                log::warn!("{} tasks {why}", backlog.tasks);
            }
        }
        let is_idle = placeable == 0 && demand.leased == 0;
        let mut passed_over = demand.idle_jobs;
        if placeable == 0 {
            passed_over.clear();
        }
        Work {
            placeable,
            passed_over,
            has_other_workers: demand.other_workers > 0,
            leased: demand.leased,
            is_stuck: is_idle && demand.other_workers == 0 && !demand.waiting.is_empty(),
            largest_memory: demand.largest_memory,
            widest_cores: demand.widest_cores,
            slots_per_job: demand.jobs.slots,
            connected: demand.connected_jobs,
            have_worked: demand.jobs.have_worked,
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
