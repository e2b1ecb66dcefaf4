//! Campaigns that come, change and go, and how far they are.

use std::collections::{BTreeSet, HashSet};

use linelab_core::input::{printable, unknown};
use linelab_proto::{StatusReply, StatusRequest, SubmitOptions};
use linelab_results::{CampaignId, StoreError, VersionId};

use super::queue::{Queue, Queued};
use super::state::{Served, State};
use super::workers::ConnectedWorker;
use crate::status;

/// The database has no campaign of some name. The text says so, and suggests the nearest.
pub(crate) struct UnknownCampaign(pub String);

impl State {
    /// Goes on with every campaign that the database has.
    pub(super) fn resume_campaigns(&mut self) -> Result<(), StoreError> {
        self.served = Served::All;
        self.reload()
    }

    /// Whether this coordinator has tasks of the campaign to hand out or to wait for.
    pub(crate) fn is_under_way(&self, name: &str) -> bool {
        self.progress.iter().any(|experiment| {
            let is_live =
                self.served.includes(experiment.campaign()) && !experiment.tally.cancelled;
            experiment.tally.campaign == name && is_live && !experiment.is_complete()
        })
    }

    /// Makes a version its campaign's current one, and tells its followers the `note`.
    pub(crate) fn activate(
        &mut self,
        version: VersionId,
        options: SubmitOptions,
        note: Option<&str>,
    ) -> Result<(), StoreError> {
        let known = self.store.database().campaigns()?;
        let campaign = CampaignId(self.store.activate(version.0, options.retry_failed)?);
        self.health.start_afresh(campaign, options.max_failures);
        self.warned_of.retain(|kind| kind.campaign != campaign);
        self.served.add(campaign);
        self.reload()?;
        if let Some(note) = note {
            self.warn(campaign, note);
        }
        self.warn_of_late_proofs(campaign);
        self.hint_at_twin(&known)
    }

    /// A renamed file is a campaign that was not `known`, and doubles the rows of the old one.
    fn hint_at_twin(&self, known: &[String]) -> Result<(), StoreError> {
        let database = self.store.database();
        for name in database.campaigns()? {
            if !known.contains(&name)
                && let Some(twin) = database.twin_of(&name)?
            {
                log::info!(
                    "{name} has the same tasks as {twin}; if that is its old name, \
                     `linelab forget DB {twin}` drops it"
                );
            }
        }
        Ok(())
    }

    /// The campaigns with chosen tasks that have not ended.
    pub(super) fn incomplete_campaigns(&self) -> BTreeSet<CampaignId> {
        let incomplete = self.progress.iter().filter(|one| !one.is_complete());
        incomplete.map(|experiment| experiment.campaign()).collect()
    }

    /// Once a campaign is complete, says how many of its proofs came after their time limit.
    pub(super) fn warn_of_late_proofs(&self, campaign: CampaignId) {
        let mut late = 0;
        for experiment in self.experiments_of(campaign) {
            if !experiment.is_complete() {
                return;
            }
            late += experiment.late;
        }
        if late > 0 {
            log::warn!(
                "{}: {late} proofs came after their time limit; \
                 the view `results` marks them as `late`",
                printable(self.name_of(campaign))
            );
        }
    }

    pub(crate) fn cancel(&mut self, name: &str) -> Result<Result<(), UnknownCampaign>, StoreError> {
        let exists = self.store.cancel(name)?;
        if !exists {
            let known = self.store.database().campaigns()?;
            let message = unknown("campaign", name, known.iter().map(String::as_str));
            return Ok(Err(UnknownCampaign(message)));
        }
        self.reload()?;
        Ok(Ok(()))
    }

    /// Whether a request about one campaign by its name, or about all, is about this one.
    pub(super) fn is_wanted(&self, campaign: CampaignId, wanted: Option<&str>) -> bool {
        wanted.is_none_or(|name| name == self.name_of(campaign))
    }

    /// Rebuilds the queue and the progress from the database. Leases on tasks that nobody wants
    /// any more end.
    pub(super) fn reload(&mut self) -> Result<(), StoreError> {
        let mut queue = Queue::default();
        let mut still_wanted = HashSet::new();
        self.store.each_pending_task(|pending| {
            let queued = Queued::new(pending)?;
            if let Some(lease) = self.leases.get_mut(&queued.task) {
                // The lease counts towards the first campaign that wants the task.
                if still_wanted.insert(queued.task) {
                    lease.campaign = queued.campaign;
                    queue.note_lease(queued.campaign, lease.class.slots);
                }
            } else if self.served.includes(queued.campaign) {
                queue.push_back(queued);
            }
            Ok(())
        })?;
        for task in self.leased_tasks(|task, _| !still_wanted.contains(&task)) {
            self.release(task)?;
        }
        queue.sort();
        self.queue = queue;
        self.progress = self.store.database().progress()?;
        self.has_news = true;
        Ok(())
    }

    pub(crate) fn status(&mut self, request: &StatusRequest) -> Result<StatusReply, StoreError> {
        let workers = self.workers.values().map(ConnectedWorker::status);
        let campaign = status::wanted_campaign(request);
        let leased_slots = self.queue.leased_slots(|one| self.is_wanted(one, campaign));
        let database = self.store.database();
        let mut reply = status::reply(database, &self.progress, workers, leased_slots, request)?;
        reply.waiting = self.why_tasks_wait(campaign);
        reply.is_stuck = !reply.waiting.is_empty() && self.is_stuck(campaign);
        if reply.is_stuck {
            // A run that hears this may end before the next tick.
            self.warn_of_stranded_tasks();
        }
        reply.warnings = self.warnings(campaign);
        Ok(reply)
    }
}
