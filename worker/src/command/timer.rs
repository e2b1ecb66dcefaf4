//! When a command's time is up, on either clock.

use std::time::Instant;

use linelab_proto::{Task, longest_run};

use super::family::Family;
use crate::conclusion::Limit;

/// A command that is past its time limit gets this share of the grace to stop by itself, and then
/// SIGTERM.
const TERMINATE_AT: f64 = 0.3;
/// At this share of the grace it is killed. The rest is for cleaning up before the worker's own
/// kill.
const KILL_AT: f64 = 0.7;

/// What must be done to a command.
pub(super) enum Due {
    Nothing,
    Terminate(Limit),
    Kill,
}

pub(super) struct Timer<'a> {
    task: &'a Task,
    started: Instant,
    /// The elapsed seconds at which it is killed, once it has had SIGTERM.
    kill_at: Option<f64>,
}

impl<'a> Timer<'a> {
    pub(super) fn start(task: &'a Task) -> Self {
        Self {
            task,
            started: Instant::now(),
            kill_at: None,
        }
    }

    pub(super) fn check(&mut self, family: &mut Family) -> Due {
        let elapsed = self.started.elapsed().as_secs_f64();
        match self.kill_at {
            Some(kill_at) if elapsed > kill_at => return Due::Kill,
            Some(_) => return Due::Nothing,
            None => {}
        }
        let time_limit = self.task.time_limit;
        let elapsed_limit = self.task.elapsed_limit();
        let last_moment = elapsed_limit + KILL_AT * grace(elapsed_limit);
        if self.task.counts_cpu_time() && is_past(time_limit, family.measure_cpu_seconds()) {
            // The rest of the grace is elapsed time, so that many threads do not shorten it.
            let rest = (KILL_AT - TERMINATE_AT) * grace(time_limit);
            self.kill_at = Some(last_moment.min(elapsed + rest));
            return Due::Terminate(Limit::Time);
        }
        if is_past(elapsed_limit, elapsed) {
            self.kill_at = Some(last_moment);
            return Due::Terminate(Limit::on_elapsed_time(self.task));
        }
        Due::Nothing
    }
}

/// The seconds from a time limit until the worker kills the solver process.
fn grace(limit: f64) -> f64 {
    longest_run(limit) - limit
}

/// Whether a command has had its time to stop by itself.
fn is_past(limit: f64, seconds: f64) -> bool {
    seconds > limit + TERMINATE_AT * grace(limit)
}
