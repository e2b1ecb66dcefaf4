//! Writing which of a campaign's tasks run, in what order, and which run again.

use super::Store;
use crate::{StoreError, VersionId};

/// Whether a campaign waits for one of its tasks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// The submission has chosen it.
    #[default]
    Chosen,
    /// Only an earlier submission has, which is still under way.
    CarriedOver,
    /// It does not run for this campaign.
    LeftOut,
}

impl Scope {
    /// The value of `entry.scope`.
    pub(super) fn stored(self) -> Option<&'static str> {
        match self {
            Self::Chosen => None,
            Self::CarriedOver => Some("carried over"),
            Self::LeftOut => Some("left out"),
        }
    }
}

/// Whether and when a campaign wants one of its tasks to run.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Turn {
    /// Tasks start in this order. Without one, they start in the order in which they were made.
    pub place: Option<i64>,
    /// Whether it runs at all.
    pub scope: Scope,
    /// It must be solved again, unless it has been since the attempt with this id.
    pub rerun_after: Option<i64>,
}

impl Store {
    /// Keeps what a version's submission chose, for [`Database::choice`](crate::Database::choice).
    pub fn set_choice(
        &self,
        version: VersionId,
        json: &str,
        words: &str,
    ) -> Result<(), StoreError> {
        let sql = "UPDATE version SET choice = ?2, choice_in_words = ?3 WHERE id = ?1";
        self.write(sql, (version.0, json, words))?;
        Ok(())
    }
}
