//! The tasks that live campaigns wait for.

use rusqlite::{Params, Row};

use super::{Store, Stretch};
use crate::{CampaignId, Metering, StoreError, TaskId, Work};

const PENDING: &str = "SELECT task, campaign_id, problem, method, revision, params, command,
                              time_limit, losses, memory_limit, cores, clock, place
                       FROM versioned_entry
                       WHERE (result_id IS NULL OR awaits_rerun) AND NOT is_left_out";
const IS_LIVE: &str = "is_current AND NOT cancelled";

/// A task that a live campaign waits for, with all that decides which workers can take it.
///
/// It borrows from the database's row, so that a million can be read without copying their text.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PendingTask<'a> {
    /// The task.
    pub task: TaskId,
    /// The campaign that waits for it.
    pub campaign: CampaignId,
    /// What a worker must do for it.
    pub work: Work<'a>,
    /// In seconds.
    pub time_limit: f64,
    /// The attempts that were lost since it became pending.
    pub losses: u32,
    /// In bytes.
    pub memory_limit: u64,
    /// Its cores and its clock.
    pub metering: Metering,
    /// The campaign's tasks start in this order.
    pub place: i64,
}

impl<'a> PendingTask<'a> {
    fn read(row: &'a Row) -> rusqlite::Result<Self> {
        Ok(Self {
            task: TaskId(row.get(0)?),
            campaign: CampaignId(row.get(1)?),
            work: Work {
                problem: row.get_ref(2)?.as_str()?,
                method: row.get_ref(3)?.as_str()?,
                revision: row.get(4)?,
                params: row.get_ref(5)?.as_str()?,
                command: row.get_ref(6)?.as_str_or_null()?,
            },
            time_limit: row.get(7)?,
            losses: row.get(8)?,
            memory_limit: row.get::<_, i64>(9)? as u64,
            metering: Metering {
                cores: row.get(10)?,
                clock: row.get(11)?,
            },
            place: row.get(12)?,
        })
    }
}

impl Store {
    /// Visits the pending tasks, oldest first, once for each experiment and instance that waits
    /// for them.
    pub fn each_pending_task(
        &self,
        visit: impl FnMut(PendingTask) -> Result<(), StoreError>,
    ) -> Result<(), StoreError> {
        self.visit_pending(IS_LIVE, [], visit)
    }

    /// Like [`Store::each_pending_task`], for a stretch of a version that need not be current.
    pub fn each_pending_in(
        &self,
        stretch: Stretch,
        visit: impl FnMut(PendingTask) -> Result<(), StoreError>,
    ) -> Result<(), StoreError> {
        self.visit_pending(Stretch::CONDITION, stretch.params(), visit)
    }

    /// Like [`Store::each_pending_task`], for one task.
    pub fn each_wish_for(
        &self,
        task: TaskId,
        visit: impl FnMut(PendingTask) -> Result<(), StoreError>,
    ) -> Result<(), StoreError> {
        self.visit_pending(&format!("{IS_LIVE} AND task = ?1"), [task.0], visit)
    }

    /// What `convert` makes of this task, if a live campaign waits for it.
    pub fn pending_task<T>(
        &self,
        task: TaskId,
        convert: impl FnOnce(PendingTask) -> Result<T, StoreError>,
    ) -> Result<Option<T>, StoreError> {
        let sql = format!("{PENDING} AND {IS_LIVE} AND task = ?1");
        let mut statement = self.connection().prepare_cached(&sql)?;
        let mut rows = statement.query([task.0])?;
        match rows.next()? {
            Some(row) => convert(PendingTask::read(row)?).map(Some),
            None => Ok(None),
        }
    }

    fn visit_pending(
        &self,
        condition: &str,
        params: impl Params,
        mut visit: impl FnMut(PendingTask) -> Result<(), StoreError>,
    ) -> Result<(), StoreError> {
        let sql = format!("{PENDING} AND {condition}");
        let mut statement = self.connection().prepare_cached(&sql)?;
        let mut rows = statement.query(params)?;
        while let Some(row) = rows.next()? {
            visit(PendingTask::read(row)?)?;
        }
        Ok(())
    }
}
