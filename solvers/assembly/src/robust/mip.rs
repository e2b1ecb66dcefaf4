//! The robust load in linear form.
//!
//! By duality, as in Bertsimas and Sim, the g largest deviations on a station add up to the least
//! value of g·p + Σ max(0, deviation − p) over all *prices* p ≥ 0. Each term of that sum is an
//! operation's *excess*. Here g = ⌊θ·k⌋ is a variable too. So each value of g has a *switch*, which
//! must be on if the station has enough operations, and p is paid once for each switch that is on.
//!
//! A budget Γ needs no switches: p is paid Γ times. With fewer than Γ operations on the station,
//! the least value is at p = 0, where it is the sum of all their deviations.

use linelab_core::mip::{Term, Variable};

use super::case::Case;
use super::late_counts::LateCounts;
use super::late_limit::LateLimit;
use crate::assignment_model::AssignmentModel;
use crate::line::most_operations;

/// Terms whose least possible sum is the robust load of a station.
pub(super) fn robust_load(case: &Case, model: &mut AssignmentModel, station: usize) -> Vec<Term> {
    let mut load = model.sum(station, &case.times.units);
    let operations = model.slots[station].iter().map(|slot| slot.operation);
    let times = operations
        .clone()
        .map(|operation| case.times.units[operation]);
    let deviations = operations.map(|operation| case.deviations[operation]);
    let most_operations = most_operations(times, case.cycle_time);
    let largest_deviation = deviations.max().unwrap_or(0);
    let limit = case.late_limits.at(station);
    let late = LateCounts::new(case, limit);
    if late.among(most_operations) == 0 || largest_deviation == 0 {
        return load;
    }
    // A price above the largest deviation would save no more excess.
    let price = model
        .mip
        .continuous(format!("price_s{}", station + 1), largest_deviation);
    let mut delay = Delay {
        model,
        station,
        price,
        highest_price: largest_deviation,
    };
    load.extend(delay.add_excesses(case));
    match limit {
        LateLimit::Theta(_) => load.extend(delay.add_payments(&late, most_operations)),
        LateLimit::Gamma(_) => load.push((price, late.among(most_operations) as i64)),
    }
    load
}

/// The part of a model that says how much later than its times one station can be.
struct Delay<'a, 'instance> {
    model: &'a mut AssignmentModel<'instance>,
    station: usize,
    price: Variable,
    highest_price: i64,
}

impl Delay<'_, '_> {
    /// Returns the sum of the excesses. The price and the excess of an operation on the station
    /// together cover its deviation.
    fn add_excesses(&mut self, case: &Case) -> Vec<Term> {
        let number = self.station + 1;
        let mip = &mut self.model.mip;
        let mut excesses = Vec::new();
        for slot in &self.model.slots[self.station] {
            let name = case.instance.name(slot.operation);
            let deviation = case.deviations[slot.operation];
            let excess = mip.continuous(format!("excess_{name}_s{number}"), deviation);
            let cover = [(excess, 1), (self.price, 1), (slot.assigned, -deviation)];
            mip.at_least(format!("cover_{name}_s{number}"), cover, 0);
            excesses.push((excess, 1));
        }
        excesses
    }

    /// Returns the sum of the payments, which is at least g·p on a station with g late operations.
    fn add_payments(&mut self, counts: &LateCounts, most_operations: usize) -> Vec<Term> {
        let number = self.station + 1;
        let highest = self.highest_price;
        let mut operations_less_places = self.model.count(self.station);
        let mip = &mut self.model.mip;
        let mut payments = Vec::new();
        let mut previous_switch = None;
        for late in 1..=counts.among(most_operations) {
            let switch = mip.binary(format!("late_{late}_s{number}"));
            let paid = mip.continuous(format!("paid_{late}_s{number}"), highest);
            payments.push((paid, 1));

            // If the switch is on, the price is paid: paid ≥ price − highest × (1 − switch).
            let pay = [(paid, 1), (self.price, -1), (switch, -highest)];
            mip.at_least(format!("pay_{late}_s{number}"), pay, -highest);

            // The switches go on in order.
            if let Some(previous) = previous_switch {
                let in_order = [(switch, 1), (previous, -1)];
                mip.at_most(format!("late_in_order_{late}_s{number}"), in_order, 0);
            }
            previous_switch = Some(switch);

            let more_places = counts.most_operations_with(late, most_operations)
                - counts.most_operations_with(late - 1, most_operations);
            operations_less_places.push((switch, -(more_places as i64)));
        }
        // The station has the places that need no late operation, and those of its switches.
        let free_places = counts.most_operations_with(0, most_operations) as i64;
        mip.at_most(
            format!("count_s{number}"),
            operations_less_places,
            free_places,
        );
        payments
    }
}
