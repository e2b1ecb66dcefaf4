//! A worker's life, from its first call to its last.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use linelab_external::Description;
use linelab_proto::{CallError, JoinFile, Memory, OFFER_OF_CLOCK, OFFER_OF_CORES, Worker};
use tokio::sync::oneshot;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use crate::board::Board;
use crate::capacity::Capacity;
use crate::link::Link;
use crate::{calls, machine, slot};

/// How long a worker that ends waits for its slots. A large process takes longer to die, and the
/// attempts that have ended need not wait for that.
const SLOTS_END_WITHIN: Duration = Duration::from_millis(300);
/// How long a worker that ends tries to deliver what it has. Longer would hold up Ctrl-C.
const FAREWELL: Duration = Duration::from_millis(1200);

/// What the owner of a machine decides about its worker.
pub struct WorkerOptions {
    /// The number of tasks of one core that it solves at once.
    pub slots: usize,
    /// Whether it runs campaigns' own solver commands, besides the built-in methods.
    pub allow_commands: bool,
    /// The time after which the worker's allocation ends.
    pub lifetime: Option<Duration>,
    /// The Slurm job that it runs in.
    pub job: Option<String>,
    /// How long it waits for a coordinator that is out of reach.
    pub patience: Duration,
}

/// Why a worker could not go on. A task that fails is no such error.
#[derive(Debug, thiserror::Error)]
pub enum WorkerError {
    /// The coordinator refused the worker, or stayed out of reach.
    #[error(transparent)]
    Call(#[from] CallError),
    /// This machine could not start a slot or its process.
    #[error("cannot run a solver process: {0}")]
    Process(#[from] io::Error),
}

/// Works until `stop` is cancelled, its lifetime ends or the coordinator dismisses it. It then
/// delivers its results and hands back its leases.
pub async fn work(
    join: &JoinFile,
    options: WorkerOptions,
    stop: CancellationToken,
) -> Result<(), WorkerError> {
    let deadline = options.lifetime.map(|time| Instant::now() + time);
    let capacity = Capacity::of_this_process();
    let memory = capacity.memory();
    let board = Arc::new(Board::new(options.slots, memory, deadline));
    let link = Link::new(join, introduction(&options, memory), options.patience)?;
    match stop.run_until_cancelled(link.connect()).await {
        Some(connected) => connected?,
        None => return Ok(()),
    }

    let mut slots = start_slots(options.slots, &board)?;
    let worked = tokio::select! {
        () = stop.cancelled() => Ok(()),
        () = sleep(options.lifetime.unwrap_or(Duration::MAX)) => Ok(()),
        dismissed = calls::keep_leasing(&link, &board) => dismissed.map_err(WorkerError::from),
        Err(error) = calls::keep_reporting(&link, &board) => Err(error.into()),
        Err(error) = calls::keep_beating(&link, &board) => Err(error.into()),
        never = capacity.keep_watching(&board) => match never {},
        Some(Ok(Err(error))) = slots.join_next() => Err(error.into()),
    };

    // Nothing is lost if these steps fail: the leases expire, and their tasks run again.
    board.close();
    let _ = timeout(SLOTS_END_WITHIN, slots.join_all()).await;
    if !matches!(worked, Err(WorkerError::Call(_))) {
        let _ = timeout(FAREWELL, calls::leave(&link, &board)).await;
    }
    worked
}

/// What the worker tells the coordinator about itself.
fn introduction(options: &WorkerOptions, memory: Option<Memory>) -> Worker {
    let host = machine::host();
    let process = std::process::id();
    // Containers may share both a host name and a process id.
    let salt: u16 = rand::random();
    let mut methods = linelab_registry::revisions();
    methods.extend(linelab_registry::parameter_offers());
    methods.extend([OFFER_OF_CORES, OFFER_OF_CLOCK].map(String::from));
    methods.extend(Description::capabilities());
    Worker {
        name: format!("{host}-{process}-{salt:04x}"),
        host,
        cpu_model: machine::cpu_model(),
        slots: options.slots as u32,
        methods,
        allows_commands: options.allow_commands,
        job: options.job.clone().unwrap_or_default(),
        lifetime_seconds: options.lifetime.map(|time| time.as_secs_f64()),
        memory,
    }
}

/// Starts a thread for each slot. The set tells how they end.
fn start_slots(count: usize, board: &Arc<Board>) -> io::Result<JoinSet<io::Result<()>>> {
    let mut slots = JoinSet::new();
    for _ in 0..count {
        let board = board.clone();
        let (sender, receiver) = oneshot::channel();
        std::thread::Builder::new()
            .name("slot".into())
            .spawn(move || sender.send(slot::serve(&board)))?;
        slots.spawn(async {
            match receiver.await {
                Ok(served) => served,
                Err(_) => Err(io::Error::other("a slot crashed")),
            }
        });
    }
    Ok(slots)
}
