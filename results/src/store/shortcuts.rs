//! What a coordinator stores only to spare work: its counts, and the fingerprints of versions.
//!
//! Both are right or absent. A plain [`Store::commit`] and a merge delete them, so that only a
//! writer who keeps them up has to know of them.

use super::Store;
use crate::{Digest, ExperimentProgress, StoreError, VersionId};

fn by_campaign(experiments: &[ExperimentProgress]) -> impl Iterator<Item = &[ExperimentProgress]> {
    experiments.chunk_by(|a, b| a.campaign() == b.campaign())
}

impl Store {
    /// Like [`Store::commit`], and keeps the `experiments` for
    /// [`Database::progress`](crate::Database::progress). They must count all the writes so far.
    /// `kept` is what the last call kept, and is empty at first.
    pub fn commit_with_progress(
        &self,
        experiments: &[ExperimentProgress],
        kept: &mut Vec<ExperimentProgress>,
    ) -> Result<(), StoreError> {
        if experiments == kept.as_slice() {
            return self.end_transaction();
        }
        for of_campaign in by_campaign(experiments) {
            if by_campaign(kept).any(|earlier| earlier == of_campaign) {
                continue;
            }
            let first = &of_campaign[0];
            let json = serde_json::to_string(of_campaign)?;
            self.write(
                "REPLACE INTO kept_progress (campaign_id, version_id, experiments)
                 VALUES (?1, ?2, ?3)",
                (first.campaign().0, first.version, json),
            )?;
        }
        *kept = experiments.to_vec();
        self.end_transaction()
    }

    /// Notes the hash of all that a version is expanded from.
    pub fn set_fingerprint(&self, version: VersionId, hash: &Digest) -> Result<(), StoreError> {
        let sql = "REPLACE INTO fingerprint (version_id, hash) VALUES (?1, ?2)";
        self.write(sql, (version.0, hash))?;
        Ok(())
    }

    /// The campaign's current version, if it has this fingerprint.
    pub fn version_with_fingerprint(
        &self,
        campaign: &str,
        hash: &Digest,
    ) -> Result<Option<VersionId>, StoreError> {
        let mut found = self.database.collect(
            "SELECT f.version_id FROM campaign c JOIN fingerprint f ON f.version_id = c.version_id
             WHERE c.name = ?1 AND f.hash = ?2",
            (campaign, hash),
            |row| row.get(0).map(VersionId),
        )?;
        Ok(found.pop())
    }

    /// Has every campaign expanded anew at its next submission.
    pub fn drop_fingerprints(&self) -> Result<(), StoreError> {
        self.write("DELETE FROM fingerprint", [])?;
        Ok(())
    }

    pub(super) fn drop_shortcuts(&self) -> Result<(), StoreError> {
        self.write("DELETE FROM kept_progress", [])?;
        self.drop_fingerprints()
    }
}
