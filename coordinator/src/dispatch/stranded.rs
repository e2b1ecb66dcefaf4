//! Saying why tasks wait that no worker can run.

use std::collections::BTreeMap;
use std::sync::Arc;

use bytesize::ByteSize;
use linelab_core::input::printable;
use linelab_results::CampaignId;

use super::queue::Lane;
use super::state::State;
use super::workers::ConnectedWorker;
use crate::capability::Needs;

/// A kind of task that no worker can run.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stranded {
    pub campaign: CampaignId,
    lack: Lack,
}

/// What every worker lacks for a task.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Lack {
    Offers(Needs),
    Slots(u32),
    /// In bytes.
    Memory(u64),
    /// All workers that could run it are set aside for this method.
    Health(Arc<str>),
}

impl State {
    /// A sentence for each kind of stranded task, of one campaign or of all.
    pub(super) fn why_tasks_wait(&self, campaign: Option<&str>) -> Vec<String> {
        let mut sentences = Vec::new();
        for (kind, tasks) in self.stranded_tasks() {
            if self.is_wanted(kind.campaign, campaign) {
                sentences.push(self.explain(&kind, tasks));
            }
        }
        sentences
    }

    /// Whether one campaign, or all, have only stranded tasks left.
    pub(super) fn is_stuck(&self, campaign: Option<&str>) -> bool {
        let mut leases = self.leases.values();
        let is_running = leases.any(|lease| self.is_wanted(lease.campaign, campaign));
        let mut lanes = self.queue.lanes();
        let can_go_on =
            lanes.any(|lane| self.is_wanted(lane.campaign, campaign) && self.lack(lane).is_none());
        !is_running && !can_go_on
    }

    /// Whether a worker's Slurm job should make room for another: it is set aside for tasks that no
    /// other worker can run, and has nothing else to do. While others can run them it stays, since
    /// its replacement might come to the same node.
    pub(super) fn should_be_replaced(&self, name: &str) -> bool {
        let worker = &self.workers[name];
        if worker.profile.job.is_empty() {
            return false;
        }
        let mut is_in_the_way = false;
        for lane in self.queue.lanes() {
            if self.health.has_set_aside(worker.id, lane) {
                is_in_the_way |= self.lack(lane).is_some();
            } else if worker.can_run(&lane.class) {
                return false;
            }
        }
        is_in_the_way
    }

    /// Logs each kind of stranded task once for each submission, however workers come and go.
    pub(super) fn warn_of_stranded_tasks(&mut self) {
        for (kind, tasks) in self.stranded_tasks() {
            // A launcher asks for a larger job, and says itself if there is none.
            let is_for_launcher =
                self.has_launcher && matches!(kind.lack, Lack::Slots(_) | Lack::Memory(_));
            if !is_for_launcher && !self.warned_of.contains(&kind) {
                log::warn!("{}", printable(&self.explain(&kind, tasks)));
                self.warned_of.insert(kind);
            }
        }
    }

    /// The number of queued tasks of each kind that no worker can run.
    fn stranded_tasks(&self) -> BTreeMap<Stranded, usize> {
        let mut stranded = BTreeMap::new();
        for lane in self.queue.lanes() {
            if let Some(lack) = self.lack(lane) {
                let campaign = lane.campaign;
                *stranded.entry(Stranded { campaign, lack }).or_default() += lane.tasks.len();
            }
        }
        stranded
    }

    /// Whether a connected worker can run a lane's tasks, and is not set aside for them.
    pub(super) fn has_worker_for(&self, lane: &Lane) -> bool {
        let is_fit = |worker: &ConnectedWorker| {
            worker.can_run(&lane.class) && !self.health.has_set_aside(worker.id, lane)
        };
        self.workers.values().any(is_fit)
    }

    /// What keeps every worker from a lane's tasks, if anything does.
    fn lack(&self, lane: &Lane) -> Option<Lack> {
        let class = &lane.class;
        // That tasks wait while there is no worker is no news, unless starting one would not help.
        if self.workers.is_empty() && self.own_offers.meet(&class.needs) {
            return None;
        }
        if self.has_worker_for(lane) {
            return None;
        }
        // The lack is the first test that none of the remaining workers passes.
        let mut remaining: Vec<_> = self.workers.values().collect();
        remaining.retain(|worker| worker.offers.meet(&class.needs));
        if remaining.is_empty() {
            return Some(Lack::Offers(class.needs.clone()));
        }
        remaining.retain(|worker| worker.has_slots_for(class));
        if remaining.is_empty() {
            return Some(Lack::Slots(class.slots));
        }
        remaining.retain(|worker| worker.has_memory_for(class));
        if remaining.is_empty() {
            return Some(Lack::Memory(class.memory_limit));
        }
        Some(Lack::Health(class.method.clone()))
    }

    fn explain(&self, kind: &Stranded, tasks: usize) -> String {
        let wanted = match &kind.lack {
            Lack::Offers(needs) if self.own_offers.meet(needs) => format!("with {needs}"),
            Lack::Offers(needs) => format!(
                "with {needs}; another version of linelab stored them, \
                 so submit the campaign again to run them with this one"
            ),
            Lack::Slots(slots) => format!(
                "with {slots} slots, since their {slots} cores fit no worker; \
                 lower `limits.cores`, or give a worker more slots"
            ),
            Lack::Memory(bytes) => format!(
                "with {} of memory, since their memory limit fits no worker; \
                 lower `limits.memory`, or give a worker more memory",
                ByteSize(*bytes)
            ),
            Lack::Health(method) => format!("that is not set aside for `{method}`"),
        };
        let campaign = self.name_of(kind.campaign);
        format!("{campaign}: {tasks} tasks wait for a worker {wanted}")
    }
}
