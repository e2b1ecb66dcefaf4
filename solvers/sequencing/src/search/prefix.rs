//! The start of an order, as far as the rules on its next car are concerned. The searches that fill
//! the ranks one by one share it.

use super::chains::Link;
use super::classes::Class;
use super::model::Model;
use super::paint::Batch;
use super::windows::WindowRule;

/// What the paint shop and the chains remember. Window rules look at the order itself.
#[derive(Clone)]
pub(crate) struct Prefix {
    /// By chain.
    pub links: Vec<Link>,
    pub batch: Option<Batch>,
}

impl Prefix {
    /// Before the day's first car.
    pub(crate) fn empty(model: &Model) -> Self {
        Self {
            links: model.chains.iter().map(|chain| chain.start).collect(),
            batch: model.paint.as_ref().and_then(|paint| paint.before),
        }
    }

    /// Becomes `before` with one more car. Returns false, and is left unfinished, if that car
    /// breaks a chain's rule or the limit on runs.
    #[inline]
    pub(crate) fn follow(&mut self, model: &Model, before: &Self, class: Class) -> bool {
        if let Some(paint) = &model.paint {
            self.batch = paint.batch_after(before.batch, class);
            if self.batch.is_none() {
                return false;
            }
        }
        let steps = model.chains.iter().zip(&before.links);
        for (link, (chain, &earlier)) in self.links.iter_mut().zip(steps) {
            *link = chain.rule.step(earlier, class);
            if link.is_fault {
                return false;
            }
        }
        true
    }
}

/// Whether a car with the rule's option would be one too many after `order`.
#[inline]
pub(crate) fn is_full(rule: &WindowRule, order: &[Class]) -> bool {
    let end = order.len();
    let in_window = &order[rule.start(end)..];
    let placed = in_window.iter().filter(|&&class| rule.has[class]).count();
    placed + rule.brought(end) >= rule.at_most
}
