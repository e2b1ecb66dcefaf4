//! The tasks that wait, and whose turn it is.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use linelab_proto::longest_run;
use linelab_results::{CampaignId, PendingTask, StoreError, TaskId};

use crate::capability::Needs;

/// After this many lost attempts, a task may be what kills workers. One would be too few: the
/// loss of a worker hits all the tasks that it holds.
const SUSPECT_LOSSES: u32 = 2;

/// Tasks that the same workers can take.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Class {
    /// In seconds of elapsed time. Under a limit of CPU time, it is the backstop.
    pub time_limit: f64,
    /// In bytes.
    pub memory_limit: u64,
    /// The slots that each takes.
    pub slots: u32,
    /// A worker may be set aside for one method, and go on with the others.
    pub method: Arc<str>,
    pub needs: Needs,
    /// A worker holds one suspect at a time, so that the others are not blamed along with it.
    pub suspect: bool,
}

impl Class {
    pub(crate) fn ends_within(&self, seconds: f64) -> bool {
        longest_run(self.time_limit) <= seconds
    }
}

/// A task on its way into or out of the queue.
pub(super) struct Queued {
    pub task: TaskId,
    pub campaign: CampaignId,
    pub class: Class,
    /// A campaign's tasks start in this order.
    pub place: i64,
}

impl Queued {
    pub(super) fn new(pending: PendingTask) -> Result<Self, StoreError> {
        Ok(Self {
            task: pending.task,
            campaign: pending.campaign,
            class: Class {
                time_limit: pending.metering.clock.elapsed_limit(pending.time_limit),
                memory_limit: pending.memory_limit,
                slots: pending.metering.slots(),
                method: pending.work.method.into(),
                needs: Needs::of(pending.work, pending.metering)?,
                suspect: pending.losses >= SUSPECT_LOSSES,
            },
            place: pending.place,
        })
    }

    fn waiting(&self) -> Waiting {
        Waiting {
            place: self.place,
            task: self.task,
        }
    }
}

/// A task in its lane. They are ordered by their place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Waiting {
    place: i64,
    task: TaskId,
}

/// One campaign's tasks of one class.
pub(super) struct Lane {
    pub campaign: CampaignId,
    pub class: Class,
    pub tasks: VecDeque<Waiting>,
}

impl Lane {
    fn goes_before(&self, other: &Self) -> bool {
        if self.class.suspect != other.class.suspect {
            return self.class.suspect;
        }
        self.tasks.front() < other.tasks.front()
    }
}

#[derive(Default)]
struct CampaignQueue {
    lanes: Vec<Lane>,
    /// The slots of the campaign's tasks that workers hold.
    leased: usize,
    /// The value of [`Queue::turns`] when it last gave a task.
    last_turn: u64,
}

impl CampaignQueue {
    /// The index of the class's lane, which is made if there is none.
    fn lane_for(&mut self, campaign: CampaignId, class: Class) -> usize {
        if let Some(index) = self.lanes.iter().position(|lane| lane.class == class) {
            return index;
        }
        let tasks = VecDeque::new();
        self.lanes.push(Lane {
            campaign,
            class,
            tasks,
        });
        self.lanes.len() - 1
    }

    /// The index of the lane that the next task comes from. Suspects go first, and then the task
    /// with the first place, so that the methods advance together, case by case.
    fn next_lane(&self, accepts: impl Fn(&Lane) -> bool) -> Option<usize> {
        let mut best: Option<usize> = None;
        for (index, lane) in self.lanes.iter().enumerate() {
            if lane.tasks.is_empty() {
                continue;
            }
            let is_sooner = best.is_none_or(|best| lane.goes_before(&self.lanes[best]));
            if is_sooner && accepts(lane) {
                best = Some(index);
            }
        }
        best
    }
}

/// It holds only ids and places, so a million tasks take 16 MB. An id may be stale: the database
/// has the last word.
#[derive(Default)]
pub(super) struct Queue {
    campaigns: BTreeMap<CampaignId, CampaignQueue>,
    /// The tasks given so far.
    turns: u64,
}

impl Queue {
    fn tasks_like(&mut self, campaign: CampaignId, class: Class) -> &mut VecDeque<Waiting> {
        let queue = self.campaigns.entry(campaign).or_default();
        let index = queue.lane_for(campaign, class);
        &mut queue.lanes[index].tasks
    }

    /// Once all tasks are pushed, [`Queue::sort`] puts them in their order.
    pub(super) fn push_back(&mut self, queued: Queued) {
        let waiting = queued.waiting();
        let tasks = self.tasks_like(queued.campaign, queued.class);
        match tasks.back_mut() {
            // Two experiments may share a task.
            Some(last) if last.task == waiting.task => *last = waiting.min(*last),
            _ => tasks.push_back(waiting),
        }
    }

    pub(super) fn sort(&mut self) {
        for lane in self
            .campaigns
            .values_mut()
            .flat_map(|queue| &mut queue.lanes)
        {
            lane.tasks.make_contiguous().sort_unstable();
        }
    }

    /// Gives a campaign the tasks that `other` has for it, in place of its own.
    pub(super) fn replace_lanes(&mut self, campaign: CampaignId, mut other: Self) {
        let replacement = other.campaigns.remove(&campaign).unwrap_or_default();
        self.campaigns.entry(campaign).or_default().lanes = replacement.lanes;
    }

