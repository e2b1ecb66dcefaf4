//! What the coordinator knows of its workers.

use std::sync::Arc;
use std::time::Instant;

use linelab_proto::{Worker, WorkerStatus};
use linelab_results::WorkerId;

use super::queue::Class;
use crate::capability::Offers;

/// The caller has not said Hello, or was given up since.
pub(crate) struct UnknownWorker;

/// A worker that has said Hello, and has neither left nor fallen silent.
pub(super) struct ConnectedWorker {
    pub id: WorkerId,
    /// What it said of itself. Its list of methods has moved to `offers`.
    pub profile: Worker,
    /// Shared among the workers that offer the same.
    pub offers: Arc<Offers>,
    pub last_seen: Instant,
    /// The tasks that it holds, and how many of those are suspects.
    pub leased: u64,
    pub suspects: u64,
    /// The slots and the bytes that those tasks reserve.
    leased_slots: u64,
    leased_memory: u128,
    /// Whether it gets nothing until its tasks have made room for the next in the queue.
    pub is_making_room: bool,
    /// The tasks that it has ended.
    pub results: u64,
}

impl ConnectedWorker {
    pub(super) fn new(id: WorkerId, profile: Worker, offers: Arc<Offers>) -> Self {
        Self {
            id,
            profile,
            offers,
            last_seen: Instant::now(),
            leased: 0,
            suspects: 0,
            leased_slots: 0,
            leased_memory: 0,
            is_making_room: false,
            results: 0,
        }
    }

    pub(super) fn note_lease(&mut self, class: &Class) {
        self.leased += 1;
        self.suspects += u64::from(class.suspect);
        self.leased_slots += u64::from(class.slots);
        self.leased_memory += u128::from(self.reserved_for(class));
    }

    pub(super) fn note_release(&mut self, class: &Class) {
        self.leased -= 1;
        self.suspects -= u64::from(class.suspect);
        self.leased_slots -= u64::from(class.slots);
        self.leased_memory -= u128::from(self.reserved_for(class));
    }

    fn reserved_for(&self, class: &Class) -> u64 {
        let memory = self.profile.memory;
        memory.map_or(0, |memory| memory.reserved_for(class.memory_limit))
    }

    /// In bytes. It has no end if the worker does not know it.
    pub(super) fn memory(&self) -> u64 {
        self.profile.memory.map_or(u64::MAX, |memory| memory.bytes)
    }

    /// Whether it has enough slots for such a task, in all.
    pub(super) fn has_slots_for(&self, class: &Class) -> bool {
        class.slots <= self.profile.slots.max(1)
    }

    /// Whether it has enough memory for such a task, in all.
    pub(super) fn has_memory_for(&self, class: &Class) -> bool {
        self.reserved_for(class) <= self.memory()
    }

    /// Whether it could run such a task, if it had no other.
    pub(super) fn can_run(&self, class: &Class) -> bool {
        self.has_slots_for(class) && self.has_memory_for(class) && self.offers.meet(&class.needs)
    }

    /// Whether such a task could start at once, beside those that it holds. A worker that asks for
    /// a task has one slot free, even if its report of the last task is still on its way.
    pub(super) fn has_room_for(&self, class: &Class) -> bool {
        let slots = self.leased_slots + u64::from(class.slots);
        let has_slots = class.slots == 1 || slots <= self.profile.slots.into();
        let memory = self.leased_memory + u128::from(self.reserved_for(class));
        has_slots && memory <= self.memory().into()
    }

    pub(super) fn status(&self) -> WorkerStatus {
        WorkerStatus {
            name: self.profile.name.clone(),
            host: self.profile.host.clone(),
            cpu_model: self.profile.cpu_model.clone(),
            slots: self.profile.slots,
            leased: self.leased,
            results: self.results,
        }
    }
}
