//! The local search of `roadef2005`, against brute force.

use linelab_core::generator::Rng;
use linelab_core::testing::{best_of, solve};
use rand::SeedableRng;

use super::sample::{all_orders, random_roadef, sequence};
use crate::Roadef2005;

#[test]
fn the_stages_find_the_optimum_of_a_tiny_day_and_bound_it() {
    let mut proved = 0;
    for seed in 0..120 {
        let cars = 1 + seed as usize % 6;
        let case = random_roadef(cars, &mut Rng::seed_from_u64(seed));
        let optimum = best_of::<Roadef2005>(&case, all_orders(cars).into_iter().map(sequence));
        let trial = solve::<Roadef2005>(&case, "local-search", "iterations=100000");
        trial.assert_sound(optimum, &format!("seed {seed}"));
        proved += usize::from(optimum.is_some() && trial.reported.bound == optimum);
        assert_eq!(trial.best.map(|best| best.objective), optimum, "{seed}");
    }
    assert!(proved > 10, "{proved}");
}

#[test]
fn a_day_is_solved_the_same_way_twice_in_just_so_many_moves() {
    let case = random_roadef(80, &mut Rng::seed_from_u64(1));
    let first = solve::<Roadef2005>(&case, "local-search", "iterations=300001");
    let second = solve::<Roadef2005>(&case, "local-search", "iterations=300001");
    assert_eq!(first.reported.metrics["iterations"], 300_001);
    assert_eq!(first.reported.solutions, second.reported.solutions);
}
