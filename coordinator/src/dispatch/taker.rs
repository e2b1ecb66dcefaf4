//! Which tasks a worker can take at this moment.

use super::health::Health;
use super::lease::OpenCall;
use super::queue::{Class, Lane};
use super::workers::ConnectedWorker;

/// A worker that asks for tasks.
pub(super) struct Taker<'a> {
    pub worker: &'a ConnectedWorker,
    pub call: &'a OpenCall,
    /// What is left of its lifetime.
    pub seconds_left: f64,
    pub health: &'a Health,
}

impl Taker<'_> {
    pub(super) fn can_run(&self, lane: &Lane) -> bool {
        self.worker.can_run(&lane.class) && !self.health.bars(self.worker.id, lane)
    }

    pub(super) fn accepts(&self, lane: &Lane) -> bool {
        let is_second_suspect = lane.class.suspect && self.worker.suspects > 0;
        !is_second_suspect && lane.class.ends_within(self.seconds_left) && self.can_run(lane)
    }

    /// A task that must wait for room waits in the queue, for whichever worker has room first. But
    /// a worker that asks for more tasks than it has slots is stocking up on tiny ones. It starts
    /// them in their order as room comes free.
    pub(super) fn has_room_for(&self, class: &Class) -> bool {
        let is_stocking_up = self.call.request.count > self.worker.profile.slots;
        is_stocking_up || self.worker.has_room_for(class)
    }
}
