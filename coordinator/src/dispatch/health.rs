//! Telling a broken worker from tasks that fail anywhere.
//!
//! A worker that fails several tasks of a method in a row goes on trial, if another worker can be a
//! witness. It gets no more tasks of that method, and one that it failed runs again elsewhere. If
//! that one is solved, the worker is set aside, and all its failures in the row run again. If it
//! fails again, the worker goes on. The trial of a worker that has solved nothing waits a while for
//! a witness to join.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use linelab_results::{CampaignId, TaskId, WorkerId};

use super::queue::{Class, Lane};
use super::state::Newcomers;

/// So many failures in a row put a worker on trial that has solved no task of the method. Fewer
/// would pause sound workers more often, and more would let a broken one fail more tasks.
const FAILURES_OF_A_NEWCOMER: usize = 3;
/// The same for one that has solved some. It is higher, so that a solver that fails now and then by
/// chance hardly ever costs a worker.
const FAILURES_AFTER_SUCCESS: usize = 10;
/// How long a trial waits for a worker that may have been started along with the suspect. A solver
/// that fails everywhere ends that much later.
const WAIT_FOR_WORKER: Duration = Duration::from_secs(5);
/// How long it waits for another Slurm job. More outlasts a longer queue, while a node stands idle.
const WAIT_FOR_JOB: Duration = Duration::from_secs(300);
/// Once so many workers have only failed, the solver is the likelier cause, and no trial waits.
const FAILING_WORKERS_TO_STOP_WAITING: usize = 3;

/// What has gone wrong in each campaign since it was last submitted.
#[derive(Default)]
pub(super) struct Health(HashMap<CampaignId, CampaignHealth>);

#[derive(Default)]
pub(super) struct CampaignHealth {
    /// The tasks that have failed, and were not taken back.
    pub failures: u64,
    pub max_failures: Option<u64>,
    /// What the log has said of it.
    pub warnings: Vec<String>,
    pub methods: HashMap<Arc<str>, MethodHealth>,
}

impl Health {
    pub(super) fn start_afresh(&mut self, campaign: CampaignId, max_failures: Option<u64>) {
        let fresh = CampaignHealth {
            max_failures,
            ..CampaignHealth::default()
        };
        self.0.insert(campaign, fresh);
    }

    pub(super) fn of(&mut self, campaign: CampaignId) -> &mut CampaignHealth {
        self.0.entry(campaign).or_default()
    }

    pub(super) fn of_method(&mut self, campaign: CampaignId, class: &Class) -> &mut MethodHealth {
        let methods = &mut self.of(campaign).methods;
        methods.entry(class.method.clone()).or_default()
    }

    pub(super) fn warnings(&self, campaign: CampaignId) -> &[String] {
        self.0.get(&campaign).map_or(&[], |health| &health.warnings)
    }

    pub(super) fn methods(&mut self) -> impl Iterator<Item = &mut MethodHealth> {
        let campaigns = self.0.values_mut();
        campaigns.flat_map(|campaign| campaign.methods.values_mut())
    }

    fn of_lane(&self, lane: &Lane) -> Option<&MethodHealth> {
        self.0.get(&lane.campaign)?.methods.get(&lane.class.method)
    }

    /// Whether the worker is on trial or set aside for a lane's tasks.
    pub(super) fn bars(&self, worker: WorkerId, lane: &Lane) -> bool {
        self.of_lane(lane).is_some_and(|method| method.bars(worker))
    }

    pub(super) fn has_set_aside(&self, worker: WorkerId, lane: &Lane) -> bool {
        self.of_lane(lane)
            .is_some_and(|method| method.has_set_aside(worker))
    }
}

/// How the workers have fared with one method of one campaign.
#[derive(Default)]
pub(super) struct MethodHealth {
    records: HashMap<WorkerId, Record>,
    trials: Vec<Trial>,
    /// When the first trial since the last decided one began. All share one wait for a witness.
    undecided_since: Option<Instant>,
}

#[derive(Default)]
struct Record {
    has_solved: bool,
    /// Since its last success, oldest first.
    failures: Vec<Failure>,
    /// Each doubles the failures that the next trial takes, so a sound worker is seldom paused.
    acquittals: u32,
    is_set_aside: bool,
}

impl Record {
    fn is_suspect(&self) -> bool {
        let at_first = if self.has_solved {
            FAILURES_AFTER_SUCCESS
        } else {
            FAILURES_OF_A_NEWCOMER
        };
        self.failures.len() >= at_first << self.acquittals
    }
}

#[derive(Clone)]
pub(super) struct Failure {
    pub task: TaskId,
    pub class: Class,
}

struct Trial {
    worker: WorkerId,
    /// The one of its failures that runs again elsewhere.
    probe: Failure,
}

/// A worker that has just been set aside.
pub(super) struct Verdict {
    pub worker: WorkerId,
    /// Its failures but for the one that another worker has solved.
    pub failed: Vec<TaskId>,
}

impl MethodHealth {
    /// Whether no task has ended yet.
    pub(super) fn is_untried(&self) -> bool {
        self.records.is_empty()
    }

