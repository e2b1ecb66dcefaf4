//! Writing entries, each of which links a member of an experiment to one of its tasks.

use rusqlite::params;

use super::{Store, Turn};
use crate::{Limits, MemberId, Metering, PlannedTask, Standing, StoreError, TaskId, TaskSpec};

/// The task that an entry leads to.
struct Link {
    task: TaskId,
    /// The limits that the entry wants, if they may differ from its task's.
    limits: Option<Limits>,
    /// The value of `entry.rerun`.
    rerun: Option<&'static str>,
    /// A task under other limits, whose proof the entry shows until its rerun is done.
    other_prover: Option<TaskId>,
}

impl Link {
    fn to(task: TaskId) -> Self {
        Self {
            task,
            limits: None,
            rerun: None,
            other_prover: None,
        }
    }
}

impl Store {
    /// Links a member to the task that answers `spec`, which is created if there is none.
    pub fn add_entry(&self, member: i64, spec: &TaskSpec) -> Result<(), StoreError> {
        let member = MemberId(member);
        let metering = Metering::default();
        let campaign = self.campaign_of_member(member)?;
        let standing = self
            .database
            .metered_standing(campaign.as_deref(), spec, metering)?;
        if let Standing::Pending(task) = standing {
            self.drop_superseded_result(TaskId(task))?;
        }
        let planned = PlannedTask::new(spec.clone());
        self.add_metered_entry(member, &planned, metering, Turn::default(), standing)
    }

    /// Like [`Store::add_entry`], for a task with these cores, this clock and this turn.
    ///
    /// The caller has found its `standing` for the member's campaign. If that is pending, it has
    /// also seen to [`Store::drop_superseded_result`].
    pub fn add_metered_entry(
        &self,
        member: MemberId,
        planned: &PlannedTask,
        metering: Metering,
        turn: Turn,
        standing: Standing,
    ) -> Result<(), StoreError> {
        let link = match turn.rerun_after {
            Some(after) => self.link_for_rerun(planned, metering, standing, after)?,
            None => self.link_to_answer(planned, metering, standing)?,
        };
        let renamed = planned.renamed.as_ref();
        self.write(
            "INSERT OR IGNORE INTO entry (task_id, member_id, time_limit, memory_limit,
                                          combination, method, key, place, scope, rerun, kept_id)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10,
                     (SELECT result_id FROM task WHERE id = ?11))",
            params![
                link.task.0,
                member.0,
                link.limits.map(|limits| limits.seconds),
                link.limits.map(|limits| limits.memory as i64),
                planned.combination,
                renamed.map(|renamed| &renamed.method),
                renamed.map(|renamed| renamed.key),
                turn.place,
                turn.scope.stored(),
                link.rerun,
                link.other_prover.map(|prover| prover.0),
            ],
        )?;
        Ok(())
    }

    fn campaign_of_member(&self, member: MemberId) -> Result<Option<String>, StoreError> {
        let sql = "SELECT c.name FROM member m CROSS JOIN version v ON v.id = m.version_id
                   CROSS JOIN campaign c ON c.id = v.campaign_id WHERE m.id = ?1";
        let mut names = self.database.collect(sql, [member.0], |row| row.get(0))?;
        Ok(names.pop())
    }

    fn link_to_answer(
        &self,
        planned: &PlannedTask,
        metering: Metering,
        standing: Standing,
    ) -> Result<Link, StoreError> {
        let spec = &planned.spec;
        match standing {
            // It may be a proof from under other limits, so the entry keeps those that it wants.
            Standing::Done(task) => Ok(Link {
                limits: Some(spec.limits),
                ..Link::to(TaskId(task))
            }),
            Standing::Failed(task) | Standing::Pending(task) => {
                // It may still run, and then with its programs where they are today.
                if spec.command.is_some() {
                    self.adopt_task(TaskId(task), spec)?;
                }
                Ok(Link::to(TaskId(task)))
            }
            Standing::OtherLimits | Standing::New => {
                Ok(Link::to(self.add_task(spec, planned.repeat, metering)?))
            }
        }
    }

    /// Leads to the task with the very limits that are planned, which must be solved after the
    /// attempt `after`. Until then the entry shows the result that it would have without a rerun.
    fn link_for_rerun(
        &self,
        planned: &PlannedTask,
        metering: Metering,
        standing: Standing,
        after: i64,
    ) -> Result<Link, StoreError> {
        let spec = &planned.spec;
        let is_done = self.database.has_run_after(spec, metering, after)?;
        let task = match self.database.task_under_limits(spec, metering)? {
            Some(task) => task,
            None => self.add_task(spec, planned.repeat, metering)?,
        };
        if !is_done {
            self.prepare_rerun(task, spec)?;
        }
        let other_prover = match standing {
            Standing::Done(prover) if prover != task.0 => Some(TaskId(prover)),
            _ => None,
        };
        Ok(Link {
            rerun: Some(if is_done { "done" } else { "awaited" }),
            other_prover,
            ..Link::to(task)
        })
    }

    /// It will run with its programs where they are today, and without its earlier losses.
    fn prepare_rerun(&self, task: TaskId, spec: &TaskSpec) -> Result<(), StoreError> {
        if spec.command.is_some() {
            self.adopt_task(task, spec)?;
        }
        self.write(
            "UPDATE task SET losses = 0 WHERE id = ?1 AND losses > 0 AND result_id IS NOT NULL",
            [task.0],
        )?;
        Ok(())
    }
}
