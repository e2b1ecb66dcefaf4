//! The best line so far, which all searches of the exact method prune by.

use super::case::Case;
use super::line::Layout;

pub(super) struct Incumbent<'a> {
    /// Only lines that cost less are wanted.
    pub cost: i64,
    /// The last line that was.
    pub layout: Option<Layout>,
    listener: &'a mut dyn FnMut(&Layout),
}

impl<'a> Incumbent<'a> {
    /// Starts without a line. The listener hears of each better one at once.
    pub(super) fn below(cost: i64, listener: &'a mut dyn FnMut(&Layout)) -> Self {
        Self {
            cost,
            layout: None,
            listener,
        }
    }

    /// Keeps a line if it is better.
    pub(super) fn offer(&mut self, case: &Case, layout: Layout) {
        let cost = layout.cost(case);
        if cost < self.cost {
            (self.listener)(&layout);
            self.cost = cost;
            self.layout = Some(layout);
        }
    }
}
