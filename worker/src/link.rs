//! A worker's connection, which repeats each call until the coordinator answers.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use backon::{ExponentialBuilder, Retryable};
use linelab_proto::{CallError, Client, JoinFile, Worker};
use tonic::Status;

/// The pauses between tries double from the first to the longest. Shorter ones find a restarted
/// coordinator sooner, and load it more.
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
/// A worker tries to be heard this often in the time of a lease, so that one lost call loses none.
const CALLS_PER_LEASE: u32 = 4;
/// So many tries fail without a warning, which keeps a hiccup out of the log.
const QUIET_FAILURES: u32 = 3;
/// Behind a firewall each try takes long, so the warning also comes once they have taken this long.
const QUIET_TIME: Duration = Duration::from_secs(15);
/// For a worker that has never reached its coordinator.
const ADVICE: &str = "If it is running, give it --listen with an address that this machine can \
                      reach and a port that no firewall blocks, or --advertise with the name that \
                      it has here";

pub(crate) struct Link {
    client: Client,
    /// The coordinator's, for the log.
    address: String,
    pub worker: Worker,
    /// How long the coordinator may be out of reach.
    patience: Duration,
    /// How long a silent worker keeps its tasks, as the coordinator last said.
    lease_time: Mutex<Duration>,
    /// Whether the log's last word is that the coordinator is out of reach.
    has_warned: AtomicBool,
}

impl Link {
    pub(crate) fn new(
        join: &JoinFile,
        worker: Worker,
        patience: Duration,
    ) -> Result<Self, CallError> {
        Ok(Self {
            client: Client::lazy(join)?,
            address: join.address.clone(),
            worker,
            patience,
            lease_time: Mutex::new(CALLS_PER_LEASE * LONGEST_PAUSE),
            has_warned: AtomicBool::new(false),
        })
    }

    fn lease_time(&self) -> MutexGuard<'_, Duration> {
        self.lease_time
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// The longest pause between calls that puts no lease at risk.
    pub(crate) fn longest_silence(&self) -> Duration {
        *self.lease_time() / CALLS_PER_LEASE
    }

    pub(crate) async fn connect(&self) -> Result<(), CallError> {
        let hello = || async { self.hello().await.map_err(with_advice) };
        self.retry(hello).await
    }

    pub(crate) async fn call<T, Reply>(
        &self,
        call: impl Fn(Client) -> Reply,
    ) -> Result<T, CallError>
    where
        Reply: Future<Output = Result<T, Status>>,
    {
        self.retry(|| self.call_as_known_worker(&call)).await
    }

    async fn hello(&self) -> Result<(), CallError> {
        let mut client = self.client.clone();
        let reply = client.shake_hands(Some(self.worker.clone())).await?;
        if let Ok(granted) = Duration::try_from_secs_f64(reply.lease_seconds) {
            *self.lease_time() = granted;
        }
        Ok(())
    }

    /// Says hello again if the coordinator has restarted, or had given this worker up.
    async fn call_as_known_worker<T, Reply>(
        &self,
        call: &impl Fn(Client) -> Reply,
    ) -> Result<T, CallError>
    where
        Reply: Future<Output = Result<T, Status>>,
    {
        loop {
            match call(self.client.clone()).await.map_err(CallError::from) {
                Err(CallError::Unknown) => {}
                answer => return answer,
            }
            self.hello().await?;
        }
    }

    /// Repeats a call while the coordinator is out of reach, until the worker's patience ends.
    async fn retry<T, Reply>(&self, call: impl FnMut() -> Reply) -> Result<T, CallError>
    where
        Reply: Future<Output = Result<T, CallError>>,
    {
        let started = Instant::now();
        let mut first_failure = None;
        let mut failures = 0;
        let reply = call
            .retry(self.pauses())
            .when(|failure| {
                let waited = first_failure.get_or_insert_with(Instant::now).elapsed();
                matches!(failure, CallError::Unreachable(_)) && waited <= self.patience
            })
            .notify(|failure, _pause| {
                failures += 1;
                let is_serious = failures > QUIET_FAILURES || started.elapsed() > QUIET_TIME;
                if is_serious && let CallError::Unreachable(cause) = failure {
                    self.warn_once(cause);
                }
            })
            .await
            .map_err(|failure| self.with_address(failure))?;
        if self.has_warned.swap(false, Ordering::Relaxed) {
            log::info!("the coordinator is back");
        }
        Ok(reply)
    }

    /// The jitter keeps a thousand workers from returning at once. It stretches a pause to up to
    /// twice its length, so the bounds are halved.
    fn pauses(&self) -> ExponentialBuilder {
        let longest = LONGEST_PAUSE.min(self.longest_silence());
        ExponentialBuilder::new()
            .with_min_delay(FIRST_PAUSE / 2)
            .with_max_delay(longest / 2)
            .with_jitter()
            .without_max_times()
    }

    fn warn_once(&self, cause: &str) {
        if !self.has_warned.swap(true, Ordering::Relaxed) {
            let failure = self.with_address(CallError::Unreachable(cause.into()));
            let seconds = self.patience.as_secs();
            log::warn!("{failure}; trying again for up to {seconds} s");
        }
    }

    fn with_address(&self, failure: CallError) -> CallError {
        match failure {
            CallError::Unreachable(cause) => {
                CallError::Unreachable(format!("{}: {cause}", self.address))
            }
            other => other,
        }
    }
}

fn with_advice(failure: CallError) -> CallError {
    match failure {
        CallError::Unreachable(cause) => CallError::Unreachable(format!("{cause}. {ADVICE}")),
        other => other,
    }
}
