//! A command with all the processes that it starts.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};

use rustix::process::{self, Pid, Signal, WaitId, WaitIdOptions, WaitOptions};
use wait4::{ResUse, Wait4};

use super::footprint::{self, Footprint};
use crate::machine::{self, Usage};

pub(super) struct Family {
    /// The command's own process, which leads a process group.
    leader: Child,
    /// How the leader ended, once it is reaped.
    status: Option<ExitStatus>,
    /// That of earlier commands.
    earlier: Usage,
    /// That of all its processes, once it has ended.
    used: Usage,
    /// The most that [`Family::measure_cpu_seconds`] has found.
    seen_cpu_seconds: f64,
    footprint: Footprint,
    /// The most resident bytes so far, with shared pages counted once.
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
        let earlier = machine::children_usage();
        let leader = command.process_group(0).spawn()?;
        Ok(Self {
            leader,
            status: None,
            earlier,
            used: Usage::default(),
            seen_cpu_seconds: 0.0,
            footprint: Footprint::default(),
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

    pub(super) fn measure(&mut self, memory_limit: u64) -> Size {
        let processes = machine::descendants(process::getpid());
        let resident_bytes = self.footprint.measure(&processes, memory_limit);
        self.peak_memory = self.peak_memory.max(resident_bytes);
        Size {
            processes: processes.len(),
            resident_bytes,
        }
    }

    /// The CPU time of all its processes so far.
    pub(super) fn measure_cpu_seconds(&mut self) -> f64 {
        // We reap none of them before the end.
        let seconds = machine::descendants_cpu_seconds(process::getpid());
        self.seen_cpu_seconds = self.seen_cpu_seconds.max(seconds);
        self.seen_cpu_seconds
    }

    /// Kills and reaps every process, and tells how the command itself ended.
    pub(super) fn end(&mut self) -> Option<ExitStatus> {
        if self.status.is_some() {
            return self.status;
        }
        self.signal(Signal::KILL);
        // It may have left its own group.
        let _ = self.leader.kill();
        let ended = self.reap_leader();
        kill_and_reap_descendants();
        self.used = machine::children_usage().since(self.earlier);
        if let Some(ResUse { status, rusage }) = ended {
            self.status = Some(status);
            self.peak_memory =
                footprint::final_peak(self.peak_memory, rusage.maxrss, self.used.page_faults);
        }
        self.status
    }

    fn reap_leader(&mut self) -> Option<ResUse> {
        let exit = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
        let mut reaped = self.leader.try_wait4();
        while matches!(reaped, Ok(None)) {
            let _ = process::waitid(WaitId::Pid(self.leader()), exit);
            reaped = self.leader.try_wait4();
        }
        reaped.ok()?
    }

    /// The CPU time of all its processes, once it has ended. The kernel forgets that of a child
    /// whose parent ignores SIGCHLD, so what was seen of it counts too.
    pub(super) fn cpu_seconds(&self) -> f64 {
        self.used.cpu_seconds.max(self.seen_cpu_seconds)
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
