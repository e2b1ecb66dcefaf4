//! Rebalancing against exhaustive search, and the generators of products.

use linelab_core::input::{Name, Source};
use linelab_core::line::LineInstance;
use linelab_core::testing::{best_of, case, case_count, params, solve, solve_by};
use linelab_core::{Number, Outcome, Problem};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use super::{Sample, tight};
use crate::line::Line;
use crate::rebalancing::{solve_by_beams, solve_by_highs};
use crate::{ASSEMBLY, ASSEMBLY_CHANGE, Rebalancing, Salbp1};

const EXISTING_STATIONS: usize = 3;

/// A sample with an existing line, and its optimum by exhaustive search.
struct Truth {
    toml: String,
    case: <Rebalancing as Problem>::Case,
    optimum: Option<Number>,
}

impl Truth {
    /// Operation 0 is new, and the existing line may be longer than the new one may be.
    fn new(sample: &Sample, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let operations = sample.times.len();
        let mut existing_line = vec![Vec::new(); EXISTING_STATIONS];
        for kept in 1..operations {
            existing_line[rng.random_range(0..EXISTING_STATIONS)].push(kept);
        }
        let stations = rng.random_range(2..=4);
        let toml = format!(
            "max_stations = {stations}\nexisting_line = {existing_line:?}\n{}",
            sample.toml()
        );
        let case = case::<Rebalancing>(&toml, "");
        let optimum = best_of::<Rebalancing>(&case, all_lines(operations, stations));
        Self {
            toml,
            case,
            optimum,
        }
    }

    fn assert_exact_proves(&self) {
        solve::<Rebalancing>(&self.case, "exact", "").assert_proves(self.optimum, &self.toml);
        for stage in [solve_by_beams, solve_by_highs] {
            solve_by::<Rebalancing>(&self.case, stage, "").assert_proves(self.optimum, &self.toml);
        }
    }
}

/// Every way to give each operation one of the stations.
fn all_lines(operations: usize, stations: usize) -> Vec<Line> {
    let mut lines = vec![Line {
        stations: vec![Vec::new(); stations],
    }];
    for operation in 0..operations {
        let mut longer_lines = Vec::new();
        for line in &lines {
            for station in 0..stations {
                let mut longer = line.clone();
                longer.stations[station].push(Name(operation.to_string()));
                longer_lines.push(longer);
            }
        }
        lines = longer_lines;
    }
    lines
}

#[test]
fn methods_match_exhaustive_search() {
    for seed in 0..80 {
        let truth = Truth::new(&Sample::random(seed, 6), seed);
        truth.assert_exact_proves();
        solve::<Rebalancing>(&truth.case, "mip", "").assert_proves(truth.optimum, &truth.toml);
    }
}

#[test]
fn methods_match_exhaustive_search_on_large_numbers() {
    for seed in 0..case_count(60) as u64 {
        for digits in [tight::MIDDLING, tight::LARGE] {
            let truth = Truth::new(&tight::sample(seed, digits), seed);
            truth.assert_exact_proves();
            solve::<Rebalancing>(&truth.case, "mip", "")
                .assert_proves_or_explains(truth.optimum, &truth.toml);
        }
    }
}

fn generated_case(settings: &str, seed: u64) -> <Rebalancing as Problem>::Case {
    let toml = ASSEMBLY_CHANGE.generate(&params(settings), seed).unwrap();
    case::<Rebalancing>(&toml, "")
}

#[test]
fn beams_match_highs_on_generated_changes() {
    let kinds = [
        "operations=24 added=8 times=bottom exclusions=12",
        "operations=24 added=6 times=middle",
        "operations=20 added=8 times=uniform order_strength=0.3",
    ];
    for settings in kinds {
        for seed in 0..case_count(2) as u64 {
            let case = generated_case(settings, seed);
            let by_highs = solve_by::<Rebalancing>(&case, solve_by_highs, "");
            assert_eq!(by_highs.outcome, Outcome::Optimal);
            let optimum = by_highs.best.map(|best| best.objective);
            solve_by::<Rebalancing>(&case, solve_by_beams, "")
                .assert_proves(optimum, &format!("{settings}, seed {seed}"));
        }
    }
}

/// The optima are those that CP-SAT proves in `benches/peers/rebalancing.toml`.
#[test]
fn large_changes_have_the_optima_of_cp_sat() {
    for (seed, moves) in (1..).zip([9_usize, 4, 10, 9, 5]) {
        let case = generated_case("operations=50 added=15", seed);
        solve::<Rebalancing>(&case, "exact", "")
            .assert_proves(Some(moves.into()), &format!("seed {seed}"));
    }
}

#[test]
fn a_line_is_scored_by_hand() {
    // Operation 9 is removed, 4 is new, 1 stays, and 2 and 3 move.
    let toml = "cycle_time = 5\nmax_stations = 3\nremoved = [9]\nexisting_line = [[1, 2], [9, 3]]\n\
                [operations]\n1 = 3\n2 = 2\n3 = 2\n4 = 2";
    let line = serde_json::from_value(json!({"stations": [[1, 4], [], [2, 3]]})).unwrap();
    let checked = Rebalancing::check(&case::<Rebalancing>(toml, ""), &line).unwrap();
    assert_eq!(checked.objective, Number::from(2_i64));
    assert_eq!(checked.metrics["kept_operations"], 3);
    assert_eq!(checked.metrics["stations"], 2);
}

#[test]
fn too_few_stations_suggest_more() {
    let toml = "cycle_time = 5\nexisting_line = [[1]]\n[operations]\n1 = 4\n2 = 4";
    let outcome = solve::<Rebalancing>(&case::<Rebalancing>(toml, ""), "exact", "").outcome;
    let Outcome::Infeasible(reason) = outcome else {
        panic!("{outcome:?}");
    };
    assert!(reason.contains("more may help"));

    let longer = case::<Rebalancing>(toml, "max_stations=2");
    solve::<Rebalancing>(&longer, "exact", "").assert_proves(Some(Number::ZERO), toml);
}

fn parse(toml: &str) -> LineInstance {
    let (instance, _params) = Salbp1::parse(&Source::new("a.toml", toml)).unwrap();
    instance
}

#[test]
fn generated_products_have_the_asked_order_strength() {
    for strength in [0.0, 0.2, 0.6, 1.0] {
        let params = params(&format!("operations=80 order_strength={strength}"));
        let product = parse(&ASSEMBLY.generate(&params, 1).unwrap());
        assert_eq!(product.operations.len(), 80);
        assert!((product.graph().order_strength() - strength).abs() < 0.04);
    }
}

fn changed_product(added: usize) -> String {
    let params = params(&format!("operations=25 added={added}"));
    ASSEMBLY_CHANGE.generate(&params, 3).unwrap()
}

#[test]
fn generated_changes_of_one_seed_share_their_existing_line() {
    let few_added = changed_product(5);
    let trial = solve::<Rebalancing>(&case::<Rebalancing>(&few_added, ""), "exact", "");
    assert_eq!(trial.best.unwrap().metrics["kept_operations"], 20);

    let few_added = parse(&few_added);
    let many_added = parse(&changed_product(14));
    assert_eq!(few_added.operations.len(), 25);
    assert_eq!(many_added.operations.len(), 34);
    assert_eq!(few_added.existing_line, many_added.existing_line);
}
