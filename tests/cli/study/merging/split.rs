//! A campaign that is split at random, and merged in any order, has the tables of one run.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::lab::Lab;

const CYCLE_TIMES: [u32; 5] = [11, 12, 14, 17, 21];
const THETAS: [&str; 3] = ["0", "0.5", "1"];
const PARTS: usize = 4;

/// All that the database shows, apart from times and ids.
fn tables(lab: &Lab, database: &str) -> String {
    let declared = lab.run(&format!("table {database}")).exits(0);
    let sql = "SELECT campaign, experiment, instance, method, params, repeat, status, objective,
                      bound, solution
               FROM results ORDER BY 1, 2, 3, 4, 5, 6";
    declared.stdout + &lab.run_with(&["query", database, sql]).exits(0).stdout
}

/// Each cycle time goes to one part, and some go to a second one as well.
fn run_parts(lab: &Lab, rng: &mut ChaCha8Rng) -> Vec<String> {
    let mut filters = vec![String::new(); PARTS];
    for cycle_time in CYCLE_TIMES {
        for _ in 0..rng.random_range(1..=2) {
            filters[rng.random_range(0..PARTS)] += &format!(" --where cycle_time={cycle_time}");
        }
    }
    let theta = THETAS[rng.random_range(0..THETAS.len())];
    filters.retain(|filter| !filter.is_empty());
    filters.push(format!("--where theta={theta} --where repeat=2"));
    let mut databases = Vec::new();
    for (part, filter) in filters.iter().enumerate() {
        let command = format!("run c.toml --workers 1 --db part-{part}.db {filter}");
        lab.run(&command).exits(0);
        databases.push(format!("part-{part}.db"));
    }
    databases
}

/// Merges random groups into new databases, until one is left.
fn merge_in_groups(lab: &Lab, rng: &mut ChaCha8Rng, parts: &[String], name: &str) -> String {
    let mut left = parts.to_vec();
    while left.len() > 1 {
        left.shuffle(rng);
        let group = left.split_off(rng.random_range(0..left.len() - 1));
        let output = format!("{name}-{}.db", left.len());
        let command = format!("merge {output} {}", group.join(" "));
        lab.run(&command).exits(0);
        left.push(output);
    }
    left.remove(0)
}

#[test]
fn parts_merged_in_any_order_give_the_tables_of_one_run() {
    let rest = format!(
        "params.cycle_time = {CYCLE_TIMES:?}
         params.theta = [{}]
         repeat = 2
         [[table]]
         name = 'stations'
         rows = ['cycle_time']
         columns = ['theta']
         values = ['objective', 'proved', 'count']",
        THETAS.join(", ")
    );
    for seed in 0..3 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let lab = Lab::new();
        lab.campaign("jackson.toml", "robust-salbp1", &rest);
        lab.run("run c.toml --workers 1").exits(0);
        let parts = run_parts(&lab, &mut rng);
        let mut timings = Vec::new();
        for name in ["one", "other"] {
            let merged = merge_in_groups(&lab, &mut rng, &parts, name);
            assert_eq!(tables(&lab, &merged), tables(&lab, "c.db"), "seed {seed}");
            let sql = "SELECT is_result, wall_seconds FROM attempts ORDER BY 1, 2";
            timings.push(lab.run_with(&["query", &merged, sql]).exits(0).stdout);
            let plan = lab.run(&format!("plan c.toml --db {merged}"));
            plan.says("30 tasks, 0 to run");
        }
        assert_eq!(timings[0], timings[1], "seed {seed}");
    }
}
