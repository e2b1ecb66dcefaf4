//! The order in which a campaign's tasks start.
//!
//! A run that is cut short should have compared its methods on the same cases. So all tasks of an
//! instance come before those of the next, also across experiments. Within one experiment's
//! instance, they come as `each_task` gives them.

use std::collections::HashMap;

use linelab_core::Params;
use linelab_results::Digest;

use crate::campaign::plan::{Experiment, Item, MAX_TASKS};

/// The items whose tasks start together.
#[derive(PartialEq, Eq, Hash)]
struct Group<'a> {
    problem: &'a str,
    instance: Digest,
    params: &'a Params,
    /// A wide task waits while slots fall idle, so wide and narrow ones do not alternate.
    slots: u32,
}

/// Gives tasks their places, as a plan is expanded from its first experiment to its last.
#[derive(Default)]
pub(crate) struct Order<'a> {
    /// Groups are ranked as they first appear.
    ranks: HashMap<Group<'a>, u64>,
    rank_of_item: u64,
    tasks_so_far: u64,
}

impl<'a> Order<'a> {
    pub(crate) fn begin_item(&mut self, experiment: &'a Experiment, item: &'a Item) {
        let group = Group {
            problem: &experiment.problem,
            instance: item.instance,
            params: &item.params,
            slots: experiment.metering.slots(),
        };
        let next_rank = self.ranks.len() as u64;
        self.rank_of_item = *self.ranks.entry(group).or_insert(next_rank);
    }

    /// The place of the item's next task. The rank decides first, since there are at most
    /// `MAX_TASKS` tasks.
    pub(crate) fn next_place(&mut self) -> i64 {
        let place = self.rank_of_item * MAX_TASKS + self.tasks_so_far;
        self.tasks_so_far += 1;
        place as i64
    }
}
