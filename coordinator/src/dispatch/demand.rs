//! How much work there is, as the Slurm launcher sees it.

use std::collections::HashSet;

use super::queue::Class;
use super::state::State;
use super::workers::JobHistory;

/// The waiting tasks of one campaign that the same workers can take.
pub(crate) struct Backlog {
    pub class: Class,
    pub tasks: usize,
}

/// What the Slurm launcher decides by.
pub(crate) struct Demand {
    pub waiting: Vec<Backlog>,
    /// The largest memory limit of the waiting tasks, in bytes.
    pub largest_memory: u64,
    /// The most cores that a waiting task reserves.
    pub widest_cores: usize,
    /// The tasks that workers hold.
    pub leased: usize,
    /// Workers outside any job.
    pub other_workers: usize,
    /// The ids of the jobs whose workers are connected.
    pub connected_jobs: HashSet<String>,
    /// Those of them that hold no task, have asked for one, and have got none.
    pub idle_jobs: HashSet<String>,
    pub jobs: JobHistory,
}

impl State {
    pub(crate) fn demand(&self) -> Demand {
        let waiting = self.queue.lanes().map(|lane| Backlog {
            class: lane.class.clone(),
            tasks: lane.tasks.len(),
        });
        let workers = self.workers.values();
        let outside_jobs = workers.filter(|worker| worker.profile.job.is_empty());
        let job_ids = self.workers.values().map(|worker| &worker.profile.job);
        let memory_limits = self.queue.lanes().map(|lane| lane.class.memory_limit);
        let slots = self.queue.lanes().map(|lane| lane.class.slots as usize);
        Demand {
            waiting: waiting.collect(),
            largest_memory: memory_limits.max().unwrap_or(0),
            widest_cores: slots.max().unwrap_or(1),
            leased: self.leases.len(),
            other_workers: outside_jobs.count(),
            connected_jobs: job_ids.filter(|id| !id.is_empty()).cloned().collect(),
            idle_jobs: self.idle_jobs(),
            jobs: self.jobs.clone(),
        }
    }

    fn idle_jobs(&self) -> HashSet<String> {
        let callers = self.open_calls.iter().map(|call| &call.request.worker);
        let asking = callers.filter_map(|name| self.workers.get(name));
        let idle = asking.filter(|worker| worker.leased == 0 && !worker.profile.job.is_empty());
        idle.map(|worker| worker.profile.job.clone()).collect()
    }
}
