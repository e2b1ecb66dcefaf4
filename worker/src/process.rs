//! A solver process, as its worker holds it.

use std::collections::VecDeque;
use std::io::{self, PipeReader, Read};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::SOLVER_PROCESS;
use crate::machine::MemoryGauge;
use crate::wire::{self, Inbox, Order, Update};

const LOG_TAIL_BYTES: usize = 8 << 10;

pub(crate) struct SolverProcess {
    child: Child,
    socket: UnixStream,
    inbox: Inbox,
    /// Its stdout and stderr.
    output: PipeReader,
    log: VecDeque<u8>,
    pub gauge: MemoryGauge,
    /// The problem and the hash of the instance that it has.
    pub instance: Option<(String, Vec<u8>)>,
    /// Its CPU time when its last task ended.
    pub seconds: f64,
}

pub(crate) enum Heard {
    Update(Box<Update>),
    /// Something, but no whole update.
    Bytes,
    Nothing,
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
        // A frozen process must not block its worker.
        socket.set_write_timeout(Some(Duration::from_secs(10)))?;
        let gauge = MemoryGauge::of(child.id())?;
        Ok(Self {
            child,
            socket,
            inbox: Inbox::default(),
            output,
            log: VecDeque::new(),
            gauge,
            instance: None,
            seconds: 0.0,
        })
    }

    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    pub(crate) fn send(&mut self, order: &Order) -> io::Result<()> {
        self.log.clear();
        wire::send(&self.socket, order)
    }

    pub(crate) fn listen(&mut self, patience: Duration) -> Heard {
        self.try_listen(patience).unwrap_or(Heard::Gone)
    }

    fn try_listen(&mut self, patience: Duration) -> io::Result<Heard> {
        if let Some(update) = self.inbox.take()? {
            return Ok(Heard::Update(Box::new(update)));
        }
        let mut sources = [PollFd::new(&self.socket, PollFlags::IN), PollFd::new(&self.output, PollFlags::IN)];
        match poll(&mut sources, Timespec::try_from(patience).ok().as_ref()) {
            Ok(0) => return Ok(Heard::Nothing),
            Ok(_) | Err(rustix::io::Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
        let [has_update, has_output] = sources.map(|source| !source.revents().is_empty());
        if has_output {
            let mut bytes = [0; 64 << 10];
            let count = self.output.read(&mut bytes)?;
            self.log.extend(&bytes[count.saturating_sub(LOG_TAIL_BYTES)..count]);
            self.log.drain(..self.log.len().saturating_sub(LOG_TAIL_BYTES));
        }
        if has_update && !self.inbox.fill(&self.socket)? {
            return Ok(Heard::Gone);
        }
        Ok(self.inbox.take()?.map_or(Heard::Bytes, |update| Heard::Update(Box::new(update))))
    }

    pub(crate) fn log(&mut self) -> String {
        String::from_utf8_lossy(self.log.make_contiguous()).into_owned()
    }

    /// Kills it unless it has ended, and tells how it ended.
    pub(crate) fn end(&mut self) -> Option<ExitStatus> {
        let _ = self.child.kill();
        self.child.wait().ok()
    }
}

impl Drop for SolverProcess {
    fn drop(&mut self) {
        self.end();
    }
}
