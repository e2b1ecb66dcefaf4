//! The names that users' solvers have, and had.

use super::Database;
use crate::StoreError;

/// A user's solver in one experiment of a campaign's current version.
#[non_exhaustive]
pub struct StoredSolver {
    /// The experiment's name.
    pub experiment: String,
    /// The name that the campaign gives it.
    pub name: String,
    /// The description that one of its tasks has, as JSON.
    pub command: String,
}

/// A name under which the tasks of a solver may be stored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FormerName {
    /// The solver's name.
    pub name: String,
    /// One that it had before.
    pub former: String,
}

impl FormerName {
    /// Says that the solver `name` was once called `former`.
    pub fn new(name: &str, former: &str) -> Self {
        Self {
            name: name.into(),
            former: former.into(),
        }
    }
}

impl Database {
    /// The users' solvers of a campaign, in the order of their first tasks. For a forgotten
    /// campaign, they are those that it had last.
    pub fn solvers(&self, campaign: &str) -> Result<Vec<StoredSolver>, StoreError> {
        let is_current = self.campaigns()?.iter().any(|name| name == campaign);
        let sql = if is_current {
            "SELECT s.experiment, s.method, t.command
             FROM (SELECT experiment, method, min(task) AS task FROM current_entry
                   WHERE campaign = ?1 AND command IS NOT NULL GROUP BY experiment, method) s
             CROSS JOIN task t ON t.id = s.task ORDER BY s.task"
        } else {
            "SELECT experiment, name, command FROM forgotten_solver WHERE campaign = ?1 ORDER BY id"
        };
        self.collect(sql, [campaign], |row| {
            Ok(StoredSolver {
                experiment: row.get(0)?,
                name: row.get(1)?,
                command: row.get(2)?,
            })
        })
    }

    /// The former names of all solvers, the latest first.
    pub fn former_names(&self) -> Result<Vec<FormerName>, StoreError> {
        let sql = "SELECT name, former FROM former_name ORDER BY id DESC";
        self.collect(sql, [], |row| {
            Ok(FormerName {
                name: row.get(0)?,
                former: row.get(1)?,
            })
        })
    }
}
