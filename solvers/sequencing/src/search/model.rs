//! Any of the three problems, as the methods see it.

use linelab_core::Scale;
use linelab_core::input::Name;

use super::chains::{Chain, ChainRule, HelperRule};
use super::classes::Class;
use super::paint::Paint;
use super::windows::WindowRule;
use crate::sequence::Sequence;

/// The classes of cars and the rules on their order. Costs are in units of `money`.
pub(crate) struct Model {
    /// By class, the name of each of its cars.
    pub names: Vec<Vec<String>>,
    /// The order that the instance gives.
    pub given: Vec<Class>,
    pub windows: Vec<WindowRule>,
    pub chains: Vec<Chain>,
    pub paint: Option<Paint>,
    pub helper_cost: i64,
    /// By period, the helpers that yesterday's calls keep busy.
    pub carried_helpers: Vec<usize>,
    pub money: Scale,
    /// A typical step of the objective, which sets the temperature of the annealing. Without one,
    /// no move may make things worse.
    pub typical_step: Option<i64>,
}

impl Model {
    /// The number of cars in the day.
    pub(crate) fn cars(&self) -> usize {
        self.given.len()
    }

    /// The classes of the day's cars.
    pub(crate) fn classes(&self) -> impl Iterator<Item = Class> + use<> {
        (0..self.names.len()).map(Class::new)
    }

    /// Whether no window rule may be broken at a cost.
    pub(super) fn has_only_hard_windows(&self) -> bool {
        self.windows.iter().all(WindowRule::is_hard)
    }

    pub(crate) fn helper_rules(&self) -> impl Iterator<Item = &HelperRule> {
        self.chains.iter().filter_map(|chain| match &chain.rule {
            ChainRule::Helper(rule) => Some(rule),
            _ => None,
        })
    }

    /// The most of yesterday's helpers that are busy at once.
    pub(crate) fn carried_peak(&self) -> usize {
        self.carried_helpers.iter().copied().max().unwrap_or(0)
    }

    /// An order of classes as an order of named cars.
    pub(crate) fn sequence(&self, order: &[Class]) -> Sequence {
        let mut unused: Vec<_> = self.names.iter().map(|names| names.iter()).collect();
        let mut sequence = Vec::with_capacity(order.len());
        for &class in order {
            if let Some(name) = unused[class].next() {
                sequence.push(Name(name.clone()));
            }
        }
        Sequence { sequence }
    }
}
