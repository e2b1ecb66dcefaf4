//! What can be read again and again during a run, because it takes no scan of the results.

use rusqlite::TransactionState;

use super::progress::{ALL_FAILED, failures_in_words};
use super::{BusyWorker, Database, ExperimentProgress, seconds_left};
use crate::{StoreError, TaskId};

/// How far one campaign has come, or all.
#[non_exhaustive]
pub struct LiveStatus {
    /// In the order of their submission.
    pub experiments: Vec<ExperimentProgress>,
    /// As [`seconds_left`] estimates it.
    pub seconds_left: Option<f64>,
    /// Those that hold tasks of any campaign.
    pub workers: Vec<BusyWorker>,
    /// The latest first.
    pub failures: Vec<FailedTask>,
}

/// A task whose result is a failure.
#[non_exhaustive]
pub struct FailedTask {
    /// The task.
    pub task: TaskId,
    /// The name of a campaign that has it.
    pub campaign: String,
    /// Its line of [`Database::failures`].
    pub words: String,
}

impl Database {
    /// The status of one campaign or of all, with at most so many failures.
    pub fn live_status(
        &self,
        campaign: Option<&str>,
        most_failures: u32,
    ) -> Result<LiveStatus, StoreError> {
        let mut experiments = self.progress()?;
        experiments.retain(|one| campaign.is_none_or(|name| name == one.tally.campaign));
        let workers = self.busy_workers()?;
        let slots: u64 = workers.iter().map(|worker| u64::from(worker.slots)).sum();
        // A worker holds more tiny tasks than it has slots.
        let slots_at_work = slots.min(self.leased_slots(campaign)?);
        Ok(LiveStatus {
            seconds_left: seconds_left(&Vec::from_iter(&experiments), slots_at_work),
            experiments,
            workers,
            failures: self.latest_failures(campaign, most_failures)?,
        })
    }

    /// Each experiment of each campaign, in the order of their submission.
    ///
    /// It takes the counts that a coordinator has kept. A database of format 1, and one that
    /// `merge` or `forget` wrote last, has none, so that every entry is read.
    pub fn progress(&self) -> Result<Vec<ExperimentProgress>, StoreError> {
        match self.kept_progress()? {
            Some(experiments) => Ok(experiments),
            None => self.count_progress(),
        }
    }

    /// `None` if the entries have to be counted.
    pub(crate) fn kept_progress(&self) -> Result<Option<Vec<ExperimentProgress>>, StoreError> {
        // The writer's own connection sees changes that the counts get only with the commit.
        if self.connection.transaction_state(Some("main"))? == TransactionState::Write {
            return Ok(None);
        }
        let of_campaigns: Vec<Option<String>> = self.collect(
            "SELECT k.experiments FROM campaign c
             LEFT JOIN kept_progress k ON k.campaign_id = c.id AND k.version_id = c.version_id
             WHERE EXISTS (SELECT 1 FROM member WHERE version_id = c.version_id)
             ORDER BY (SELECT min(id) FROM member WHERE version_id = c.version_id)",
            [],
            |row| row.get(0),
        )?;
        let mut experiments = Vec::new();
        for json in of_campaigns {
            match json.as_deref().map(serde_json::from_str::<Vec<_>>) {
                Some(Ok(of_campaign)) => experiments.extend::<Vec<_>>(of_campaign),
                // Another release may keep other counts.
                Some(Err(_)) | None => return Ok(None),
            }
        }
        Ok(Some(experiments))
    }

    pub(crate) fn latest_failures(
        &self,
        campaign: Option<&str>,
        most: u32,
    ) -> Result<Vec<FailedTask>, StoreError> {
        let failures = failures_in_words(ALL_FAILED);
        let sql =
            format!("{failures} AND campaign = coalesce(?1, campaign) ORDER BY a.id DESC LIMIT ?2");
        self.collect(&sql, (campaign, most), |row| {
            Ok(FailedTask {
                words: row.get(0)?,
                task: TaskId(row.get(1)?),
                campaign: row.get(2)?,
            })
        })
    }
}
