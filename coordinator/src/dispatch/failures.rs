//! Acting on failed tasks: showing the first, setting broken workers aside, and giving up.

use std::collections::{BTreeSet, HashMap};

use linelab_core::input::printable;
use linelab_results::{CampaignId, Status, StoreError, TaskId, WorkerId};

use super::health::{Failure, MethodHealth, Verdict};
use super::queue::Class;
use super::state::{Newcomers, State};
use super::workers::ConnectedWorker;

/// A task that has just got its result.
pub(super) struct Ended {
    pub task: TaskId,
    pub campaign: CampaignId,
    pub class: Class,
    pub worker: WorkerId,
    pub status: Status,
}

impl State {
    pub(super) fn draw_conclusions(&mut self, ended: Ended) -> Result<(), StoreError> {
        if ended.status == Status::Failed {
            self.note_failure(ended)
        } else {
            self.note_success(&ended)
        }
    }

    fn note_success(&mut self, ended: &Ended) -> Result<(), StoreError> {
        let method = self.health.of_method(ended.campaign, &ended.class);
        let is_new_witness = !method.has_solved(ended.worker);
        if let Some(verdict) = method.note_success(ended.worker, ended.task) {
            self.set_aside(ended, verdict)?;
        }
        if is_new_witness {
            let suspects = self
                .health
                .of_method(ended.campaign, &ended.class)
                .workers();
            self.open_trials(ended.campaign, &ended.class, &suspects)?;
        }
        Ok(())
    }

    fn note_failure(&mut self, ended: Ended) -> Result<(), StoreError> {
        let campaign = ended.campaign;
        self.health.of(campaign).failures += 1;
        let method = self.health.of_method(campaign, &ended.class);
        if method.has_set_aside(ended.worker) {
            return self.take_back(campaign, ended.task);
        }
        let is_first = method.is_untried();
        let failure = Failure {
            task: ended.task,
            class: ended.class.clone(),
        };
        let has_ended_trial = method.note_failure(ended.worker, failure);
        // The worker that was on trial can take tasks again.
        self.has_news |= has_ended_trial;
        if is_first && let Some(line) = self.store.database().failure(campaign, ended.task)? {
            let method = &ended.class.method;
            self.warn(
                campaign,
                &format!("the first task of `{method}` failed: {line}"),
            );
        }
        self.open_trials(campaign, &ended.class, &[ended.worker])?;
        self.stop_at_max_failures(campaign)
    }

    fn open_trials(
        &mut self,
        campaign: CampaignId,
        class: &Class,
        suspects: &[WorkerId],
    ) -> Result<(), StoreError> {
        let method = self.health.of_method(campaign, class);
        let has_witness = witness_among(&self.workers, self.newcomers);
        for probe in method.open_trials(has_witness, suspects) {
            log::info!(
                "a worker that keeps failing `{}` pauses, so that another can try task {}",
                printable(&class.method),
                probe.0
            );
            self.take_back(campaign, probe)?;
        }
        Ok(())
    }

    pub(super) fn end_trials_without_witness(&mut self) {
        for method in self.health.methods() {
            let has_witness = witness_among(&self.workers, self.newcomers);
            self.has_news |= method.end_trials_without_witness(has_witness);
        }
    }

    /// `probe` is the task that the broken worker failed, and another has solved.
    fn set_aside(&mut self, probe: &Ended, verdict: Verdict) -> Result<(), StoreError> {
        // The last goes back first, so that they end up in their order.
        for &task in verdict.failed.iter().rev() {
            self.take_back(probe.campaign, task)?;
        }
        if let Some(worker) = self.workers.values().find(|one| one.id == verdict.worker) {
            self.jobs.note_set_aside(&worker.profile);
        }
        let name = self.store.worker_name(verdict.worker)?;
        let method = &probe.class.method;
        let count = verdict.failed.len() + 1;
        let task = probe.task.0;
        let warning = format!(
            "worker {name} is set aside for `{method}`: it failed {count} tasks in a row, and \
             another worker solved one of them (task {task}), so they all go to other workers; \
             the view `attempts` has the cause"
        );
        self.warn(probe.campaign, &warning);
        Ok(())
    }

    /// Puts a failed task first in the queue again.
    fn take_back(&mut self, campaign: CampaignId, task: TaskId) -> Result<(), StoreError> {
        let had_failed = self.change_task(task, |store| store.reopen_failed_task(task))?;
        if !had_failed {
            return Ok(());
        }
        let health = self.health.of(campaign);
        health.failures = health.failures.saturating_sub(1);
        self.note_return(task);
        // Other campaigns may share the task, but the worker is barred in this one.
        let mut wishes = self.wishes_for(task)?.into_iter();
        let Some(own) = wishes.find(|wish| wish.campaign == campaign) else {
            return self.queue_for_others(task, campaign);
        };
        self.queue.push_front(own);
        self.taken_back.entry(campaign).or_default().push(task);
        self.has_news = true;
        Ok(())
    }

    /// Withdraws a campaign that has had as many failures as its user allows.
    fn stop_at_max_failures(&mut self, campaign: CampaignId) -> Result<(), StoreError> {
        let health = self.health.of(campaign);
        let failures = health.failures;
        if health.max_failures.is_none_or(|most| failures < most) {
            return Ok(());
        }
        if self.experiments_of(campaign).all(|one| one.is_complete()) {
            return Ok(());
        }
        let warning = format!("stopped after {failures} failed tasks, as --max-failures asks");
        self.warn(campaign, &warning);
        self.store.cancel(self.name_of(campaign))?;
        self.withdraw(campaign)
    }

    /// Tells the log, and the clients that follow the campaign.
    pub(super) fn warn(&mut self, campaign: CampaignId, warning: &str) {
        let line = format!("{}: {warning}", self.name_of(campaign));
        log::warn!("{}", printable(&line));
        self.health.of(campaign).warnings.push(line);
    }

    /// The warnings about one campaign, or about all.
    pub(super) fn warnings(&self, wanted: Option<&str>) -> Vec<String> {
        let campaigns: BTreeSet<_> = self.progress.iter().map(|one| one.campaign()).collect();
        let mut warnings = Vec::new();
        for campaign in campaigns {
            if self.is_wanted(campaign, wanted) {
                warnings.extend_from_slice(self.health.warnings(campaign));
            }
        }
        warnings
    }
}

/// A test of whether another of these workers, or one that may yet come, could run a suspect's
/// task and decide its trial.
fn witness_among(
    workers: &HashMap<String, ConnectedWorker>,
    newcomers: Newcomers,
) -> impl Fn(&MethodHealth, WorkerId, &Class) -> bool {
    move |method, suspect, class| {
        let mut others = workers.values().filter(|worker| worker.id != suspect);
        others.any(|worker| method.is_witness(worker.id) && worker.can_run(class))
            || method.may_await_witness(suspect, newcomers)
    }
}
