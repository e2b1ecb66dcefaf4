//! What the coordinator knows besides the database. All of it can be rebuilt after a restart.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};
use std::time::{Duration, Instant};

use linelab_results::{
    CampaignId, ExperimentProgress, MemberId, Metering, PlannedTask, Standing, Store, StoreError,
    TaskId, Turn, WorkerId,
};

use super::activation::Staging;
use super::health::Health;
use super::jobs::JobHistory;
use super::lease::{Lease, OpenCall};
use super::queue::Queue;
use super::stranded::Stranded;
use super::workers::ConnectedWorker;
use crate::InstanceCache;
use crate::capability::{Needs, Offers};

/// The campaigns that a coordinator works on.
pub(super) enum Served {
    All,
    /// `run` leaves the other campaigns of its database alone.
    Only(HashSet<CampaignId>),
}

impl Served {
    pub(super) fn add(&mut self, campaign: CampaignId) {
        if let Self::Only(campaigns) = self {
            campaigns.insert(campaign);
        }
    }

    pub(super) fn includes(&self, campaign: CampaignId) -> bool {
        match self {
            Self::All => true,
            Self::Only(campaigns) => campaigns.contains(&campaign),
        }
    }
}

/// Whether further workers will come.
#[derive(Clone, Copy)]
pub(crate) enum Newcomers {
    Impossible,
    /// There is a join file.
    MayJoin,
    /// The Slurm launcher has a place for another job.
    Expected,
}

pub(crate) struct State {
    pub store: Store,
    pub(super) instances: InstanceCache,

    pub(super) served: Served,
    /// Kept up to date with each result, so that `Status` need not count.
    pub(super) progress: Vec<ExperimentProgress>,
    /// The progress that the last commit left in the database.
    kept_progress: Vec<ExperimentProgress>,
    pub(super) staging: Option<Staging>,
    /// Whether a large submission is being written.
    pub(super) is_taking_many_tasks: bool,
    pub(super) queue: Queue,
    /// The failed tasks that went back into the queue of one campaign alone.
    pub(super) taken_back: HashMap<CampaignId, Vec<TaskId>>,
    /// The stale tasks that have left the queue since the last message.
    pub(super) stale_tasks: usize,
    /// What the log has already said that no worker can run.
    pub(super) warned_of: BTreeSet<Stranded>,
    pub(super) health: Health,

    /// By name.
    pub(super) workers: HashMap<String, ConnectedWorker>,
    pub(super) jobs: JobHistory,
    pub newcomers: Newcomers,
    /// Whether a Slurm launcher sizes jobs for the tasks that wait.
    pub has_launcher: bool,
    pub(super) own_offers: Offers,
    /// Whether workers are told to end.
    pub(super) dismissing: bool,

    pub(super) leases: HashMap<TaskId, Lease>,
    pub(super) lease_time: Duration,
    /// Oldest first.
    pub(super) open_calls: VecDeque<OpenCall>,
    /// Whether something has happened that may give an open call its answer.
    pub(super) has_news: bool,

    pub(super) last_tick: Instant,
    /// When readers of the database were last told that the coordinator is alive.
    pub(super) last_pulse: Option<Instant>,
}

impl State {
    /// It serves no campaign yet.
    pub(super) fn new(store: Store, lease_time: Duration, newcomers: Newcomers) -> Self {
        Self {
            store,
            instances: InstanceCache::default(),
            served: Served::Only(HashSet::new()),
            progress: Vec::new(),
            kept_progress: Vec::new(),
            staging: None,
            is_taking_many_tasks: false,
            queue: Queue::default(),
            taken_back: HashMap::new(),
            stale_tasks: 0,
            warned_of: BTreeSet::new(),
            health: Health::default(),
            workers: HashMap::new(),
            jobs: JobHistory::default(),
            newcomers,
            has_launcher: false,
            own_offers: Offers::of_this_program(),
            dismissing: false,
            leases: HashMap::new(),
            lease_time,
            open_calls: VecDeque::new(),
            has_news: false,
            last_tick: Instant::now(),
            last_pulse: None,
        }
    }

    /// Returns once all writes are on disk, with the progress that they amount to.
    pub(super) fn commit(&mut self) -> Result<(), StoreError> {
        self.store
            .commit_with_progress(&self.progress, &mut self.kept_progress)
    }

    /// Every `change` to a task's result goes through here, which keeps all counts right.
    pub(super) fn change_task<T>(
        &mut self,
        task: TaskId,
        change: impl FnOnce(&Store) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        let store = &self.store;
        let database = store.database();
        database.recounting(&mut self.progress, task, || match &mut self.staging {
            Some(staging) if staging.swept.has_reached(task) => {
                database.recounting(&mut staging.progress, task, || change(store))
            }
            _ => change(store),
        })
    }

    /// Writes an entry of a version that is not yet active. Where that drops a superseded result,
    /// it changes the entries of other campaigns, and so their counts.
    pub(crate) fn add_entry(
        &mut self,
        campaign: &str,
        member: MemberId,
        planned: &PlannedTask,
        metering: Metering,
        turn: Turn,
    ) -> Result<(), StoreError> {
        let database = self.store.database();
        let standing = database.metered_standing(Some(campaign), &planned.spec, metering)?;
        if let Standing::Pending(task) = standing
            && self.store.has_superseded_result(TaskId(task))?
        {
            let task = TaskId(task);
            self.change_task(task, |store| store.drop_superseded_result(task))?;
        }
        self.store
            .add_metered_entry(member, planned, metering, turn, standing)
    }

    /// Notes that a worker is alive, and returns its id, unless it is unknown.
    pub(super) fn hear_from(&mut self, name: &str) -> Option<WorkerId> {
        let worker = self.workers.get_mut(name)?;
        worker.last_seen = Instant::now();
        Some(worker.id)
    }

    pub(super) fn experiments_of(
        &self,
        campaign: CampaignId,
    ) -> impl Iterator<Item = &ExperimentProgress> {
        let all = self.progress.iter();
        all.filter(move |experiment| experiment.campaign() == campaign)
    }

    pub(super) fn name_of(&self, campaign: CampaignId) -> &str {
        let first = self.experiments_of(campaign).next();
        first.map_or("", |experiment| &experiment.tally.campaign)
    }

    pub(super) fn can_run(&self, worker: &str, needs: &Needs) -> bool {
        let worker = self.workers.get(worker);
        worker.is_some_and(|worker| worker.offers.meet(needs))
    }

    /// The tasks whose lease passes a test.
    pub(super) fn leased_tasks(&self, test: impl Fn(TaskId, &Lease) -> bool) -> Vec<TaskId> {
        let passing = self
            .leases
            .iter()
            .filter(|(task, lease)| test(**task, lease));
        passing.map(|(task, _)| *task).collect()
    }
}
