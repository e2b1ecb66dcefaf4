//! Making a copy of a database that is sound, of the newest format, and checked.

use std::path::Path;

use super::{Checker, Interruption, MergeError, MergedSource, WorkingCopy, checking, workspace};

/// Several threads may use one, each with a checker of its own.
pub(super) struct Preparer {
    pub new_checker: fn() -> Box<dyn Checker>,
    pub is_interrupted: Interruption,
}

impl Preparer {
    /// Makes the copy of `source` at `place`, and leaves it open.
    pub(super) fn prepare(
        &self,
        source: &Path,
        place: &Path,
    ) -> Result<(WorkingCopy, MergedSource), MergeError> {
        workspace::copy_database(source, place)?;
        let mut account = MergedSource {
            path: source.into(),
            ..MergedSource::default()
        };
        let copy = WorkingCopy::open(place, source, self.is_interrupted.clone())
            .map_err(|error| error.in_reading(source))?;
        let mut checker = (self.new_checker)();
        checking::check(&copy, &mut *checker, &mut account)
            .map_err(|error| error.in_reading(source))?;
        account.attempts = copy.count("attempt", [])?;
        Ok((copy, account))
    }

    /// Like [`Preparer::prepare`], but closes the copy, so that the draft can attach it.
    pub(super) fn prepare_part(
        &self,
        source: &Path,
        place: &Path,
    ) -> Result<MergedSource, MergeError> {
        let (_, account) = self.prepare(source, place)?;
        Ok(account)
    }
}
