//! A query's cells cannot be traced to tasks, so they get no marks. The trouble is counted for
//! each of the table's experiments instead.

use indexmap::IndexMap;

use super::spec::TableSpec;
use crate::records::is_late;
use crate::{Clock, Database, Status, StoreError};

const EXPERIMENTS: &str = "
    SELECT m.experiment FROM member m JOIN campaign c ON c.version_id = m.version_id
    WHERE c.name = ?1 GROUP BY m.experiment ORDER BY min(m.id)";

/// It has no GROUP BY, which would sort every task first.
const ENDINGS: &str = "
    SELECT e.experiment, a.status, a.wall_seconds, e.time_limit, a.seconds, e.clock,
           e.awaits_rerun
    FROM current_entry e LEFT JOIN attempt a ON a.id = e.result_id WHERE e.campaign = ?1";

/// Counts of one experiment's tasks.
#[derive(Default)]
struct Trouble {
    tasks: u64,
    unproved: u64,
    late: u64,
    failed: u64,
    missing: u64,
    outdated: u64,
}

impl Trouble {
    fn count(&mut self, status: Option<Status>) {
        self.tasks += 1;
        match status {
            Some(Status::Optimal | Status::Infeasible) => {}
            Some(Status::Feasible | Status::Unknown) => self.unproved += 1,
            Some(Status::Failed) => self.failed += 1,
            None => self.missing += 1,
        }
    }

    fn note(&self, experiment: &str) -> Option<String> {
        let mut kinds = Vec::new();
        for (count, kind) in [
            (self.unproved, "unproved"),
            (self.late, "proved after the time limit"),
            (self.failed, "failed"),
            (self.missing, "missing"),
            (self.outdated, "from before an unfinished --rerun"),
        ] {
            if count > 0 {
                kinds.push(format!("{count} {kind}"));
            }
        }
        if kinds.is_empty() {
            return None;
        }
        let tasks = self.tasks;
        Some(format!(
            "Of the {tasks} tasks of {experiment}: {}.",
            kinds.join(", ")
        ))
    }
}

/// In the campaign's order.
pub(crate) fn experiments_of(
    database: &Database,
    campaign: &str,
) -> Result<Vec<String>, StoreError> {
    database.collect(EXPERIMENTS, [campaign], |row| row.get(0))
}

/// A note for each of the table's experiments that has trouble, in the campaign's order.
pub(super) fn trouble_notes(
    database: &Database,
    campaign: &str,
    spec: &TableSpec,
) -> Result<Vec<String>, StoreError> {
    let mut experiments: IndexMap<String, Trouble> = IndexMap::new();
    for name in experiments_of(database, campaign)? {
        if spec.shows_experiment(&name) {
            experiments.insert(name, Trouble::default());
        }
    }
    let mut statement = database.connection.prepare_cached(ENDINGS)?;
    let mut rows = statement.query([campaign])?;
    while let Some(row) = rows.next()? {
        let experiment = row.get_ref(0)?.as_str().map_err(rusqlite::Error::from)?;
        if let Some(trouble) = experiments.get_mut(experiment) {
            let status = row.get(1)?;
            trouble.count(status);
            let clock: Clock = row.get(5)?;
            let seconds = clock.choose(row.get(4)?, row.get(2)?);
            if is_late(status, seconds, row.get(3)?) {
                trouble.late += 1;
            }
            if status.is_some() && row.get(6)? {
                trouble.outdated += 1;
            }
        }
    }
    let notes = experiments
        .iter()
        .filter_map(|(name, trouble)| trouble.note(name));
    Ok(notes.collect())
}
