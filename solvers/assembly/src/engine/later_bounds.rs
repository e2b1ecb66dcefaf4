//! Bounds under the stricter rule of the later stations, for the nodes that have no others left.

use super::bounds::Bounds;
use super::rule::Rule;
use super::view::{Direction, View};

pub(super) struct LaterBounds<'a, R> {
    rule: &'a R,
    /// The least level of such a node.
    pub first_level: usize,
    pub bounds: Bounds,
    all_tasks: Vec<u32>,
}

impl<'a, R: Rule> LaterBounds<'a, R> {
    /// A backward search has none, since it comes to the first stations last.
    pub(super) fn new(view: &View, line_rule: &'a R) -> Option<Box<Self>> {
        if view.direction == Direction::Backward {
            return None;
        }
        let rule = line_rule.stricter_later_rule()?;
        Some(Box::new(Self {
            rule,
            first_level: line_rule.own_places(),
            bounds: Bounds::new(rule),
            all_tasks: (0..view.count() as u32).collect(),
        }))
    }

    /// The measure of all tasks bounds no line here, so there is no target at which to stop.
    pub(super) fn earn(&mut self, work: u64) {
        let no_target = self.all_tasks.len();
        self.bounds
            .earn(work, self.rule, &self.all_tasks, no_target);
    }
}
