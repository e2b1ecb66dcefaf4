//! What a worker's running tasks take of its slots and its memory, and what may start beside them.

use linelab_proto::{Attempt, Ending, Memory, MemoryOwner, Task};

use crate::board::TaskId;

struct Running {
    task: TaskId,
    slots: usize,
    reserved_bytes: u64,
}

/// The worker's answer to a shortage of memory.
struct Restraint {
    most_tasks: usize,
    /// The peak memory of the last task that came to its end since `most_tasks` changed.
    last_peak: Option<u64>,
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
            slots: task.slots() as usize,
            reserved_bytes: self.reserved_for(task),
        };
        self.used_slots += running.slots;
        self.reserved_bytes += running.reserved_bytes;
        self.running.push(running);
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
                self.restrain_to(self.tasks());
            }
            Ending::Killed | Ending::Returned => {}
            Ending::Optimal | Ending::Infeasible | Ending::Unproved | Ending::Failed => {
                if let Some(restraint) = &mut self.restraint {
                    restraint.last_peak = Some(attempt.peak_memory);
                }
            }
        }
    }

    fn restrain_to(&mut self, most_tasks: usize) {
        self.restraint = (most_tasks < self.slots).then_some(Restraint {
            most_tasks,
            last_peak: None,
        });
    }

    /// Allows one task fewer if no memory is spare, and one more if there is plenty again. Returns
    /// a task that must stop. It is the youngest, which loses the least work.
    pub(crate) fn adapt(&mut self, spare_bytes: u64) -> Option<TaskId> {
        if spare_bytes > 0 {
            let restraint = self.restraint.as_mut()?;
            let one_more = restraint.most_tasks + 1;
            // The task that took the last one's place has yet to grow, so both need room.
            if spare_bytes / 2 >= restraint.last_peak.take()? {
                self.restrain_to(one_more);
            }
            return None;
        }
        let is_still_stopping = self.most_tasks().is_some_and(|most| self.tasks() > most);
        if is_still_stopping {
            return None;
        }
        let most_tasks = self.tasks().saturating_sub(1).max(1);
        self.restrain_to(most_tasks);
        Some(self.running.get(most_tasks)?.task)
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

    #[test]
    fn a_shortage_stops_the_youngest_task_until_there_is_room_again() {
        let mut load = filled(MemoryOwner::Machine, GIB);
        assert_eq!(load.adapt(1), None);
        assert_eq!(load.adapt(0), Some(TaskId(8)));
        assert_eq!(load.adapt(0), None);
        load.end(&Attempt::at(&task(8, GIB)));
        assert_eq!(load.adapt(9 * GIB), None);
        assert!(!load.has_room_for(&task(9, GIB)));

        for (id, spare, most_tasks) in [(1, GIB, Some(7)), (2, 2 * GIB, None)] {
            load.end(&Attempt {
                peak_memory: GIB,
                ..Attempt::at(&task(id, GIB)).end(Ending::Optimal, "")
            });
            assert_eq!(load.adapt(spare), None);
            assert_eq!(load.most_tasks(), most_tasks);
        }
    }
}
