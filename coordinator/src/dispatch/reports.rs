//! Recording how attempts ended. A task gets one result, however often and however late it is
//! reported.

use linelab_external::{Description, Record};
use linelab_proto::{Attempt, Ending, ReportReply, ReportRequest};
use linelab_results::{
    CampaignId, CommandDetails, Loss, StoreError, StoredRun, TaskId, TaskResult, TaskSpec, WorkerId,
};

use super::lease::stamp;
use super::state::State;
use super::workers::UnknownWorker;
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
        match attempt.ending() {
            Ending::Returned if holds_lease => self.requeue(task),
            Ending::Killed if holds_lease => {
                self.lose(task, reporter.id, Loss::SolverKilled, &attempt.reason)
            }
            // The task was taken back from this worker already.
            Ending::Returned | Ending::Killed => Ok(()),
            // An answer is welcome even after its lease has ended.
            Ending::Optimal | Ending::Infeasible | Ending::Unproved | Ending::Failed => {
                self.record(task, reporter, attempt)
            }
        }
    }

    /// Makes the attempt its task's result, unless the task has one, is not the one attempted, or
    /// is not one that this worker can run.
    fn record(
        &mut self,
        task: TaskId,
        reporter: &Reporter,
        mut attempt: Attempt,
    ) -> Result<(), StoreError> {
        let Some(spec) = self.store.unended_task(task.0)? else {
            return Ok(());
        };
        if stamp(&spec) != attempt.stamp {
            return Ok(());
        }
        if !self.can_run(reporter.name, &Needs::of(spec.work())?) {
            return Ok(());
        }
        if let Some(worker) = self.workers.get_mut(reporter.name) {
            worker.results += 1;
        }
        let details = take_command_details(&spec, &mut attempt)?;
        let result = self.judge(&spec, attempt)?;
        self.finish(task, reporter.id, &result, spec.limits.seconds)?;
        match details {
            Some(details) => self.store.add_command_details(task, &details),
            None => Ok(()),
        }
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
        self.store.add_reading(run, spec, &result, &warning)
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
        let verdict = self.instances.check(
            self.store.database(),
            &spec.problem,
            &spec.instance,
            &serde_json::from_str(&spec.params)?,
            solution,
        )?;
        Ok(judge::checked_result(attempt, Some(verdict)))
    }

    fn finish(
        &mut self,
        task: TaskId,
        worker: WorkerId,
        result: &TaskResult,
        time_limit: f64,
    ) -> Result<(), StoreError> {
        for (campaign, experiment) in self.store.add_result(task.0, worker.0, result)? {
            let campaign = CampaignId(campaign);
            let mut all = self.progress.iter_mut();
            if let Some(progress) = all.find(|progress| progress.is_of(campaign, &experiment)) {
                progress.count_result(result.status, result.wall_seconds, time_limit);
                self.warn_of_late_proofs(campaign);
            }
        }
        self.release(task)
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
        // A failure is never late, whatever its limit.
        self.finish(task, worker, &result, f64::INFINITY)
    }
}

/// Takes out of an attempt what only a user's own solver gives.
fn take_command_details(
    spec: &TaskSpec,
    attempt: &mut Attempt,
) -> Result<Option<CommandDetails>, StoreError> {
    let Some(command) = &spec.command else {
        return Ok(None);
    };
    let mut details = CommandDetails::default();
    if Record::open(&attempt.output).is_ok_and(|record| record.is_whole()) {
        let solver = serde_json::from_str(command)?;
        details.run_key = Some(earlier_runs::run_key(spec, &solver));
    }
    details.output = std::mem::take(&mut attempt.output);
    details.warning = std::mem::take(&mut attempt.warning);
    details.program = std::mem::take(&mut attempt.program);
    details.program_hash = std::mem::take(&mut attempt.program_hash);
    Ok(Some(details))
}
