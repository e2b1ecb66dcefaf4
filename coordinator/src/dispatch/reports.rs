//! Recording how attempts ended. A task gets one result, however often and however late it is
//! reported, and one more for each rerun.

use linelab_external::{Description, Record};
use linelab_proto::{Attempt, Ending, ReportReply, ReportRequest};
use linelab_results::{
    CommandDetails, Loss, Status, StoreError, StoredRun, StoredTask, TaskId, TaskResult, TaskSpec,
    WorkerId,
};

use super::failures::Ended;
use super::lease::stamp;
use super::queue::Queued;
use super::state::State;
use super::workers::UnknownWorker;
use crate::campaign::namesakes::{may_have_namesake, params_of_case};
use crate::capability::Needs;
use crate::{earlier_runs, judge};

/// A task is set aside after this many lost attempts. More lets it outlast a run of bad luck, and
/// lets one that kills workers kill more.
const MAX_LOSSES: u32 = 5;

/// The worker that a report comes from.
struct Reporter<'a> {
    id: WorkerId,
    name: &'a str,
}

impl State {
    pub(crate) fn report(
        &mut self,
        request: ReportRequest,
    ) -> Result<Result<ReportReply, UnknownWorker>, StoreError> {
        let name = request.worker.as_str();
        let Some(id) = self.hear_from(name) else {
            return Ok(Err(UnknownWorker));
        };
        for attempt in request.attempts {
            self.take_attempt(&Reporter { id, name }, attempt)?;
        }
        if request.leaving {
            for task in self.leased_tasks(|_, lease| lease.worker == name) {
                self.requeue(task)?;
            }
            self.workers.remove(name);
        }
        Ok(Ok(ReportReply {}))
    }

    fn take_attempt(&mut self, reporter: &Reporter, attempt: Attempt) -> Result<(), StoreError> {
        let task = TaskId(attempt.task);
        let lease = self.leases.get(&task);
        let holds_lease = lease.is_some_and(|lease| lease.worker == reporter.name);
        // A second report of an earlier attempt has another stamp.
        let leased_stamp = lease.and_then(|lease| lease.stamp);
        let is_of_lease = holds_lease && leased_stamp.is_none_or(|stamp| stamp == attempt.stamp);
        match attempt.ending() {
            Ending::Returned if holds_lease => self.requeue(task),
            Ending::Killed if holds_lease => {
                self.lose(task, reporter.id, Loss::SolverKilled, &attempt.reason)
            }
            // The task was taken back from this worker already.
            Ending::Returned | Ending::Killed => Ok(()),
            // An answer is welcome even after its lease has ended.
            Ending::Optimal | Ending::Infeasible | Ending::Unproved | Ending::Failed => {
                self.record(task, reporter, attempt)?;
                // An answer that was of no use ends its lease too, as when the result that a rerun
                // was to replace has been dropped meanwhile.
                if is_of_lease && self.leases.contains_key(&task) {
                    self.requeue(task)?;
                }
                Ok(())
            }
        }
    }

    /// Makes the attempt its task's result, unless the task needs none, is not the one attempted,
    /// or is not one that this worker can run.
    fn record(
        &mut self,
        task: TaskId,
        reporter: &Reporter,
        mut attempt: Attempt,
    ) -> Result<(), StoreError> {
        let Some(stored) = self.store.unended(task)? else {
            return Ok(());
        };
        if stamp(&stored) != attempt.stamp {
            return Ok(());
        }
        if !self.can_run(
            reporter.name,
            &Needs::of(stored.spec.work(), stored.metering)?,
        ) {
            return Ok(());
        }
        let details = take_command_details(&stored, &mut attempt)?;
        let result = self.judge(&stored.spec, attempt)?;
        if let Some(worker) = self.workers.get_mut(reporter.name) {
            worker.results += 1;
            if result.status != Status::Failed {
                self.jobs.note_success(&worker.profile);
            }
        }
        self.finish(task, &stored, reporter.id, &result, details)
    }

    /// Makes what was read from the stored output of `run` the result of `spec`.
    pub(crate) fn record_reading(
        &mut self,
        run: &StoredRun,
        spec: &TaskSpec,
        mut attempt: Attempt,
    ) -> Result<(), StoreError> {
        let warning = std::mem::take(&mut attempt.warning);
        let result = self.judge(spec, attempt)?;
        let Some(task) = self.store.task_of_reading(run, spec)? else {
            return self.store.add_reading(run, spec, &result, &warning);
        };
        self.change_task(task, |store| {
            store.add_reading(run, spec, &result, &warning)
        })?;
        if self.store.unended(task)?.is_none() {
            self.release(task)?;
        }
        Ok(())
    }

