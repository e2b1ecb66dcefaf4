//! A command's stdout and stderr, read without blocking.

use std::io;
use std::os::fd::OwnedFd;

use linelab_external::Stream;
use nix::fcntl::OFlag;
use nix::pty;
use nix::sys::termios;
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;

use super::output::Output;

/// The most that one read takes, so that a flood of output does not delay the checks of limits.
const READ_BYTES: usize = 16 << 10;

pub(super) struct Pipes([Pipe; 2]);

/// The command's ends. Ours end once these are closed everywhere.
pub(super) struct Writers {
    pub stdout: OwnedFd,
    pub stderr: OwnedFd,
}

struct Pipe {
    stream: Stream,
    /// `None` once it has ended.
    reader: Option<OwnedFd>,
}

#[derive(PartialEq, Eq)]
enum Reading {
    Bytes,
    /// The pipe is open, but has nothing now.
    Empty,
    Ended,
}

impl Pipes {
    /// Stdout is a terminal where the machine has one to give. C, Python and Fortran write each
    /// line to a terminal at once, and keep it back from a pipe, so that a kill would lose it.
    pub(super) fn open() -> io::Result<(Self, Writers)> {
        let (stdout_reader, stdout) = terminal().or_else(|_| pipe())?;
        let (stderr_reader, stderr) = pipe()?;
        let pipes = Self([
            Pipe::new(Stream::Stdout, stdout_reader)?,
            Pipe::new(Stream::Stderr, stderr_reader)?,
        ]);
        Ok((pipes, Writers { stdout, stderr }))
    }

    pub(super) fn readers(&self) -> impl Iterator<Item = &OwnedFd> {
        self.0.iter().filter_map(|pipe| pipe.reader.as_ref())
    }

    pub(super) fn read_once(&mut self, output: &mut Output) {
        for pipe in &mut self.0 {
            pipe.read(output);
        }
    }

    /// Reads each pipe to its end. It gives up at one that is open but empty, because the command's
    /// processes are dead, and whoever still holds it is a stranger.
    pub(super) fn read_rest(&mut self, output: &mut Output) {
        for pipe in &mut self.0 {
            while pipe.read(output) == Reading::Bytes {}
        }
    }
}

/// The reading and the writing end of a pipe.
fn pipe() -> io::Result<(OwnedFd, OwnedFd)> {
    let (reader, writer) = io::pipe()?;
    Ok((reader.into(), writer.into()))
}

/// The reading and the writing end of a pseudo-terminal that passes all bytes as they are.
fn terminal() -> io::Result<(OwnedFd, OwnedFd)> {
    let reader = pty::posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC)?;
    pty::grantpt(&reader)?;
    pty::unlockpt(&reader)?;
    // A pager reads its keys from stdout if it can, and would wait for ever.
    let flags = OFlags::WRONLY | OFlags::NOCTTY | OFlags::CLOEXEC;
    let writer = rustix::fs::open(pty::ptsname_r(&reader)?, flags, Mode::empty())?;
    let mut settings = termios::tcgetattr(&writer)?;
    termios::cfmakeraw(&mut settings);
    termios::tcsetattr(&writer, termios::SetArg::TCSANOW, &settings)?;
    Ok((reader.into(), writer))
}

impl Pipe {
    fn new(stream: Stream, reader: OwnedFd) -> io::Result<Self> {
        rustix::io::ioctl_fionbio(&reader, true)?;
        Ok(Self {
            stream,
            reader: Some(reader),
        })
    }

    fn read(&mut self, output: &mut Output) -> Reading {
        let Some(reader) = &self.reader else {
            return Reading::Ended;
        };
        let mut bytes = [0; READ_BYTES];
        match rustix::io::read(reader, &mut bytes) {
            Err(Errno::AGAIN | Errno::INTR) => Reading::Empty,
            // A terminal ends with an error.
            Ok(0) | Err(_) => {
                self.reader = None;
                Reading::Ended
            }
            Ok(count) => {
                output.add(self.stream, &bytes[..count]);
                Reading::Bytes
            }
        }
    }
}
