//! The risk of overload, from `solve`, `check` and a campaign.

use serde_json::json;

use crate::lab::Lab;

/// Its only best line is `a b`, then `c`. The first station overruns in a triangle of area 2 out of
/// 2 × 4, and the second in 0.5 out of 2.5. The line keeps its time in 0.75 × 0.8 of its cycles.
const INSTANCE: &str = "cycle_time = 10\nprecedence = [['a', 'b'], ['b', 'c']]\n\
                        [operations]\na = 3\nb = 3\nc = 8\n\
                        [upper_times]\na = 5\nb = 7\nc = 10.5\n";
const METRICS: &str = "overload_risk 0.4, station_risk 0.25";
const STATIONS: &str = "risk of overload at station 1: 0.25\nrisk of overload at station 2: 0.2\n";

fn lab_with_instance() -> Lab {
    let lab = Lab::new();
    lab.write("a.toml", INSTANCE);
    lab
}

#[test]
fn solve_and_check_show_the_risk_of_each_station() {
    let lab = lab_with_instance();
    let solve = "solve robust-salbp1 a.toml --set risk=uniform";
    lab.run(solve).exits(0).says(METRICS).says(STATIONS);
    let solved = lab.run(&format!("{solve} --json")).exits(0);
    let risks = &solved.json()["metrics"]["station_risks"];
    assert_eq!(*risks, json!([0.25, 0.2]));

    lab.write("line.json", solved.stdout);
    let check = "check robust-salbp1 a.toml line.json --set risk=uniform";
    lab.run(check).exits(0).says(METRICS).says(STATIONS);
    lab.run(&format!("{check} --set theta=1"))
        .exits(1)
        .says(STATIONS);
}

#[test]
fn a_task_without_risk_has_no_trace_of_it() {
    let lab = lab_with_instance();
    let solved = lab.run("solve robust-salbp1 a.toml --json").exits(0);
    assert!(!solved.stdout.contains("risk"), "{}", solved.stdout);
}

#[test]
fn a_campaign_stores_the_risk_for_every_method() {
    let lab = lab_with_instance();
    let rest = "method = ['exact', 'bfs', 'mip', 'heuristic']\nparams.risk = 'uniform'";
    lab.campaign("a.toml", "robust-salbp1", rest);
    lab.run("run c.toml").exits(0);
    let right = "results WHERE metrics ->> 'overload_risk' = 0.4 \
                 AND metrics ->> 'station_risk' = 0.25";
    assert_eq!(lab.count(right), 4);
}

#[test]
fn an_unknown_distribution_is_bad_input() {
    let lab = lab_with_instance();
    let cause = "`risk` must be one of uniform, not \"normal\"";
    lab.run("solve robust-salbp1 a.toml --set risk=normal")
        .exits(2)
        .says(cause);
    lab.campaign("a.toml", "robust-salbp1", "params.risk = 'normal'");
    lab.run("plan c.toml").exits(2).says("c.toml:7").says(cause);

    lab.write("i.csv", "file,risk\na.toml,uniform\na.toml,normal\n");
    let experiment = "[[experiment]]\nname = 'e'\nproblem = 'robust-salbp1'\nsets = 's'";
    lab.write("c.toml", format!("[sets.s]\nindex = 'i.csv'\n{experiment}"));
    lab.run("plan c.toml").exits(2).says("i.csv:3").says(cause);
}

#[test]
fn a_risk_without_upper_times_gets_a_warning() {
    let lab = Lab::new();
    lab.write("a.toml", "cycle_time = 10\n[operations]\na = 10");
    lab.run("solve robust-salbp1 a.toml --set risk=uniform")
        .exits(0)
        .says("overload_risk 0, station_risk 0")
        .says("`risk` finds no risk");
}
