//! Long reads of the database, which must not hold up the dispatcher's thread.

use std::path::Path;
use std::sync::Arc;

use linelab_results::{Database, StoreError};
use tokio::sync::Semaphore;

use crate::CoordinatorError;

/// The reads that run at once. Each takes a core and a cache, and further ones wait.
const READS_AT_ONCE: usize = 4;

/// Gives each read a connection and a thread of its own.
#[derive(Clone)]
pub(crate) struct Readers {
    database: Arc<Path>,
    turns: Arc<Semaphore>,
}

impl Readers {
    pub(crate) fn new(database: &Path) -> Self {
        Self {
            database: database.into(),
            turns: Arc::new(Semaphore::new(READS_AT_ONCE)),
        }
    }

    /// `read` sees what was committed before this call, and so all that was acknowledged.
    pub(crate) async fn read<T: Send + 'static>(
        &self,
        read: impl FnOnce(&Database) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, CoordinatorError> {
        let turn = self.turns.clone().acquire_owned().await;
        let path = self.database.clone();
        let reading = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            read(&Database::open_beside_store(&path)?)
        });
        Ok(reading.await.map_err(|_| CoordinatorError::Stopped)??)
    }
}