    pub(super) fn push_front(&mut self, queued: Queued) {
        let waiting = queued.waiting();
        self.tasks_like(queued.campaign, queued.class)
            .push_front(waiting);
    }

    /// The next task of an accepted lane. The campaign that holds the fewest slots goes first, so
    /// campaigns share the slots evenly however long their tasks are.
    ///
    /// No task passes one that there is no room for yet, so small tasks never starve a large one.
    pub(super) fn pop(
        &mut self,
        accepts: impl Fn(&Lane) -> bool,
        has_room_for: impl Fn(&Class) -> bool,
    ) -> Result<Queued, NoTask> {
        let with_tasks = self.campaigns.iter_mut().filter_map(|(&campaign, queue)| {
            let index = queue.next_lane(&accepts)?;
            Some(Choice {
                campaign,
                queue,
                index,
            })
        });
        let choice = with_tasks
            .min_by_key(|choice| (choice.queue.leased, choice.queue.last_turn))
            .ok_or(NoTask::NoneAccepted)?;
        let lane = &mut choice.queue.lanes[choice.index];
        if !has_room_for(&lane.class) {
            return Err(NoTask::NoRoomYet);
        }
        self.turns += 1;
        choice.queue.last_turn = self.turns;
        let Waiting { place, task } = lane.tasks.pop_front().ok_or(NoTask::NoneAccepted)?;
        Ok(Queued {
            task,
            place,
            campaign: choice.campaign,
            class: lane.class.clone(),
        })
    }

    pub(super) fn note_lease(&mut self, campaign: CampaignId, slots: u32) {
        self.campaigns.entry(campaign).or_default().leased += slots as usize;
    }

    pub(super) fn note_release(&mut self, campaign: CampaignId, slots: u32) {
        if let Some(queue) = self.campaigns.get_mut(&campaign) {
            queue.leased = queue.leased.saturating_sub(slots as usize);
        }
    }

    /// The slots of the tasks that workers hold for some of the campaigns.
    pub(super) fn leased_slots(&self, is_wanted: impl Fn(CampaignId) -> bool) -> u64 {
        let wanted = self.campaigns.iter().filter(|(id, _)| is_wanted(**id));
        wanted.map(|(_, queue)| queue.leased as u64).sum()
    }

    /// The lanes that have tasks, of all campaigns.
    pub(super) fn lanes(&self) -> impl Iterator<Item = &Lane> {
        let lanes = self.campaigns.values().flat_map(|queue| &queue.lanes);
        lanes.filter(|lane| !lane.tasks.is_empty())
    }
}

/// Why the queue gives a worker nothing.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum NoTask {
    NoneAccepted,
    /// The next task needs slots or memory that the worker's other tasks still have.
    NoRoomYet,
}

/// A campaign that could give the next task, from its lane at `index`.
struct Choice<'a> {
    campaign: CampaignId,
    queue: &'a mut CampaignQueue,
    index: usize,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn queued(task: i64, campaign: i64, time_limit: f64) -> Queued {
        Queued {
            task: TaskId(task),
            place: task,
            campaign: CampaignId(campaign),
            class: Class {
                time_limit,
                memory_limit: 1,
                slots: 1,
                method: "method".into(),
                needs: Needs::default(),
                suspect: false,
            },
        }
    }

    /// The order in which a worker with ten seconds left gets the tasks.
    fn lease_all(queue: &mut Queue) -> Vec<i64> {
        let mut order = Vec::new();
        while let Ok(next) = queue.pop(|lane| lane.class.ends_within(10.0), |_| true) {
            queue.note_lease(next.campaign, 1);
            order.push(next.task.0);
        }
        order
    }

    #[test]
    fn a_late_campaign_gets_its_share_and_unfit_tasks_wait() {
        let mut queue = Queue::default();
        for task in 1..=5 {
            queue.push_back(queued(task, 1, 1.0));
        }
        queue.note_lease(CampaignId(1), 2);
        queue.push_back(queued(6, 2, 99.0));
        for task in 7..=9 {
            queue.push_back(queued(task, 2, 1.0));
        }
        assert_eq!(lease_all(&mut queue), [7, 8, 1, 9, 2, 3, 4, 5]);
    }

    #[test]
    fn no_task_passes_a_wide_one_that_waits_for_room() {
        let mut queue = Queue::default();
        let mut wide = queued(1, 1, 1.0);
        wide.class.slots = 4;
        queue.push_back(wide);
        queue.push_back(queued(2, 1, 1.0));
        queue.push_back(queued(3, 2, 1.0));
        let refused = queue.pop(|_| true, |class| class.slots <= 3);
        assert_eq!(refused.err(), Some(NoTask::NoRoomYet));
        assert_eq!(lease_all(&mut queue), [1, 3, 2]);
    }

    #[test]
    fn tasks_with_different_needs_keep_their_order() {
        let mut queue = Queue::default();
        for task in 1..=6 {
            let mut next = queued(task, 1, 1.0);
            next.class.needs = Needs::of_method("problem", "method", task as u32 % 3);
            queue.push_back(next);
        }
        assert_eq!(lease_all(&mut queue), [1, 2, 3, 4, 5, 6]);
    }
}
