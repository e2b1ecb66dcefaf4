use linelab_core::stability::Radius;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{RadiusRule, Sizes, fits, least_times};
use crate::engine::Rule;
use crate::tests::members;

const TASKS: usize = 8;

fn random_sizes(rng: &mut ChaCha8Rng, cycle_time: i64) -> Sizes {
    let times: Vec<i64> = (0..TASKS).map(|_| rng.random_range(0..12)).collect();
    let uncertain: Vec<i64> = (0..TASKS).map(|_| rng.random_range(0..2)).collect();
    let uncertain_times = (0..TASKS)
        .filter(|&task| uncertain[task] == 1)
        .map(|task| times[task])
        .collect();
    Sizes {
        least_times: least_times(uncertain_times, Some(cycle_time)),
        times,
        uncertain,
    }
}

fn sum(values: &[i64], tasks: &[usize]) -> i64 {
    tasks.iter().map(|&task| values[task]).sum()
}

#[test]
fn the_hull_admits_every_load_of_the_definition_and_a_linear_one_no_other() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut linear_rules = 0;
    let mut other_rules = 0;
    for _ in 0..2000 {
        let cycle_time = rng.random_range(20..40);
        let sizes = random_sizes(&mut rng, cycle_time);
        let radius = Radius::new(rng.random_range(0..40), 4);
        let load_limit = rng.random_range(11..=cycle_time);
        let Some(rule) = RadiusRule::new(&sizes, load_limit, cycle_time, radius) else {
            continue;
        };
        if rule.is_linear {
            linear_rules += 1;
        } else {
            other_rules += 1;
        }
        for station in (0..1 << TASKS).map(members) {
            let load = sum(&sizes.times, &station);
            let uncertain = sum(&sizes.uncertain, &station);
            let is_feasible = load <= load_limit && radius * uncertain + load <= cycle_time.into();
            assert_eq!(fits(&rule.limits, load, uncertain), is_feasible);
            let excess = rule.excess(station.iter().copied(), &mut Default::default());
            assert_eq!(excess == 0.0, is_feasible);

            let knapsacks = &rule.knapsacks;
            let is_admitted = knapsacks
                .iter()
                .all(|knapsack| sum(&knapsack.sizes, &station) <= knapsack.capacity);
            if is_feasible || rule.is_linear {
                assert_eq!(is_admitted, is_feasible, "{station:?} of {knapsacks:?}");
            }
        }
    }
    assert!(linear_rules > 200, "{linear_rules}");
    assert!(other_rules > 200, "{other_rules}");
}
