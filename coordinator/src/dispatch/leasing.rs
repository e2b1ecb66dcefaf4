//! Granting, renewing and ending leases.

use std::time::Instant;

use linelab_proto::{HeartbeatReply, HeartbeatRequest, LeaseReply, LeaseRequest, Task};
use linelab_results::{StoreError, TaskId};
use tokio::sync::oneshot;

use super::lease::{Lease, OpenCall, task_message};
use super::queue::{NoTask, Queued};
use super::state::State;
use super::taker::Taker;
use super::workers::UnknownWorker;
use crate::capability::Needs;

/// A larger reply saves calls, and keeps all other callers waiting while it is put together.
const MAX_TASKS_IN_REPLY: usize = 4096;
/// Counts parameters and commands. It keeps a reply well below the largest message.
const MAX_BYTES_IN_REPLY: usize = 8 << 20;
/// The stale tasks that may leave the queue before other callers get their turn. A campaign has
/// many if another one has solved the tasks that they share.
const MAX_STALE_TASKS: usize = 2000;

impl State {
    /// The answer goes to `reply`, at once or when there are tasks.
    pub(crate) fn lease(
        &mut self,
        request: LeaseRequest,
        reply: oneshot::Sender<LeaseReply>,
    ) -> Result<Result<(), UnknownWorker>, StoreError> {
        if self.hear_from(&request.worker).is_none() {
            return Ok(Err(UnknownWorker));
        }
        self.answer_or_keep(OpenCall {
            request,
            since: Instant::now(),
            reply,
        })?;
        Ok(Ok(()))
    }

    pub(super) fn answer_open_calls(&mut self) -> Result<(), StoreError> {
        self.stale_tasks = 0;
        if !self.has_news {
            return Ok(());
        }
        self.has_news = false;
        for call in std::mem::take(&mut self.open_calls) {
            self.answer_or_keep(call)?;
        }
        Ok(())
    }

    /// Answers a call if there is anything to say, and otherwise keeps it open.
    fn answer_or_keep(&mut self, call: OpenCall) -> Result<(), StoreError> {
        if call.reply.is_closed() {
            return Ok(());
        }
        if !self.workers.contains_key(&call.request.worker) {
            return Ok(());
        }
        let mut reply = LeaseReply::default();
        if self.dismissing {
            reply.dismissed = true;
        } else {
            reply.tasks = self.grant_from_queue(&call)?;
            reply.dismissed = reply.tasks.is_empty()
                && (self.is_out_of_time(&call) || self.should_be_replaced(&call.request.worker));
        }

        if reply.tasks.is_empty() && !reply.dismissed {
            self.open_calls.push_back(call);
        } else if let Err(unsent) = call.reply.send(reply) {
            for task in unsent.tasks {
                self.requeue(TaskId(task.id))?;
            }
        }
        Ok(())
    }

    /// Whether the worker should make room for one with a longer lifetime: tasks wait that are too
    /// long for it, and none that it can run is short enough.
    fn is_out_of_time(&self, call: &OpenCall) -> bool {
        let taker = Taker {
            worker: &self.workers[&call.request.worker],
            call,
            seconds_left: call.seconds_left(),
            health: &self.health,
        };
        let mut has_too_long = false;
        for lane in self.queue.lanes() {
            if !lane.class.ends_within(taker.seconds_left) {
                has_too_long = true;
            } else if taker.can_run(lane) {
                return false;
            }
        }
        has_too_long
    }

    /// The next task in the queue for a call of a known worker.
    fn pop_for(&mut self, call: &OpenCall) -> Option<Queued> {
        let worker = self.workers.get_mut(&call.request.worker)?;
        let taker = Taker {
            worker,
            call,
            seconds_left: call.seconds_left(),
            health: &self.health,
        };
        let next = self.queue.pop(
            |lane| taker.accepts(lane),
            |class| taker.has_room_for(class),
        );
        worker.is_making_room = matches!(next, Err(NoTask::NoRoomYet));
        next.ok()
    }

