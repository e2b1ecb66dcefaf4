//! A task as an experiment asks for it.

use std::sync::Arc;

use crate::{Digest, TaskSpec};

/// A task, with how its experiment shows it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlannedTask {
    /// What it is made of.
    pub spec: TaskSpec,
    /// Which of the task's repeats it is, from 1 on. The key of `spec` hashes it.
    pub repeat: u32,
    /// The name of the combination that it comes from.
    pub combination: Option<Arc<str>>,
    /// `None` unless `spec` has a former name of the solver.
    pub(crate) renamed: Option<Renamed>,
}

/// What a task has under the name that its experiment gives the solver.
#[derive(Clone, Debug)]
pub(crate) struct Renamed {
    pub method: Arc<str>,
    pub key: Digest,
}

impl PlannedTask {
    /// The first repeat of a task, in no combination.
    pub fn new(spec: TaskSpec) -> Self {
        Self {
            spec,
            repeat: 1,
            combination: None,
            renamed: None,
        }
    }

    /// The same task under a `former` name of its solver, which gives it this `key`. Its
    /// experiment still shows it under its own.
    pub fn stored_as(&self, former: &Arc<str>, key: Digest) -> Self {
        let mut stored = self.clone();
        stored.renamed.get_or_insert(Renamed {
            method: self.spec.method.clone(),
            key: self.spec.key,
        });
        stored.spec.method = former.clone();
        stored.spec.key = key;
        stored
    }
}
