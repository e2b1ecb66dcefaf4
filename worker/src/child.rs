//! The solver process: it solves one task after another, and reports each step to its worker.

use std::error::Error;
use std::ffi::OsStr;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::{Duration, Instant};

use linelab_core::{Budget, ITERATIONS, Outcome, Settings};
use linelab_proto::Attempt;
use linelab_registry::AnyInstance;
use rustix::process::{Signal, getppid, set_parent_process_death_signal};

use crate::command::Scratch;
use crate::conclusion::Conclusion;
use crate::memory::OwnMemory;
use crate::reporter::Reporter;
use crate::wire::{self, Done, Inbox, Order, Update};
use crate::{command, machine};

/// The hidden subcommand that must call [`serve_parent`]. Its argument is the worker's process id.
pub const SOLVER_PROCESS: &str = "solver-process";

/// Solves the tasks that the worker with the process id `parent` sends on stdin, until it closes
/// that. The kernel kills this process if the worker dies.
pub fn serve_parent(parent: i32) -> io::Result<()> {
    set_parent_process_death_signal(Some(Signal::KILL))?;
    // The worker may have died before that took hold.
    if getppid().is_none_or(|actual| actual.as_raw_pid() != parent) {
        return Ok(());
    }
    rustix::thread::set_name(c"linelab-solver")?;
    let mut solver = Solver {
        socket: UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?),
        memory: OwnMemory::new()?,
        instance: LastInstance::default(),
        scratch: None,
    };
    let mut inbox = Inbox::new();
    while let Some(order) = inbox.receive::<Order>(&solver.socket)? {
        let is_command = order.task.command.is_some();
        // A command must be cleaned up after, so meanwhile this process outlives its worker. The
        // worker's death only wakes it, in case it is stopped, and it then finds the socket closed.
        if is_command {
            set_parent_process_death_signal(Some(Signal::CONT))?;
        }
        let last_update = solver.attempt(order)?;
        wire::send(&solver.socket, &last_update)?;
        if is_command {
            // The worker gets the next task ready while the folder is removed.
            solver.scratch = None;
            set_parent_process_death_signal(Some(Signal::KILL))?;
        }
    }
    Ok(())
}

/// What the process keeps from task to task.
struct Solver {
    socket: UnixStream,
    memory: OwnMemory,
    instance: LastInstance,
    /// The folder of the command that has just ended.
    scratch: Option<Scratch>,
}

impl Solver {
    /// Carries out an order, and returns its last update.
    fn attempt(&mut self, mut order: Order) -> io::Result<Update> {
        let started = Instant::now();
        let cpu_seconds_before = machine::own_cpu_seconds();
        if let Some(content) = order.instance.take() {
            self.instance = LastInstance {
                content,
                parsed: None,
            };
        }
        let is_command = order.task.command.is_some();
        let (mut attempt, conclusion) = if is_command {
            self.run_command(&order)
        } else {
            self.run_method(&order, started)
        };

        let cpu_seconds = machine::own_cpu_seconds();
        let memory = self.memory.end_task();
        // A command has the figures of its own processes.
        if !is_command {
            attempt.seconds = cpu_seconds - cpu_seconds_before;
            attempt.peak_memory = memory.peak;
            attempt.wall_seconds = started.elapsed().as_secs_f64();
        }
        let done = Done {
            cpu_seconds: cpu_seconds + machine::children_usage().cpu_seconds,
            anonymous_bytes: memory.anonymous,
            ran_out_of_time: conclusion.ran_out_of_time(),
        };
        Ok(Update {
            attempt: conclusion.end(attempt),
            done: Some(done),
            ..Update::default()
        })
    }

    fn run_command(&mut self, order: &Order) -> (Attempt, Conclusion) {
        match command::run(order, &self.instance.content, &self.socket) {
            Ok(ran) => {
                self.scratch = Some(ran.scratch);
                (ran.attempt, ran.conclusion)
            }
            Err(error) => (Attempt::default(), Conclusion::Failed(error.to_string())),
        }
    }

    fn run_method(&mut self, order: &Order, started: Instant) -> (Attempt, Conclusion) {
        let mut reporter = Reporter::new(&self.socket, started);
        let conclusion = solve(order, &mut self.instance, &mut reporter)
            .unwrap_or_else(|error| Conclusion::Failed(error.to_string()));
        (reporter.news(), conclusion)
    }
}

/// Tasks on one instance come in a row, so it is sent and parsed once for all of them.
#[derive(Default)]
struct LastInstance {
    content: Vec<u8>,
    parsed: Option<Arc<dyn AnyInstance>>,
}

impl LastInstance {
    fn parse(&mut self, problem: &str) -> Result<Arc<dyn AnyInstance>, Box<dyn Error>> {
        if let Some(parsed) = &self.parsed {
            return Ok(parsed.clone());
        }
        let parsed = linelab_registry::problem(problem)?.open(&self.content)?;
        self.parsed = Some(parsed.clone());
        Ok(parsed)
    }
}

fn solve(
    order: &Order,
    instance: &mut LastInstance,
    reporter: &mut Reporter,
) -> Result<Conclusion, Box<dyn Error>> {
    let task = &order.task;
    // The clock starts before the instance is parsed.
    let time_limit = Duration::try_from_secs_f64(task.time_limit)?;
    let budget = if task.counts_cpu_time() {
        Budget::of_cpu_time(time_limit, task.memory_limit, machine::own_cpu_time)
    } else {
        Budget::new(time_limit, task.memory_limit)
    };
    let instance = instance.parse(&task.problem)?;
    let model_file = order.model_file.as_deref().map(OsStr::from_bytes);
    let settings = Settings {
        budget,
        seed: task.seed.unwrap_or(1) as u64,
        params: serde_json::from_str(&task.params)?,
        model_file: model_file.map(Into::into),
    };
    let case = instance.case(&settings.params)?;
    Ok(match case.solve(&task.method, &settings, reporter)? {
        Outcome::Optimal => Conclusion::Optimal,
        Outcome::Infeasible(reason) => Conclusion::Infeasible(reason),
        Outcome::Unproved => {
            let iterations = settings.params.count(&ITERATIONS);
            Conclusion::of_unproved(&reporter.metrics, iterations, budget.is_spent())
        }
    })
}
