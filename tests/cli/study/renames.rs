//! Renaming a user's solver.

use super::lab_with_case;
use crate::lab::{Lab, ROOT};

#[track_caller]
fn solves(lab: &Lab, tasks: u32) {
    let words = format!(": {tasks} tasks to solve");
    lab.run("run c.toml").exits(0).says(&words);
}

#[track_caller]
fn shown(lab: &Lab, fields: &str) -> Vec<String> {
    lab.texts(&format!(
        "SELECT concat_ws(' ', {fields}) FROM results ORDER BY 1"
    ))
}

#[test]
fn a_new_name_runs_nothing_and_shows_only_in_its_campaign() {
    let lab = lab_with_case("rename-leaves-twin", "draft.toml");
    lab.run("run draft.toml --db c.db").exits(0);
    solves(&lab, 0);
    lab.edit("c.toml", "mine", "tabu");
    let plan = lab.run("plan c.toml").exits(0);
    plan.says("2 tasks, 0 to run").says("is renamed `tabu`");
    solves(&lab, 0);
    lab.run("run draft.toml --db c.db").exits(0);
    let rows = ["c tabu 1", "c tabu 2", "draft mine 1", "draft mine 2"];
    assert_eq!(shown(&lab, "campaign, method, objective"), rows);
    assert_eq!(lab.count("attempts"), 2);
}

#[test]
fn results_follow_a_solver_through_all_its_names() {
    let lab = lab_with_case("rename-leaves-twin", "draft.toml");
    solves(&lab, 2);
    lab.edit("c.toml", "mine", "tabu");
    lab.edit("c.toml", "[1, 2]", "[2, 3]");
    solves(&lab, 1);
    lab.edit("c.toml", "tabu", "final");
    lab.edit("c.toml", "[2, 3]", "[1, 2, 3]");
    solves(&lab, 0);
    lab.write("paper.toml", lab.read("c.toml"));
    lab.run("run paper.toml --db c.db").says("0 tasks to solve");
    lab.edit("c.toml", "final", "mine");
    solves(&lab, 0);

    lab.edit("c.toml", "mine", "mended");
    lab.write("s.sh", "echo '{\"objective\": 7}'");
    solves(&lab, 3);
}

#[test]
fn another_campaigns_name_is_another_solver() {
    let lab = lab_with_case("rename-leaves-twin", "draft.toml");
    lab.run("run draft.toml --db c.db").exits(0);
    lab.edit("c.toml", "mine", "upgraded");
    solves(&lab, 2);
}

#[test]
fn failures_proofs_and_pending_tasks_are_kept() {
    let lab = lab_with_case("rename-leaves-twin", "draft.toml");
    let proof = r#"[ $1 = 2 ] && exit 1; echo '{"objective": 1, "status": "optimal"}'"#;
    lab.write("s.sh", proof);
    lab.run("run c.toml").exits(1);
    lab.edit("c.toml", "mine", "tabu");
    lab.run("run c.toml").exits(1).says("/ tabu ");
    assert_eq!(lab.count("attempts"), 2);

    lab.edit("c.toml", "tabu", "final");
    lab.edit("c.toml", "3s", "30s");
    let plan = lab.run("plan c.toml").exits(0);
    plan.says("2 tasks, 1 to run").says("1 limits changed");

    let _server = lab.serve("");
    lab.run("submit c.toml --join c.join").exits(0);
    let pending = "SELECT method || ' ' || task FROM tasks WHERE state = 'pending'";
    assert_eq!(lab.texts(pending), ["final 3"]);
    lab.edit("c.toml", "final", "last");
    lab.run("submit c.toml --join c.join").exits(0);
    assert_eq!(lab.texts(pending), ["last 3"]);
}

/// Writes a campaign of solvers, each given by its name and the objective that it prints.
fn write_solvers(lab: &Lab, solvers: &[(&str, u32)]) {
    let names: Vec<_> = solvers.iter().map(|(name, _)| name).collect();
    let mut keys = format!("method = {names:?}\n");
    for (name, objective) in solvers {
        let command = format!("['echo', '{{\"objective\": {objective}}}']");
        keys += &format!("[solvers.{name}]\ncommand = {command}\n");
    }
    lab.campaign("jackson.toml", "external", &keys);
}

#[test]
fn results_stay_with_their_commands_when_names_are_swapped() {
    let lab = Lab::new();
    write_solvers(&lab, &[("a", 1), ("b", 2)]);
    solves(&lab, 2);
    write_solvers(&lab, &[("a", 2), ("b", 1)]);
    solves(&lab, 0);
    assert_eq!(shown(&lab, "method, objective"), ["a 2", "b 1"]);
}

#[test]
fn two_names_for_one_command_stay_two_tasks() {
    let lab = Lab::new();
    for (names, to_solve, tasks) in [
        (&["a"][..], 1, &["a 1"][..]),
        (&["a", "b"], 1, &["a 1", "b 2"]),
        (&["c", "d"], 0, &["c 1", "d 2"]),
        (&["d"], 0, &["d 2"]),
        (&["b", "d"], 1, &["b 2", "d 3"]),
    ] {
        write_solvers(&lab, &Vec::from_iter(names.iter().map(|&name| (name, 1))));
        solves(&lab, to_solve);
        assert_eq!(shown(&lab, "method, task"), tasks);
    }
}

/// A result holds under another name only because the program cannot have acted on its own.
#[test]
fn a_solver_never_learns_its_name() {
    let lab = lab_with_case("rename-leaves-twin", "draft.toml");
    lab.write("s.sh", "cat; env; ls -R $PWD; echo $0 $@");
    lab.edit("c.toml", "mine", "unguessable");
    solves(&lab, 2);
    let seen = lab.run("log c.db 1").says("LINELAB_TASK").says("problem");
    assert!(!seen.stdout.contains("unguessable"), "{}", seen.stdout);
}

#[test]
fn results_of_format_1_follow_a_rename() {
    let lab = Lab::new();
    let stored = std::fs::read(format!("{ROOT}/tests/compatibility/1-reused.db"));
    lab.write("c.db", stored.unwrap());
    lab.write("c.toml", &lab.texts("SELECT text FROM campaigns")[0]);
    let name = &lab.texts("SELECT method FROM results")[0];
    lab.edit("c.toml", name, "renamed");
    // That one is a proof which does not fit in its limits, and runs under any name.
    solves(&lab, 1);
    assert_eq!(lab.count("results WHERE method = 'renamed'"), 3);
}
