//! Merging databases, with the problems' checkers.

use std::path::{Path, PathBuf};

use linelab_external::FileHasher;
use linelab_results::{
    Checker, Database, Digest, Finding, Interruption, LargeFileId, MergeError, Merged, StoreError,
    StoredSolution,
};

use crate::InstanceCache;
use crate::campaign::plan::digest;
use crate::instance_cache::case_params;
use crate::judge;
use crate::recheck::fault_of;

/// Brings all that the `inputs` hold into `output`, and checks every solution on the way.
pub fn merge(
    output: &Path,
    inputs: &[PathBuf],
    is_interrupted: Interruption,
) -> Result<Merged, MergeError> {
    let new_checker = || -> Box<dyn Checker> { Box::new(ProblemCheckers::default()) };
    linelab_results::merge(output, inputs, new_checker, is_interrupted)
}

#[derive(Default)]
struct ProblemCheckers(InstanceCache);

impl Checker for ProblemCheckers {
    fn digest(&self, content: &[u8]) -> Digest {
        digest(content)
    }

    fn digest_of_parts(
        &self,
        database: &Database,
        file: LargeFileId,
        bytes: u64,
    ) -> Result<Digest, StoreError> {
        let mut hasher = FileHasher::new(bytes);
        let mut position = 0;
        while let Some(part) = database.file_part(file, position)? {
            hasher.add(&part);
            position += 1;
        }
        Ok(hasher.finish())
    }

    fn check(
        &mut self,
        database: &Database,
        stored: &StoredSolution,
    ) -> Result<Finding, StoreError> {
        let instance = match self.0.get(database, &stored.problem, &stored.instance)? {
            Ok(instance) => instance,
            Err(cause) => return Ok(Finding::Unknown(cause)),
        };
        let params = case_params(database, stored)?;
        let verdict = judge::check(&*instance, &params, &stored.solution);
        Ok(fault_of(verdict, stored.objective).map_or(Finding::Holds, Finding::Rejected))
    }
}
