//! The checker's verdicts and the reasons for infeasibility, on one small instance.

use linelab_core::testing::{case, rejection, solve};
use linelab_core::{Number, Outcome};
use serde_json::{Value, json};

use crate::free::machines::Machines;
use crate::free::{Reconfiguration, Tlbp};

const SMALL: &str = "
    cycle_time = 10
    station_setup = 1
    block_setup = 0.5
    max_blocks_per_station = 2
    station_cost = 10
    block_cost = 2
    reuse_benefit = 1
    added_operation_cost = 0.25
    precedence = [[1, 2]]
    block_exclusions = [[1, 3]]
    removed = [9]
    existing_line = [[[1, 9], [2]], [[3]]]
    operations = { 1 = 4, 2 = 5, 3 = 3 }
";

/// The JSON of a line such as `1 2@1.1,3/4`: stations are separated by `/` and blocks by `,`, and
/// a reused head follows `@`.
fn line_json(line: &str) -> String {
    let stations: Vec<Vec<Value>> = line
        .split('/')
        .map(|station| station.split(',').map(block_json).collect())
        .collect();
    json!({ "stations": stations }).to_string()
}

fn block_json(block: &str) -> Value {
    match block.split_once('@') {
        Some((operations, head)) => {
            json!({ "operations": numbers(operations), "reuses": numbers(head) })
        }
        None => json!({ "operations": numbers(block) }),
    }
}

fn numbers(text: &str) -> Vec<usize> {
    let words = text.split([' ', '.']).filter(|word| !word.is_empty());
    words.map(|word| word.parse().unwrap()).collect()
}

#[test]
fn the_checker_prices_a_line() {
    let line = serde_json::from_str(&line_json("1 2@1.1,3")).unwrap();
    let checked = case::<Reconfiguration>(SMALL, "").check(&line).unwrap();
    assert_eq!(checked.objective, "13.25".parse::<Number>().unwrap());
    assert_eq!(checked.metrics["investment"], 3.25);
}

#[track_caller]
fn assert_rejected(settings: &str, line: &str, reason: &str) {
    let case = case::<Reconfiguration>(SMALL, settings);
    assert_eq!(
        rejection::<Reconfiguration>(&case, &line_json(line)),
        reason
    );
}

#[test]
fn the_checker_names_each_broken_rule_of_a_line() {
    assert_rejected("", "2,1/3", "operation 2 comes before its predecessor 1");
    assert_rejected("", "1 3/2", "operations 1 and 3 may not all share a block");
    assert_rejected(
        "",
        "1,2/3",
        "station 1 takes 11, more than the cycle time of 10",
    );
    assert_rejected(
        "cycle_time=99",
        "1,2,3",
        "station 1 has 3 blocks, and at most 2 are allowed",
    );
    assert_rejected("", "1 2,/3", "station 1 has an empty block");
}

#[test]
fn the_checker_names_each_broken_rule_of_reuse() {
    assert_rejected("", "1 2@0.1/3", "there is no head 1 of existing station 0");
    assert_rejected(
        "",
        "1 2@2.1/3",
        "the block that reuses head 1 of existing station 2 keeps none of its operations",
    );
    assert_rejected(
        "",
        "1@1.1/2 3@1.1",
        "head 1 of existing station 1 is reused twice",
    );
    assert_rejected(
        "reuse=remove-only",
        "1 2@1.2/3",
        "operations may not be added to head 2 of existing station 1",
    );
    assert_rejected(
        "reuse=intact",
        "1@1.1/2 3",
        "operations may not be removed from head 1 of existing station 1",
    );
}

#[test]
fn the_checker_names_each_broken_rule_on_machines() {
    let new_first = "station 1 has a new block before a reused one";
    for rule in ["move", "append", "remove-only"] {
        assert_rejected(&format!("machines={rule}"), "1,3@2.1/2", new_first);
    }
    assert_rejected(
        "machines=move",
        "1@1.1/2@1.2/3@2.1",
        "3 stations have a reused block, and the existing line has only 2",
    );
    assert_rejected(
        "machines=append",
        "1@1.1,3@2.1/2",
        "station 1 has heads of both existing stations 1 and 2",
    );
    assert_rejected(
        "machines=append",
        "1@1.1/2@1.2/3",
        "stations 1 and 2 both have heads of existing station 1",
    );
    assert_rejected(
        "machines=remove-only",
        "1@1.1,3/2",
        "station 1 has both a reused block and a new one",
    );
}

#[test]
fn an_instance_may_give_the_rule_on_machines() {
    let case = case::<Reconfiguration>(&format!("machines = 'append'\n{SMALL}"), "");
    assert_eq!(case.machines, Machines::Append);
}

#[test]
fn a_machine_that_takes_no_new_head_is_credited_only_with_a_reused_one() {
    // Machines and heads need not keep their order. The line costs 20 + 1 + 2.
    let line = serde_json::from_str(&line_json("3@2.1/1 2")).unwrap();
    for (rule, investment) in [("free", 3), ("move", 3), ("append", 3), ("remove-only", 13)] {
        let case = case::<Reconfiguration>(SMALL, &format!("machines={rule}"));
        let checked = case.check(&line).unwrap();
        assert_eq!(checked.objective, Number::from(23_i64));
        assert_eq!(checked.metrics["investment"], investment);
    }
}

#[track_caller]
fn assert_infeasible(extra_rule: &str, settings: &str, reason: &str) {
    let case = case::<Tlbp>(&format!("{extra_rule}\n{SMALL}"), settings);
    let outcome = solve::<Tlbp>(&case, "exact", "").outcome;
    assert_eq!(outcome, Outcome::Infeasible(reason.into()));
}

#[test]
fn propagation_explains_infeasibility() {
    assert_infeasible(
        "",
        "cycle_time=6",
        "operation 2 takes 6.5, more than the cycle time of 6",
    );
    assert_infeasible(
        "station_inclusions = [[1, 3]]",
        "max_blocks_per_station=1",
        "inclusions and precedence put operations 1 and 3 on one station, \
         but exclusions split them into more blocks than a station can hold",
    );
    assert_infeasible(
        "station_exclusions = [[1, 2]]",
        "max_stations=1",
        "exclusions and times need more than the 1 stations allowed",
    );
}
