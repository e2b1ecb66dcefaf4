//! Campaigns that come, change and go, and how far they are.

use std::collections::BTreeSet;

use linelab_core::input::{printable, unknown};
use linelab_proto::{StatusReply, StatusRequest};
use linelab_results::{CampaignId, StoreError, TaskId};

use super::queue::{Queue, Queued};
use super::state::{Served, State};
use super::workers::ConnectedWorker;
use crate::status;

/// The database has no campaign of some name. The text says so, and suggests the nearest.
pub(crate) struct UnknownCampaign(pub String);

impl State {
    /// Reads the progress. With `resume`, it goes on with every campaign that the database has.
    pub(super) fn load(&mut self, resume: bool) -> Result<(), StoreError> {
        self.progress = self.store.database().progress()?;
        if !resume {
            return Ok(());
        }
        self.served = Served::All;
        if !self.incomplete_campaigns().is_empty() {
            self.store.each_pending_task(|pending| {
                self.queue.push_back(Queued::new(pending)?);
                Ok(())
            })?;
            self.queue.sort();
        }
        Ok(())
    }

    /// Whether this coordinator has tasks of the campaign to hand out or to wait for.
    pub(crate) fn is_under_way(&self, name: &str) -> bool {
        self.progress.iter().any(|experiment| {
            let is_live =
                self.served.includes(experiment.campaign()) && !experiment.tally.cancelled;
            experiment.tally.campaign == name && is_live && !experiment.is_complete()
        })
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
        let named = self.progress.iter().find(|one| one.tally.campaign == name);
        if let Some(experiment) = named {
            self.withdraw(experiment.campaign())?;
        }
        Ok(Ok(()))
    }

    /// Follows the database, in which the campaign has just been cancelled.
    pub(super) fn withdraw(&mut self, campaign: CampaignId) -> Result<(), StoreError> {
        self.set_cancelled(campaign, true);
        self.replace_tasks(campaign, Queue::default())
    }

    pub(super) fn set_cancelled(&mut self, campaign: CampaignId, cancelled: bool) {
        for experiment in &mut self.progress {
            if experiment.campaign() == campaign {
                experiment.set_cancelled(cancelled);
            }
        }
    }

    /// Whether a request about one campaign by its name, or about all, is about this one.
    pub(super) fn is_wanted(&self, campaign: CampaignId, wanted: Option<&str>) -> bool {
        wanted.is_none_or(|name| name == self.name_of(campaign))
    }

    /// Gives a campaign that has changed the tasks that `queue` has for it, in place of its own.
    pub(super) fn replace_tasks(
        &mut self,
        campaign: CampaignId,
        queue: Queue,
    ) -> Result<(), StoreError> {
        self.queue.replace_lanes(campaign, queue);
        for task in self.leased_tasks(|_, lease| lease.campaign == campaign) {
            self.review_lease(task, campaign)?;
        }
        for task in self.taken_back.remove(&campaign).unwrap_or_default() {
            self.queue_for_others(task, campaign)?;
        }
        self.has_news = true;
        Ok(())
    }

    /// If the campaign has stopped waiting for a leased task, the lease counts towards another one
    /// that does, or else ends.
    fn review_lease(&mut self, task: TaskId, campaign: CampaignId) -> Result<(), StoreError> {
        let wishes = self.wishes_for(task)?;
        if wishes.iter().any(|wish| wish.campaign == campaign) {
            return Ok(());
        }
        let Some(heir) = wishes.first() else {
            return self.requeue(task);
        };
        if let Some(lease) = self.leases.get_mut(&task) {
            self.queue.note_release(campaign, lease.class.slots);
            self.queue.note_lease(heir.campaign, lease.class.slots);
            lease.campaign = heir.campaign;
        }
        Ok(())
    }

    /// The task, once for each live campaign that waits for it.
    pub(super) fn wishes_for(&self, task: TaskId) -> Result<Vec<Queued>, StoreError> {
        let mut wishes: Vec<Queued> = Vec::new();
        self.store.each_wish_for(task, |pending| {
            if wishes.iter().all(|wish| wish.campaign != pending.campaign) {
                wishes.push(Queued::new(pending)?);
            }
            Ok(())
        })?;
        Ok(wishes)
    }

    /// Puts a task last in the queue of each campaign that waits for it, but for the one given.
    pub(super) fn queue_for_others(
        &mut self,
        task: TaskId,
        campaign: CampaignId,
    ) -> Result<(), StoreError> {
        for wish in self.wishes_for(task)? {
            if wish.campaign != campaign && self.served.includes(wish.campaign) {
                self.queue.push_back(wish);
                self.has_news = true;
            }
        }
        Ok(())
    }

    /// All of the reply that takes no look at the database.
    pub(crate) fn status(&mut self, request: &StatusRequest) -> StatusReply {
        let workers = self.workers.values().map(ConnectedWorker::status);
        let campaign = status::wanted_campaign(request);
        let leased_slots = self.queue.leased_slots(|one| self.is_wanted(one, campaign));
        let mut reply = status::reply(&self.progress, workers, leased_slots, request);
        reply.waiting = self.why_tasks_wait(campaign);
        reply.is_stuck = !reply.waiting.is_empty() && self.is_stuck(campaign);
        if reply.is_stuck {
            // A run that hears this may end before the next tick.
            self.warn_of_stranded_tasks();
        }
        reply.warnings = self.warnings(campaign);
        reply
    }
}
