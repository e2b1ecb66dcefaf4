//! The bounds against brute force, and the proof without the local search's help.

use std::time::Duration;

use linelab_core::generator::Rng;
use linelab_core::testing::{best_of, case, params, solve_by};
use linelab_core::{Budget, Problem, Run, Solved};
use rand::SeedableRng;

use super::stock::Stock;
use super::tails::{Calls, Tails};
use super::{Case, Sequence, prove};
use crate::tests::sample::{SampleDay, all_orders, sequence};
use crate::{DAY, Sequencing};

const CARS: usize = 6;

/// Days with every kind of rule, and generated ones, whose ratios are tighter.
fn small_day(seed: u64) -> Case {
    if seed.is_multiple_of(2) {
        return SampleDay::new(CARS, &mut Rng::seed_from_u64(seed)).case();
    }
    let settings = format!("cars={CARS} stations=6 options=4 colours=4 tightness=1");
    let toml = DAY.generate(&params(&settings), seed).unwrap();
    case::<Sequencing>(&toml, "helper_cost=7")
}

#[test]
fn no_feasible_order_has_fewer_changes_of_colour_than_its_tails() {
    let orders = all_orders(CARS);
    let mut tight = 0;
    for seed in 0..120 {
        let case = small_day(seed);
        let model = case.model();
        let paint = model.paint.as_ref().unwrap();
        // With no memory to spare there is no table, and only the capacities are left.
        let memory = if seed % 5 == 0 { 0 } else { 1 << 30 };
        let budget = Budget::new(Duration::from_secs(600), memory);
        let mut with_calls = Tails::new(&model, paint, Calls::Allowed, budget);
        let mut without_calls = Tails::new(&model, paint, Calls::Forbidden, budget);
        for cars in &orders {
            let order: Vec<_> = cars.iter().map(|&car| model.given[car]).collect();
            let Ok(checked) = Sequencing::check(&case, &model.sequence(&order)) else {
                continue;
            };
            let mut stock = Stock::new(&model, paint);
            for (rank, &class) in order.iter().enumerate() {
                stock.take(class);
                let pairs = order[rank..].windows(2);
                let changes = pairs.filter(|pair| paint.tells_apart(pair[0], pair[1]));
                let changes = changes.count() as i64;
                let bound = with_calls.fewest_changes(&mut stock, class).unwrap();
                assert!(bound <= changes, "seed {seed}, {cars:?} from {rank}");
                if checked.metrics["helper_calls"] == 0 {
                    let bound = without_calls.fewest_changes(&mut stock, class).unwrap();
                    assert!(bound <= changes, "seed {seed}, {cars:?} from {rank}");
                    tight += usize::from(bound == changes && bound > 2);
                }
            }
        }
    }
    assert!(tight > 100, "{tight}");
}

fn prove_unaided(case: &Case, run: &mut Run<Sequence>) -> Solved {
    let model = case.model();
    Ok(prove(&model, model.paint.as_ref().unwrap(), None, run))
}

#[test]
fn the_proof_alone_matches_brute_force() {
    let orders = all_orders(CARS);
    for seed in 0..400 {
        let case = small_day(seed);
        let model = case.model();
        let sequences = orders.iter().map(|cars| {
            let order: Vec<_> = cars.iter().map(|&car| model.given[car]).collect();
            model.sequence(&order)
        });
        let optimum = best_of::<Sequencing>(&case, sequences);
        let trial = solve_by::<Sequencing>(&case, prove_unaided, "");
        trial.assert_proves(optimum, &format!("seed {seed}"));
    }
}

#[test]
fn the_proof_alone_matches_brute_force_where_cars_repeat() {
    let orders: Vec<_> = all_orders(CARS + 1).into_iter().map(sequence).collect();
    for seed in 0..60 {
        let mut day = SampleDay::new(CARS + 1, &mut Rng::seed_from_u64(seed));
        for car in &mut day.cars {
            car.time = 10;
        }
        let case = day.case();
        let optimum = best_of::<Sequencing>(&case, orders.clone());
        let trial = solve_by::<Sequencing>(&case, prove_unaided, "");
        trial.assert_proves(optimum, &day.to_string());
    }
}
