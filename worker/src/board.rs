//! The tasks that a worker holds, shared by its slots and its calls to the coordinator.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use linelab_proto::{Attempt, Ending, Memory, Task, longest_run};
use rustix::process::Pid;
use tokio::sync::Notify;

use crate::delivery::Delivery;
use crate::load::{Load, Pressure};
use crate::outbox::Outbox;

/// A worker leases ahead about this much work for each slot, to hide the round trip. More would
/// keep tasks from workers that are idle. Longer tasks are not leased ahead.
const SECONDS_AHEAD: f64 = 0.05;
/// Limits the tasks that wait when a slow one follows many tiny ones.
const MAX_AHEAD_PER_SLOT: f64 = 256.0;
/// A task that has waited this long behind slow ones goes back, for another worker to take.
const MAX_WAIT: Duration = Duration::from_secs(1);
/// About what a task costs a slot besides its solve.
const OVERHEAD_SECONDS: f64 = 50e-6;
/// The latest task's share in the average time of tasks. It is high enough for one slow task to
/// stop the leasing ahead, and low enough that one quick task does not start it.
const LATEST_WEIGHT: f64 = 0.2;

/// The coordinator's number for a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TaskId(pub i64);

/// The content of an instance, or of a solver's small file.
pub(crate) type Blob = Arc<Vec<u8>>;

/// A task with all that a slot needs to solve it.
pub(crate) struct ReadyTask {
    pub task: Task,
    pub instance: Blob,
    /// The files of its command. A built-in method has none.
    pub files: Option<Arc<Delivery>>,
    pub ready_since: Instant,
}

impl ReadyTask {
    pub(crate) fn id(&self) -> TaskId {
        TaskId(self.task.id)
    }
}

#[derive(Default)]
struct State {
    /// Counts each lease until its attempt is acknowledged. A task that was handed back may be
    /// leased again before that, and then counts twice.
    leases: HashMap<TaskId, u32>,
    /// They start in this order, so that small tasks never starve a large one.
    waiting: VecDeque<ReadyTask>,
    /// The slots that those will take.
    waiting_slots: usize,
    /// Whether a slot sleeps because the first of them had no room.
    is_blocked: bool,
    load: Load,
    /// Leased tasks that the coordinator wants no more, or that memory does not suffice for.
    abandoned: HashSet<TaskId>,
    outbox: Outbox,
    /// A moving average. `None` before the first task, and after a failure.
    task_seconds: Option<f64>,
    is_closed: bool,
}

impl State {
    fn hand_back(&mut self, task: &Task) {
        self.outbox.push(Attempt::at(task));
    }

    fn enqueue(&mut self, ready: ReadyTask) {
        self.waiting_slots += ready.task.slots() as usize;
        self.waiting.push_back(ready);
    }

    /// The first task that waits, if it has room to start.
    fn dequeue(&mut self) -> Option<ReadyTask> {
        if !self.load.has_room_for(&self.waiting.front()?.task) {
            self.is_blocked = true;
            return None;
        }
        let ready = self.waiting.pop_front()?;
        self.waiting_slots -= ready.task.slots() as usize;
        Some(ready)
    }

    fn end_lease(&mut self, task: TaskId) {
        match self.leases.get_mut(&task) {
            Some(count) if *count > 1 => *count -= 1,
            _ => {
                self.leases.remove(&task);
            }
        }
        self.abandoned.remove(&task);
    }

    fn note_task_time(&mut self, wall_seconds: f64) {
        // The average starts at a time that leases nothing ahead.
        let average = self.task_seconds.unwrap_or(SECONDS_AHEAD);
        let latest = wall_seconds + OVERHEAD_SECONDS;
        self.task_seconds = Some((1.0 - LATEST_WEIGHT) * average + LATEST_WEIGHT * latest);
    }

    /// How many tasks should wait behind each running one.
    fn ahead_per_slot(&self) -> usize {
        match self.task_seconds {
            Some(seconds) => (SECONDS_AHEAD / seconds).min(MAX_AHEAD_PER_SLOT) as usize,
            None => 0,
        }
    }

    fn room(&self, slots: usize) -> usize {
        if self.outbox.is_full() {
            return 0;
        }
        let taken = self.load.used_slots() + self.waiting_slots;
        if let Some(most_tasks) = self.load.most_tasks() {
            let tasks = self.load.tasks() + self.waiting.len();
            let free_slots = slots.saturating_sub(taken);
            return most_tasks.saturating_sub(tasks).min(free_slots);
        }
        let ahead = self.ahead_per_slot() * slots;
        let room = (slots + ahead).saturating_sub(taken);
        // Waiting until half of the stock is gone makes fewer and larger calls.
        if room > ahead / 2 { room } else { 0 }
    }
}

pub(crate) struct Board {
    state: Mutex<State>,
    slots: usize,
    /// When the worker must have ended.
    deadline: Option<Instant>,
    /// Wakes the slots.
    has_task: Condvar,
    /// Wakes the loop that leases.
    pub has_room: Notify,
    /// Wakes the loop that reports.
    pub has_report: Notify,
}

