//! Running a user's own solver. The solver process does this, so that it can clean up even after
//! its worker is killed.

mod family;
mod figures;
mod footprint;
mod message;
mod pipes;
mod scratch;
mod timer;

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use family::Family;
use figures::Figures;
use linelab_proto::{Attempt, CommandSpec, Task};
use pipes::Pipes;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{PidfdFlags, Signal, pidfd_open};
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

/// Runs the order's command to its end, and returns what is not yet sent of its attempt. The
/// `socket` to the worker closes if the task is not wanted any more.
pub(crate) fn run(
    order: &Order,
    instance: &[u8],
    socket: &UnixStream,
) -> Result<(Attempt, Conclusion), CommandError> {
    let spec: CommandSpec = serde_json::from_str(order.task.command())?;
    let figures = Figures::new(&spec)?;
    // Dropping `folder` removes it, so it must outlive the command.
    let (folder, command) = scratch::prepare(order, &spec, instance)?;
    let mut family = Family::start(command).map_err(|source| CommandError::Start {
        program: spec.arguments[0].clone(),
        source,
    })?;
    // The worker is told what to clean up, in case this process dies before it can.
    let leftovers = Leftovers {
        process_group: family.leader().as_raw_pid(),
        folder: folder.path().as_os_str().as_encoded_bytes().into(),
    };
    let started = Update {
        leftovers: Some(leftovers),
        ..Update::default()
    };
    wire::send(socket, &started)?;

    let mut running = Running {
        task: &order.task,
        socket,
        pipes: Pipes::new(family.take_stdout(), family.take_stderr())?,
        family,
        figures,
    };
    let stop = running.watch()?;
    Ok(running.end(stop))
}

/// A command that has started.
struct Running<'a> {
    task: &'a Task,
    socket: &'a UnixStream,
    family: Family,
    pipes: Pipes,
    figures: Figures,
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
            self.pipes.read_once(&mut self.figures);
            if let Some(fault) = &self.figures.fault {
                return Ok(Some(Conclusion::Failed(fault.to_string())));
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
        for source in self.pipes.open().chain(exit) {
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
        if self.figures.has_news() || self.family.peak_memory > peak_before {
            let news = Attempt {
                peak_memory: self.family.peak_memory,
                ..self.figures.take_news()
            };
            wire::send(self.socket, &Update::news(news))?;
        }
        Ok(None)
    }

    /// Kills what is left of the command, and reads the rest of its output.
    fn end(mut self, stop: Option<Conclusion>) -> (Attempt, Conclusion) {
        let status = self.family.end();
        if !matches!(stop, Some(Conclusion::Failed(_))) {
            self.pipes.read_rest(&mut self.figures);
        }
        self.figures.end_line();
        let conclusion = conclude(stop, status, &self.figures);
        let attempt = Attempt {
            seconds: self.family.cpu_seconds(),
            peak_memory: self.family.peak_memory,
            log: self.figures.log(),
            ..self.figures.take_news()
        };
        (attempt, conclusion)
    }
}

/// A claimed proof counts if the command then exited well, or was stopped at a limit.
fn conclude(stop: Option<Conclusion>, status: Option<ExitStatus>, figures: &Figures) -> Conclusion {
    if let Some(fault) = &figures.fault {
        return Conclusion::Failed(fault.to_string());
    }
    let proof = figures.proof.clone();
    match (stop, status) {
        (Some(limit @ Conclusion::AtLimit(_)), _) => proof.unwrap_or(limit),
        (Some(stop), _) => stop,
        (None, Some(status)) if status.success() => {
            proof.unwrap_or_else(|| Conclusion::of_unproved(&figures.metrics, None, false))
        }
        (None, Some(status)) if status.signal().is_none() => failure(status, &figures.log()),
        (None, status) => Conclusion::of_death(status, &figures.log()),
    }
}

fn failure(status: ExitStatus, log: &str) -> Conclusion {
    Conclusion::Failed(match last_words(log) {
        Some(words) => format!("the solver failed ({status}): {words:.LAST_WORDS_CHARS$}"),
        None => format!("the solver failed ({status})"),
    })
}
