//! One attempt in a solver process, under its limits.

use std::time::{Duration, Instant};

use linelab_external::add_incumbent;
use linelab_proto::{Attempt, Task, longest_run};

use crate::conclusion::{Conclusion, Limit};
use crate::machine;
use crate::process::{Heard, SolverProcess};
use crate::wire::{Done, Order};

/// How often the limits are checked. A process can pass its memory limit by what it takes in this
/// time, and each check reads from `/proc`.
const CHECK_EVERY: Duration = Duration::from_millis(10);
/// A gap between checks this long means that the worker itself was suspended. A busy machine
/// causes shorter ones.
const SUSPENSION_GAP: Duration = Duration::from_secs(1);
/// A task that had this share of its elapsed time as CPU time lost little to a suspension.
const FAIR_CPU_SHARE: f64 = 0.9;
/// A process that keeps more heap than this after a task is replaced, since the next task's peak
/// would count it. Less would start more processes.
const MAX_IDLE_BYTES: u64 = 4 << 20;
/// So is one that has used this share of the CPU time that `ulimit -t` allows it, since the next
/// task would lack that time.
const MAX_SHARE_OF_ULIMIT: f64 = 0.02;
/// Laying out a command's files and reading its outputs are not on its clock. They get this much
/// time more, after which the process is taken to be frozen.
const TIME_FOR_FILES: Duration = Duration::from_secs(60);

pub(crate) struct Supervised {
    pub attempt: Attempt,
    /// Whether the process can take another task.
    pub is_process_reusable: bool,
}

/// Has the process carry out the order. Once `interrupted` returns true, the task is handed back.
pub(crate) fn supervise(
    process: &mut SolverProcess,
    order: &Order,
    interrupted: &dyn Fn() -> bool,
) -> Supervised {
    let mut supervisor = Supervisor {
        process,
        task: &order.task,
        interrupted,
        attempt: Attempt::at(&order.task),
        started: Instant::now(),
        suspended: Duration::ZERO,
        overdue: None,
        is_handling_files: order.task.command.is_some(),
    };
    match supervisor.watch(order) {
        Watched::Done(done) => supervisor.accept(&done),
        Watched::MustStop(conclusion) => supervisor.end_process(Some(conclusion)),
        Watched::Died => supervisor.end_process(None),
    }
}

/// Why there is nothing more to watch.
enum Watched {
    /// The process has ended the task itself.
    Done(Done),
    MustStop(Conclusion),
    Died,
}

struct Supervisor<'a> {
    process: &'a mut SolverProcess,
    task: &'a Task,
    interrupted: &'a dyn Fn() -> bool,
    /// All that the process has reported so far.
    attempt: Attempt,
    started: Instant,
    /// The time for which the worker itself did not run.
    suspended: Duration,
    /// The limit of time that the last check found the task past, grace included.
    overdue: Option<Limit>,
    /// Whether a command has not started yet, or has exited.
    is_handling_files: bool,
}

