//! Activating a version whose entries are written, while workers go on with the current one.
//!
//! A sweep goes through the version in the order of the task ids, a stretch for each question. It
//! counts the entries and gathers the tasks that wait. A task that changes behind the sweep is
//! counted again, and one that begins to wait there is noted. So at the end of the sweep, one short
//! question can put the version, its counts and its queue in the place of the old ones.

use linelab_proto::SubmitOptions;
use linelab_results::{
    CampaignId, Clearing, Digest, ExperimentProgress, StoreError, Stretch, TaskId, VersionId,
};

use super::Dispatcher;
use super::queue::{Queue, Queued};
use super::state::State;
use crate::CoordinatorError;

/// From so many tasks on, a submission is worth rarer commits. Readers see them that much later.
const MANY_TASKS: u64 = 250_000;

/// A version that is being swept.
pub(super) struct Staging {
    /// The last stretch so far.
    pub swept: Stretch,
    pub progress: Vec<ExperimentProgress>,
    /// The tasks that have come back from a worker, or from a failure, behind the sweep.
    returned: Vec<TaskId>,
}

/// What a submission asks of its activation.
#[derive(Clone, Copy)]
pub(crate) struct Activation {
    pub options: SubmitOptions,
    /// What the campaign's followers are told.
    pub note: Option<&'static str>,
}

impl Activation {
    /// Activates a version with these experiments. Returns once that is on disk.
    pub(crate) fn run(
        self,
        dispatcher: &Dispatcher,
        version: VersionId,
        experiments: Vec<String>,
    ) -> Result<(), CoordinatorError> {
        dispatcher.ask_blocking(move |state| state.stage(version, &experiments))?;
        let mut queue = Queue::default();
        while let Some(waiting) = dispatcher.ask_blocking(move |state| state.sweep(self))? {
            for queued in waiting {
                queue.push_back(queued);
            }
        }
        queue.sort();
        dispatcher.ask_blocking(move |state| state.activate(queue, self))?;
        clear_others(dispatcher, version)
    }

    /// Activates the campaign's current version again, if it has this fingerprint and is settled.
    /// Returns whether it did.
    pub(crate) fn renew(
        self,
        dispatcher: &Dispatcher,
        campaign: String,
        fingerprint: Digest,
    ) -> Result<bool, CoordinatorError> {
        let renewed =
            dispatcher.ask_blocking(move |state| state.renew(&campaign, &fingerprint, self))?;
        if let Some(version) = renewed {
            clear_others(dispatcher, version)?;
        }
        Ok(renewed.is_some())
    }
}

/// What a kill leaves of the other versions shows in no view, and goes with the next submission.
fn clear_others(dispatcher: &Dispatcher, kept: VersionId) -> Result<(), CoordinatorError> {
    let mut left = Some(Clearing::all_but(kept));
    while let Some(clearing) = left {
        left = dispatcher.ask_blocking(move |state| state.store.clear_some(clearing))?;
    }
    dispatcher.ask_blocking(State::commit)
}

impl State {
    /// Prepares for the submission of so many tasks, which is 0 when one has ended.
    pub(crate) fn expect_tasks(&mut self, tasks: u64) -> Result<(), StoreError> {
        self.is_taking_many_tasks = tasks >= MANY_TASKS;
        self.store.fit_cache(tasks)
    }

    /// Each new task changes a page of the index of keys. While there are workers, those pages are
    /// committed batch by batch, so that no report waits for a long commit.
    pub(crate) fn end_batch(&mut self) -> Result<(), StoreError> {
        if self.workers.is_empty() {
            return Ok(());
        }
        self.commit()
    }

    pub(super) fn stage(
        &mut self,
        version: VersionId,
        experiments: &[String],
    ) -> Result<(), StoreError> {
        let mut progress = Vec::new();
        for experiment in experiments {
            progress.push(self.store.database().blank_progress(version, experiment)?);
        }
        self.staging = Some(Staging {
            swept: Stretch::before_first(version),
            progress,
            returned: Vec::new(),
        });
        Ok(())
    }

    /// Takes in the next stretch, and returns its tasks that wait. `None` ends the sweep.
    pub(super) fn sweep(
        &mut self,
        activation: Activation,
    ) -> Result<Option<Vec<Queued>>, StoreError> {
        let previous = self.staging.as_ref().expect("a version is staged").swept;
        let Some(stretch) = self.store.next_stretch(previous)? else {
            return Ok(None);
        };
        if activation.options.retry_failed {
            self.retry_failed(stretch)?;
        }
        let staging = self.staging.as_mut().expect("a version is staged");
        let database = self.store.database();
        database.count_stretch(&mut staging.progress, stretch)?;
        staging.swept = stretch;

        let mut waiting = Vec::new();
        self.store.each_pending_in(stretch, |pending| {
            if !self.leases.contains_key(&pending.task) {
                waiting.push(Queued::new(pending)?);
            }
            Ok(())
        })?;
        Ok(Some(waiting))
    }

    fn retry_failed(&mut self, stretch: Stretch) -> Result<(), StoreError> {
        let campaign = self.store.campaign_of(stretch.version())?;
        for task in self.store.tasks_to_retry(stretch)? {
            self.change_task(task, |store| store.retry(task))?;
            self.queue_for_others(task, campaign)?;
        }
        Ok(())
    }

    /// Tells the sweep, if there is one, of a task that may have begun to wait.
    pub(super) fn note_return(&mut self, task: TaskId) {
        if let Some(staging) = &mut self.staging
            && staging.swept.has_reached(task)
        {
            staging.returned.push(task);
        }
    }

    /// Makes the staged version current. `queue` has the tasks that its sweep gave.
    pub(super) fn activate(
        &mut self,
        queue: Queue,
        activation: Activation,
    ) -> Result<(), StoreError> {
        let staging = self.staging.take().expect("a version is staged");
        let campaign = self.store.make_current(staging.swept.version())?;
        self.progress.retain(|one| one.campaign() != campaign);
        self.progress.extend(staging.progress);
        self.replace_tasks(campaign, queue)?;
        for task in staging.returned {
            let mut wishes = self.wishes_for(task)?.into_iter();
            if let Some(own) = wishes.find(|wish| wish.campaign == campaign)
                && !self.leases.contains_key(&task)
            {
                self.queue.push_front(own);
            }
        }
        self.start_serving(campaign, activation)
    }

    /// `fingerprint.rs` says why this does all that a new version would.
    fn renew(
        &mut self,
        name: &str,
        fingerprint: &Digest,
        activation: Activation,
    ) -> Result<Option<VersionId>, StoreError> {
        let Some(version) = self.store.version_with_fingerprint(name, fingerprint)? else {
            return Ok(None);
        };
        let campaign = self.store.campaign_of(version)?;
        if !self.experiments_of(campaign).all(|one| one.is_settled()) {
            return Ok(None);
        }
        self.store.renew(version)?;
        self.store.make_current(version)?;
        self.set_cancelled(campaign, false);
        self.start_serving(campaign, activation)?;
        Ok(Some(version))
    }

    fn start_serving(
        &mut self,
        campaign: CampaignId,
        activation: Activation,
    ) -> Result<(), StoreError> {
        let max_failures = activation.options.max_failures;
        self.health.start_afresh(campaign, max_failures);
        self.warned_of.retain(|kind| kind.campaign != campaign);
        self.served.add(campaign);
        if let Some(note) = activation.note {
            self.warn(campaign, note);
        }
        self.warn_of_late_proofs(campaign);
        self.commit()
    }
}