impl Board {
    pub(crate) fn new(slots: usize, memory: Option<Memory>, deadline: Option<Instant>) -> Self {
        let state = State {
            load: Load::new(slots, memory),
            ..State::default()
        };
        Self {
            state: Mutex::new(state),
            slots,
            deadline,
            has_task: Condvar::new(),
            has_room: Notify::new(),
            has_report: Notify::new(),
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Wakes the slots that found no room for the next task, since there may be some now.
    fn unblock(&self, state: &mut State) {
        if state.is_blocked {
            state.is_blocked = false;
            self.has_task.notify_all();
        }
    }

    /// The rest of the worker's lifetime, if that is limited.
    pub(crate) fn seconds_left(&self) -> Option<f64> {
        let left = self.deadline?.saturating_duration_since(Instant::now());
        Some(left.as_secs_f64())
    }

    /// Whether short tasks are waiting, so that more attempts will end in a moment.
    pub(crate) fn expects_more_attempts(&self) -> bool {
        let state = self.lock();
        state.ahead_per_slot() > 0 && !state.waiting.is_empty()
    }

    /// How many slots to ask tasks for now.
    pub(crate) fn room(&self) -> usize {
        self.lock().room(self.slots)
    }

    /// Notes new leases, so that heartbeats cover them while their instances arrive.
    pub(crate) fn hold(&self, tasks: &[Task]) {
        let mut state = self.lock();
        for task in tasks {
            *state.leases.entry(TaskId(task.id)).or_default() += 1;
        }
    }

    pub(crate) fn add(&self, tasks: impl IntoIterator<Item = ReadyTask>) {
        let mut state = self.lock();
        for ready in tasks {
            state.enqueue(ready);
        }
        drop(state);
        self.has_task.notify_all();
    }

    /// Blocks until there is a task that has room and surely ends within the worker's lifetime.
    /// It hands back those that are too long. `None` once the board is closed.
    pub(crate) fn next_task(&self) -> Option<ReadyTask> {
        let mut state = self.lock();
        while !state.is_closed {
            let Some(ready) = state.dequeue() else {
                let woken = self.has_task.wait(state);
                state = woken.unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            let needed = longest_run(ready.task.elapsed_limit());
            if self.seconds_left().is_none_or(|left| needed <= left) {
                state.load.start(&ready.task);
                return Some(ready);
            }
            state.hand_back(&ready.task);
            self.has_report.notify_one();
        }
        None
    }

    /// Whether the slot that runs this task should give it up.
    pub(crate) fn interrupts(&self, task: TaskId) -> bool {
        let state = self.lock();
        state.is_closed || state.abandoned.contains(&task)
    }

    /// Takes the attempt at a task that [`Board::next_task`] gave out.
    pub(crate) fn finish(&self, attempt: Attempt) {
        let mut state = self.lock();
        state.load.end(&attempt);
        self.unblock(&mut state);
        if attempt.ending() == Ending::Failed {
            // A broken machine fails in no time, and must not lease the whole queue ahead.
            state.task_seconds = None;
        } else {
            state.note_task_time(attempt.wall_seconds);
        }
        let was_empty = state.outbox.is_empty();
        state.outbox.push(attempt);
        if state.room(self.slots) > 0 {
            self.has_room.notify_one();
        }
        if was_empty {
            self.has_report.notify_one();
        }
    }

    /// Notes the solver process of a task that [`Board::next_task`] gave out.
    pub(crate) fn note_process(&self, task: TaskId, process: Pid) {
        self.lock().load.note_process(task, process);
    }

    /// The solver processes of the running tasks.
    pub(crate) fn processes(&self) -> HashMap<TaskId, Pid> {
        self.lock().load.processes()
    }

    /// See [`Load::adapt`]. Returns whether fewer tasks may run than there are slots.
    pub(crate) fn adapt_to_memory(&self, pressure: &Pressure) -> bool {
        let mut state = self.lock();
        let most_before = state.load.most_tasks();
        if let Some(task) = state.load.adapt(Instant::now(), pressure) {
            state.abandoned.insert(task);
        }
        if state.load.most_tasks() != most_before {
            self.unblock(&mut state);
            self.has_room.notify_one();
        }
        state.load.most_tasks().is_some()
    }

    /// A copy of the oldest attempts. They stay until [`Board::acknowledge`].
    pub(crate) fn next_report(&self) -> Vec<Attempt> {
        self.lock().outbox.next_report()
    }

    /// Forgets the `count` oldest attempts, which the coordinator has stored.
    pub(crate) fn acknowledge(&self, count: usize) {
        let mut state = self.lock();
        for _ in 0..count {
            if let Some(attempt) = state.outbox.pop() {
                state.end_lease(TaskId(attempt.task));
            }
        }
        self.has_room.notify_one();
    }

    /// The tasks that wait, run, or have ended and are not yet acknowledged.
    pub(crate) fn held(&self) -> Vec<TaskId> {
        self.lock().leases.keys().copied().collect()
    }

    /// Gives up `tasks`, and those that have waited too long.
    pub(crate) fn abandon(&self, tasks: impl IntoIterator<Item = TaskId>) {
        let mut state = self.lock();
        let unwanted: HashSet<_> = tasks
            .into_iter()
            .filter(|task| state.leases.contains_key(task))
            .collect();
        state.waiting_slots = 0;
        for ready in std::mem::take(&mut state.waiting) {
            if unwanted.contains(&ready.id()) || ready.ready_since.elapsed() > MAX_WAIT {
                state.hand_back(&ready.task);
            } else {
                state.enqueue(ready);
            }
        }
        state.abandoned.extend(unwanted);
        self.unblock(&mut state);
        self.has_report.notify_one();
    }

    pub(crate) fn is_idle(&self) -> bool {
        let state = self.lock();
        state.load.tasks() == 0 && state.waiting.is_empty()
    }

    /// Stops the slots, and with them the tasks that run.
    pub(crate) fn close(&self) {
        self.lock().is_closed = true;
        self.has_task.notify_all();
    }
}
