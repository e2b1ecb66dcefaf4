//! The beam search's bounds on a partial line. Costs are in fine units, and include all of the
//! case's `max_stations` stations from the start.
//!
//! There are two set-partitioning bounds. The *plain* one has the blocks' own costs. The *rented*
//! one is a Lagrangian relaxation of the limit on a station's blocks. The stations that are left
//! have P places for blocks, so a completion has n ≤ P blocks. For any rent r ≥ 0, their cost is
//! then at least their cost + r·n − r·P. That is a partition in which each block pays r, less a
//! refund for all the places.

use std::mem::take;
use std::ops::Sub;

use linelab_core::set::Set;

use super::case::Case;
use super::partition::{FINE, IMPOSSIBLE, Partitions, whole_units};
use super::prices::STEPS_PER_BLOCK;
use super::stations::Rules;
use super::windows::Windows;

/// The rents that are tried are the mean cost of a block, divided by each of these. A high rent
/// pays where places are scarce, and each one more costs a set of prices at every turn.
const RENT_DIVISORS: [i64; 3] = [8, 3, 1];
/// The effort of branching on one set in a partition.
const STEPS_PER_BRANCHING: usize = 6;
/// A bound looks at each operation left, and this many count as one step.
const OPERATIONS_PER_STEP: usize = 6;

/// The first stations of a line.
#[derive(Clone, Copy)]
pub(super) struct Prefix<const W: usize> {
    pub stations: usize,
    /// The operations that are still to do.
    pub left: Set<W>,
    /// The cost of its blocks, and of all `max_stations` stations.
    pub cost: i64,
}

impl<const W: usize> Prefix<W> {
    pub(super) fn empty(case: &Case, rules: &Rules<W>) -> Self {
        Self {
            stations: 0,
            left: rules.all,
            cost: FINE * case.station_cost * case.max_stations as i64,
        }
    }
}

/// An excess over the operations' prices, in each of the two bounds.
#[derive(Clone, Copy)]
pub(super) struct Excess {
    pub plain: i64,
    pub rented: i64,
}

impl Excess {
    #[inline]
    pub(super) fn is_within(self, limit: Self) -> bool {
        self.plain <= limit.plain && self.rented <= limit.rented
    }
}

impl Sub for Excess {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self {
            plain: self.plain - other.plain,
            rented: self.rented - other.rented,
        }
    }
}

pub(super) struct Bounds<'a, const W: usize> {
    case: &'a Case,
    rules: &'a Rules<'a, W>,
    plain: Partitions<W>,
    rented: Partitions<W>,
    rent: i64,
    /// The effort that has not been counted yet, apart from that of the partitions.
    steps: usize,
}

/// The rent of all the places after some stations.
fn refund(case: &Case, rent: i64, stations: usize) -> i64 {
    let places = case.max_blocks * (case.max_stations - stations);
    rent * places as i64
}

impl<'a, const W: usize> Bounds<'a, W> {
    /// Each of the two memos may take `bytes`.
    pub(super) fn new(
        case: &'a Case,
        windows: &Windows,
        rules: &'a Rules<'a, W>,
        bytes: usize,
    ) -> Self {
        // Any rent gives a bound. The one whose prices give the highest for the whole line is kept.
        let mean_cost = FINE * case.costs.iter().sum::<i64>() / case.block_count() as i64;
        let (rent, rented) = RENT_DIVISORS
            .into_iter()
            .map(|divisor| mean_cost / divisor)
            .map(|rent| (rent, Partitions::new(case, windows, rent, bytes)))
            .max_by_key(|(rent, rented)| rented.price(rules.all) - refund(case, *rent, 0))
            .expect("there are rents to try");
        Self {
            case,
            rules,
            plain: Partitions::new(case, windows, 0, bytes),
            rented,
            rent,
            steps: (RENT_DIVISORS.len() + 1) * STEPS_PER_BLOCK * case.block_count(),
        }
    }

    /// The effort since the last call.
    pub(super) fn take_steps(&mut self) -> usize {
        let branchings = take(&mut self.plain.work) + take(&mut self.rented.work);
        take(&mut self.steps) + STEPS_PER_BRANCHING * branchings
    }

    /// By block.
    pub(super) fn excesses(&self) -> Vec<Excess> {
        let both = self.plain.excess.iter().zip(&self.rented.excess);
        both.map(|(&plain, &rented)| Excess { plain, rented })
            .collect()
    }

    /// A lower bound on the cost of any line that starts with `prefix`. It does not strive for more
    /// than `cutoff`. Lines cost whole units, so it is rounded up to one.
    pub(super) fn bound(&mut self, prefix: Prefix<W>, cutoff: i64) -> i64 {
        let Prefix {
            stations,
            left,
            cost,
        } = prefix;
        self.steps += 1 + left.len() / OPERATIONS_PER_STEP;
        if stations + self.rules.fewest_stations(left) > self.case.max_stations {
            return FINE * whole_units(IMPOSSIBLE);
        }
        // The least that rounds up to the cutoff.
        let enough = cutoff - FINE + 1;
        let mut bound = cost;
        if bound < enough {
            bound = bound.max(cost + self.plain.bound(left, enough - cost));
        }
        if bound < enough {
            let refunded = cost - refund(self.case, self.rent, stations);
            bound = bound.max(refunded + self.rented.bound(left, enough - refunded));
        }
        FINE * whole_units(bound)
    }

    /// The most excess that the blocks after `prefix` can have in a line that costs less than
    /// `cutoff`. This is reduced-cost fixing: in each bound, such a line costs at least the prefix,
    /// the prices of what is left, and those excesses. None is negative, so the limit holds for the
    /// next station's blocks too.
    pub(super) fn spare_excess(&self, prefix: Prefix<W>, cutoff: i64) -> Excess {
        let dearest_wanted = cutoff - FINE;
        let to_spend = dearest_wanted - prefix.cost;
        let refund = refund(self.case, self.rent, prefix.stations);
        Excess {
            plain: to_spend - self.plain.price(prefix.left),
            rented: to_spend + refund - self.rented.price(prefix.left),
        }
    }
}
