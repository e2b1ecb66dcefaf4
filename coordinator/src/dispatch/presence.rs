//! Workers that come, show that they are alive, and fall silent.

use std::sync::Arc;
use std::time::{Duration, Instant};

use linelab_core::input::printable;
use linelab_proto::{HelloReply, HelloRequest, Worker};
use linelab_results::{Loss, StoreError, WorkerId, WorkerRow};

use super::state::State;
use super::workers::ConnectedWorker;
use crate::capability::Offers;

/// How long a `Lease` call waits for tasks. A shorter wait makes idle workers call more often.
const LONGEST_WAIT: Duration = Duration::from_secs(5);
/// How often readers of the database are told that the coordinator is alive. Each time is a write.
const PULSE_INTERVAL: Duration = Duration::from_secs(2);
/// How long they believe it, and so how long a killed coordinator's tasks still show as running.
const PULSE_VALIDITY: Duration = Duration::from_secs(6);

impl State {
    pub(crate) fn hello(&mut self, hello: HelloRequest) -> Result<HelloReply, StoreError> {
        if let Some(worker) = hello.worker
            && !self.workers.contains_key(&worker.name)
        {
            self.admit(worker, &hello.version)?;
        }
        Ok(HelloReply {
            lease_seconds: self.lease_time.as_secs_f64(),
            reads_format_2: true,
        })
    }

    fn admit(&mut self, mut worker: Worker, version: &str) -> Result<(), StoreError> {
        let id = self.store.add_worker(&WorkerRow {
            name: &worker.name,
            host: &worker.host,
            cpu_model: &worker.cpu_model,
            version,
            slots: worker.slots,
        })?;
        self.jobs.note_hello(&worker);
        let listed = std::mem::take(&mut worker.methods);
        let offers = self.shared(Offers::new(listed, worker.allows_commands));
        let name = worker.name.clone();
        let connected = ConnectedWorker::new(WorkerId(id), worker, offers);
        self.workers.insert(name, connected);
        Ok(())
    }

    /// A thousand workers mostly offer the same, and one copy of that is enough.
    fn shared(&self, offers: Offers) -> Arc<Offers> {
        let alike = self.workers.values().find(|other| *other.offers == offers);
        match alike {
            Some(other) => other.offers.clone(),
            None => Arc::new(offers),
        }
    }

    /// Tells the workers to end. Returns how many are still there.
    pub(crate) fn dismiss_workers(&mut self) -> usize {
        self.dismissing = true;
        self.has_news = true;
        self.workers.len()
    }

    /// Does all that depends on the passing of time.
    pub(super) fn tick(&mut self, now: Instant) -> Result<(), StoreError> {
        self.forgive_own_stall();
        self.expire_leases(now)?;
        // Dropping a call answers it with no tasks. The worker asks again, with its present room.
        self.open_calls
            .retain(|call| now < call.since + LONGEST_WAIT);
        self.forget_silent_workers(now);
        self.end_trials_without_witness();
        self.warn_of_stranded_tasks();
        self.pulse(now)
    }

    /// While this thread was held up or frozen, no worker could get a heartbeat through.
    fn forgive_own_stall(&mut self) {
        let stall = self.last_tick.elapsed();
        self.last_tick = Instant::now();
        // Ticks come at least eight times in a lease, so a third of one is no ordinary gap.
        if stall <= self.lease_time / 3 {
            return;
        }
        for lease in self.leases.values_mut() {
            lease.renewed += stall;
        }
        for worker in self.workers.values_mut() {
            worker.last_seen += stall;
        }
    }

    fn expire_leases(&mut self, now: Instant) -> Result<(), StoreError> {
        for task in self.leased_tasks(|_, lease| now > lease.renewed + self.lease_time) {
            let holder = self.workers.get(&self.leases[&task].worker);
            match holder {
                // Heartbeats come at least four times in a lease, so it has missed two.
                Some(holder) if now > holder.last_seen + self.lease_time / 2 => {
                    self.lose(task, holder.id, Loss::Worker, "")?;
                }
                // A worker that is alive and does not list a task never got it, which is nobody's
                // fault.
                _ => self.requeue(task)?,
            }
        }
        Ok(())
    }

    fn forget_silent_workers(&mut self, now: Instant) {
        let silent = self.workers.extract_if(|_, worker| {
            worker.leased == 0 && now >= worker.last_seen + self.lease_time
        });
        for (name, _) in silent {
            log::warn!("lost worker {}", printable(&name));
        }
    }

    fn pulse(&mut self, now: Instant) -> Result<(), StoreError> {
        let is_due = self
            .last_pulse
            .is_none_or(|pulse| pulse.elapsed() > PULSE_INTERVAL);
        if is_due && !self.leases.is_empty() {
            self.last_pulse = Some(now);
            self.store.stay_alive(PULSE_VALIDITY)?;
        }
        Ok(())
    }
}
