//! Choosing the CPUs that a task is pinned to.

use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::sync::{LazyLock, Mutex, MutexGuard, Once, PoisonError};

use rustix::thread::{CpuSet, sched_getaffinity};

/// The CPUs that this process may use, in the order in which tasks get them.
static CPUS: LazyLock<Mutex<Vec<Cpu>>> = LazyLock::new(|| Mutex::new(own_cpus()));
static WARNING_OF_TOO_FEW: Once = Once::new();

struct Cpu {
    number: usize,
    /// This process's tasks that are pinned to it.
    tasks: usize,
}

fn cpus() -> MutexGuard<'static, Vec<Cpu>> {
    CPUS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn own_cpus() -> Vec<Cpu> {
    let allowed = sched_getaffinity(None).unwrap_or_default();
    let mut cpus = Vec::new();
    for number in (0..CpuSet::MAX_CPU).filter(|&number| allowed.is_set(number)) {
        cpus.push(Cpu { number, tasks: 0 });
    }
    // Two hardware threads of one core slow each other down, so whole cores go first.
    cpus.sort_by_cached_key(|cpu| is_further_thread(cpu.number));
    cpus
}

fn is_further_thread(cpu: usize) -> bool {
    let path = format!("/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list");
    let siblings = std::fs::read_to_string(path).unwrap_or_default();
    let first = siblings.trim().split([',', '-']).next().unwrap_or_default();
    first.parse().is_ok_and(|first: usize| first != cpu)
}

/// Tells the machine's other workers that a CPU is taken, unless one of them has taken it. An
/// abstract socket's name needs no file, and is free again once its process has ended.
fn claim(cpu: usize) -> Option<UnixDatagram> {
    let name = SocketAddr::from_abstract_name(format!("linelab-cpu-{cpu}")).ok()?;
    UnixDatagram::bind_addr(&name).ok()
}

/// One task's CPUs, which are free again when this is dropped.
#[derive(Default)]
pub(crate) struct Cores {
    pub set: CpuSet,
    claims: Vec<UnixDatagram>,
}

impl Cores {
    /// Takes CPUs that no task on this machine is pinned to, and then the least used.
    pub(crate) fn reserve(count: u32) -> Self {
        let mut cores = Self::default();
        let mut cpus = cpus();
        for cpu in cpus.iter_mut().filter(|cpu| cpu.tasks == 0) {
            if cores.set.count() == count {
                break;
            }
            if let Some(claim) = claim(cpu.number) {
                cores.claims.push(claim);
                cores.take(cpu);
            }
        }
        while cores.set.count() < count {
            let others = cpus.iter_mut().filter(|cpu| !cores.set.is_set(cpu.number));
            let least_used = others.min_by_key(|cpu| cpu.tasks);
            if least_used.as_ref().is_none_or(|cpu| cpu.tasks > 0) {
                WARNING_OF_TOO_FEW.call_once(|| {
                    log::warn!(
                        "this worker has more slots than CPUs, \
                         so its tasks do not have their `cores` to themselves"
                    );
                });
            }
            match least_used {
                Some(cpu) => cores.take(cpu),
                None => break,
            }
        }
        cores
    }

    fn take(&mut self, cpu: &mut Cpu) {
        cpu.tasks += 1;
        self.set.set(cpu.number);
    }
}

impl Drop for Cores {
    fn drop(&mut self) {
        let mut cpus = cpus();
        self.claims.clear();
        for cpu in cpus.iter_mut().filter(|cpu| self.set.is_set(cpu.number)) {
            cpu.tasks -= 1;
        }
    }
}
