//! A command with all the processes that it starts.

use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::LazyLock;

use rustix::process::{self, Gid, Pid, Signal, WaitId, WaitIdOptions, WaitOptions};
use wait4::Wait4;

use super::footprint::Footprint;
use crate::machine;

/// Our own group, unless a user namespace has no number for it, so that it cannot be set.
static OWN_GROUP: LazyLock<Option<Gid>> = LazyLock::new(|| {
    let group = process::getgid();
    let can_be_set = group == process::getegid() && rustix::thread::set_thread_gid(group).is_ok();
    can_be_set.then_some(group)
});

pub(super) struct Family {
    /// The command's own process, which leads a process group.
    leader: Child,
    /// How the leader ended, once it is reaped.
    status: Option<ExitStatus>,
    /// The CPU time of earlier commands.
    earlier_cpu_seconds: f64,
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
    pub(super) fn start(mut command: Command) -> io::Result<Self> {
        // Orphans then become our children, even if they have left the process group. So the
        // family is always all of our descendants.
        process::set_child_subreaper(Some(process::getpid()))?;
        let earlier_cpu_seconds = machine::children_cpu_seconds();
        // Linux counts what a process had before `exec` towards its peak. After `vfork` that is all
        // our memory, and after `fork` only our small heap. Setting a group makes `spawn` fork.
        if let Some(group) = *OWN_GROUP {
            command.gid(group.as_raw());
        }
        let leader = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .process_group(0)
            .spawn()?;
        Ok(Self {
            leader,
            status: None,
            earlier_cpu_seconds,
            seen_cpu_seconds: 0.0,
            footprint: Footprint::default(),
            peak_memory: 0,
        })
    }

    pub(super) fn leader(&self) -> Pid {
        Pid::from_child(&self.leader)
    }

    pub(super) fn take_stdout(&mut self) -> OwnedFd {
        self.leader.stdout.take().expect("it is taken once").into()
    }

    pub(super) fn take_stderr(&mut self) -> OwnedFd {
        self.leader.stderr.take().expect("it is taken once").into()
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
        if self.status.is_none() {
            self.signal(Signal::KILL);
            // It may have left its own group.
            let _ = self.leader.kill();
            self.reap_leader();
        }
        kill_and_reap_descendants();
        self.status
    }

    /// The kernel knows the peak of the leader and of each process that it waited for, however
    /// short that peak was.
    fn reap_leader(&mut self) {
        let exit = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
        let mut reaped = self.leader.try_wait4();
        while matches!(reaped, Ok(None)) {
            let _ = process::waitid(WaitId::Pid(self.leader()), exit);
            reaped = self.leader.try_wait4();
        }
        if let Ok(Some(ended)) = reaped {
            self.status = Some(ended.status);
            self.peak_memory = self.peak_memory.max(ended.rusage.maxrss);
        }
    }

    /// The CPU time of all its processes, once it has ended. The kernel forgets that of a child
    /// whose parent ignores SIGCHLD, so what was seen of it counts too.
    pub(super) fn cpu_seconds(&self) -> f64 {
        let reaped = machine::children_cpu_seconds() - self.earlier_cpu_seconds;
        reaped.max(self.seen_cpu_seconds)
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
