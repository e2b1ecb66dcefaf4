//! The hashes by which instances, cases and tasks are known.
//!
//! Databases store them, so a change to any byte that goes into one runs every task again.

use linelab_external::{FileHasher, Sense};
use linelab_results::Digest;

/// Stands for the seed of a method that reads none. Real seeds are never negative.
const NO_SEED: i64 = -1;

/// What decides the optimum. Results for one case can be checked against each other.
pub(super) struct CaseIdentity<'a> {
    /// The [`digest`] of the instance's canonical JSON.
    pub instance: Digest,
    pub problem: &'a str,
    /// The problem's parameters, as JSON.
    pub params: &'a str,
    pub sense: Sense,
}

impl CaseIdentity<'_> {
    pub(super) fn key(&self) -> Digest {
        let mut hasher = PartHasher::default();
        hasher.add(&self.instance);
        hasher.add(self.problem.as_bytes());
        hasher.add(self.params.as_bytes());
        if self.sense == Sense::Maximise {
            hasher.add(b"maximise");
        }
        hasher.finish()
    }
}

/// What decides a task's answer, besides its limits. Those are stored beside the key, so that a
/// proved answer can serve under other limits.
pub(super) struct TaskIdentity<'a> {
    pub case_key: Digest,
    pub method: &'a str,
    pub revision: u32,
    /// The parameters of both the problem and the method, as JSON.
    pub params: &'a str,
    pub seed: Option<i64>,
    /// For a user's own solver, its command and the hashes of its files, as JSON.
    pub command: Option<&'a str>,
    /// From 1 on. The first repeat has the key of a task that runs once.
    pub repeat: u32,
}

impl TaskIdentity<'_> {
    pub(super) fn key(&self) -> Digest {
        let mut hasher = PartHasher::default();
        hasher.add(&self.case_key);
        hasher.add(self.method.as_bytes());
        hasher.add(&self.revision.to_le_bytes());
        hasher.add(self.params.as_bytes());
        hasher.add(&self.seed.unwrap_or(NO_SEED).to_le_bytes());
        if let Some(command) = self.command {
            hasher.add(command.as_bytes());
        }
        if self.repeat > 1 {
            hasher.add(b"repeat");
            hasher.add(&self.repeat.to_le_bytes());
        }
        hasher.finish()
    }
}

/// The hash that names an instance or a file.
pub(crate) fn digest(content: &[u8]) -> Digest {
    let mut hasher = FileHasher::new(content.len() as u64);
    hasher.add(content);
    hasher.finish()
}

/// The hash of a list of byte strings.
pub(crate) fn digest_of(parts: &[&[u8]]) -> Digest {
    let mut hasher = PartHasher::default();
    for part in parts {
        hasher.add(part);
    }
    hasher.finish()
}

/// BLAKE3, cut to the length of a [`Digest`]. Each part follows its length, so that `ab`, `c`
/// differs from `a`, `bc`.
#[derive(Default)]
struct PartHasher(blake3::Hasher);

impl PartHasher {
    fn add(&mut self, part: &[u8]) {
        self.0.update(&(part.len() as u64).to_le_bytes());
        self.0.update(part);
    }

    fn finish(&self) -> Digest {
        let hash = self.0.finalize();
        *hash.as_bytes().first_chunk().expect("a hash has 32 bytes")
    }
}
