//! Running a user's own solver. The solver process does this, so that it can clean up even after
//! its worker is killed.

mod family;
mod footprint;
mod kept_files;
mod output;
mod pipes;
mod scratch;
mod timer;

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use family::Family;
use linelab_external::{Description, End};
use linelab_proto::{Attempt, Ending, Task};
use output::Output;
use pipes::{Pipes, Writers};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{PidfdFlags, Signal, pidfd_open};
pub(crate) use scratch::Scratch;
use scratch::ScratchError;
use timer::{Due, Timer};

use crate::conclusion::{Conclusion, Limit};
use crate::log_tail::last_words;
use crate::wire::{self, Leftovers, Order, Update};

/// How often the limits are checked. A command can pass its memory limit by what it takes in this
/// time, and each check reads from `/proc` for each of its processes.
const CHECK_EVERY: Duration = Duration::from_millis(20);
/// More processes than this are taken for a runaway.
const MAX_PROCESSES: usize = 1000;
/// How much of its last line of output goes into the cause of a command's failure.
const LAST_WORDS_CHARS: usize = 300;

/// Why a command could not be run.
#[derive(Debug, thiserror::Error)]
pub(crate) enum CommandError {
    #[error(transparent)]
    Spec(#[from] serde_json::Error),
    #[error(transparent)]
    Pattern(#[from] regex_lite::Error),
    #[error(transparent)]
    Scratch(#[from] ScratchError),
    #[error("cannot start `{program}`: {source}")]
    Start { program: String, source: io::Error },
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A command that has ended.
pub(crate) struct Ran {
    /// What is not yet sent of its attempt.
    pub attempt: Attempt,
    pub conclusion: Conclusion,
    /// Dropping this removes its folder.
    pub scratch: Scratch,
}

/// Runs the order's command to its end. The `socket` to the worker closes if the task is not wanted
/// any more.
pub(crate) fn run(
    order: &Order,
    instance: &[u8],
    socket: &UnixStream,
) -> Result<Ran, CommandError> {
    let solver: Description = serde_json::from_str(order.task.command())?;
    // Dropping `scratch` removes its folder, so it must outlive the command.
    let scratch = Scratch::prepare(order, &solver, instance)?;
    let output = Output::new(&solver)?;
    let (pipes, writers) = Pipes::open()?;
    let started = Instant::now();
    let family = start(&scratch, writers).map_err(|source| CommandError::Start {
        program: solver.basic.arguments[0].clone(),
        source,
    })?;
    // The worker is told what to clean up, in case this process dies before it can.
    let leftovers = Leftovers {
        process_group: Some(family.leader().as_raw_pid()),
        folder: scratch.root().as_os_str().as_encoded_bytes().into(),
    };
    let news = Update {
        leftovers: Some(leftovers),
        ..Update::default()
    };
    wire::send(socket, &news)?;

    let mut running = Running {
        task: &order.task,
        socket,
        family,
        pipes,
        output,
        started,
    };
    let stop = running.watch()?;
    Ok(running.end(stop, scratch)?)
}

fn start(scratch: &Scratch, writers: Writers) -> io::Result<Family> {
    let start_with = |mut command: Command| {
        command.stdout(writers.stdout.try_clone()?);
        command.stderr(writers.stderr.try_clone()?);
        Family::start(&mut command)
    };
    match start_with(scratch.command()?) {
        // A shell runs a script that has no `#!` line itself.
        Err(error) if Errno::from_io_error(&error) == Some(Errno::NOEXEC) => {
            start_with(scratch.command_in_shell().ok_or(error)??)
        }
        started => started,
    }
}

/// A command that has started.
struct Running<'a> {
    task: &'a Task,
    socket: &'a UnixStream,
    family: Family,
    pipes: Pipes,
    output: Output<'a>,
    started: Instant,
}

impl Running<'_> {
    /// Returns once the command has exited or must be killed, with the reason if we stopped it.
    fn watch(&mut self) -> io::Result<Option<Conclusion>> {
        // Old kernels have no pidfd, and the exit is then noticed at the next check.
        let exit = pidfd_open(self.family.leader(), PidfdFlags::empty()).ok();
        let mut timer = Timer::start(self.task);
        let mut last_check = Instant::now();
        let mut stop = None;
        while !self.family.has_exited() {
            let is_worker_gone = self.wait_for_anything(exit.as_ref());
            if is_worker_gone {
                return Ok(Some(Conclusion::Interrupted));
            }
            self.pipes.read_once(&mut self.output);
            if let Some(fault) = self.output.fault() {
                return Ok(Some(Conclusion::Failed(fault)));
            }
            if last_check.elapsed() < CHECK_EVERY {
                continue;
            }
            last_check = Instant::now();
            if let Some(conclusion) = self.measure_and_report()? {
                return Ok(Some(conclusion));
            }
            match timer.check(&mut self.family) {
                Due::Nothing => {}
                Due::Terminate(limit) => {
                    stop = Some(Conclusion::AtLimit(limit));
                    self.family.signal(Signal::TERM);
                }
                Due::Kill => break,
            }
        }
        Ok(stop)
    }

    /// Sleeps until the command prints or exits, or the next check is due. Returns whether the
    /// socket has closed: the worker sends nothing else during a task.
    fn wait_for_anything(&self, exit: Option<&OwnedFd>) -> bool {
        let mut sources = vec![PollFd::new(self.socket, PollFlags::IN)];
        for source in self.pipes.readers().chain(exit) {
            sources.push(PollFd::from_borrowed_fd(source.as_fd(), PollFlags::IN));
        }
        let polled = poll(&mut sources, Timespec::try_from(CHECK_EVERY).ok().as_ref());
        polled.is_ok() && !sources[0].revents().is_empty()
    }

    /// Returns why the command must be killed for its size, or else sends the worker any news.
    fn measure_and_report(&mut self) -> io::Result<Option<Conclusion>> {
        let peak_before = self.family.peak_memory;
        let size = self.family.measure(self.task.memory_limit);
        if size.processes > MAX_PROCESSES {
            let cause = format!("the solver is past the limit of {MAX_PROCESSES} processes");
            return Ok(Some(Conclusion::Failed(cause)));
        }
        if size.resident_bytes > self.task.memory_limit {
            return Ok(Some(Conclusion::AtLimit(Limit::Memory)));
        }
        // The worker may have to kill us before the last update.
        if self.output.has_news() || self.family.peak_memory > peak_before {
            let news = Attempt {
                peak_memory: self.family.peak_memory,
                ..self.output.take_news()
            };
            wire::send(self.socket, &Update::news(news))?;
        }
        Ok(None)
    }

    /// Kills what is left of the command, and reads the rest of its output.
    fn end(mut self, stop: Option<Conclusion>, scratch: Scratch) -> io::Result<Ran> {
        let status = self.family.end();
        let wall_seconds = self.started.elapsed().as_secs_f64();
        if !matches!(stop, Some(Conclusion::Failed(_))) {
            self.pipes.read_rest(&mut self.output);
        }
        if !scratch.outputs.is_empty() {
            let news = Update {
                has_exited: true,
                ..Update::default()
            };
            wire::send(self.socket, &news)?;
        }
        let log = self.output.log_so_far();
        let stop = stop.or_else(|| death(status, &log));
        let read = self
            .output
            .finish(&end_of(stop.as_ref(), status, &log), &scratch);
        let conclusion = conclude(stop, &read);
        let attempt = Attempt {
            seconds: self.family.cpu_seconds(),
            wall_seconds,
            peak_memory: self.family.peak_memory,
            ..read
        };
        Ok(Ran {
            attempt,
            conclusion,
            scratch,
        })
    }
}

/// The conclusion for a command that a signal ended, though we did not stop it.
fn death(status: Option<ExitStatus>, log: &str) -> Option<Conclusion> {
    let has_exited = status.is_some_and(|status| status.signal().is_none());
    (!has_exited).then(|| Conclusion::of_death(status, log))
}

/// How the command ended, for the reader of its output.
fn end_of(stop: Option<&Conclusion>, status: Option<ExitStatus>, log: &str) -> End {
    let Some(stop) = stop else {
        let words = last_words(log).unwrap_or_default();
        return End::Exited {
            code: status.and_then(|status| status.code()).unwrap_or(-1),
            last_words: format!("{words:.LAST_WORDS_CHARS$}"),
        };
    };
    let reason = stop.clone().end(Attempt::default()).reason;
    match stop {
        Conclusion::AtLimit(_) => End::AtLimit(reason),
        _ => End::Broken(reason),
    }
}

/// The ending that was `read` holds, unless the attempt does not count at all.
fn conclude(stop: Option<Conclusion>, read: &Attempt) -> Conclusion {
    let reason = read.reason.clone();
    match (stop, read.ending()) {
        (Some(limit @ Conclusion::AtLimit(_)), Ending::Unproved) => limit,
        (None | Some(Conclusion::AtLimit(_) | Conclusion::Failed(_)), ending) => match ending {
            Ending::Optimal => Conclusion::Optimal,
            Ending::Infeasible => Conclusion::Infeasible(reason),
            Ending::Unproved => Conclusion::Unproved(reason),
            Ending::Failed | Ending::Killed | Ending::Returned => Conclusion::Failed(reason),
        },
        (Some(lost), _) => lost,
    }
}
