//! How far the campaigns have come, what is wrong with them, and who works on them.

use rusqlite::Row;

use super::Database;
use crate::{CampaignId, Clock, Status, StoreError, Tally, TaskId};

/// An SQL expression that names a task to a person.
const TASK_IN_WORDS: &str = "campaign || ' / ' || experiment || ' / ' || instance || ' / '
    || method || ' ' || params || coalesce(' seed ' || seed, '')";

/// A query for failed tasks in words, which takes further conditions.
fn failures_in_words() -> String {
    format!(
        "SELECT {TASK_IN_WORDS} || ': ' || a.failure
                || ' [task ' || e.task || coalesce(', worker ' || w.name, '') || ']'
         FROM current_entry e CROSS JOIN attempt a ON a.id = e.result_id
         LEFT JOIN worker w ON w.id = a.worker_id
         WHERE a.status = 'failed'"
    )
}

/// How far one experiment has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExperimentProgress {
    /// Its tasks by status.
    pub tally: Tally,
    /// The proofs among them that came after their time limit, as `results.late` marks them.
    pub late: u64,
}

impl ExperimentProgress {
    fn read(row: &Row) -> rusqlite::Result<Self> {
        let tally = Tally {
            campaign_id: row.get(0)?,
            campaign: row.get(1)?,
            cancelled: row.get(2)?,
            experiment: row.get(3)?,
            ..Tally::default()
        };
        Ok(Self { tally, late: 0 })
    }

    /// The campaign that it belongs to.
    pub fn campaign(&self) -> CampaignId {
        CampaignId(self.tally.campaign_id)
    }

    /// Whether it is that of this campaign's experiment.
    pub fn is_of(&self, campaign: CampaignId, experiment: &str) -> bool {
        self.campaign() == campaign && self.tally.experiment == experiment
    }

    /// Whether all its tasks have ended.
    pub fn is_complete(&self) -> bool {
        self.tally.ended.iter().sum::<u64>() == self.tally.tasks
    }

    /// Counts one of its tasks as ended, after so many `seconds` on the task's clock.
    pub fn count_result(&mut self, status: Status, seconds: f64, time_limit: f64) {
        self.tally.ended[status as usize] += 1;
        if status.is_proved() && seconds > time_limit {
            self.late += 1;
        }
    }

    /// Counts one of its failed tasks as pending again.
    pub fn take_back_failure(&mut self) {
        let failed = &mut self.tally.ended[Status::Failed as usize];
        *failed = failed.saturating_sub(1);
    }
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

impl Database {
    /// Each experiment of each campaign, in the order of their submission.
    pub fn progress(&self) -> Result<Vec<ExperimentProgress>, StoreError> {
        let mut experiments = self.collect(
            "SELECT c.id, c.name, c.cancelled, m.experiment
             FROM member m JOIN campaign c ON c.version_id = m.version_id
             GROUP BY c.id, m.experiment ORDER BY min(m.id)",
            [],
            ExperimentProgress::read,
        )?;
        // The counting is done here, because GROUP BY would sort every entry first.
        let mut statement = self.connection.prepare_cached(
            "SELECT campaign_id, experiment, a.status, a.wall_seconds, time_limit, a.seconds, clock
             FROM current_entry LEFT JOIN attempt a ON a.id = result_id",
        )?;
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            count_entry(&mut experiments, row)?;
        }
        Ok(experiments)
    }

    /// The tallies of [`Database::progress`].
    pub fn tallies(&self) -> Result<Vec<Tally>, StoreError> {
        let experiments = self.progress()?.into_iter();
        Ok(experiments.map(|progress| progress.tally).collect())
    }

    /// The first `most` failures in words, of one campaign or of all.
    pub fn failures(&self, campaign: Option<&str>, most: u32) -> Result<Vec<String>, StoreError> {
        let failures = failures_in_words();
        let sql = format!("{failures} AND campaign = coalesce(?1, campaign) ORDER BY 1 LIMIT ?2");
        self.collect(&sql, (campaign, most), |row| row.get(0))
    }

    /// One task's line of [`Database::failures`], if it has failed.
    pub fn failure(
        &self,
        campaign: CampaignId,
        task: TaskId,
    ) -> Result<Option<String>, StoreError> {
        let failures = failures_in_words();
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
        let sql = format!(
            "SELECT {TASK_IN_WORDS} || ': ' || contradiction FROM contradictions
             WHERE campaign = coalesce(?1, campaign) ORDER BY 1 LIMIT ?2"
        );
        self.collect(&sql, (campaign, most), |row| row.get(0))
    }

    /// The workers that hold leases of a coordinator that is alive.
    pub fn busy_workers(&self) -> Result<Vec<BusyWorker>, StoreError> {
        self.collect(
            "SELECT w.name, w.host, w.cpu_model, w.slots, count(*), coalesce(r.results, 0)
             FROM lease l JOIN worker w ON w.id = l.worker_id
             LEFT JOIN (SELECT worker_id, count(status) AS results FROM attempt GROUP BY worker_id)
                 AS r ON r.worker_id = w.id
             WHERE (SELECT alive_until FROM pulse) > CAST(strftime('%s', 'now') AS INTEGER)
             GROUP BY w.id",
            [],
            |row| {
                Ok(BusyWorker {
                    name: row.get(0)?,
                    host: row.get(1)?,
                    cpu_model: row.get(2)?,
                    slots: row.get(3)?,
                    leased: row.get(4)?,
                    results: row.get(5)?,
                })
            },
        )
    }
}

fn count_entry(experiments: &mut [ExperimentProgress], row: &Row) -> rusqlite::Result<()> {
    let campaign = CampaignId(row.get(0)?);
    let experiment = row.get_ref(1)?.as_str()?;
    let mut experiments = experiments.iter_mut();
    let Some(progress) = experiments.find(|progress| progress.is_of(campaign, experiment)) else {
        return Ok(());
    };
    progress.tally.tasks += 1;
    if let Some(status) = row.get(2)? {
        let clock: Clock = row.get(6)?;
        let seconds: Option<f64> = clock.choose(row.get(5)?, row.get(3)?);
        progress.count_result(status, seconds.unwrap_or(0.0), row.get(4)?);
    }
    Ok(())
}
