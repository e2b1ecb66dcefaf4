//! Counting each experiment's tasks, all at once or as they change.

use rusqlite::{Params, Row};
use serde::{Deserialize, Serialize};

use super::Database;
use super::time_left::{Workload, nanoseconds};
use crate::records::is_late;
use crate::{CampaignId, Metering, Status, StoreError, Stretch, Tally, TaskId, VersionId};

/// `Entry::read` takes the columns in this order. The counting is not done in SQL, because
/// GROUP BY would sort every entry first.
const ENTRIES: &str = "
    SELECT of_version, experiment, method, time_limit, cores, clock, is_left_out, awaits_rerun,
           a.status, a.seconds, a.wall_seconds, is_borrowed
    FROM versioned_entry LEFT JOIN attempt a ON a.id = result_id";

/// How far one experiment has come.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExperimentProgress {
    /// All its tasks, by the status that `results` shows.
    pub tally: Tally,
    /// The proofs among them that came after their time limit, as `results.late` marks them.
    pub late: u64,
    /// Those with a result that wait to be solved again.
    pub to_rerun: u64,
    /// The tasks that the campaign has chosen. One that waits to be solved again has not ended.
    pub chosen: Tally,
    /// The flags that chose them. It is empty if the whole campaign is chosen.
    pub choice: String,
    /// One for each method.
    pub(super) workloads: Vec<Workload>,
    /// The integer of its [`VersionId`].
    pub(crate) version: i64,
    /// The tasks that have their own answer for good: see [`ExperimentProgress::is_settled`].
    pub(super) settled: u64,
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
        Ok(Self {
            chosen: tally.clone(),
            tally,
            choice: row.get(4)?,
            version: row.get(5)?,
            ..Self::default()
        })
    }

    /// The campaign that it belongs to.
    pub fn campaign(&self) -> CampaignId {
        CampaignId(self.tally.campaign_id)
    }

    /// Whether all its chosen tasks have ended.
    pub fn is_complete(&self) -> bool {
        self.chosen.ended.iter().sum::<u64>() == self.chosen.tasks
    }

    /// Whether each of its tasks, chosen or not, has an answer under its own name and limits, and
    /// waits for no rerun. A submission prefers such an answer to all else that a database has.
    pub fn is_settled(&self) -> bool {
        self.settled == self.tally.tasks
    }

    /// Follows a change to its campaign.
    pub fn set_cancelled(&mut self, cancelled: bool) {
        self.tally.cancelled = cancelled;
        self.chosen.cancelled = cancelled;
    }

    fn holds(&self, entry: &Entry) -> bool {
        self.version == entry.version.0 && self.tally.experiment == entry.experiment
    }

    fn count(&mut self, entry: &Entry, step: Step) {
        step.tally(&mut self.tally, entry.status);
        if !entry.is_left_out {
            let new_status = entry.status.filter(|_| !entry.awaits_rerun);
            step.tally(&mut self.chosen, new_status);
        }
        if entry.is_late() {
            step.count(&mut self.late);
        }
        if entry.awaits_rerun && entry.status.is_some() {
            step.count(&mut self.to_rerun);
        }
        if entry.is_settled() {
            step.count(&mut self.settled);
        }

        let workload = self.workload_of(entry);
        if entry.is_awaited() {
            step.count(&mut workload.tasks_left);
        }
        if let Some(seconds) = entry.wall_seconds {
            step.count(&mut workload.ended.tasks);
            step.sum(&mut workload.ended.nanoseconds, nanoseconds(seconds));
        }
    }

    fn workload_of(&mut self, entry: &Entry) -> &mut Workload {
        let mut known = self.workloads.iter();
        let found = known.position(|workload| workload.method == entry.method);
        let index = found.unwrap_or(self.workloads.len());
        if found.is_none() {
            self.workloads.push(Workload {
                method: entry.method.into(),
                elapsed_limit: entry.metering.clock.elapsed_limit(entry.time_limit),
                slots: entry.metering.slots(),
                ..Workload::default()
            });
        }
        &mut self.workloads[index]
    }
}

/// Whether an entry goes into the counts or comes out of them.
#[derive(Clone, Copy)]
enum Step {
    Add,
    Remove,
}

impl Step {
    fn count(self, count: &mut u64) {
        match self {
            Self::Add => *count += 1,
            Self::Remove => *count = count.saturating_sub(1),
        }
    }

    fn sum(self, sum: &mut u128, value: u128) {
        match self {
            Self::Add => *sum += value,
            Self::Remove => *sum = sum.saturating_sub(value),
        }
    }

    fn tally(self, tally: &mut Tally, status: Option<Status>) {
        self.count(&mut tally.tasks);
        if let Some(status) = status {
            self.count(&mut tally.ended[status as usize]);
        }
    }
}

