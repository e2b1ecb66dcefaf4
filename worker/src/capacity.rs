//! The memory that a worker's tasks share: how much there is, and whether it runs short.

use std::convert::Infallible;
use std::time::Duration;

use bytesize::ByteSize;
use linelab_proto::{Memory, MemoryOwner};
use procfs::{Current, Meminfo};
use rustix::process::Pid;
use tokio::time::sleep;

use crate::board::Board;
use crate::cgroup::Cgroup;
use crate::load::Pressure;
use crate::machine::descendants;
use crate::memory::MemoryGauge;

/// How often the free memory is read while tasks run. They can take as much as they grow by in
/// this time before the worker acts.
const CHECK_EVERY: Duration = Duration::from_millis(50);
/// Memory is short once less than this part of it is free. A larger part is safer against tasks
/// that grow fast, and holds tasks back sooner.
const MARGIN_DIVISOR: u64 = 10;
/// With this many bytes free, no memory is short, however large it is.
const LARGEST_MARGIN: u64 = 512 << 20;

/// All that limits the memory of this process and its children.
pub(crate) struct Capacity {
    /// In bytes, like the job's.
    machine: Option<u64>,
    /// Those that allow less than the machine has.
    cgroups: Vec<Cgroup>,
    job: Option<u64>,
    is_in_job: bool,
}

impl Capacity {
    pub(crate) fn of_this_process() -> Self {
        let machine = Meminfo::current().ok().map(|info| info.mem_total);
        let mut cgroups = Cgroup::of_this_process();
        cgroups.retain(|group| machine.is_none_or(|bytes| group.limit < bytes));
        let job = job_memory(|name| std::env::var(name).ok());
        Self {
            machine,
            cgroups,
            job,
            is_in_job: job.is_some() || std::env::var_os("SLURM_JOB_ID").is_some(),
        }
    }

    /// The least of the limits, unless none is known.
    pub(crate) fn memory(&self) -> Option<Memory> {
        let owner = if self.is_in_job {
            MemoryOwner::Job
        } else if self.cgroups.is_empty() {
            MemoryOwner::Machine
        } else {
            MemoryOwner::Cgroup
        };
        let of_cgroups = self.cgroups.iter().map(|group| group.limit);
        Some(Memory {
            bytes: of_cgroups.chain(self.machine).chain(self.job).min()?,
            owner: owner.into(),
        })
    }

    /// The bytes that tasks can still take before memory is short. 0 if it is.
    fn spare(&self) -> u64 {
        let mut spare = u64::MAX;
        if let Ok(info) = Meminfo::current()
            && let Some(available) = info.mem_available
        {
            spare = beyond_margin(available, info.mem_total);
        }
        for group in &self.cgroups {
            if let Some(available) = group.available() {
                spare = spare.min(beyond_margin(available, group.limit));
            }
        }
        spare
    }

    fn pressure(&self, board: &Board) -> Pressure {
        let spare = self.spare();
        if spare > 0 {
            return Pressure::Spare(spare);
        }
        let processes = board.processes().into_iter();
        let bytes_by_task = processes.map(|(task, process)| (task, family_bytes(process)));
        Pressure::Short(bytes_by_task.collect())
    }

    /// Has the board run fewer tasks at once while memory is short, and warns of that once.
    pub(crate) async fn keep_watching(&self, board: &Board) -> Infallible {
        let mut has_warned = false;
        loop {
            sleep(CHECK_EVERY).await;
            if board.is_idle() {
                continue;
            }
            let is_held_back = board.adapt_to_memory(&self.pressure(board));
            if is_held_back && !has_warned {
                has_warned = true;
                let bytes = ByteSize(self.memory().unwrap_or_default().bytes);
                log::warn!(
                    "this worker's {bytes} of memory run short, so it runs fewer tasks at once \
                     than it has slots; those that it stops for that run again"
                );
            }
        }
    }
}

/// About what ending a process and all that it has started would free.
fn family_bytes(process: Pid) -> u64 {
    let family = descendants(process).into_iter().chain([process]);
    let gauges = family.filter_map(|member| MemoryGauge::of(member).ok());
    gauges
        .map(|gauge| gauge.read_without_peak().anonymous)
        .sum()
}

fn beyond_margin(available: u64, total: u64) -> u64 {
    available.saturating_sub(LARGEST_MARGIN.min(total / MARGIN_DIVISOR))
}

/// This process's share of its Slurm job's memory, from the environment's variables.
fn job_memory(variable: impl Fn(&str) -> Option<String>) -> Option<u64> {
    // A count of tasks may go on, as in `4(x2),3`. A memory of 0 stands for all of the node's.
    let number = |name: &str| {
        let text = variable(name)?;
        let first = text.split(['(', ',']).next()?;
        first.parse::<u64>().ok().filter(|&number| number > 0)
    };
    let cpus = number("SLURM_CPUS_ON_NODE").or(number("SLURM_CPUS_PER_TASK"));
    let by_cpus = number("SLURM_MEM_PER_CPU").map(|each| each.saturating_mul(cpus.unwrap_or(1)));
    let mebibytes = number("SLURM_MEM_PER_NODE").or(by_cpus)?;
    // `srun` may start several workers on one node.
    let workers = number("SLURM_STEP_TASKS_PER_NODE").unwrap_or(1);
    Some(mebibytes.saturating_mul(1 << 20) / workers)
}

#[cfg(test)]
#[test]
fn a_jobs_memory_is_read_from_slurms_variables() {
    let mebibytes = |environment: &str| {
        let variable = |name: &str| {
            let mut pairs = environment
                .split(' ')
                .filter_map(|pair| pair.split_once('='));
            let (_, value) = pairs.find(|(key, _)| name == format!("SLURM_{key}"))?;
            Some(value.to_owned())
        };
        job_memory(variable).map(|bytes| bytes >> 20)
    };
    assert_eq!(mebibytes("MEM_PER_NODE=200 CPUS_ON_NODE=4"), Some(200));
    assert_eq!(mebibytes("MEM_PER_CPU=200 CPUS_ON_NODE=4"), Some(800));
    assert_eq!(
        mebibytes("MEM_PER_NODE=800 STEP_TASKS_PER_NODE=4(x2),3"),
        Some(200)
    );
    assert_eq!(mebibytes("MEM_PER_NODE=0"), None);
    assert_eq!(mebibytes("CPUS_ON_NODE=4"), None);
}
