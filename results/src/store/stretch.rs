//! Going through a version's entries in short steps, between which the writer does other work.

use super::Store;
use crate::{StoreError, TaskId, VersionId};

/// The entries of its own version that end a stretch. Fewer give leases and results their turn
/// sooner, and make more steps.
const ENTRIES_IN_STRETCH: i64 = 500;
/// The most task ids that a stretch spans. It passes the entries that other versions have there,
/// each of which costs far less than one of its own.
const TASKS_IN_STRETCH: i64 = 10_000;

/// The entries that one version has for a range of task ids.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    version: VersionId,
    /// The range starts behind this id.
    after: i64,
    last: i64,
}

impl Stretch {
    /// Chooses its rows of `versioned_entry`, with [`Stretch::params`].
    pub(crate) const CONDITION: &str = "of_version = ?1 AND task > ?2 AND task <= ?3";

    /// The empty stretch from which [`Store::next_stretch`] starts.
    pub fn before_first(version: VersionId) -> Self {
        Self {
            version,
            after: 0,
            last: 0,
        }
    }

    /// The version that it is a part of.
    pub fn version(self) -> VersionId {
        self.version
    }

    /// Whether the task lies in this stretch or in an earlier one.
    pub fn has_reached(self, task: TaskId) -> bool {
        task.0 <= self.last
    }

    pub(crate) fn params(self) -> [i64; 3] {
        [self.version.0, self.after, self.last]
    }
}

impl Store {
    /// The stretch behind the `previous` one, unless that has reached the last task.
    pub fn next_stretch(&self, previous: Stretch) -> Result<Option<Stretch>, StoreError> {
        let sql = "SELECT coalesce(max(id), 0) FROM task";
        let last_task: i64 = self.connection().query_row(sql, [], |row| row.get(0))?;
        if previous.last >= last_task {
            return Ok(None);
        }
        let after = previous.last;
        let farthest = last_task.min(after + TASKS_IN_STRETCH);
        let mut filled_at = self.database.collect(
            "SELECT e.task_id FROM entry e CROSS JOIN member m ON m.id = e.member_id
             WHERE m.version_id = ?1 AND e.task_id > ?2 AND e.task_id <= ?3
             ORDER BY e.task_id LIMIT 1 OFFSET ?4",
            [previous.version.0, after, farthest, ENTRIES_IN_STRETCH - 1],
            |row| row.get(0),
        )?;
        Ok(Some(Stretch {
            version: previous.version,
            after,
            last: filled_at.pop().unwrap_or(farthest),
        }))
    }
}
