//! What a worker's running tasks take of its slots and its memory, and what may start beside them.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use linelab_proto::{Attempt, Ending, Memory, MemoryOwner, Task};
use rustix::process::Pid;

use crate::board::TaskId;

/// A task with fewer bytes than this is never stopped for memory: its work would be lost for next
/// to nothing. A larger size leaves more to the kernel's killer.
const SMALLEST_TO_STOP: u64 = 16 << 20;
/// More tasks may run once memory has been ample for this long. A shorter time starts them before
/// the others have grown.
const AMPLE_FOR: Duration = Duration::from_secs(3);

/// How a worker's memory stands.
pub(crate) enum Pressure {
    /// Tasks can take so many more bytes.
    Spare(u64),
    /// None is spare, and the running tasks hold so many bytes each.
    Short(HashMap<TaskId, u64>),
}

struct Running {
    task: TaskId,
    /// Its solver process, once it has one.
    process: Option<Pid>,
    slots: usize,
    reserved_bytes: u64,
}

/// The worker's answer to a shortage of memory.
struct Restraint {
    most_tasks: usize,
    /// What one more task is expected to take, going by the last that was stopped or has ended.
    task_bytes: u64,
    ample_since: Option<Instant>,
}

#[derive(Default)]
pub(crate) struct Load {
    slots: usize,
    memory: Option<Memory>,
    /// In the order in which they started.
    running: Vec<Running>,
    used_slots: usize,
    reserved_bytes: u64,
    restraint: Option<Restraint>,
}

impl Load {
    pub(crate) fn new(slots: usize, memory: Option<Memory>) -> Self {
        Self {
            slots,
            memory,
            ..Self::default()
        }
    }

    pub(crate) fn tasks(&self) -> usize {
        self.running.len()
    }

    pub(crate) fn used_slots(&self) -> usize {
        self.used_slots
    }

    /// How many tasks may run at once, if a shortage of memory makes that fewer than the slots.
    pub(crate) fn most_tasks(&self) -> Option<usize> {
        Some(self.restraint.as_ref()?.most_tasks)
    }

    fn reserved_for(&self, task: &Task) -> u64 {
        let memory = self.memory;
        memory.map_or(0, |memory| memory.reserved_for(task.memory_limit))
    }

    /// Whether the task may start now. An earlier release's coordinator may send one that is too
    /// large, which then runs alone.
    pub(crate) fn has_room_for(&self, task: &Task) -> bool {
        let has_slots = self.used_slots + task.slots() as usize <= self.slots;
        let bytes = self.reserved_bytes.saturating_add(self.reserved_for(task));
        let has_memory = self.memory.is_none_or(|memory| bytes <= memory.bytes);
        let is_held_back = self.most_tasks().is_some_and(|most| self.tasks() >= most);
        self.running.is_empty() || (has_slots && has_memory && !is_held_back)
    }

    pub(crate) fn start(&mut self, task: &Task) {
        let running = Running {
            task: TaskId(task.id),
            process: None,
            slots: task.slots() as usize,
            reserved_bytes: self.reserved_for(task),
        };
        self.used_slots += running.slots;
        self.reserved_bytes += running.reserved_bytes;
        self.running.push(running);
    }

    pub(crate) fn note_process(&mut self, task: TaskId, process: Pid) {
        if let Some(running) = self.running.iter_mut().find(|one| one.task == task) {
            running.process = Some(process);
        }
    }

    pub(crate) fn processes(&self) -> HashMap<TaskId, Pid> {
        let running = self.running.iter();
        running
            .filter_map(|one| Some((one.task, one.process?)))
            .collect()
    }

    pub(crate) fn end(&mut self, attempt: &Attempt) {
        let mut running = self.running.iter();
        let Some(index) = running.position(|one| one.task == TaskId(attempt.task)) else {
            return;
        };
        let ended = self.running.remove(index);
        self.used_slots -= ended.slots;
        self.reserved_bytes -= ended.reserved_bytes;
        let is_in_cgroup = self.memory.unwrap_or_default().owner() == MemoryOwner::Cgroup;
        match attempt.ending() {
            // Tasks can fill a small group between two checks, and the kernel then kills one.
            Ending::Killed if is_in_cgroup && !self.running.is_empty() => {
                let share = self.memory.unwrap_or_default().bytes / (self.tasks() as u64 + 1);
                self.restrain_to(self.tasks(), share.max(attempt.peak_memory));
            }
            Ending::Killed | Ending::Returned => {}
            Ending::Optimal | Ending::Infeasible | Ending::Unproved | Ending::Failed => {
                if let Some(restraint) = &mut self.restraint {
                    restraint.task_bytes = attempt.peak_memory;
                }
            }
        }
    }

    fn restrain_to(&mut self, most_tasks: usize, task_bytes: u64) {
        self.restraint = (most_tasks < self.slots).then_some(Restraint {
            most_tasks,
            task_bytes,
            ample_since: None,
        });
    }

