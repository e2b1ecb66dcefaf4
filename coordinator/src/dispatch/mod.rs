//! The one thread that owns the database and the leases. All else asks it questions, in order.
//!
//! `state.rs` has what it knows. What it does is in `activation.rs`, `campaigns.rs`, `presence.rs`,
//! `leasing.rs`, `reports.rs`, `failures.rs` and `stranded.rs`.
//!
//! Every worker waits while a question is answered, so no question may scan the database. Long
//! reads go to `readers.rs`, and long writes come in steps.

mod activation;
mod campaigns;
mod demand;
mod failures;
mod health;
mod jobs;
mod lease;
mod leasing;
mod presence;
mod queue;
mod reports;
mod state;
mod stranded;
mod taker;
#[cfg(test)]
mod tests;
mod workers;

use std::time::{Duration, Instant};

pub(crate) use activation::Activation;
pub(crate) use campaigns::UnknownCampaign;
pub(crate) use demand::Demand;
#[cfg(test)]
pub(crate) use jobs::Greeting;
pub(crate) use jobs::{JobHistory, Room, Size};
use linelab_results::{Checkpointer, Store, StoreError};
pub(crate) use queue::Class;
pub(crate) use state::Newcomers;
pub(crate) use state::State;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;
pub(crate) use workers::UnknownWorker;

use crate::CoordinatorError;

/// The questions that may queue up before their callers wait. Each holds its request in memory.
const INBOX_MESSAGES: usize = 4096;
/// How often leases are checked for their end. Each check reads them all.
const TICK: Duration = Duration::from_millis(200);
/// Short leases are checked this often in their time, so that they end nearly when they should.
const TICKS_PER_LEASE: u32 = 8;
/// A commit that an answer waits for is put off while the inbox has more, but no longer than this.
/// A longer delay lets more results share one write to the disk.
const MAX_COMMIT_DELAY: Duration = Duration::from_millis(20);
/// Writes that no answer waits for, such as leases, are committed at the first tick after this.
const MAX_UNAWAITED_DELAY: Duration = Duration::from_millis(100);
/// The same while a large campaign is written and no worker is there. Its keys land all over their
/// index, which each commit then writes nearly in full. A worker that comes waits for one commit.
const MAX_BULK_DELAY: Duration = Duration::from_secs(5);

/// Something to do on the dispatcher's thread, which gives a `T`.
pub(crate) trait Question<T>:
    FnOnce(&mut State) -> Result<T, StoreError> + Send + 'static
{
}

impl<T, F: FnOnce(&mut State) -> Result<T, StoreError> + Send + 'static> Question<T> for F {}

/// Calling it sends a question's answer to whoever asked.
type Delivery = Box<dyn FnOnce() + Send>;

/// When an answer is sent.
#[derive(Clone, Copy)]
enum Deliver {
    AtOnce,
    AfterCommit,
}

enum Message {
    Question(Box<dyn Question<Delivery>>, Deliver),
    /// Queued behind all heartbeats that came before it, so that a backlog never ends a lease.
    Tick(Instant),
    Close,
}

/// The way to the dispatcher's thread.
#[derive(Clone)]
pub(crate) struct Dispatcher(mpsc::Sender<Message>);

impl Dispatcher {
    /// Starts the thread. It ends at the first database error, and then cancels `ended`.
    pub(crate) fn start(
        store: Store,
        checkpointer: Option<Checkpointer>,
        lease_time: Duration,
        resume: bool,
        newcomers: Newcomers,
        ended: CancellationToken,
    ) -> (Self, JoinHandle<Result<(), StoreError>>) {
        let (sender, inbox) = mpsc::channel(INBOX_MESSAGES);
        let tick = TICK.min(lease_time / TICKS_PER_LEASE);
        tokio::spawn(send_ticks(sender.clone(), tick));
        let thread = tokio::task::spawn_blocking(move || {
            let _ended = ended.drop_guard();
            let mut state = State::new(store, lease_time, newcomers);
            let served = state.load(resume).and_then(|()| serve(&mut state, inbox));
            // The store can leave WAL mode only as the last connection.
            drop(checkpointer);
            served
        });
        (Self(sender), thread)
    }