    fn grant_from_queue(&mut self, call: &OpenCall) -> Result<Vec<Task>, StoreError> {
        let wanted_slots = MAX_TASKS_IN_REPLY.min(call.request.count as usize);
        let mut tasks = Vec::new();
        let mut slots = 0;
        let mut bytes = 0;
        while slots < wanted_slots && bytes < MAX_BYTES_IN_REPLY {
            if self.stale_tasks >= MAX_STALE_TASKS {
                self.has_news = true;
                break;
            }
            let Some(queued) = self.pop_for(call) else {
                break;
            };
            // It may have been leased or ended since it was queued.
            if self.leases.contains_key(&queued.task) {
                self.stale_tasks += 1;
                continue;
            }
            let Some(stored) = self.store.unended(queued.task)? else {
                self.stale_tasks += 1;
                continue;
            };
            // The rerun may be that of another campaign, which has been cancelled since.
            if stored.is_rerun && self.wishes_for(queued.task)?.is_empty() {
                self.stale_tasks += 1;
                continue;
            }
            let spec = &stored.spec;
            // A submission of another campaign may have described its solver anew.
            if spec.command.is_some() {
                let needs = Needs::of(spec.work(), stored.metering)?;
                if !self.can_run(&call.request.worker, &needs) {
                    self.requeue(queued.task)?;
                    continue;
                }
            }
            slots += queued.class.slots as usize;
            bytes += spec.params.len() + spec.command.as_deref().map_or(0, str::len);
            let task = task_message(queued.task, &stored);
            self.grant(queued, &call.request.worker, Some(task.stamp))?;
            tasks.push(task);
        }
        Ok(tasks)
    }

    fn grant(&mut self, queued: Queued, name: &str, stamp: Option<u64>) -> Result<(), StoreError> {
        let Some(worker) = self.workers.get_mut(name) else {
            return Ok(());
        };
        worker.note_lease(&queued.class);
        self.jobs.note_lease(&worker.profile);
        self.queue.note_lease(queued.campaign, queued.class.slots);
        let lease = Lease {
            stamp,
            worker: name.into(),
            campaign: queued.campaign,
            renewed: Instant::now(),
            class: queued.class,
            place: queued.place,
        };
        self.leases.insert(queued.task, lease);
        self.store.add_lease(queued.task.0, worker.id.0)
    }

    /// Ends the task's lease, if it has one.
    pub(super) fn release(&mut self, task: TaskId) -> Result<(), StoreError> {
        let Some(lease) = self.leases.remove(&task) else {
            return Ok(());
        };
        if let Some(worker) = self.workers.get_mut(&lease.worker) {
            worker.note_release(&lease.class);
            // It can take the next suspect, or may have room for the next task.
            self.has_news |= lease.class.suspect || worker.is_making_room;
        }
        self.queue.note_release(lease.campaign, lease.class.slots);
        self.store.remove_lease(task.0)
    }

    /// Ends the task's lease, and puts it first in the queue of each campaign that waits for it.
    pub(super) fn requeue(&mut self, task: TaskId) -> Result<(), StoreError> {
        self.release(task)?;
        self.note_return(task);
        for wish in self.wishes_for(task)? {
            if self.served.includes(wish.campaign) {
                self.queue.push_front(wish);
                self.has_news = true;
            }
        }
        Ok(())
    }

    pub(crate) fn heartbeat(
        &mut self,
        request: HeartbeatRequest,
    ) -> Result<Result<HeartbeatReply, UnknownWorker>, StoreError> {
        if self.hear_from(&request.worker).is_none() {
            return Ok(Err(UnknownWorker));
        }
        let mut abandon = Vec::new();
        for task in request.tasks.into_iter().map(TaskId) {
            match self.leases.get_mut(&task) {
                Some(lease) if lease.worker == request.worker => lease.renewed = Instant::now(),
                // Two workers have it, and the first to end wins.
                Some(_) => {}
                // The worker has outlived its lease, or the coordinator that gave it.
                None => match self.store.pending_task(task, Queued::new)? {
                    Some(queued) if self.can_run(&request.worker, &queued.class.needs) => {
                        self.grant(queued, &request.worker, None)?;
                    }
                    _ => abandon.push(task.0),
                },
            }
        }
        Ok(Ok(HeartbeatReply { abandon }))
    }
}
