//! Carries out what the launcher decides.

use std::time::{Duration, Instant};

use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use super::closing::{Closing, Step};
use super::commands::{Slurm, no_answer};
use super::error::SlurmError;
use super::launcher::{Action, Launcher, Terms};
use super::options::SlurmOptions;
use super::request::Request;
use super::user_options::RefusedOption;
use super::work::{Placement, Work};
use crate::Coordinator;
use crate::dispatch::Newcomers;

/// How often the launcher looks at the coordinator's demand, which costs Slurm nothing.
const TICK: Duration = Duration::from_millis(500);
/// How long a `sbatch` that is under way at the end may go on. Once it is killed, the closing must
/// watch for its job.
const LAST_SUBMISSION_WITHIN: Duration = Duration::from_secs(5);
/// How long the closing may take. A longer time outlasts a busier controller, while a user waits.
const CLOSING_WITHIN: Duration = Duration::from_secs(60);

/// The worker jobs of one coordinator. [`SlurmJobs::cancel`] must follow [`SlurmJobs::keep`],
/// however that ends.
pub struct SlurmJobs {
    slurm: Slurm,
    launcher: Launcher,
    placement: Placement,
    /// As of the last step.
    work: Work,
    started: Instant,
}

impl SlurmJobs {
    /// Checks the options, and calls nothing. A job has `slots` slots, or else one for each CPU.
    pub fn new(options: SlurmOptions, slots: Option<usize>) -> Result<Self, RefusedOption> {
        let slurm = Slurm::new(options, slots)?;
        let fixed_cpus = if slurm.user.sets_cpus {
            usize::MAX
        } else {
            slots.unwrap_or(1)
        };
        let launcher = Launcher::new(Terms {
            fixed_cpus,
            jobs: slurm.options.jobs,
            asks_for_memory: !slurm.user.sets_memory,
            ends_when_stuck: slurm.options.ends_when_stuck,
        });
        Ok(Self {
            placement: Placement::new(slurm.options.allows_commands),
            slurm,
            launcher,
            work: Work::default(),
            started: Instant::now(),
        })
    }

    /// Keeps jobs in the queue until `end`, or until Slurm fails for good, the coordinator stops,
    /// or the work is stuck.
    pub async fn keep(
        &mut self,
        coordinator: &Coordinator,
        end: &CancellationToken,
    ) -> Result<(), SlurmError> {
        if !end.is_cancelled() {
            self.slurm.folder.write_script()?;
        }
        loop {
            let newcomers = if self.launcher.expects_job(&self.work) {
                Newcomers::Expected
            } else {
                Newcomers::MayJoin
            };
            // This comes after each listing: a job that has left the queue has made all its calls.
            let asking = coordinator.dispatcher.ask(move |state| {
                state.has_launcher = true;
                state.newcomers = newcomers;
                Ok(state.demand())
            });
            let Some(Ok(demand)) = end.run_until_cancelled(asking).await else {
                return Ok(());
            };
            let lifetime = self.launcher.job_lifetime(demand.jobs.longest_lifetime);
            self.work = self.placement.work(demand, lifetime);
            self.launcher.sort_out_misfits(&mut self.work);
            let action = self.launcher.next(self.started.elapsed(), &self.work);
            for notice in self.launcher.take_notices() {
                notice.log(&self.slurm.folder, coordinator.address());
            }
            match action {
                Action::Wait => _ = end.run_until_cancelled(sleep(TICK)).await,
                Action::List => _ = end.run_until_cancelled(self.list()).await,
                Action::Cancel(ids) => _ = end.run_until_cancelled(self.cancel_some(&ids)).await,
                Action::Submit(request) => self.submit(&request, end).await,
                Action::End(why) => return why.into_result(&self.slurm.folder),
            }
        }
    }

    fn seek_unlisted(&mut self) {
        let log_of = |id: &str| self.slurm.folder.log_head(id);
        self.launcher.seek_unlisted(&self.work, log_of);
    }

    async fn list(&mut self) {
        self.seek_unlisted();
        let asked = self.started.elapsed();
        let outcome = self.slurm.list().await;
        let now = self.started.elapsed();
        self.launcher.note_listing(asked, now, outcome);
    }

    async fn cancel_some(&mut self, ids: &[String]) {
        let outcome = self.slurm.cancel(ids).await;
        self.launcher.note_cancellation(outcome);
    }

    async fn submit(&mut self, request: &Request, end: &CancellationToken) {
        let giving_up = async {
            end.cancelled().await;
            sleep(LAST_SUBMISSION_WITHIN).await;
        };
        let outcome = tokio::select! {
            outcome = self.slurm.submit(request) => outcome,
            () = giving_up => Err(no_answer("sbatch")),
        };
        let now = self.started.elapsed();
        self.launcher.note_submission(now, request, outcome);
    }

    /// Cancels all the jobs, and waits for them to end. If that fails, or `impatience` resolves
    /// first, it logs the command that cancels them.
    pub async fn cancel(mut self, impatience: impl Future<Output = ()>) {
        self.seek_unlisted();
        let slurm = &self.slurm;
        let has_trace = slurm.folder.read_trace().is_some();
        let closing = Closing::new(self.launcher.into_roster(), has_trace);
        if closing.next() != Step::Done {
            log::info!("cancelling the Slurm jobs");
        }
        let is_done = tokio::select! {
            biased;
            is_done = close(closing, slurm, self.started) => is_done,
            () = impatience => false,
            () = sleep(CLOSING_WITHIN) => false,
        };
        if is_done {
            slurm.folder.remove_trace();
        } else {
            let command = slurm.cancel_command();
            log::warn!("Slurm jobs may be left in the queue; cancel them with: {command}");
        }
    }
}

/// Returns whether the jobs are surely gone.
async fn close(mut closing: Closing, slurm: &Slurm, started: Instant) -> bool {
    let mut has_warned = false;
    loop {
        match closing.next() {
            Step::Cancel => {
                let outcome = slurm.cancel(&[]).await;
                if let Err(failure) = &outcome
                    && !has_warned
                {
                    log::warn!("scancel failed: {}", failure.message);
                    has_warned = true;
                }
                closing.note_cancellation(outcome.is_ok());
            }
            Step::List(pause) => {
                sleep(pause).await;
                let asked = started.elapsed();
                closing.note_listing(asked, slurm.list().await);
            }
            Step::Done => return true,
            Step::GiveUp => return false,
        }
    }
}