    pub(crate) async fn ask<T: Send + 'static>(
        &self,
        question: impl Question<T>,
    ) -> Result<T, CoordinatorError> {
        self.send(question, Deliver::AtOnce).await
    }

    /// Answers only once the question's writes are on disk.
    pub(crate) async fn ask_durably<T: Send + 'static>(
        &self,
        question: impl Question<T>,
    ) -> Result<T, CoordinatorError> {
        self.send(question, Deliver::AfterCommit).await
    }

    /// Like [`Dispatcher::ask`], for a thread outside the async runtime.
    pub(crate) fn ask_blocking<T: Send + 'static>(
        &self,
        question: impl Question<T>,
    ) -> Result<T, CoordinatorError> {
        let (sender, answer) = oneshot::channel();
        let message = Message::Question(answering_to(sender, question), Deliver::AtOnce);
        self.0.blocking_send(message).map_err(stopped)?;
        answer.blocking_recv().map_err(stopped)
    }

    async fn send<T: Send + 'static>(
        &self,
        question: impl Question<T>,
        deliver: Deliver,
    ) -> Result<T, CoordinatorError> {
        let (sender, answer) = oneshot::channel();
        let message = Message::Question(answering_to(sender, question), deliver);
        self.0.send(message).await.map_err(stopped)?;
        answer.await.map_err(stopped)
    }

    pub(crate) async fn close(&self) {
        // It may have ended already.
        let _ = self.0.send(Message::Close).await;
    }
}

/// A channel to or from the thread is closed only when the thread has ended.
fn stopped<E>(_closed: E) -> CoordinatorError {
    CoordinatorError::Stopped
}

/// Hides the type of a question's answer, so that all questions fit in one inbox.
fn answering_to<T: Send + 'static>(
    sender: oneshot::Sender<T>,
    question: impl Question<T>,
) -> Box<dyn Question<Delivery>> {
    Box::new(move |state: &mut State| {
        let answer = question(state)?;
        let delivery: Delivery = Box::new(move || {
            // Whoever asked may have left.
            let _ = sender.send(answer);
        });
        Ok(delivery)
    })
}

async fn send_ticks(inbox: mpsc::Sender<Message>, tick: Duration) {
    while inbox.send(Message::Tick(Instant::now())).await.is_ok() {
        tokio::time::sleep(tick).await;
    }
}

fn serve(state: &mut State, mut inbox: mpsc::Receiver<Message>) -> Result<(), StoreError> {
    let mut after_commit: Vec<Delivery> = Vec::new();
    let mut last_commit = Instant::now();
    while let Some(message) = inbox.blocking_recv() {
        let is_tick = matches!(message, Message::Tick(_));
        match message {
            Message::Question(question, deliver) => {
                let delivery = question(state)?;
                match deliver {
                    Deliver::AtOnce => delivery(),
                    Deliver::AfterCommit => after_commit.push(delivery),
                }
            }
            Message::Tick(now) => state.tick(now)?,
            Message::Close => break,
        }
        state.answer_open_calls()?;

        let commit_is_due = if after_commit.is_empty() {
            is_tick && last_commit.elapsed() > unawaited_delay(state)
        } else {
            inbox.is_empty() || last_commit.elapsed() > MAX_COMMIT_DELAY
        };
        if commit_is_due {
            state.commit()?;
            for delivery in after_commit.drain(..) {
                delivery();
            }
            last_commit = Instant::now();
        }
        // An open call may have stopped short amid the stale tasks of the queue.
        while state.has_news && inbox.is_empty() {
            state.answer_open_calls()?;
        }
    }
    state.store.stay_alive(Duration::ZERO)?;
    state.commit()
}

fn unawaited_delay(state: &State) -> Duration {
    if state.is_taking_many_tasks && state.workers.is_empty() {
        MAX_BULK_DELAY
    } else {
        MAX_UNAWAITED_DELAY
    }
}
