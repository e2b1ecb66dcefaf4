//! The beam search, and its sieve against the checker.

use linelab_core::generator::Rng;
use linelab_core::testing::{case, params, solve};
use linelab_core::{Problem, bits};
use rand::SeedableRng;

use super::sample::{SampleDay, all_orders};
use crate::search::{Class, Prefix, Sieve};
use crate::{DAY, Sequencing};

#[test]
fn the_sieve_and_the_prefix_pass_just_the_feasible_orders() {
    const CARS: usize = 5;
    let orders = all_orders(CARS);
    let mut feasible = 0;
    for seed in 0..200 {
        let case = SampleDay::new(CARS, &mut Rng::seed_from_u64(seed)).case();
        let model = case.model();
        let ranking: Vec<Class> = model.classes().collect();
        let sieve = Sieve::new(&model, &ranking);
        for cars in &orders {
            let order: Vec<Class> = cars.iter().map(|&car| model.given[car]).collect();
            let mut prefix = Prefix::empty(&model);
            let is_passed = order.iter().enumerate().all(|(rank, &class)| {
                let before = prefix.clone();
                let mut fitting = bits::collect(ranking.len(), 0..ranking.len());
                sieve.sift(&mut fitting, &order[..rank], &before.links);
                bits::has(&fitting, class.index()) && prefix.follow(&model, &before, class)
            });
            let is_feasible = Sequencing::check(&case, &model.sequence(&order)).is_ok();
            assert_eq!(is_passed, is_feasible, "seed {seed}, {cars:?}");
            feasible += usize::from(is_feasible);
        }
    }
    assert!(feasible > 1000, "{feasible}");
}

#[test]
fn days_with_many_tight_rules_get_a_feasible_order() {
    for seed in 1..=2 {
        let settings = params("cars=300 stations=100 options=30");
        let case = case::<Sequencing>(&DAY.generate(&settings, seed).unwrap(), "");
        let trial = solve::<Sequencing>(&case, "local-search", "iterations=100000");
        assert!(trial.best.is_some(), "{seed}");
    }
}
