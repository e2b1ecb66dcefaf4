//! The resident memory of processes.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;

use nix::sys::resource::{UsageWho, getrusage};
use procfs::process::{ClearRefs, Process, StatM};
use procfs::{FromRead, ProcResult};
use rustix::process::{Pid, getpid};

/// All of `statm`: seven numbers of up to 20 digits, each with a separator.
const STATM_BYTES: usize = 7 * 21;

/// Resident bytes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Memory {
    pub now: u64,
    pub peak: u64,
    /// The part of `now` that no file backs.
    pub anonymous: u64,
}

impl Memory {
    fn with_peak(self, peak: u64) -> Self {
        Self {
            peak: self.peak.max(peak),
            ..self
        }
    }
}

/// Reads one process's memory, which is 0 once it has ended.
pub(crate) struct MemoryGauge {
    process: Process,
    /// Kept open, because it is read for every task.
    statm: File,
}

impl MemoryGauge {
    pub(crate) fn of(process: Pid) -> io::Result<Self> {
        Process::new(process.as_raw_pid())
            .and_then(Self::new)
            .map_err(io::Error::other)
    }

    fn new(process: Process) -> ProcResult<Self> {
        let statm = process.open_relative("statm")?;
        Ok(Self { process, statm })
    }

    /// Limits rest on this figure, so it comes from `statm`, which holds only numbers. `status`
    /// also has the program's name, and does not parse if that is not UTF-8.
    pub(crate) fn read_without_peak(&self) -> Memory {
        let mut text = [0; STATM_BYTES];
        let length = self.statm.read_at(&mut text, 0).unwrap_or(0);
        let Ok(pages) = StatM::from_read(&text[..length]) else {
            return Memory::default();
        };
        let now = pages.resident * procfs::page_size();
        Memory {
            now,
            peak: now,
            anonymous: now.saturating_sub(pages.shared * procfs::page_size()),
        }
    }

    pub(crate) fn read(&self) -> Memory {
        let memory = self.read_without_peak();
        let peak_kib = self.process.status().ok().and_then(|status| status.vmhwm);
        memory.with_peak(peak_kib.unwrap_or(0) * 1024)
    }

    /// Its resident bytes, with each page divided among the processes that share it. The kernel
    /// visits every page for this.
    pub(crate) fn proportional(&self) -> Option<u64> {
        // Before Linux 4.14 there is only the list of all mappings.
        let mut file = self
            .process
            .open_relative("smaps_rollup")
            .or_else(|_| self.process.open_relative("smaps"))
            .ok()?;
        let mut text = Vec::new();
        file.read_to_end(&mut text).ok()?;
        let mut kib = 0;
        for line in String::from_utf8_lossy(&text).lines() {
            if let Some(value) = line.strip_prefix("Pss:") {
                kib += value.trim_end_matches("kB").trim().parse::<u64>().ok()?;
            }
        }
        Some(kib * 1024)
    }

    pub(crate) fn parent(&self) -> Option<Pid> {
        Pid::from_raw(self.process.stat().ok()?.ppid)
    }
}

/// The memory of this process, task by task.
pub(crate) struct OwnMemory {
    gauge: MemoryGauge,
    /// Both are as they were when the last task ended.
    page_faults: Option<i64>,
    resident: u64,
}

impl OwnMemory {
    pub(crate) fn new() -> io::Result<Self> {
        Ok(Self {
            gauge: MemoryGauge::of(getpid())?,
            page_faults: None,
            resident: 0,
        })
    }

    /// The memory of the task that has just ended. The next task's peak counts from here.
    pub(crate) fn end_task(&mut self) -> Memory {
        // Reading the peak takes about as long as solving a tiny task. But a process grows by page
        // faults, so without one, it was at its largest when the task began.
        let page_faults = own_page_faults();
        let memory = if page_faults.is_some() && page_faults == self.page_faults {
            self.gauge.read_without_peak().with_peak(self.resident)
        } else {
            self.gauge.read()
        };
        if memory.peak > memory.now {
            // Where the kernel does not allow this, a later peak may be too high.
            let _ = self.gauge.process.clear_refs(ClearRefs::PeakRSS);
        }
        self.page_faults = page_faults;
        self.resident = memory.now;
        memory
    }
}

fn own_page_faults() -> Option<i64> {
    let usage = getrusage(UsageWho::RUSAGE_SELF).ok()?;
    Some(usage.minor_page_faults() + usage.major_page_faults())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    /// A gauge on a copy of this process's files, with 1,000 resident pages, a peak of 1 GiB, and
    /// another value for one more field of `status`.
    fn read_with(field: &str, value: &[u8]) -> Memory {
        let mut status = Vec::new();
        for line in fs::read_to_string("/proc/self/status").unwrap().lines() {
            let (name, own_value) = line.split_once(':').unwrap();
            let value = match name {
                "VmHWM" => b"1048576 kB",
                _ if name == field => value,
                _ => own_value.as_bytes(),
            };
            status.extend([name.as_bytes(), b":\t", value, b"\n"].concat());
        }
        let proc = tempfile::tempdir().unwrap();
        let folder = proc.path().join("7");
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("status"), status).unwrap();
        fs::write(folder.join("statm"), "5000 1000 10 10 0 900 0\n").unwrap();
        let process = Process::new_with_root(folder).unwrap();
        MemoryGauge::new(process).unwrap().read()
    }

    #[test]
    fn memory_is_read_for_a_user_in_400_groups() {
        let memory = read_with("Groups", "1000000000 ".repeat(400).as_bytes());
        assert_eq!(memory.now, 1000 * procfs::page_size());
        assert_eq!(memory.peak, 1 << 30);
    }

    #[test]
    fn memory_is_read_for_a_program_whose_name_is_cut_inside_a_letter() {
        let memory = read_with("Name", b"solveur-de-la-\xC3");
        assert_eq!(memory.now, 1000 * procfs::page_size());
    }

    #[test]
    fn a_peak_counts_for_its_own_task_alone() {
        const BLOCK_BYTES: u64 = 128 << 20;
        let mut memory = OwnMemory::new().unwrap();
        memory.end_task();
        drop(std::hint::black_box(vec![1_u8; BLOCK_BYTES as usize]));
        assert!(memory.end_task().peak >= BLOCK_BYTES);
        for _ in 0..3 {
            assert!((1..BLOCK_BYTES).contains(&memory.end_task().peak));
        }
    }
}