impl Supervisor<'_> {
    fn watch(&mut self, order: &Order) -> Watched {
        if self.process.send(order).is_err() {
            return Watched::Died;
        }
        let mut last_check = self.started;
        loop {
            let heard = self.process.listen(CHECK_EVERY);
            let gap = last_check.elapsed();
            if gap > SUSPENSION_GAP {
                self.suspended += gap;
            }
            match heard {
                Heard::Update(update) => {
                    absorb(&mut self.attempt, update.attempt);
                    if update.leftovers.is_some() {
                        self.process.leftovers = update.leftovers;
                        self.started = Instant::now();
                        self.suspended = Duration::ZERO;
                        self.is_handling_files = false;
                    }
                    if update.has_exited {
                        self.is_handling_files = true;
                        self.overdue = None;
                    }
                    if let Some(done) = update.done {
                        return Watched::Done(done);
                    }
                }
                Heard::Gone => return Watched::Died,
                Heard::Nothing | Heard::Bytes => {}
            }
            if gap >= CHECK_EVERY {
                last_check = Instant::now();
                if let Some(conclusion) = self.check() {
                    return Watched::MustStop(conclusion);
                }
            }
        }
    }

    /// Why the task must be stopped now, if it must.
    fn check(&mut self) -> Option<Conclusion> {
        // The solver process watches a command's memory itself.
        let mut resident = 0;
        if self.task.command.is_none() {
            let memory = self.process.gauge.read();
            self.attempt.peak_memory = self.attempt.peak_memory.max(memory.peak);
            resident = memory.now;
        }
        if (self.interrupted)() {
            return Some(Conclusion::Interrupted);
        }
        if resident > self.task.memory_limit {
            return Some(Conclusion::AtLimit(Limit::Memory));
        }
        // Acting one check late lets in an answer that is already on its way.
        if let Some(limit) = self.overdue {
            return Some(Conclusion::AtLimit(limit));
        }
        self.overdue = self.passed_time_limit();
        None
    }

    fn passed_time_limit(&self) -> Option<Limit> {
        let mut running = self.started.elapsed().saturating_sub(self.suspended);
        if self.is_handling_files {
            running = running.saturating_sub(TIME_FOR_FILES);
        }
        let running = running.as_secs_f64();
        if running > longest_run(self.task.elapsed_limit()) {
            return Some(Limit::on_elapsed_time(self.task));
        }
        // The solver process watches a command's CPU time itself. A method has one thread, so its
        // CPU time need not be read before as much time has passed.
        let longest = longest_run(self.task.time_limit);
        let may_be_past = self.task.command.is_none() && running > longest;
        (may_be_past && self.process.task_cpu_seconds() > longest).then_some(Limit::Time)
    }

    /// Completes an attempt that the process has ended itself.
    fn accept(mut self, done: &Done) -> Supervised {
        self.attempt.log.insert_str(0, &self.process.log.text());
        // The process may still be removing the folder.
        if let Some(leftovers) = &mut self.process.leftovers {
            leftovers.process_group = None;
        }
        self.process.earlier_cpu_seconds = done.cpu_seconds;
        if done.ran_out_of_time && self.was_starved() {
            self.attempt = Conclusion::Suspended.end(self.attempt);
        }
        let is_small = done.anonymous_bytes <= MAX_IDLE_BYTES;
        let is_fresh = done.cpu_seconds <= MAX_SHARE_OF_ULIMIT * machine::cpu_seconds_allowed();
        Supervised {
            attempt: self.attempt,
            is_process_reusable: is_small && is_fresh,
        }
    }

    /// Kills the process for the reason `stop`, or else finds out why it died. The attempt keeps
    /// all that the process had sent.
    fn end_process(mut self, stop: Option<Conclusion>) -> Supervised {
        self.attempt.seconds = self.process.task_cpu_seconds();
        self.attempt.wall_seconds = self.started.elapsed().as_secs_f64();
        let status = self.process.end();
        loop {
            match self.process.listen(Duration::ZERO) {
                Heard::Update(update) => absorb(&mut self.attempt, update.attempt),
                Heard::Bytes => {}
                Heard::Nothing | Heard::Gone => break,
            }
        }
        self.attempt.log = self.process.log.text();
        let cause = stop.unwrap_or_else(|| Conclusion::of_death(status, &self.attempt.log));
        let conclusion = match cause {
            // A scheduler signals the worker and its children together.
            Conclusion::Killed(_) if (self.interrupted)() => Conclusion::Interrupted,
            limit if limit.ran_out_of_time() && self.was_starved() => Conclusion::Suspended,
            other => other,
        };
        Supervised {
            attempt: conclusion.end(self.attempt),
            is_process_reusable: false,
        }
    }

    /// A time limit that ran out while the job was suspended says nothing about the task.
    fn was_starved(&self) -> bool {
        let fair_seconds = if self.task.counts_cpu_time() {
            FAIR_CPU_SHARE * self.task.time_limit
        } else {
            FAIR_CPU_SHARE * self.attempt.wall_seconds
        };
        !self.suspended.is_zero() && self.attempt.seconds < fair_seconds
    }
}

/// Adds the fields that an update has changed to the attempt.
fn absorb(attempt: &mut Attempt, news: Attempt) {
    if news.solution.is_some() {
        // A user's solver may give a solution without its objective. The old one is not its own.
        attempt.solution = news.solution;
        attempt.objective = news.objective;
    } else if news.objective.is_some() {
        attempt.objective = news.objective;
    }
    attempt.bound = news.bound.or(attempt.bound);
    if !news.metrics.is_empty() {
        attempt.metrics = news.metrics;
    }
    for incumbent in news.incumbents {
        add_incumbent(&mut attempt.incumbents, incumbent);
    }
    attempt.seconds = attempt.seconds.max(news.seconds);
    attempt.wall_seconds = attempt.wall_seconds.max(news.wall_seconds);
    attempt.peak_memory = attempt.peak_memory.max(news.peak_memory);
    attempt.ending = news.ending;
    attempt.reason = news.reason;
    attempt.log = news.log;
    attempt.warning = news.warning;
    attempt.output = news.output;
}