/// A task as one experiment holds it.
struct Entry<'a> {
    version: VersionId,
    experiment: &'a str,
    method: &'a str,
    time_limit: f64,
    metering: Metering,
    is_left_out: bool,
    awaits_rerun: bool,
    status: Option<Status>,
    cpu_seconds: Option<f64>,
    wall_seconds: Option<f64>,
    /// Whether it shows a result from under other limits or another name.
    is_borrowed: bool,
}

impl<'a> Entry<'a> {
    fn read(row: &'a Row) -> rusqlite::Result<Self> {
        Ok(Self {
            version: VersionId(row.get(0)?),
            experiment: row.get_ref(1)?.as_str()?,
            method: row.get_ref(2)?.as_str()?,
            time_limit: row.get(3)?,
            metering: Metering {
                cores: row.get(4)?,
                clock: row.get(5)?,
            },
            is_left_out: row.get(6)?,
            awaits_rerun: row.get(7)?,
            status: row.get(8)?,
            cpu_seconds: row.get(9)?,
            wall_seconds: row.get(10)?,
            is_borrowed: row.get(11)?,
        })
    }

    fn is_awaited(&self) -> bool {
        !self.is_left_out && (self.status.is_none() || self.awaits_rerun)
    }

    fn is_settled(&self) -> bool {
        let is_answered = self.status.is_some_and(|status| status != Status::Failed);
        is_answered && !self.is_borrowed && !self.awaits_rerun
    }

    fn is_late(&self) -> bool {
        let clock = self.metering.clock;
        let seconds = clock.choose(self.cpu_seconds, self.wall_seconds);
        is_late(self.status, seconds, self.time_limit)
    }
}

impl Database {
    /// Like [`Database::progress`], but it always reads every entry.
    pub fn count_progress(&self) -> Result<Vec<ExperimentProgress>, StoreError> {
        let mut experiments = self.collect(
            "SELECT c.id, c.name, c.cancelled, m.experiment, v.choice_in_words, v.id
             FROM member m JOIN campaign c ON c.version_id = m.version_id
             JOIN version v ON v.id = m.version_id
             GROUP BY c.id, m.experiment ORDER BY min(m.id)",
            [],
            ExperimentProgress::read,
        )?;
        let current = format!("{ENTRIES} WHERE is_current");
        self.count_entries(&mut experiments, &current, [], Step::Add)?;
        Ok(experiments)
    }

    /// An experiment of a version that is about to be activated, with no task counted yet.
    pub fn blank_progress(
        &self,
        version: VersionId,
        experiment: &str,
    ) -> Result<ExperimentProgress, StoreError> {
        let mut statement = self.connection.prepare_cached(
            "SELECT c.id, c.name, 0, ?2, v.choice_in_words, v.id
             FROM version v JOIN campaign c ON c.id = v.campaign_id WHERE v.id = ?1",
        )?;
        Ok(statement.query_row((version.0, experiment), ExperimentProgress::read)?)
    }

    /// Adds the entries of a stretch to the `experiments` of its version.
    pub fn count_stretch(
        &self,
        experiments: &mut [ExperimentProgress],
        stretch: Stretch,
    ) -> Result<(), StoreError> {
        let sql = format!("{ENTRIES} WHERE {}", Stretch::CONDITION);
        self.count_entries(experiments, &sql, stretch.params(), Step::Add)
    }

    /// The tallies of [`Database::progress`].
    pub fn tallies(&self) -> Result<Vec<Tally>, StoreError> {
        let experiments = self.progress()?.into_iter();
        Ok(experiments.map(|progress| progress.tally).collect())
    }

    /// Keeps the counts of `experiments` right while `change` writes to one task.
    pub fn recounting<T>(
        &self,
        experiments: &mut [ExperimentProgress],
        task: TaskId,
        change: impl FnOnce() -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        let of_task = format!("{ENTRIES} WHERE task = ?1");
        self.count_entries(experiments, &of_task, [task.0], Step::Remove)?;
        let changed = change()?;
        self.count_entries(experiments, &of_task, [task.0], Step::Add)?;
        Ok(changed)
    }

    fn count_entries(
        &self,
        experiments: &mut [ExperimentProgress],
        sql: &str,
        params: impl Params,
        step: Step,
    ) -> Result<(), StoreError> {
        let mut statement = self.connection.prepare_cached(sql)?;
        let mut rows = statement.query(params)?;
        while let Some(row) = rows.next()? {
            let entry = Entry::read(row)?;
            if let Some(experiment) = experiments.iter_mut().find(|one| one.holds(&entry)) {
                experiment.count(&entry, step);
            }
        }
        Ok(())
    }
}
