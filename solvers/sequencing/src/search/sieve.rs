//! Finding the classes that may come next, 64 at a time.

use linelab_core::bits;

use super::chains::{ChainRule, Link, WorkloadRule};
use super::classes::Class;
use super::model::Model;
use super::prefix::is_full;

/// The most sets that a workload rule keeps. More let fewer classes through that then fail the
/// rule, and take more memory.
const SETS_PER_WORKLOAD: usize = 16;

/// Sets of classes, in which a class is named by its place in a ranking.
pub(crate) struct Sieve<'a> {
    model: &'a Model,
    /// By window rule, the classes with its option.
    windows: Vec<Vec<u64>>,
    /// By chain, the classes that it may bar, the smallest set first.
    chains: Vec<Vec<Barred>>,
}

struct Barred {
    /// For a workload rule, the lowest carry at which all of these classes are barred.
    from_carry: i64,
    classes: Vec<u64>,
}

fn set_of(ranking: &[Class], is_member: impl Fn(Class) -> bool) -> Vec<u64> {
    let places = (0..ranking.len()).filter(|&place| is_member(ranking[place]));
    bits::collect(ranking.len(), places)
}

fn barred_by_workload(rule: &WorkloadRule, ranking: &[Class]) -> Vec<Barred> {
    let mut extras: Vec<i64> = ranking.iter().map(|&class| rule.extra[class]).collect();
    extras.retain(|&extra| extra > 0);
    extras.sort_unstable();
    extras.dedup();
    let stride = extras.len().div_ceil(SETS_PER_WORKLOAD).max(1);
    let barred = extras.iter().step_by(stride).rev().map(|&extra| Barred {
        from_carry: rule.max_carry - extra + 1,
        classes: set_of(ranking, |class| rule.extra[class] >= extra),
    });
    barred.collect()
}

impl<'a> Sieve<'a> {
    pub(crate) fn new(model: &'a Model, ranking: &[Class]) -> Self {
        let with_option = |has: &Vec<bool>| set_of(ranking, |class| has[class]);
        let mut chains = Vec::new();
        for chain in &model.chains {
            chains.push(match &chain.rule {
                ChainRule::Workload(rule) => barred_by_workload(rule, ranking),
                ChainRule::Crossed(rule) => vec![Barred {
                    from_carry: 0,
                    classes: with_option(&rule.has),
                }],
                ChainRule::Helper(rule) => vec![Barred {
                    from_carry: 0,
                    classes: with_option(&rule.has),
                }],
            });
        }
        let windows = model.windows.iter().map(|rule| with_option(&rule.has));
        Self {
            model,
            windows: windows.collect(),
            chains,
        }
    }

    /// Takes from `classes` all that would break a window rule after `order`, and most that would
    /// break a chain's rule after `links`. It takes no other.
    pub(crate) fn sift(&self, classes: &mut [u64], order: &[Class], links: &[Link]) {
        for (rule, with_option) in self.model.windows.iter().zip(&self.windows) {
            if is_full(rule, order) {
                remove_all(classes, with_option);
            }
        }
        for ((chain, sets), link) in self.model.chains.iter().zip(&self.chains).zip(links) {
            let barred = match &chain.rule {
                ChainRule::Workload(_) => {
                    let carry = link.value as i64;
                    sets.iter().take_while(|set| set.from_carry <= carry).last()
                }
                ChainRule::Crossed(_) => sets.first().filter(|_| link.wait > 0),
                ChainRule::Helper(rule) => sets
                    .first()
                    .filter(|_| link.wait > 0 && rule.is_full(*link)),
            };
            if let Some(barred) = barred {
                remove_all(classes, &barred.classes);
            }
        }
    }
}

#[inline]
fn remove_all(set: &mut [u64], unwanted: &[u64]) {
    for (word, unwanted) in set.iter_mut().zip(unwanted) {
        *word &= !unwanted;
    }
}
