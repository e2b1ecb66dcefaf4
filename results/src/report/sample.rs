//! The tasks that a report lists.

use std::collections::HashSet;

use crate::records::{Order, Place, Record, Selection, Wanted};
use crate::{Database, ExperimentProgress, MemberId, StoreError, TaskId};

/// The tasks of a campaign that are listed. More make the page larger and slower to write.
pub(super) const MAX_TASKS: usize = 5000;
/// The failed tasks that are taken before any other. More leave fewer places to the rest.
const MAX_FAILED: u32 = 1000;

/// All tasks of a small campaign. Of a large one, the latest failures and the first tasks of each
/// experiment. Failed tasks come first, and otherwise the order is canonical.
pub(super) fn sample(
    database: &Database,
    campaign: &str,
    experiments: &[ExperimentProgress],
) -> Result<Vec<Record>, StoreError> {
    let mut sample = Sample::default();
    for failure in database.latest_failures(Some(campaign), MAX_FAILED)? {
        for record in database.records_of_task(campaign, failure.task)? {
            sample.add(record);
        }
    }
    // What the small experiments leave of their even share goes to the larger ones.
    let mut smallest_first = Vec::from_iter(experiments.iter().map(|one| &one.tally));
    smallest_first.sort_by_key(|tally| tally.tasks);
    let is_whole = smallest_first.iter().map(|tally| tally.tasks).sum::<u64>() <= MAX_TASKS as u64;
    for (done, tally) in smallest_first.iter().enumerate() {
        let room = MAX_TASKS.saturating_sub(sample.records.len());
        let sharers = if is_whole {
            1
        } else {
            experiments.len() - done
        };
        sample.add_first(database, campaign, &tally.experiment, room / sharers)?;
    }
    let mut records = sample.records;
    records.sort_by_cached_key(|record| (!record.has_failed(), Place::of(record)));
    records.truncate(MAX_TASKS);
    Ok(records)
}

#[derive(Default)]
struct Sample {
    records: Vec<Record>,
    seen: HashSet<(TaskId, MemberId)>,
}

impl Sample {
    fn add(&mut self, record: Record) {
        if self.seen.insert((record.task, record.member)) {
            self.records.push(record);
        }
    }

    /// Adds at most `count` further tasks of an experiment.
    fn add_first(
        &mut self,
        database: &Database,
        campaign: &str,
        experiment: &str,
        count: usize,
    ) -> Result<(), StoreError> {
        let campaigns = [campaign];
        let experiments = [experiment.to_owned()];
        let selection = Selection {
            experiments: &experiments,
            ..Selection::of(&campaigns)
        };
        let mut scan = database.scan(&selection, Wanted::all_stored(), Order::Task)?;
        let mut cursor = scan.cursor()?;
        let enough = self.records.len() + count;
        while self.records.len() < enough
            && let Some(record) = cursor.next()?
        {
            self.add(record);
        }
        Ok(())
    }
}
