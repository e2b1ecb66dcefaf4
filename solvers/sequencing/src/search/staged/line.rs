//! An order under the objectives of one stage, which moves change in place.

use std::cmp::Reverse;

use super::bundle::{Bundle, MAX_LOAD};
use super::lanes::LANES;
use super::peers::Peers;
use super::runs::Runs;
use super::splice::{Piece, Splice};
use crate::search::{Class, Model, Paint, WindowRule};

/// The weight of one violation or purge in a stage's least objective. It leaves room for the
/// temperature, and for terms that are finer than a unit.
pub(super) const UNIT_WEIGHT: i64 = 1024;

/// Work is counted in about the time that a bundle of depth 1 takes to price a piece or to refresh
/// a cut. Drawing a move takes `DRAW_WORK`, pricing its paint `PAINT_WORK`, and making it
/// `MAKE_WORK` for each stretch and `SHIFT_WORK` for each car. Only their ratios matter, which tell
/// the menu what a kind of move costs.
const DRAW_WORK: u64 = 3;
const PAINT_WORK: u64 = 5;
const MAKE_WORK: u64 = 24;
const SHIFT_WORK: u64 = 1;

pub(super) struct Line<'a> {
    order: Vec<Class>,
    /// The dearest first.
    bundles: Vec<Bundle>,
    pub runs: Runs<'a>,
    /// The cost of a purge, or 0 if the stage leaves purges out.
    purge_cost: i64,
    purge_weight: i64,
    /// By cut, the weighted excess that spans it.
    tension: Vec<i64>,
    /// The stage's objectives at their true costs.
    cost: i64,
    /// The car at each rank, and the rank of each car.
    car_at: Vec<u16>,
    rank_of: Vec<u16>,
    same_colour: Peers,
    /// By the options of the stage's rules.
    same_options: Peers,
    spare_order: Vec<Class>,
    spare_cars: Vec<u16>,
    /// All the work so far.
    pub work: u64,
}

/// The rules whose cost depends on the order. A rule that allows no car charges each car for all
/// its windows, and one that allows a full window charges nothing.
pub(super) fn live_rules(model: &Model) -> impl Iterator<Item = &WindowRule> {
    let rules = model.windows.iter();
    rules.filter(|rule| (1..rule.length).contains(&rule.at_most) && rule.cost > Some(0))
}

/// Gathers rules of one cost and depth.
fn bundles(mut rules: Vec<&WindowRule>, cars: usize) -> Vec<Bundle> {
    // Long windows go together, since a bundle is refreshed as far as its longest reaches.
    rules.sort_by_key(|rule| (Reverse(rule.cost), rule.at_most, rule.length));
    let mut bundles = Vec::new();
    for alike in rules.chunk_by(|a, b| a.cost == b.cost && a.at_most == b.at_most) {
        let heaviest = alike.iter().map(|rule| rule.length * rule.at_most).max();
        let lanes = LANES.min(MAX_LOAD / heaviest.unwrap_or(1));
        bundles.extend(alike.chunks(lanes).map(|rules| Bundle::new(rules, cars)));
    }
    bundles
}

impl<'a> Line<'a> {
    /// `weight_of` turns the cost of an objective into its weight. A weight of 0 leaves it out.
    /// The order must keep the limit on runs.
    pub(super) fn new(
        model: &Model,
        paint: &'a Paint,
        order: &[Class],
        weight_of: impl Fn(i64) -> i64,
    ) -> Self {
        let cars = order.len();
        let mut rules: Vec<_> = live_rules(model).collect();
        rules.retain(|rule| rule.cost.is_some_and(|cost| weight_of(cost) > 0));
        let options = |class| Vec::from_iter(rules.iter().map(|rule| rule.has[class]));
        let same_options = Peers::new(order, options);

        let runs = Runs::new(paint, order);
        let purge_weight = weight_of(paint.cost);
        let purge_cost = if purge_weight > 0 { paint.cost } else { 0 };
        let mut cost = purge_cost * runs.purges();

        let whole = Splice {
            pieces: [Piece::new(0..cars, false)],
        };
        let mut tension = vec![0; cars + 1];
        let mut bundles = bundles(rules, cars);
        for bundle in &mut bundles {
            bundle.weight = weight_of(bundle.cost);
            bundle.refresh(order, &whole, &mut tension);
            cost += bundle.cost * bundle.excess(order);
        }
        let numbers: Vec<u16> = (0..cars as u16).collect();
        Self {
            order: order.to_vec(),
            bundles,
            runs,
            purge_cost,
            purge_weight,
            tension,
            cost,
            car_at: numbers.clone(),
            rank_of: numbers.clone(),
            same_colour: Peers::new(order, |class| paint.colour[class]),
            same_options,
            spare_order: order.to_vec(),
            spare_cars: numbers,
            work: 0,
        }
    }

