//! What a database already has of a task, and the solutions that it holds.

use linelab_core::Params;
use rusqlite::{Row, params};

use super::Database;
use crate::{Digest, Metering, Standing, Status, StoreError, TaskId, TaskSpec};

/// An ended task of a campaign's current version.
pub struct Earlier {
    /// The experiment's name.
    pub experiment: String,
    /// The name of the instance's set.
    pub set: String,
    /// The instance's name in that set.
    pub name: String,
    /// The method's name.
    pub method: String,
    /// The parameters, as a JSON object.
    pub params: String,
    /// `None` for a method that reads no seed.
    pub seed: Option<i64>,
    /// The hash of the instance's content.
    pub instance: Digest,
}

/// A solution with all that is needed to check it again.
pub struct StoredSolution {
    /// The integer of its task's [`TaskId`].
    pub task: i64,
    /// The problem's name in the registry.
    pub problem: String,
    /// The hash by which [`Database::blob`] finds the instance.
    pub instance: Digest,
    /// The task's parameters.
    pub params: Params,
    /// The objective that was stored with it.
    pub objective: Option<f64>,
    /// The solution, as JSON.
    pub solution: String,
}

impl StoredSolution {
    /// From a row that starts with its fields, in their order.
    pub(crate) fn read(row: &Row) -> Result<Self, StoreError> {
        let params: String = row.get(3)?;
        Ok(Self {
            task: row.get(0)?,
            problem: row.get(1)?,
            instance: row.get(2)?,
            params: serde_json::from_str(&params)?,
            objective: row.get(4)?,
            solution: row.get(5)?,
        })
    }
}

/// A stored task that differs from a wanted one in its limits at most.
struct Candidate {
    task: TaskId,
    has_same_limits: bool,
    /// Whether it has the wanted cores and clock, and its result took no more time and memory than
    /// the wanted limits give. Under a limit of CPU time, it must also fit in the backstop.
    fits_in_limits: bool,
    /// `None` until it has ended.
    status: Option<Status>,
    /// Whether its result is from before a rerun, and so counts for nothing here.
    is_superseded: bool,
}

impl Candidate {
    fn read(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            task: TaskId(row.get(0)?),
            has_same_limits: row.get(1)?,
            fits_in_limits: row.get(2)?,
            status: row.get(3)?,
            is_superseded: row.get(4)?,
        })
    }

    fn valid_status(&self) -> Option<Status> {
        self.status.filter(|_| !self.is_superseded)
    }

    fn is_answered(&self) -> bool {
        self.valid_status()
            .is_some_and(|status| status != Status::Failed)
    }

    fn is_fitting_proof(&self) -> bool {
        self.fits_in_limits && self.valid_status().is_some_and(Status::is_proved)
    }
}

fn standing_among(candidates: &[Candidate]) -> Standing {
    let same = candidates.iter().find(|task| task.has_same_limits);
    if let Some(same) = same
        && same.is_answered()
    {
        return Standing::Done(same.task.0);
    }
    if let Some(proof) = candidates.iter().find(|task| task.is_fitting_proof()) {
        return Standing::Done(proof.task.0);
    }
    match same {
        Some(same) if same.valid_status() == Some(Status::Failed) => Standing::Failed(same.task.0),
        Some(same) => Standing::Pending(same.task.0),
        None if candidates.iter().any(|task| task.status.is_some()) => Standing::OtherLimits,
        None => Standing::New,
    }
}

impl Database {
    /// What the database has for `spec`. An answer under the same limits comes first, then the
    /// earliest proof that fits in them. A result from before a rerun does not count.
    pub fn standing(&self, spec: &TaskSpec) -> Result<Standing, StoreError> {
        self.metered_standing(None, spec, Metering::default())
    }

    /// Like [`Database::standing`], for a task with these cores and this clock. The `campaign`
    /// that asks keeps a result from before a rerun if it shows that under these very limits.
    pub fn metered_standing(
        &self,
        campaign: Option<&str>,
        spec: &TaskSpec,
        metering: Metering,
    ) -> Result<Standing, StoreError> {
        let candidates = self.collect(
            "SELECT t.id,
                    t.cores IS ?4 AND t.clock = ?5 AND t.time_limit = ?2 AND t.memory_limit = ?3,
                    t.cores IS ?4 AND t.clock = ?5 AND coalesce(
                        a.wall_seconds <= ?6 AND (t.clock <> 'cpu' OR a.seconds <= ?2)
                            AND a.peak_memory <= ?3, 0),
                    a.status,
                    CASE WHEN EXISTS (SELECT 1 FROM superseded WHERE attempt_id = a.id)
                         THEN t.time_limit <> ?2 OR t.memory_limit <> ?3 OR NOT EXISTS (
                             SELECT 1 FROM current_entry e
                             WHERE e.task = t.id AND e.result_id = a.id AND e.campaign = ?7
                               AND e.time_limit = ?2 AND e.memory_limit = ?3)
                         ELSE 0 END
             FROM task t LEFT JOIN attempt a ON a.id = t.result_id
             WHERE t.key = ?1 ORDER BY a.ended_at, a.token",
            params![
                spec.key,
                spec.limits.seconds,
                spec.limits.memory as i64,
                metering.cores,
                metering.clock.name(),
                metering.clock.elapsed_limit(spec.limits.seconds),
                campaign,
            ],
            Candidate::read,
        )?;
        Ok(standing_among(&candidates))
    }

    /// Visits the ended tasks of a campaign's current version.
    pub fn each_earlier(
        &self,
        campaign: &str,
        mut visit: impl FnMut(Earlier),
    ) -> Result<(), StoreError> {
        self.each_earlier_repeat(campaign, |task, _| visit(task))
    }

    /// Like [`Database::each_earlier`], and tells which repeat each task is.
    pub fn each_earlier_repeat(
        &self,
        campaign: &str,
        mut visit: impl FnMut(Earlier, u32),
    ) -> Result<(), StoreError> {
        let mut statement = self.connection.prepare(
            "SELECT experiment, instance_set, instance, method, params, seed, instance_digest,
                    repeat
             FROM current_entry WHERE campaign = ?1 AND result_id IS NOT NULL",
        )?;
        let mut rows = statement.query([campaign])?;
        while let Some(row) = rows.next()? {
            let task = Earlier {
                experiment: row.get(0)?,
                set: row.get(1)?,
                name: row.get(2)?,
                method: row.get(3)?,
                params: row.get(4)?,
                seed: row.get(5)?,
                instance: row.get(6)?,
            };
            visit(task, row.get(7)?);
        }
        Ok(())
    }

    /// Visits every checked solution, those of earlier versions too.
    pub fn each_solution(
        &self,
        mut visit: impl FnMut(StoredSolution) -> Result<(), StoreError>,
    ) -> Result<(), StoreError> {
        let mut statement = self.connection.prepare(
            "SELECT t.id, t.problem, t.instance, t.params, a.objective, a.solution
             FROM attempt a JOIN task t ON t.id = a.task_id
             WHERE a.checked AND a.solution IS NOT NULL",
        )?;
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            visit(StoredSolution::read(row)?)?;
        }
        Ok(())
    }

    /// The hash of what decides a task's optimum: its instance, its problem and that problem's
    /// parameters.
    pub fn case_key(&self, task: TaskId) -> Result<Digest, StoreError> {
        let sql = "SELECT case_key FROM task WHERE id = ?1";
        Ok(self.connection.query_row(sql, [task.0], |row| row.get(0))?)
    }
}
