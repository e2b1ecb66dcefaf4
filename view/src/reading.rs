//! Reading the database on other threads, a few at a time, and never in a writer's way.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use axum::http::HeaderValue;
use linelab_coordinator::InstanceCache;
use linelab_results::{Database, Edition, LiveAddress, Reopener, StoreError};
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;

use crate::output::printed_text;

/// The scans that run at once. Each takes a core from the solvers.
const SLOW_READS_AT_ONCE: u32 = 2;
/// The other reads that run at once. They never wait behind a scan.
const QUICK_READS_AT_ONCE: u32 = 4;
/// The time between two looks for a waiting writer. A read gives way once two in a row find one,
/// so a longer time lets more reads end, and keeps the writer waiting.
const LOOK_INTERVAL: Duration = Duration::from_millis(150);
/// How long the end waits for interrupted reads. SQLite does not notice while it sorts.
const CLOSING_PATIENCE: Duration = Duration::from_secs(2);

/// Why a page has no content, in words for its reader.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error("The database cannot be read: {0}")]
    Store(#[from] StoreError),
    #[error("Reading this would keep the coordinator waiting, so it is put off for a while.")]
    GaveWay,
    #[error("The server is ending.")]
    Stopped,
    #[error("linelab failed to make this page. Its terminal has the cause.")]
    Crashed,
}

/// A page that is ready to be sent. Clones share its text.
#[derive(Clone)]
pub(crate) struct Rendered {
    pub html: Bytes,
    pub is_found: bool,
    /// An ETag, which spares the browser a text that it has.
    pub tag: HeaderValue,
    /// The time that it took to make.
    pub cost: Duration,
}

pub(crate) struct Reader {
    database: Arc<Reopener>,
    slow_turns: Arc<Semaphore>,
    quick_turns: Arc<Semaphore>,
    ending: CancellationToken,
}

impl Reader {
    pub(crate) fn new(database: Reopener, ending: CancellationToken) -> Self {
        Self {
            database: Arc::new(database),
            slow_turns: Arc::new(Semaphore::new(SLOW_READS_AT_ONCE as usize)),
            quick_turns: Arc::new(Semaphore::new(QUICK_READS_AT_ONCE as usize)),
            ending,
        }
    }

    pub(crate) async fn edition(&self) -> Result<Edition, ReadError> {
        self.read(&self.quick_turns, Database::edition).await
    }

    pub(crate) async fn render(&self, address: LiveAddress) -> Result<Rendered, ReadError> {
        let turns = if address.is_slow() {
            &self.slow_turns
        } else {
            &self.quick_turns
        };
        self.read(turns, move |database| render(database, &address))
            .await
    }

    /// Dropping the future interrupts the read.
    async fn read<T: Send + 'static>(
        &self,
        turns: &Arc<Semaphore>,
        read: impl FnOnce(&Database) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, ReadError> {
        let unwanted = self.ending.child_token();
        let _unwanted_on_drop = unwanted.clone().drop_guard();
        let waiting = unwanted.run_until_cancelled(turns.clone().acquire_owned());
        let Some(Ok(turn)) = waiting.await else {
            return Err(ReadError::Stopped);
        };
        let database = self.database.clone();
        let reading = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            read_watched(&database, &unwanted, read)
        });
        reading.await.map_err(|_| ReadError::Crashed)?
    }

    /// Waits until the reads that `ending` has interrupted have closed their connections.
    pub(crate) async fn close(&self) {
        let all_turns = async {
            let _slow = self.slow_turns.acquire_many(SLOW_READS_AT_ONCE).await;
            let _quick = self.quick_turns.acquire_many(QUICK_READS_AT_ONCE).await;
        };
        if tokio::time::timeout(CLOSING_PATIENCE, all_turns)
            .await
            .is_err()
        {
            log::debug!("a read of the live page has not ended yet");
        }
        self.database.discard_copy();
    }
}

fn read_watched<T>(
    database: &Arc<Reopener>,
    unwanted: &CancellationToken,
    read: impl FnOnce(&Database) -> Result<T, StoreError>,
) -> Result<T, ReadError> {
    let gave_way = Arc::new(AtomicBool::new(false));
    let mut watch = Watch {
        database: database.clone(),
        unwanted: unwanted.clone(),
        gave_way: gave_way.clone(),
        last_look: Instant::now(),
        saw_writer: false,
    };
    let result = read(&database.open(move || watch.should_stop())?);
    // An interrupted query may have passed for a mistake in a table, so no result counts.
    if unwanted.is_cancelled() {
        Err(ReadError::Stopped)
    } else if gave_way.load(Ordering::Relaxed) {
        Err(ReadError::GaveWay)
    } else {
        Ok(result?)
    }
}

/// Tells SQLite when to give up a read.
struct Watch {
    database: Arc<Reopener>,
    unwanted: CancellationToken,
    gave_way: Arc<AtomicBool>,
    last_look: Instant,
    saw_writer: bool,
}

impl Watch {
    fn should_stop(&mut self) -> bool {
        if self.last_look.elapsed() >= LOOK_INTERVAL {
            let sees_writer = self.database.has_hindered_writer();
            if sees_writer && self.saw_writer {
                self.gave_way.store(true, Ordering::Relaxed);
            }
            self.saw_writer = sees_writer;
            self.last_look = Instant::now();
        }
        self.unwanted.is_cancelled() || self.gave_way.load(Ordering::Relaxed)
    }
}

fn render(database: &Database, address: &LiveAddress) -> Result<Rendered, StoreError> {
    let started = Instant::now();
    let mut instances = InstanceCache::default();
    let page = address.render(
        database,
        &mut |solution| instances.draw(database, solution),
        &printed_text,
    )?;
    let mut hasher = DefaultHasher::new();
    page.html.hash(&mut hasher);
    let tag = format!("\"{:x}\"", hasher.finish());
    Ok(Rendered {
        html: page.html.into(),
        is_found: page.is_found,
        tag: HeaderValue::from_str(&tag).expect("digits in quotes make a header"),
        cost: started.elapsed(),
    })
}
