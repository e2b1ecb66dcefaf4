//! Making a version its campaign's current one, and clearing the others.
//!
//! Only [`Store::make_current`] changes which entries the views show. All else comes in short
//! steps, and the database is sound after each.

use super::{Store, Stretch};
use crate::{CampaignId, StoreError, TaskId, VersionId};

/// The members that one step deletes. Fewer give leases and results their turn sooner.
const MEMBERS_IN_STEP: i64 = 2000;

/// How far the clearing of a campaign's other versions has come.
#[derive(Clone, Copy, Debug)]
pub struct Clearing {
    kept: VersionId,
    /// Its version has no entry left up to here.
    cleared: Stretch,
}

impl Clearing {
    /// The start of clearing all versions of a campaign but this one.
    pub fn all_but(kept: VersionId) -> Self {
        Self {
            kept,
            cleared: Stretch::before_first(kept),
        }
    }
}

impl Store {
    /// Makes a version its campaign's current one, and returns that campaign's id.
    /// Earlier versions keep their text, and their tasks keep their results.
    pub fn activate(&self, version: i64, retry_failed: bool) -> Result<i64, StoreError> {
        let version = VersionId(version);
        if retry_failed {
            self.retry_all_failed(version)?;
        }
        let campaign = self.make_current(version)?;
        let mut clearing = Clearing::all_but(version);
        while let Some(rest) = self.clear_some(clearing)? {
            clearing = rest;
        }
        Ok(campaign.0)
    }

    fn retry_all_failed(&self, version: VersionId) -> Result<(), StoreError> {
        let mut previous = Stretch::before_first(version);
        while let Some(stretch) = self.next_stretch(previous)? {
            for task in self.tasks_to_retry(stretch)? {
                self.retry(task)?;
            }
            previous = stretch;
        }
        Ok(())
    }

    /// The failed tasks that the submission has chosen, and that do not run again anyway.
    pub fn tasks_to_retry(&self, stretch: Stretch) -> Result<Vec<TaskId>, StoreError> {
        let sql = format!(
            "SELECT DISTINCT task FROM versioned_entry CROSS JOIN attempt a ON a.id = result_id
             WHERE {} AND a.status = 'failed' AND scope IS NULL AND NOT awaits_rerun",
            Stretch::CONDITION
        );
        self.database
            .collect(&sql, stretch.params(), |row| row.get(0).map(TaskId))
    }

    /// Makes a task wait again, without its result and its losses. Its attempts stay.
    pub fn retry(&self, task: TaskId) -> Result<(), StoreError> {
        let sql = "UPDATE task SET result_id = NULL, losses = 0 WHERE id = ?1";
        self.write(sql, [task.0])?;
        Ok(())
    }

    /// The campaign that a version belongs to.
    pub fn campaign_of(&self, version: VersionId) -> Result<CampaignId, StoreError> {
        let sql = "SELECT campaign_id FROM version WHERE id = ?1";
        let id = self
            .connection()
            .query_row(sql, [version.0], |row| row.get(0))?;
        Ok(CampaignId(id))
    }

    /// Lets the views show this version, and returns its campaign.
    pub fn make_current(&self, version: VersionId) -> Result<CampaignId, StoreError> {
        let campaign = self.campaign_of(version)?;
        self.write(
            "UPDATE campaign SET version_id = ?2, cancelled = 0 WHERE id = ?1",
            [campaign.0, version.0],
        )?;
        Ok(campaign)
    }

    /// Dates a version as if it had just been submitted.
    pub fn renew(&self, version: VersionId) -> Result<(), StoreError> {
        let sql = "UPDATE version SET submitted_at = datetime('now') WHERE id = ?1";
        self.write(sql, [version.0])?;
        Ok(())
    }

    /// Takes one step, and returns what is left, if anything is. In the end each other version has
    /// only its text, and not even that if the kept one has the same.
    pub fn clear_some(&self, clearing: Clearing) -> Result<Option<Clearing>, StoreError> {
        let Clearing { kept, mut cleared } = clearing;
        let Some(outdated) = self.outdated_version(kept)? else {
            self.drop_copies_of_text(kept)?;
            return Ok(None);
        };
        if cleared.version() != outdated {
            cleared = Stretch::before_first(outdated);
        }
        if let Some(stretch) = self.next_stretch(cleared)? {
            self.write(
                "DELETE FROM entry WHERE task_id > ?2 AND task_id <= ?3
                   AND (SELECT version_id FROM member WHERE id = member_id) = ?1",
                stretch.params(),
            )?;
            cleared = stretch;
        } else {
            self.write(
                "DELETE FROM member
                 WHERE id IN (SELECT id FROM member WHERE version_id = ?1 LIMIT ?2)",
                [outdated.0, MEMBERS_IN_STEP],
            )?;
        }
        Ok(Some(Clearing { kept, cleared }))
    }

    /// The first other version of the campaign that still has members.
    fn outdated_version(&self, kept: VersionId) -> Result<Option<VersionId>, StoreError> {
        let mut found = self.database.collect(
            "SELECT v.id FROM version v
             WHERE v.id <> ?1 AND v.campaign_id = (SELECT campaign_id FROM version WHERE id = ?1)
               AND EXISTS (SELECT 1 FROM member WHERE version_id = v.id)
             ORDER BY v.id LIMIT 1",
            [kept.0],
            |row| row.get(0).map(VersionId),
        )?;
        Ok(found.pop())
    }

    fn drop_copies_of_text(&self, kept: VersionId) -> Result<(), StoreError> {
        self.write(
            "DELETE FROM version WHERE id <> ?1
               AND (campaign_id, text) = (SELECT campaign_id, text FROM version WHERE id = ?1)",
            [kept.0],
        )?;
        self.write(
            "DELETE FROM fingerprint WHERE version_id NOT IN (SELECT id FROM version)",
            [],
        )?;
        Ok(())
    }
}
