//! What is wrong with the campaigns, and who works on them.

use std::collections::HashMap;

use super::Database;
use crate::{CampaignId, StoreError, TaskId, WorkerId};

/// An SQL expression that names a task to a person.
const TASK_IN_WORDS: &str = "campaign || ' / ' || experiment || ' / ' || instance || ' / '
    || method || ' ' || params || coalesce(' seed ' || seed, '')";

/// The failed results. It starts from their index, so that the other results cost nothing.
pub(super) const ALL_FAILED: &str = "attempt a INDEXED BY failed_attempt
    CROSS JOIN current_entry e ON e.task = a.task_id AND e.result_id = a.id";

/// A query for failed tasks in words, with their ids and campaigns, which takes further conditions.
/// Its `source` joins entries `e` with their results `a`.
pub(super) fn failures_in_words(source: &str) -> String {
    format!(
        "SELECT {TASK_IN_WORDS} || ': ' || a.failure
                || ' [task ' || e.task || coalesce(', worker ' || w.name, '') || ']',
                e.task, e.campaign
         FROM {source} LEFT JOIN worker w ON w.id = a.worker_id
         WHERE a.status = 'failed'"
    )
}

/// A worker that holds leases.
pub struct BusyWorker {
    /// Unique to its process.
    pub name: String,
    /// The machine that it runs on.
    pub host: String,
    /// That machine's processor.
    pub cpu_model: String,
    /// The tasks that it can solve at once.
    pub slots: u32,
    /// The tasks that it holds.
    pub leased: u32,
    /// The tasks that it has ended.
    pub results: u32,
}

/// A task whose result is at odds with another, or with an index.
pub(crate) struct Contradicted {
    pub task: TaskId,
    pub words: String,
}

impl Database {
    /// The first `most` failures in words, of one campaign or of all. Those of chosen tasks that
    /// will not run again come first.
    pub fn failures(&self, campaign: Option<&str>, most: u32) -> Result<Vec<String>, StoreError> {
        let failures = failures_in_words(ALL_FAILED);
        let sql = format!(
            "{failures} AND campaign = coalesce(?1, campaign)
             ORDER BY is_left_out OR awaits_rerun, 1 LIMIT ?2"
        );
        self.collect(&sql, (campaign, most), |row| row.get(0))
    }

    /// One task's line of [`Database::failures`], if it has failed.
    pub fn failure(
        &self,
        campaign: CampaignId,
        task: TaskId,
    ) -> Result<Option<String>, StoreError> {
        let source = "current_entry e CROSS JOIN attempt a ON a.id = e.result_id";
        let failures = failures_in_words(source);
        let sql = format!("{failures} AND campaign_id = ?1 AND task = ?2 LIMIT 1");
        let mut lines = self.collect(&sql, [campaign.0, task.0], |row| row.get(0))?;
        Ok(lines.pop())
    }

    /// The first `most` contradictions in words, of one campaign or of all.
    pub fn contradictions(
        &self,
        campaign: Option<&str>,
        most: u32,
    ) -> Result<Vec<String>, StoreError> {
        let found = self.contradicted(campaign, most)?;
        Ok(found.into_iter().map(|one| one.words).collect())
    }

    /// Like [`Database::contradictions`], with their tasks.
    pub(crate) fn contradicted(
        &self,
        campaign: Option<&str>,
        most: u32,
    ) -> Result<Vec<Contradicted>, StoreError> {
        let sql = format!(
            "SELECT {TASK_IN_WORDS} || ': ' || contradiction, task FROM contradictions
             WHERE campaign = coalesce(?1, campaign) ORDER BY 1 LIMIT ?2"
        );
        self.collect(&sql, (campaign, most), |row| {
            Ok(Contradicted {
                words: row.get(0)?,
                task: TaskId(row.get(1)?),
            })
        })
    }

    /// The workers that hold leases of a coordinator that is alive.
    pub fn busy_workers(&self) -> Result<Vec<BusyWorker>, StoreError> {
        let mut statement = self.connection.prepare_cached(
            "SELECT w.name, w.host, w.cpu_model, w.slots, count(*), w.results, w.id
             FROM lease l JOIN worker w ON w.id = l.worker_id
             WHERE (SELECT alive_until FROM pulse) > CAST(strftime('%s', 'now') AS INTEGER)
             GROUP BY w.id",
        )?;
        let mut rows = statement.query([])?;
        let mut counted = None;
        let mut workers = Vec::new();
        while let Some(row) = rows.next()? {
            let kept: Option<u32> = row.get(5)?;
            if kept.is_none() && counted.is_none() {
                counted = Some(self.count_results_of_workers()?);
            }
            let id = WorkerId(row.get(6)?);
            let of_count = counted.as_ref().and_then(|all| all.get(&id).copied());
            workers.push(BusyWorker {
                name: row.get(0)?,
                host: row.get(1)?,
                cpu_model: row.get(2)?,
                slots: row.get(3)?,
                leased: row.get(4)?,
                results: kept.or(of_count).unwrap_or(0),
            });
        }
        Ok(workers)
    }

    fn count_results_of_workers(&self) -> Result<HashMap<WorkerId, u32>, StoreError> {
        let counts = self.collect(
            "SELECT worker_id, count(*) FROM attempt WHERE outcome = 'ended' GROUP BY worker_id",
            [],
            |row| Ok((WorkerId(row.get(0)?), row.get(1)?)),
        )?;
        Ok(counts.into_iter().collect())
    }

    /// The slots of the leased tasks that one campaign, or any, has chosen.
    pub fn leased_slots(&self, campaign: Option<&str>) -> Result<u64, StoreError> {
        let sql = "
            SELECT coalesce(sum(coalesce(t.cores, 1)), 0)
            FROM lease l CROSS JOIN task t ON t.id = l.task_id
            WHERE EXISTS (SELECT 1 FROM current_entry e
                          WHERE e.task = t.id AND e.campaign = coalesce(?1, e.campaign)
                            AND NOT e.is_left_out)";
        let slots: i64 = self
            .connection
            .query_row(sql, [campaign], |row| row.get(0))?;
        Ok(slots as u64)
    }
}