    #[inline(always)]
    pub(super) fn order(&self) -> &[Class] {
        &self.order
    }

    /// The cost of the stage's objectives, without what no order can change.
    #[inline(always)]
    pub(super) fn cost(&self) -> i64 {
        self.cost
    }

    pub(super) fn count_draws(&mut self, moves: u64) {
        self.work += DRAW_WORK * moves;
    }

    /// The ranks next to a cut that has more than the mean tension.
    pub(super) fn tense_ranks(&self) -> impl Iterator<Item = usize> {
        let mean = self.tension.iter().sum::<i64>() / self.tension.len() as i64;
        let ranks = 0..self.order.len();
        ranks.filter(move |&rank| self.tension[rank].max(self.tension[rank + 1]) > mean)
    }

    /// The rank of a car with the colour of the one at `rank`. `pick` chooses below a count.
    #[inline(always)]
    pub(super) fn of_same_colour(&self, rank: usize, pick: impl FnOnce(usize) -> usize) -> usize {
        let peers = self.same_colour.of(self.car_at[rank]);
        self.rank_of[usize::from(peers[pick(peers.len())])].into()
    }

    /// The same for a car with its options.
    #[inline(always)]
    pub(super) fn of_same_options(&self, rank: usize, pick: impl FnOnce(usize) -> usize) -> usize {
        let peers = self.same_options.of(self.car_at[rank]);
        self.rank_of[usize::from(peers[pick(peers.len())])].into()
    }

    /// Whether the stage's objectives tell the cars at two ranks apart.
    #[inline(always)]
    pub(super) fn tells_apart(&self, a: usize, b: usize) -> bool {
        let a = self.car_at[a];
        let b = self.car_at[b];
        !self.same_options.are_alike(a, b)
            || (self.purge_weight > 0 && !self.same_colour.are_alike(a, b))
    }

    /// Makes the move, unless it makes a run too long, or raises the weighted cost by more than
    /// `tolerance`. Returns whether it was made.
    ///
    /// Most moves are refused, so pricing aims to stop early. It first credits the move with the
    /// tension at its cuts, which is at least what it gains, and then charges bundle by bundle.
    #[inline(never)]
    pub(super) fn try_move<const N: usize>(&mut self, splice: &Splice<N>, tolerance: i64) -> bool {
        self.work += PAINT_WORK;
        let mut most_gain = self.tension[splice.end()];
        for piece in splice.pieces {
            most_gain += self.tension[piece.start];
        }
        let purges = self.runs.added_purges(splice);
        let mut rise = self.purge_weight * purges;
        let mut cost = self.purge_cost * purges;
        for bundle in &self.bundles {
            if rise - most_gain > tolerance {
                return false;
            }
            self.work += (N * bundle.depth()) as u64;
            let excess = bundle.excess_after(splice);
            rise += bundle.weight * excess;
            cost += bundle.cost * excess;
        }
        if rise - most_gain > tolerance {
            return false;
        }
        let Some(added_evenness) = self.runs.added_evenness(splice) else {
            return false;
        };
        rise += added_evenness;
        if most_gain > 0 {
            for bundle in &self.bundles {
                let excess = bundle.excess_before(splice);
                rise -= bundle.weight * excess;
                cost -= bundle.cost * excess;
            }
        }
        if rise > tolerance {
            return false;
        }
        self.cost += cost;
        self.make(splice);
        true
    }

    #[inline(never)]
    fn make<const N: usize>(&mut self, splice: &Splice<N>) {
        splice.apply(&mut self.order, &mut self.spare_order);
        splice.apply(&mut self.car_at, &mut self.spare_cars);
        for ranks in splice.changed() {
            self.work += MAKE_WORK + SHIFT_WORK * ranks.len() as u64;
            for rank in ranks {
                self.rank_of[usize::from(self.car_at[rank])] = rank as u16;
            }
        }
        self.runs.refresh(&self.order, splice);
        for bundle in &mut self.bundles {
            let cuts = bundle.refresh(&self.order, splice, &mut self.tension);
            self.work += (cuts * bundle.depth()) as u64;
        }
    }
}
