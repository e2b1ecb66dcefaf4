//! What to ask for less of, when Slurm objects to a job.

use super::request::{MemoryShare, Request};
use crate::dispatch::Size;

/// Parts of Slurm's refusals, and of its reasons never to start a job.
const MEMORY_WORDS: [&str; 3] = ["Mem", "memory", "--mem"];
const CPU_WORDS: [&str; 4] = ["CPU count", "MaxCpu", "cpus-per-task", "processors"];
/// These may be about either, or neither.
const VAGUE_WORDS: [&str; 3] = ["BadConstraints", "PartitionConfig", "node configuration"];

/// A need of a task that is too large for a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Excess {
    Cores(usize),
    /// In bytes.
    Memory(u64),
}

impl Excess {
    /// The need of such a task, if it is at least as large.
    pub(super) fn found_in(self, size: Size) -> Option<Self> {
        match self {
            Self::Cores(cores) => (size.cores >= cores).then_some(Self::Cores(size.cores)),
            Self::Memory(bytes) => (size.memory >= bytes).then_some(Self::Memory(size.memory)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Remedy {
    Share(MemoryShare),
    /// Size the jobs for the tasks without it.
    RuleOut(Excess),
}

/// What may remove the objection. Tasks of up to `fixed_cpus` cores add no CPU to a request.
pub(super) fn remedy(request: &Request, objection: &str, fixed_cpus: usize) -> Option<Remedy> {
    let has_any = |words: &[&str]| words.iter().any(|word| objection.contains(word));
    let cores = request.most_cores();
    let fewer_cores = (cores > fixed_cpus).then_some(Remedy::RuleOut(Excess::Cores(cores)));
    if has_any(&MEMORY_WORDS) {
        less_memory(request)
    } else if has_any(&CPU_WORDS) {
        fewer_cores
    } else if !has_any(&VAGUE_WORDS) {
        None
    } else if request.share != MemoryShare::EverySlot && do_cores_stand_out(request) {
        fewer_cores.or(less_memory(request))
    } else {
        less_memory(request).or(fewer_cores)
    }
}

/// The site's default comes last, since it may fit no task at all.
fn less_memory(request: &Request) -> Option<Remedy> {
    let most = request.most_memory();
    match request.share {
        MemoryShare::EverySlot => Some(Remedy::Share(MemoryShare::OneTask)),
        MemoryShare::OneTask if request.least_memory() < most => {
            Some(Remedy::RuleOut(Excess::Memory(most)))
        }
        MemoryShare::OneTask => Some(Remedy::Share(MemoryShare::NotAsked)),
        MemoryShare::NotAsked => None,
    }
}

/// Whether the tasks differ more in their cores than in their memory.
fn do_cores_stand_out(request: &Request) -> bool {
    let cores = request.most_cores() as f64 / request.fewest_cores() as f64;
    let memory = request.most_memory() as f64 / request.least_memory() as f64;
    cores > memory
}
