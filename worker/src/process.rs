//! A solver process, as its worker holds it.

use std::ffi::OsStr;
use std::io::{self, PipeReader, Read};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use rustix::thread::{sched_getaffinity, sched_setaffinity};

use crate::child::SOLVER_PROCESS;
use crate::cores::Cores;
use crate::log_tail::LogTail;
use crate::machine;
use crate::memory::MemoryGauge;
use crate::wire::{self, Inbox, Leftovers, Order, Update};

/// A process that takes in nothing of an order for this long is frozen, and must not block its
/// worker. Less might give up one that is only slow to start.
const SEND_TIMEOUT: Duration = Duration::from_secs(10);
/// All that a pipe holds, so that one read empties it.
const PIPE_BYTES: usize = 64 << 10;

/// Names a parsed instance. Two problems may parse the same content differently.
#[derive(PartialEq, Eq)]
pub(crate) struct InstanceKey {
    pub problem: String,
    pub hash: Vec<u8>,
}

pub(crate) struct SolverProcess {
    child: Child,
    socket: UnixStream,
    inbox: Inbox,
    /// Its stdout and stderr.
    output: PipeReader,
    /// What it has printed during this task.
    pub log: LogTail,
    /// Those of its last command.
    pub leftovers: Option<Leftovers>,
    pub gauge: MemoryGauge,
    /// The instance that it has.
    pub instance: Option<InstanceKey>,
    /// Its CPU time and its commands', when its last task ended.
    pub earlier_cpu_seconds: f64,
    is_pinned: bool,
}

pub(crate) enum Heard {
    Update(Box<Update>),
    /// Output, or a part of an update.
    Bytes,
    Nothing,
    /// The process has closed its socket, or sent something that is no update.
    Gone,
}

impl SolverProcess {
    /// The process dies with the calling thread.
    pub(crate) fn start() -> io::Result<Self> {
        let (socket, its_socket) = UnixStream::pair()?;
        let (output, its_output) = io::pipe()?;
        // Unlike a path, this still names our own program after an upgrade has replaced the file.
        let child = Command::new("/proc/self/exe")
            .arg0("linelab")
            .args([SOLVER_PROCESS, &std::process::id().to_string()])
            .stdin(OwnedFd::from(its_socket))
            .stdout(its_output.try_clone()?)
            .stderr(its_output)
            // Ctrl-C is for the worker to handle.
            .process_group(0)
            .spawn()?;
        socket.set_write_timeout(Some(SEND_TIMEOUT))?;
        let gauge = MemoryGauge::of(Pid::from_child(&child))?;
        Ok(Self {
            child,
            socket,
            inbox: Inbox::new(),
            output,
            log: LogTail::default(),
            leftovers: None,
            gauge,
            instance: None,
            earlier_cpu_seconds: 0.0,
            is_pinned: false,
        })
    }

    pub(crate) fn id(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    /// The CPU time of the task in hand, to the clock's tick.
    pub(crate) fn task_cpu_seconds(&self) -> f64 {
        (machine::family_cpu_seconds(self.id()) - self.earlier_cpu_seconds).max(0.0)
    }

    /// Confines it, and the commands that it starts, to some cores. `None` gives it all of ours.
    pub(crate) fn pin(&mut self, cores: Option<&Cores>) -> io::Result<()> {
        let set = match cores {
            Some(cores) => cores.set,
            None if self.is_pinned => sched_getaffinity(None)?,
            None => return Ok(()),
        };
        self.is_pinned = cores.is_some();
        Ok(sched_setaffinity(Some(self.id()), &set)?)
    }

    /// Starts a task.
    pub(crate) fn send(&mut self, order: &Order) -> io::Result<()> {
        self.log = LogTail::default();
        wire::send(&self.socket, order)
    }

    /// Waits up to `timeout` for the process to say or print anything.
    pub(crate) fn listen(&mut self, timeout: Duration) -> Heard {
        self.try_listen(timeout).unwrap_or(Heard::Gone)
    }

    fn try_listen(&mut self, timeout: Duration) -> io::Result<Heard> {
        if let Some(update) = self.inbox.take()? {
            return Ok(Heard::Update(Box::new(update)));
        }
        let mut sources = [
            PollFd::new(&self.socket, PollFlags::IN),
            PollFd::new(&self.output, PollFlags::IN),
        ];
        match poll(&mut sources, Timespec::try_from(timeout).ok().as_ref()) {
            Ok(0) => return Ok(Heard::Nothing),
            Ok(_) | Err(rustix::io::Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
        let [has_update, has_output] = sources.map(|source| !source.revents().is_empty());
        if has_output {
            self.read_output()?;
        }
        if has_update {
            let is_open = self.inbox.fill(&self.socket)?;
            if !is_open {
                return Ok(Heard::Gone);
            }
        }
        Ok(match self.inbox.take()? {
            Some(update) => Heard::Update(Box::new(update)),
            None => Heard::Bytes,
        })
    }

    fn read_output(&mut self) -> io::Result<()> {
        let mut bytes = [0; PIPE_BYTES];
        let count = self.output.read(&mut bytes)?;
        self.log.add(&bytes[..count]);
        Ok(())
    }

    /// Kills it unless it has ended, and tells how it ended.
    pub(crate) fn end(&mut self) -> Option<ExitStatus> {
        if let Some(leftovers) = self.leftovers.take() {
            self.remove(&leftovers);
        }
        let _ = self.child.kill();
        self.child.wait().ok()
    }

    /// Cleans up after a command. Any part of it may be gone already, so errors mean nothing.
    fn remove(&self, leftovers: &Leftovers) {
        for descendant in machine::descendants(self.id()) {
            let _ = kill_process(descendant, Signal::KILL);
        }
        // If the solver process is dead, its command is no descendant of it any more.
        if let Some(group) = leftovers.process_group.and_then(Pid::from_raw) {
            let _ = kill_process_group(group, Signal::KILL);
        }
        let _ = std::fs::remove_dir_all(OsStr::from_bytes(&leftovers.folder));
    }
}

impl Drop for SolverProcess {
    fn drop(&mut self) {
        self.end();
    }
}
