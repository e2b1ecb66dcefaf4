//! What Linux tells about this machine and its processes.

use std::sync::LazyLock;
use std::time::Duration;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use procfs::process::Process;
use procfs::{CpuInfo, Current, ProcResult};
use rustix::process::{Pid, Resource, getrlimit};
use rustix::time::{ClockId, clock_gettime};

pub(crate) fn host() -> String {
    let system = rustix::system::uname();
    system.nodename().to_string_lossy().into_owned()
}

/// The processor's name, or else its architecture.
pub(crate) fn cpu_model() -> String {
    let name = CpuInfo::current().ok().and_then(|info| model_name(&info));
    name.unwrap_or_else(|| std::env::consts::ARCH.into())
}

fn model_name(info: &CpuInfo) -> Option<String> {
    if let Some(name) = info.model_name(0) {
        return Some(name.into());
    }
    // ARM has no model name, only the numbers of the maker and the part.
    let maker = info.get_field(0, "CPU implementer")?;
    let part = info.get_field(0, "CPU part")?;
    Some(format!("ARM {maker} {part}"))
}

pub(crate) fn own_cpu_time() -> Duration {
    Duration::try_from(clock_gettime(ClockId::ProcessCPUTime)).unwrap_or_default()
}

pub(crate) fn own_cpu_seconds() -> f64 {
    own_cpu_time().as_secs_f64()
}

/// The CPU seconds that `ulimit -t` allows each process.
pub(crate) fn cpu_seconds_allowed() -> f64 {
    static LIMIT: LazyLock<Option<u64>> = LazyLock::new(|| getrlimit(Resource::Cpu).current);
    LIMIT.map_or(f64::INFINITY, |seconds| seconds as f64)
}

/// What some processes have used.
#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    pub cpu_seconds: f64,
    pub page_faults: u64,
}

impl Usage {
    pub(crate) fn since(self, earlier: Self) -> Self {
        Self {
            cpu_seconds: self.cpu_seconds - earlier.cpu_seconds,
            page_faults: self.page_faults.saturating_sub(earlier.page_faults),
        }
    }
}

/// That of the children that this process has waited for.
pub(crate) fn children_usage() -> Usage {
    let Ok(usage) = getrusage(UsageWho::RUSAGE_CHILDREN) else {
        return Usage::default();
    };
    Usage {
        cpu_seconds: (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6,
        page_faults: (usage.minor_page_faults() + usage.major_page_faults()) as u64,
    }
}

/// The CPU time of a process and of all that it has started, living or not.
pub(crate) fn family_cpu_seconds(process: Pid) -> f64 {
    cpu_seconds(process).unwrap_or(0.0) + descendants_cpu_seconds(process)
}

/// The CPU time of those that it has not yet waited for. Parents are read before their children,
/// so a child that ends meanwhile is never counted twice.
pub(crate) fn descendants_cpu_seconds(process: Pid) -> f64 {
    descendants(process)
        .into_iter()
        .filter_map(|relative| cpu_seconds(relative).ok())
        .sum()
}

/// The CPU time of a process and of the children that it has waited for, to the clock's tick.
fn cpu_seconds(process: Pid) -> ProcResult<f64> {
    let stat = Process::new(process.as_raw_pid())?.stat()?;
    let own_ticks = stat.utime + stat.stime;
    let childrens_ticks = stat.cutime + stat.cstime;
    Ok((own_ticks as f64 + childrens_ticks as f64) / procfs::ticks_per_second() as f64)
}

/// A process's children, theirs, and so on.
pub(crate) fn descendants(process: Pid) -> Vec<Pid> {
    let mut found = children(process);
    let mut visited = 0;
    while let Some(&parent) = found.get(visited) {
        found.extend(children(parent));
        visited += 1;
    }
    found
}

/// Linux lists children by the thread that started them. A process that has ended has none.
fn children(parent: Pid) -> Vec<Pid> {
    let Ok(threads) = Process::new(parent.as_raw_pid()).and_then(|parent| parent.tasks()) else {
        return Vec::new();
    };
    threads
        .map_while(Result::ok)
        .flat_map(|thread| thread.children().unwrap_or_default())
        .filter_map(|child| Pid::from_raw(child as i32))
        .collect()
}
