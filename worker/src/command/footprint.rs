//! The memory of a command's processes together, with each page counted once.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use rustix::process::{Pid, getpid};

use crate::machine;
use crate::memory::{Memory, MemoryGauge};

/// After a count of shared pages, the next waits for this many times the CPU time that it took. A
/// shorter wait would slow a large solver down, and see sooner when it copies pages that it shared.
const PAUSE_PER_COUNT: u32 = 20;
/// The kernel counts pages in batches, so two readings of one peak may be this many bytes apart.
const READING_ERROR: u64 = 1 << 20;

#[derive(Default)]
pub(super) struct Footprint {
    /// The most bytes that were found.
    peak: u64,
    last_count: Option<Count>,
}

/// What a count of shared pages found.
struct Count {
    /// The bytes that the sum of the processes' resident memory had too many.
    repeated_bytes: u64,
    next_due: Instant,
}

impl Footprint {
    /// Bytes that the processes surely have. They are above `limit` if the processes are, but for
    /// pages that were shared at the last count.
    pub(super) fn measure(&mut self, processes: &[Pid], limit: u64) -> u64 {
        let resident = resident_memory(processes);
        let sum: u64 = resident.values().map(|memory| memory.now).sum();
        let largest = resident.values().map(|memory| memory.now).max();
        // The truth lies between the largest and the sum.
        let mut bytes = largest.unwrap_or(0);
        if sum > bytes.max(self.peak) && self.is_count_due(sum, limit) {
            bytes = bytes.max(self.count(&resident, sum));
        }
        self.peak = self.peak.max(bytes);
        bytes
    }

    fn is_count_due(&self, sum: u64, limit: u64) -> bool {
        self.last_count.as_ref().is_none_or(|last| {
            let may_be_past_limit = sum.saturating_sub(last.repeated_bytes) > limit;
            may_be_past_limit || Instant::now() >= last.next_due
        })
    }

    fn count(&mut self, resident: &HashMap<Pid, Memory>, sum: u64) -> u64 {
        let cpu_time_before = machine::own_cpu_time();
        let mut bytes = proportional_sum(resident);
        // A process that ends during a count leaves its share to those that are read after it,
        // which makes the sum too high. So a new peak must show twice.
        if bytes > self.peak {
            bytes = bytes.min(proportional_sum(resident));
        }
        let cost = machine::own_cpu_time().saturating_sub(cpu_time_before);
        self.last_count = Some(Count {
            repeated_bytes: sum.saturating_sub(bytes),
            next_due: Instant::now() + PAUSE_PER_COUNT * cost,
        });
        bytes
    }
}

/// The peak of a command that has ended.
///
/// `measured` is the most that was found while it ran. `max_rss` is the kernel's peak of its
/// largest process, which misses no moment. But that includes our own memory, which a command
/// shares until its `exec`, so it tells nothing of a command that is smaller than we are. (`fork`
/// would avoid that, and make a short command take half as long again.) If such a command also
/// ended before it was measured, its peak is taken to be a page for each of its `page_faults`.
pub(super) fn final_peak(measured: u64, max_rss: u64, page_faults: u64) -> u64 {
    if is_above_own_peak(max_rss) {
        measured.max(max_rss)
    } else if measured > 0 {
        measured
    } else {
        max_rss.min(page_faults * procfs::page_size())
    }
}

fn is_above_own_peak(max_rss: u64) -> bool {
    // Reading it is slow beside a tiny command, and all of those show the same figure.
    static LAST_OWN_PEAK: AtomicU64 = AtomicU64::new(0);
    if max_rss.abs_diff(LAST_OWN_PEAK.load(Ordering::Relaxed)) <= READING_ERROR {
        return false;
    }
    let own_peak = MemoryGauge::of(getpid()).map_or(0, |gauge| gauge.read().peak);
    LAST_OWN_PEAK.store(own_peak, Ordering::Relaxed);
    max_rss > own_peak + READING_ERROR
}

fn resident_memory(processes: &[Pid]) -> HashMap<Pid, Memory> {
    let mut resident = HashMap::new();
    for &process in processes {
        if let Ok(gauge) = MemoryGauge::of(process) {
            resident.insert(process, gauge.read_without_peak());
        }
    }
    resident
}

fn proportional_sum(resident: &HashMap<Pid, Memory>) -> u64 {
    let mut bytes = 0;
    for (&process, memory) in resident {
        let Ok(gauge) = MemoryGauge::of(process) else {
            continue;
        };
        // Between `vfork` and `exec`, a child shows its parent's memory as its own. One from `fork`
        // differs, because it starts without its parent's pages of files.
        let of_parent = gauge.parent().and_then(|parent| resident.get(&parent));
        if of_parent != Some(memory) {
            let share = gauge.proportional();
            bytes += share.unwrap_or_else(|| gauge.read_without_peak().now);
        }
    }
    bytes
}