    /// Allows fewer tasks if memory is short, and more once there is plenty again. Returns a task
    /// that must stop.
    pub(crate) fn adapt(&mut self, now: Instant, pressure: &Pressure) -> Option<TaskId> {
        match pressure {
            Pressure::Short(bytes_by_task) => self.shed(bytes_by_task),
            Pressure::Spare(bytes) => {
                self.relax(now, *bytes);
                None
            }
        }
    }

    fn relax(&mut self, now: Instant, spare_bytes: u64) {
        let Some(restraint) = &mut self.restraint else {
            return;
        };
        let task_bytes = restraint.task_bytes.max(1);
        // The task that started last may have yet to grow, so it needs room too.
        let more_tasks = (spare_bytes / task_bytes).saturating_sub(1) as usize;
        if more_tasks == 0 {
            restraint.ample_since = None;
        } else if now >= *restraint.ample_since.get_or_insert(now) + AMPLE_FOR {
            let most_tasks = restraint.most_tasks.saturating_add(more_tasks);
            self.restrain_to(most_tasks, task_bytes);
        }
    }

    /// Picks the youngest of the large tasks, which loses the least work. The oldest of them always
    /// goes on, so that the worker gets somewhere.
    fn shed(&mut self, bytes_by_task: &HashMap<TaskId, u64>) -> Option<TaskId> {
        if let Some(restraint) = &mut self.restraint {
            restraint.ample_since = None;
        }
        let is_still_stopping = self.most_tasks().is_some_and(|most| self.tasks() > most);
        if is_still_stopping {
            return None;
        }
        let bytes_of = |task: &TaskId| bytes_by_task.get(task).copied().unwrap_or(0);
        let tasks = self.running.iter().map(|running| running.task);
        let large = tasks.filter(|task| bytes_of(task) >= SMALLEST_TO_STOP);
        let youngest = large.skip(1).last()?;
        self.restrain_to(self.tasks() - 1, bytes_of(&youngest));
        Some(youngest)
    }
}

#[cfg(test)]
mod tests {
    use linelab_proto::DEFAULT_MEMORY_LIMIT;

    use super::*;

    const GIB: u64 = 1 << 30;

    fn task(id: i64, memory_limit: u64) -> Task {
        Task {
            id,
            memory_limit,
            ..Task::default()
        }
    }

    /// Eight slots and 16 GiB, with as many tasks of this limit as start.
    fn filled(owner: MemoryOwner, memory_limit: u64) -> Load {
        let memory = Memory {
            bytes: 16 * GIB,
            owner: owner.into(),
        };
        let mut load = Load::new(8, Some(memory));
        for next in (1..100).map(|id| task(id, memory_limit)) {
            if load.has_room_for(&next) {
                load.start(&next);
            }
        }
        load
    }

    #[test]
    fn the_default_limit_is_reserved_only_in_a_job() {
        let owners = [MemoryOwner::Machine, MemoryOwner::Cgroup, MemoryOwner::Job];
        let at_once = |limit| owners.map(|owner| filled(owner, limit).tasks());
        assert_eq!(at_once(3 * GIB), [8, 5, 5]);
        assert_eq!(at_once(DEFAULT_MEMORY_LIMIT), [8, 8, 4]);
        assert_eq!(at_once(5 * GIB), [3, 3, 3]);
    }

    /// The tasks with these ids hold 1 GiB each, and the others 1 MiB.
    fn shortage(large: &[i64]) -> Pressure {
        let bytes = |id| if large.contains(&id) { GIB } else { 1 << 20 };
        Pressure::Short((1..=8).map(|id| (TaskId(id), bytes(id))).collect())
    }

    #[test]
    fn a_shortage_stops_the_youngest_large_task_and_no_small_one() {
        let now = Instant::now();
        let mut load = filled(MemoryOwner::Machine, GIB);
        assert_eq!(load.adapt(now, &shortage(&[])), None);
        assert_eq!(load.most_tasks(), None);
        assert_eq!(load.adapt(now, &shortage(&[2, 5])), Some(TaskId(5)));
        assert_eq!(load.adapt(now, &shortage(&[2, 5])), None);
        load.end(&Attempt::at(&task(5, GIB)));
        assert_eq!(load.adapt(now, &shortage(&[2])), None);
        assert!(!load.has_room_for(&task(9, GIB)));
    }

    #[test]
    fn seconds_of_ample_memory_lift_the_restraint_although_no_task_ends() {
        let start = Instant::now();
        let mut load = filled(MemoryOwner::Machine, GIB);
        while let Some(stopped) = load.adapt(start, &shortage(&[1, 2, 3, 4, 5, 6, 7, 8])) {
            load.end(&Attempt::at(&task(stopped.0, GIB)));
        }
        for (second, spare_gib, most_tasks) in [
            (0, 9, Some(1)),
            (2, 1, Some(1)),
            (4, 3, Some(1)),
            (7, 3, Some(3)),
            (8, 9, Some(3)),
            (11, 9, None),
        ] {
            let now = start + Duration::from_secs(second);
            assert_eq!(load.adapt(now, &Pressure::Spare(spare_gib * GIB)), None);
            assert_eq!(load.most_tasks(), most_tasks, "after {second} s");
        }
    }
}
