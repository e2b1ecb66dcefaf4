//! The tasks that are too large for any job, so that they neither size jobs nor call for them.

use std::collections::{BTreeMap, BTreeSet};

use crate::dispatch::{Room, Size};
use crate::slurm::notice::Notice;
use crate::slurm::remedy::Excess;
use crate::slurm::request::Request;
use crate::slurm::work::Work;

#[derive(Default)]
pub(super) struct Misfits {
    /// What Slurm would not grant.
    refused: BTreeSet<Excess>,
    /// What a job lacked although it was sized for it, as when the user's options set less.
    lacked: BTreeSet<Excess>,
    /// What our jobs have had. Nodes may differ, so a task that fits one of these is no misfit.
    rooms: Vec<Room>,
    told: BTreeSet<Excess>,
}

impl Misfits {
    pub(super) fn note_refusal(&mut self, excess: Excess) {
        self.refused.insert(excess);
    }

    /// Slurm refuses the memory of the smallest task too, so it may refuse any amount.
    pub(super) fn forget_refused_memory(&mut self) {
        self.refused
            .retain(|excess| matches!(excess, Excess::Cores(_)));
    }

    pub(super) fn note_job(&mut self, request: &Request, room: Room) {
        if !self.rooms.contains(&room) {
            self.rooms.push(room);
        }
        for &size in &request.sizes {
            if size.cores > room.slots {
                self.lacked.insert(Excess::Cores(size.cores));
            } else if room.holds(size) == 0 {
                self.lacked.insert(Excess::Memory(size.memory));
            }
        }
    }

    /// Whether a job on another node may yet prove a task to be no misfit.
    pub(super) fn may_be_disproved(&self) -> bool {
        !self.lacked.is_empty()
    }

    fn excess_of(&self, size: Size) -> Option<Excess> {
        if self.rooms.iter().any(|room| room.holds(size) > 0) {
            return None;
        }
        let mut known = self.refused.iter().chain(&self.lacked);
        known.find_map(|excess| excess.found_in(size))
    }

    /// Makes the misfits unplaceable. Returns what the user has yet to hear of them.
    pub(super) fn sort_out(&mut self, work: &mut Work) -> Vec<Notice> {
        if !work.exists() && work.unplaceable.is_empty() {
            // A server's next campaign gets a try and a report of its own.
            *self = Self::default();
        }
        let mut tasks_by_excess = BTreeMap::new();
        for batch in std::mem::take(&mut work.placeable) {
            match self.excess_of(batch.size) {
                Some(excess) => {
                    *tasks_by_excess.entry(excess).or_default() += batch.tasks;
                    work.unplaceable.push(batch);
                }
                None => work.placeable.push(batch),
            }
        }
        let mut notices = Vec::new();
        for (excess, tasks) in tasks_by_excess {
            if self.told.insert(excess) {
                notices.push(Notice::Misfits { tasks, excess });
            }
        }
        notices
    }
}