    /// The task with the campaign that it counts for, unless none waits for it.
    fn as_wanted(&self, task: TaskId) -> Result<Option<Queued>, StoreError> {
        let Some(lease) = self.leases.get(&task) else {
            return self.store.pending_task(task, Queued::new);
        };
        Ok(Some(Queued {
            task,
            campaign: lease.campaign,
            class: lease.class.clone(),
            place: lease.place,
        }))
    }

    fn judge(&mut self, spec: &TaskSpec, attempt: Attempt) -> Result<TaskResult, StoreError> {
        if let Some(command) = &spec.command {
            let solver: Description = serde_json::from_str(command)?;
            if !solver.basic.checked {
                return Ok(judge::unchecked_result(attempt, &solver));
            }
        }
        let Some(solution) = &attempt.solution else {
            return Ok(judge::checked_result(attempt, None));
        };
        let mut params = serde_json::from_str(&spec.params)?;
        if may_have_namesake(&params) {
            params = params_of_case(&spec.problem, spec.instance, spec.case_key, &params);
        }
        let verdict = self.instances.check(
            self.store.database(),
            &spec.problem,
            &spec.instance,
            &params,
            solution,
        )?;
        Ok(judge::checked_result(attempt, Some(verdict)))
    }

    fn finish(
        &mut self,
        task: TaskId,
        stored: &StoredTask,
        worker: WorkerId,
        result: &TaskResult,
        details: Option<CommandDetails>,
    ) -> Result<(), StoreError> {
        let wanted = self.as_wanted(task)?;
        // A campaign that was stopped for its failures takes no further ones, and a rerun that was
        // given up replaces no result.
        if wanted.is_none() && (result.status == Status::Failed || stored.old_result.is_some()) {
            return Ok(());
        }
        let were_incomplete = self.incomplete_campaigns();
        if stored.is_rerun {
            self.store.drop_fingerprints()?;
        }
        self.change_task(task, |store| {
            if stored.is_rerun {
                return store.end_rerun(task, worker, result);
            }
            store.end_task(task, worker, result)
        })?;
        for campaign in were_incomplete {
            self.warn_of_late_proofs(campaign);
        }
        if let Some(details) = details {
            self.store.add_command_details(task, &details)?;
        }
        self.release(task)?;
        let Some(wanted) = wanted else {
            return Ok(());
        };
        self.draw_conclusions(Ended {
            task,
            campaign: wanted.campaign,
            class: wanted.class,
            worker,
            status: result.status,
        })
    }

    /// Records a lost attempt. The task is tried again, or fails if it was lost too often.
    pub(super) fn lose(
        &mut self,
        task: TaskId,
        worker: WorkerId,
        loss: Loss,
        log: &str,
    ) -> Result<(), StoreError> {
        let losses = self.store.add_loss(task.0, worker.0, loss, log)?;
        if losses < MAX_LOSSES {
            return self.requeue(task);
        }
        let last = match loss {
            Loss::Worker => "its worker was lost",
            Loss::SolverKilled => log,
        };
        let cause = format!("set aside after {losses} lost attempts; the last time, {last}");
        let attempt = Attempt::default().end(Ending::Failed, cause);
        let result = judge::checked_result(attempt, None);
        match self.store.unended(task)? {
            Some(stored) => self.finish(task, &stored, worker, &result, None),
            None => self.release(task),
        }
    }
}

/// Takes out of an attempt what only a user's own solver gives.
fn take_command_details(
    stored: &StoredTask,
    attempt: &mut Attempt,
) -> Result<Option<CommandDetails>, StoreError> {
    let Some(command) = &stored.spec.command else {
        return Ok(None);
    };
    let mut details = CommandDetails::default();
    if Record::open(&attempt.output).is_ok_and(|record| record.is_whole()) {
        let solver = serde_json::from_str(command)?;
        details.run_key = Some(earlier_runs::run_key(
            &stored.spec,
            stored.repeat,
            stored.metering,
            &solver,
        ));
    }
    details.output = std::mem::take(&mut attempt.output);
    details.warning = std::mem::take(&mut attempt.warning);
    details.program = std::mem::take(&mut attempt.program);
    details.program_hash = std::mem::take(&mut attempt.program_hash);
    Ok(Some(details))
}
