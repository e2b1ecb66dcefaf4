//! The bounds that both directions share, and how much of the work the costly one gets.
//!
//! The linear program of [`Packing`] decides some cases at once, and is of no use to others. So it
//! runs on credit, which it earns from the search's work and from its own successes. All amounts
//! are in the units of [`work`](super::work).

use super::catalogue::Catalogue;
use super::measures::Measures;
use super::packing::{Goal, Packing, Verdict};
use super::rule::Rule;
use super::view::View;

/// The program starts with this debt, so that easy cases never pay for it. Cases that need it wait
/// that much longer.
const FIRST_DEBT: i64 = 20_000;
/// At the root, the search's work for each unit of credit. This bounds what a useless program
/// costs, and by how much a decisive one is delayed.
const WORK_PER_CREDIT_AT_ROOT: i64 = 3;
/// The same at nodes, where the program has to earn most of its credit by success.
const WORK_PER_CREDIT_AT_NODES: i64 = 7;
/// At the root the program may spend this many times its credit, and repay it later. It then runs
/// in fewer and longer stretches, each of which has to set up its demand again.
const ROOT_OVERDRAFT: u64 = 4;
/// A refuted node earns this many times what it cost. So the program pays for itself as long as
/// half of its work succeeds.
const REWARD: i64 = 2;
/// A success leaves at most this much credit, so that a run of them does not pay for a long run of
/// failures.
const MAX_CREDIT: i64 = 200_000;
/// The program gives up on a node after this much work, which is about 20 ms.
const MAX_WORK_AT_NODE: u64 = 2_000_000;
/// With fewer stations left than this, searching a node is cheaper than bounding it.
const FEWEST_STATIONS_TO_PACK: usize = 4;
/// The search does this much work before the loads are listed, so that cases which the cheaper
/// program decides never pay for that.
const WORK_BEFORE_CATALOGUE: u64 = 200_000;
/// The same, while that program has not found its best measure.
const WORK_BEFORE_EARLY_CATALOGUE: u64 = 800_000;
/// With more tasks than this on an average station, there are nearly always too many loads to list.
const MAX_TASKS_PER_LISTED_STATION: usize = 4;
/// With more tasks than this, a row for each makes the pivots too slow.
const MAX_LISTED_TASKS: usize = 300;

pub(super) struct Bounds {
    pub measures: Measures,
    stage: Stage,
    /// The work that the linear program may still do.
    credit: i64,
    /// The search's work so far, until a catalogue has been tried.
    work_without_catalogue: Option<u64>,
}

/// What the linear program is doing.
enum Stage {
    NotStarted,
    /// It looks for the best measure of all tasks.
    AtRoot(Box<Packing>),
    /// It tries to refute single nodes.
    AtNodes(Box<Packing>),
    /// It is too large, or has failed at the root.
    Off,
}

impl Bounds {
    pub(super) fn new(rule: &impl Rule) -> Self {
        Self {
            measures: Measures::new(rule),
            stage: Stage::NotStarted,
            credit: -FIRST_DEBT,
            work_without_catalogue: Some(0),
        }
    }

    /// Credits the linear program with its share of `work` that the search has done. Until it has
    /// the best measure of `all_tasks`, it spends its credit on that, and tries to show that they
    /// need more than `target` stations.
    pub(super) fn earn(&mut self, work: u64, rule: &impl Rule, all_tasks: &[u32], target: usize) {
        let work_per_credit = match self.stage {
            Stage::AtNodes(_) => WORK_PER_CREDIT_AT_NODES,
            _ => WORK_PER_CREDIT_AT_ROOT,
        };
        self.credit += work as i64 / work_per_credit;
        if self.credit <= 0 {
            return;
        }
        // `Off` only stands in while the packing moves from one stage to the next.
        self.stage = match std::mem::replace(&mut self.stage, Stage::Off) {
            Stage::NotStarted => match Packing::new(rule) {
                Some(packing) => Stage::AtRoot(Box::new(packing)),
                None => Stage::Off,
            },
            Stage::AtRoot(packing) => self.work_at_root(packing, all_tasks, target),
            later_stage => later_stage,
        };
    }

    /// Whether the linear program has yet to find its best measure of all tasks.
    pub(super) fn is_at_root(&self) -> bool {
        matches!(self.stage, Stage::NotStarted | Stage::AtRoot(_))
    }

    /// Counts `work` that the search has done. Once that is enough, the linear program starts again
    /// with a catalogue of the loads, if they are few.
    pub(super) fn consider_catalogue(
        &mut self,
        work: u64,
        view: &View,
        rule: &impl Rule,
        target: usize,
    ) {
        let enough = if self.is_at_root() {
            WORK_BEFORE_EARLY_CATALOGUE
        } else {
            WORK_BEFORE_CATALOGUE
        };
        let Some(so_far) = self.work_without_catalogue.take() else {
            return;
        };
        if so_far + work < enough {
            self.work_without_catalogue = Some(so_far + work);
        } else if view.count() <= MAX_LISTED_TASKS.min(MAX_TASKS_PER_LISTED_STATION * target) {
            self.start_with_catalogue(view, rule, target);
        }
    }

    pub(super) fn start_with_catalogue(&mut self, view: &View, rule: &impl Rule, target: usize) {
        match Catalogue::new(view, rule, target) {
            Ok(catalogue) => {
                let packing = Packing::of_catalogue(catalogue, &self.measures.root());
                self.credit = -(packing.work() as i64);
                self.stage = Stage::AtRoot(Box::new(packing));
            }
            Err(too_many) => self.credit -= too_many.work as i64,
        }
    }

    /// Spends the credit on the measure of all tasks, and returns the next stage.
    fn work_at_root(&mut self, mut packing: Box<Packing>, tasks: &[u32], target: usize) -> Stage {
        let work_before = packing.work();
        let allowed = ROOT_OVERDRAFT * self.credit as u64;
        let verdict = packing.judge(tasks, target, Goal::BestMeasure, allowed);
        self.credit -= (packing.work() - work_before) as i64;
        match verdict {
            Verdict::OutOfWork => {
                if let Some(weights) = packing.take_improved_measure() {
                    self.measures.set_root(&weights);
                }
                Stage::AtRoot(packing)
            }
            Verdict::NoMeasure => Stage::Off,
            Verdict::Refuted(weights) | Verdict::Best(weights) => {
                self.measures.set_root(&weights);
                packing.keep_heavy(&weights, target);
                Stage::AtNodes(packing)
            }
        }
    }

    /// Whether the linear program, if it has credit, shows that `tasks` need more than `stations`.
    /// The measure that shows it joins the others, and refutes similar sets at almost no cost.
    #[inline]
    pub(super) fn packing_refutes(&mut self, tasks: &[u32], stations: usize) -> bool {
        let Stage::AtNodes(packing) = &mut self.stage else {
            return false;
        };
        if self.credit <= 0 || stations < FEWEST_STATIONS_TO_PACK {
            return false;
        }
        let work_before = packing.work();
        let verdict = packing.judge(tasks, stations, Goal::Refutation, MAX_WORK_AT_NODE);
        let cost = (packing.work() - work_before) as i64;
        self.credit -= cost;
        let Verdict::Refuted(weights) = verdict else {
            return false;
        };
        self.credit = (self.credit + REWARD * cost).min(MAX_CREDIT);
        self.measures.learn(&weights);
        true
    }
}
