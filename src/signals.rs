//! The async runtime, and stopping on a signal.

use std::io;
use std::sync::LazyLock;

use procfs::process::Process;
use rustix::process::{Resource, Signal, getrlimit, setrlimit};
use tokio::runtime::{Builder, Runtime};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

use crate::failure::{CommandResult, Failure, INTERRUPTED_STATUS};

/// SIGHUP is among them unless it was ignored at the start, as it is under `nohup`.
static STOP_SIGNALS: LazyLock<Vec<SignalKind>> = LazyLock::new(|| {
    let mut kinds = vec![SignalKind::interrupt(), SignalKind::terminate()];
    if !is_ignored(SignalKind::hangup()) {
        kinds.push(SignalKind::hangup());
    }
    kinds
});
/// The usual 1,024 are too few for a thousand workers, or for a large machine's slots.
const WANTED_OPEN_FILES: u64 = 1 << 16;
/// The runtime only moves messages, and further threads would take cores from the solvers.
const MAX_RUNTIME_THREADS: usize = 4;

/// Tells a command that a signal has asked it to stop.
#[derive(Clone, Default)]
pub(crate) struct Stop {
    /// Any of the signals cancels this.
    pub token: CancellationToken,
    /// A second Ctrl-C cancels this. Other signals often come twice without anyone meaning it.
    pub at_once: CancellationToken,
    /// Only SIGINT cancels this.
    by_keyboard: CancellationToken,
}

impl Stop {
    /// Must be called within the runtime.
    fn listen() -> io::Result<Self> {
        let stop = Self::default();
        for &kind in &*STOP_SIGNALS {
            let mut signals = signal(kind)?;
            let stop = stop.clone();
            tokio::spawn(async move {
                signals.recv().await;
                if kind == SignalKind::interrupt() {
                    stop.by_keyboard.cancel();
                }
                stop.token.cancel();
                if kind == SignalKind::interrupt() {
                    signals.recv().await;
                    stop.at_once.cancel();
                }
            });
        }
        Ok(stop)
    }

    /// Runs `work`, unless a signal comes first.
    pub(crate) async fn interrupting<T>(
        &self,
        work: impl Future<Output = CommandResult<T>>,
    ) -> CommandResult<T> {
        match self.token.run_until_cancelled(work).await {
            Some(result) => result,
            None => Err(Failure::Interrupted),
        }
    }

    /// How a service ends: Ctrl-C is an interruption, and any other signal its normal end.
    pub(crate) fn end_service(&self) -> CommandResult {
        if self.by_keyboard.is_cancelled() {
            Err(Failure::Interrupted)
        } else {
            Ok(())
        }
    }
}

fn is_ignored(kind: SignalKind) -> bool {
    let status = Process::myself().and_then(|process| process.status());
    // The mask's lowest bit stands for signal 1.
    let bit = 1 << (kind.as_raw_value() - 1);
    match status {
        Ok(status) => status.sigign & bit != 0,
        // A handler might undo a `nohup`.
        Err(_) => true,
    }
}

/// Runs an async command to its end. It is up to the command to heed its [`Stop`].
pub(crate) fn until_interrupted<T>(
    command: impl AsyncFnOnce(Stop) -> CommandResult<T>,
) -> CommandResult<T> {
    allow_many_open_files();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let runtime = Builder::new_multi_thread()
        .worker_threads(cores.div_ceil(2).min(MAX_RUNTIME_THREADS))
        .enable_all()
        .build()?;
    let result = runtime.block_on(async {
        let stop = Stop::listen()?;
        // A file size limit should show as a write error, like a full disk, and not kill us.
        let _ignored = signal(SignalKind::from_raw(Signal::XFSZ.as_raw()))?;
        command(stop).await
    });
    exit_on_later_signals(runtime)?;
    result
}

/// Raises our own limit as far as the system allows. If it refuses, the old limit may still do.
fn allow_many_open_files() {
    let mut limit = getrlimit(Resource::Nofile);
    // `None` means unlimited.
    if let Some(current) = limit.current {
        let allowed = limit.maximum.unwrap_or(current);
        limit.current = Some(current.max(allowed.min(WANTED_OPEN_FILES)));
        let _ = setrlimit(Resource::Nofile, limit);
    }
}

/// Signal handlers cannot be removed, so the runtime stays to end the process on a later signal.
fn exit_on_later_signals(runtime: Runtime) -> io::Result<()> {
    for &kind in &*STOP_SIGNALS {
        let mut signals = runtime.block_on(async { signal(kind) })?;
        runtime.spawn(async move {
            if signals.recv().await.is_some() {
                std::process::exit(INTERRUPTED_STATUS.into());
            }
        });
    }
    std::mem::forget(runtime);
    Ok(())
}