    pub(super) fn has_set_aside(&self, worker: WorkerId) -> bool {
        let record = self.records.get(&worker);
        record.is_some_and(|record| record.is_set_aside)
    }

    pub(super) fn has_solved(&self, worker: WorkerId) -> bool {
        let record = self.records.get(&worker);
        record.is_some_and(|record| record.has_solved)
    }

    fn bars(&self, worker: WorkerId) -> bool {
        self.has_set_aside(worker) || self.trials.iter().any(|trial| trial.worker == worker)
    }

    /// Whether there is reason to hope that the worker solves what another has failed.
    pub(super) fn is_witness(&self, worker: WorkerId) -> bool {
        let record = self.records.get(&worker);
        !self.bars(worker) && record.is_none_or(|record| record.has_solved)
    }

    /// Whether the suspect's trial may go on without a witness, since one may yet come.
    pub(super) fn may_await_witness(&self, suspect: WorkerId, newcomers: Newcomers) -> bool {
        let longest_wait = match newcomers {
            Newcomers::Impossible => return false,
            Newcomers::MayJoin => WAIT_FOR_WORKER,
            Newcomers::Expected => WAIT_FOR_JOB,
        };
        let has_time = self
            .undecided_since
            .is_none_or(|since| since.elapsed() < longest_wait);
        let records = self.records.values();
        let failing = records.filter(|record| !record.has_solved && !record.is_set_aside);
        has_time && !self.has_solved(suspect) && failing.count() < FAILING_WORKERS_TO_STOP_WAITING
    }

    fn note_decision(&mut self) {
        self.undecided_since = (!self.trials.is_empty()).then(Instant::now);
    }

    fn end_trial_by(&mut self, task: TaskId) -> Option<Trial> {
        let mut trials = self.trials.iter();
        let index = trials.position(|trial| trial.probe.task == task)?;
        Some(self.trials.swap_remove(index))
    }

    /// Notes a task that has not failed. If it was a probe, the worker that failed it is set aside.
    pub(super) fn note_success(&mut self, worker: WorkerId, task: TaskId) -> Option<Verdict> {
        let trial = self.end_trial_by(task);
        let is_on_trial = self.bars(worker);
        let record = self.records.entry(worker).or_default();
        record.has_solved = true;
        // A task that it had begun before its trial does not excuse its failures.
        if !is_on_trial {
            record.failures.clear();
        }
        let broken = trial.filter(|trial| trial.worker != worker)?.worker;
        self.note_decision();
        let record = self.records.entry(broken).or_default();
        record.is_set_aside = true;
        let failures = std::mem::take(&mut record.failures);
        Some(Verdict {
            worker: broken,
            failed: failures.iter().map(|failure| failure.task).collect(),
        })
    }

    /// Notes a failed task. Returns whether it was a probe, whose trial then ends.
    pub(super) fn note_failure(&mut self, worker: WorkerId, failure: Failure) -> bool {
        let trial = self.end_trial_by(failure.task);
        let record = self.records.entry(worker).or_default();
        match &trial {
            Some(trial) if record.has_solved => {
                self.records.entry(trial.worker).or_default().acquittals += 1;
                self.note_decision();
            }
            // A worker that has solved nothing may be broken too, so its failure acquits nobody.
            _ => record.failures.push(failure),
        }
        trial.is_some()
    }

    /// Puts each suspect on trial for whose last failure `has_witness` holds. Returns the probes,
    /// which must run again.
    pub(super) fn open_trials(
        &mut self,
        has_witness: impl Fn(&Self, WorkerId, &Class) -> bool,
        suspects: &[WorkerId],
    ) -> Vec<TaskId> {
        let mut probes = Vec::new();
        for &worker in suspects {
            let Some(record) = self.records.get(&worker) else {
                continue;
            };
            let is_due = record.is_suspect() && !self.bars(worker);
            let last = record.failures.last();
            if !is_due || !last.is_some_and(|last| has_witness(self, worker, &last.class)) {
                continue;
            }
            let record = self.records.entry(worker).or_default();
            if let Some(probe) = record.failures.pop() {
                probes.push(probe.task);
                self.trials.push(Trial { worker, probe });
                self.undecided_since.get_or_insert_with(Instant::now);
            }
        }
        probes
    }

    /// Every worker that has ended a task.
    pub(super) fn workers(&self) -> Vec<WorkerId> {
        self.records.keys().copied().collect()
    }

    /// Ends the trials that nobody could decide any more. Returns whether there were any.
    pub(super) fn end_trials_without_witness(
        &mut self,
        has_witness: impl Fn(&Self, WorkerId, &Class) -> bool,
    ) -> bool {
        let mut hopeless = Vec::new();
        for trial in &self.trials {
            if !has_witness(self, trial.worker, &trial.probe.class) {
                hopeless.push(trial.worker);
            }
        }
        self.trials
            .retain(|trial| !hopeless.contains(&trial.worker));
        !hopeless.is_empty()
    }
}
