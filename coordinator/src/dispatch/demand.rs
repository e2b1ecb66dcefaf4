//! How much work there is, as the Slurm launcher sees it.

use std::collections::{BTreeMap, HashSet};

use super::jobs::{JobHistory, Size};
use super::queue::{Class, Lane};
use super::state::State;
use super::workers::ConnectedWorker;

/// The waiting tasks of one campaign that the same workers can take.
pub(crate) struct Backlog {
    pub class: Class,
    pub tasks: usize,
    /// Whether a connected worker can run them.
    pub has_worker: bool,
}

/// What the Slurm launcher decides by.
pub(crate) struct Demand {
    pub waiting: Vec<Backlog>,
    /// How many tasks of each size workers hold.
    pub leased: BTreeMap<Size, usize>,
    /// The ids of the jobs whose workers are connected.
    pub connected_jobs: HashSet<String>,
    /// Those of them that are on trial or set aside for tasks that wait.
    pub barred_jobs: HashSet<String>,
    /// Those of the others that hold no task, have asked for one, and have got none.
    pub idle_jobs: HashSet<String>,
    pub jobs: JobHistory,
}

impl State {
    pub(crate) fn demand(&self) -> Demand {
        let waiting = self.queue.lanes().map(|lane| Backlog {
            class: lane.class.clone(),
            tasks: lane.tasks.len(),
            has_worker: self.has_worker_for(lane),
        });
        let mut leased = BTreeMap::new();
        for lease in self.leases.values() {
            *leased.entry(Size::of(&lease.class)).or_default() += 1;
        }
        let barred = self.workers.values().filter(|one| self.is_barred(one));
        Demand {
            waiting: waiting.collect(),
            leased,
            connected_jobs: jobs_of(self.workers.values()),
            barred_jobs: jobs_of(barred),
            idle_jobs: self.idle_jobs(),
            jobs: self.jobs.clone(),
        }
    }

    fn is_barred(&self, worker: &ConnectedWorker) -> bool {
        let bars = |lane: &Lane| self.health.bars(worker.id, lane) && worker.can_run(&lane.class);
        self.queue.lanes().any(bars)
    }

    fn idle_jobs(&self) -> HashSet<String> {
        let callers = self.open_calls.iter().map(|call| &call.request.worker);
        let asking = callers.filter_map(|name| self.workers.get(name));
        jobs_of(asking.filter(|worker| worker.leased == 0 && !self.is_barred(worker)))
    }
}

/// The ids of the jobs that these workers run in.
fn jobs_of<'a>(workers: impl Iterator<Item = &'a ConnectedWorker>) -> HashSet<String> {
    let ids = workers.map(|worker| &worker.profile.job);
    ids.filter(|id| !id.is_empty()).cloned().collect()
}
