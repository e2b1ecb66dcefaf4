//! `solve --svg` and `check --svg`.

use crate::lab::Lab;

const SOLVE: &str = "solve salbp1 jackson.toml --set cycle_time=10";
/// Each arc ends in one.
const ARROWHEAD: &str = "h7z";

#[test]
fn solve_and_check_draw_jacksons_graph() {
    let lab = Lab::new();
    let solve = format!("{SOLVE} --svg g.svg --write-line line.csv");
    lab.run(&solve).exits(0);
    let svg = lab.read("g.svg");
    assert_eq!(svg.matches("<title>").count(), 11);
    assert_eq!(svg.matches(ARROWHEAD).count(), 13);
    assert_eq!(svg.matches(">station ").count(), 5);

    lab.run("check salbp1 jackson.toml line.csv --set cycle_time=9 --svg c.svg")
        .exits(1);
    assert!(lab.read("c.svg").contains(">10 / 9<"));
}

#[test]
fn a_transfer_line_has_each_operation_in_a_block() {
    let lab = Lab::new();
    let instance = include_str!("../../campaigns/instances/annex/makssoud-01.toml");
    lab.write("m.toml", instance);
    lab.run("solve reconfiguration-goal m.toml --set w1=0.5 --svg g.svg")
        .exits(0);
    let svg = lab.read("g.svg");
    assert!(svg.contains(">block 1 (") && !svg.contains("no station"));
}

#[test]
fn the_graph_replaces_no_other_file() {
    let lab = Lab::new();
    let instance = lab.read("jackson.toml");
    lab.run(&format!("{SOLVE} --write-line line.csv")).exits(0);
    for command in [
        &format!("{SOLVE} --svg ./jackson.toml"),
        &format!("{SOLVE} --svg new --write-line new"),
        "check salbp1 jackson.toml line.csv --svg jackson.toml",
        "check salbp1 jackson.toml line.csv --svg ./line.csv",
    ] {
        lab.run(command).exits(2).says("--svg would replace");
    }
    assert_eq!(lab.read("jackson.toml"), instance);
    assert!(!lab.read("line.csv").contains("<svg"));
}

#[test]
fn there_is_no_graph_without_a_solution() {
    let lab = Lab::new();
    let solved = lab.run("solve salbp1 jackson.toml --set cycle_time=1 --svg g.svg");
    solved.says("g.svg is not written");
    assert!(!lab.path("g.svg").exists());
}
