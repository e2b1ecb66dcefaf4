//! A command with all the processes that it starts.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};

use rustix::process::{self, Pid, Signal, WaitId, WaitIdOptions, WaitOptions};

use crate::machine;
use crate::memory::MemoryGauge;

pub(super) struct Family {
    /// The command's own process, which leads a process group.
    leader: Child,
    /// How the leader ended, once it is reaped.
    status: Option<ExitStatus>,
    /// The CPU time of earlier commands.
    earlier_cpu_seconds: f64,
    /// The most resident bytes that [`Family::measure`] has found.
    pub peak_memory: u64,
}

pub(super) struct Size {
    pub processes: usize,
    pub resident_bytes: u64,
}

impl Family {
    /// The command's stdout and stderr must be set.
    pub(super) fn start(command: &mut Command) -> io::Result<Self> {
        // Orphans then become our children, even if they have left the process group. So the
        // family is always all of our descendants.
        process::set_child_subreaper(Some(process::getpid()))?;
        let earlier_cpu_seconds = machine::children_cpu_seconds();
        let leader = command.process_group(0).spawn()?;
        Ok(Self {
            leader,
            status: None,
            earlier_cpu_seconds,
            peak_memory: 0,
        })
    }

    pub(super) fn leader(&self) -> Pid {
        Pid::from_child(&self.leader)
    }

    /// Whether the leader has exited. It stays unreaped, so that its id cannot pass to a stranger
    /// before the group is killed.
    pub(super) fn has_exited(&self) -> bool {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let exit = process::waitid(WaitId::Pid(self.leader()), options);
        let is_running = matches!(exit, Ok(None));
        !is_running
    }

    /// Signals the leader's process group, unless that has ended.
    pub(super) fn signal(&self, signal: Signal) {
        let _ = process::kill_process_group(self.leader(), signal);
    }

    pub(super) fn measure(&mut self) -> Size {
        let processes = machine::descendants(process::getpid());
        let resident_bytes = processes
            .iter()
            .filter_map(|&id| MemoryGauge::of(id).ok())
            .map(|gauge| gauge.resident())
            .sum();
        self.peak_memory = self.peak_memory.max(resident_bytes);
        Size {
            processes: processes.len(),
            resident_bytes,
        }
    }

    /// Kills and reaps every process, and tells how the command itself ended.
    pub(super) fn end(&mut self) -> Option<ExitStatus> {
        if self.status.is_none() {
            self.signal(Signal::KILL);
            // It may have left its own group.
            let _ = self.leader.kill();
            self.status = self.leader.wait().ok();
        }
        kill_and_reap_descendants();
        self.status
    }

    /// The CPU time of all its processes, once it has ended.
    pub(super) fn cpu_seconds(&self) -> f64 {
        machine::children_cpu_seconds() - self.earlier_cpu_seconds
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        self.end();
    }
}

/// Goes on until we have no child, since a process may start another while it is being killed.
fn kill_and_reap_descendants() {
    // `wait` fails once no child is left.
    while let Ok(reaped) = process::wait(WaitOptions::NOHANG) {
        if reaped.is_some() {
            continue;
        }
        let living = machine::descendants(process::getpid());
        if living.is_empty() {
            return;
        }
        for id in living {
            let _ = process::kill_process(id, Signal::KILL);
        }
        if process::wait(WaitOptions::empty()).is_err() {
            return;
        }
    }
}
