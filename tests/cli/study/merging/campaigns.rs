//! Campaigns of one name, and entries that lead to different tasks in their parts.

use super::{copy, lab_with_solver, merge_anew, solver_says, tamper};
use crate::lab::{Lab, ROOT};

const PROOF: &str = r#""objective": 1, "status": "optimal""#;

#[track_caller]
fn both_orders_are_whole(lab: &Lab, results: i64) {
    for inputs in ["a.db b.db", "b.db a.db"] {
        merge_anew(lab, inputs).exits(0);
        assert_eq!(lab.count("results"), results);
        assert!(!lab.run("status c.db").stdout.contains("left out"));
        lab.run(&format!("merge c.db {inputs}")).says("all of it");
        lab.run("run c.toml").exits(0).says(": 0 tasks to solve");
    }
}

#[test]
fn different_campaigns_of_one_name_are_refused() {
    for (file, from, to, difference) in [
        ("c.toml", "3s", "4s", "has other limits"),
        ("c.toml", "[1,2]", "[1,2,3]", "seed 3 is in only one"),
        ("c.toml", "[1,2]", "[1]", "it has 1 tasks, and the other 2"),
        ("c.toml", "\"e\"", "\"f\"", "f / s / a is in only one"),
        ("a.txt", "1", "2", "another instance"),
    ] {
        let lab = lab_with_solver();
        lab.run("run c.toml --db a.db").exits(0);
        lab.edit(file, from, to);
        lab.run("run c.toml --db b.db").exits(0);
        merge_anew(&lab, "a.db b.db").exits(2).says(difference);
        merge_anew(&lab, "b.db a.db").exits(2);
        assert!(!lab.path("c.db").exists());

        for command in ["merge c.db a.db", "forget c.db c", "merge c.db b.db"] {
            lab.run(command).exits(0);
        }
        lab.run("plan c.toml").says(" 0 to run");
    }
}

#[test]
fn the_latest_text_holds_for_the_same_tasks() {
    let lab = lab_with_solver();
    lab.run("run c.toml --db a.db --where seed=1").exits(0);
    tamper(&lab, "a.db", "UPDATE version SET submitted_at = '2000'");
    lab.write("c.toml", lab.read("c.toml") + "# A comment.\n");
    lab.run("run c.toml --db b.db --where seed=2").exits(0);
    for inputs in ["a.db b.db", "b.db a.db"] {
        merge_anew(&lab, inputs).exits(0).says("different texts");
        let text = lab.texts("SELECT text FROM campaigns");
        assert_eq!(text, [lab.read("c.toml")]);
        assert_eq!(lab.count("version"), 2);
    }
    both_orders_are_whole(&lab, 2);
}

#[test]
fn a_proof_from_other_limits_answers_a_pending_entry() {
    let lab = lab_with_solver();
    solver_says(&lab, PROOF);
    lab.run("run c.toml --db a.db --where seed=1").exits(0);
    copy(&lab, "a.db", "short.db");
    lab.edit("c.toml", "3s", "9s");
    lab.run("run c.toml --db a.db --where seed=1").exits(0);
    lab.run("run c.toml --db b.db --where seed=2").exits(0);
    both_orders_are_whole(&lab, 2);

    lab.run("forget short.db c").exits(0);
    merge_anew(&lab, "b.db short.db").exits(0);
    let ended = "tasks WHERE state = 'ended' AND time_limit = 9";
    assert_eq!(lab.count(ended), 2);
}

#[test]
fn a_solver_that_was_renamed_in_one_part_keeps_its_results() {
    let lab = lab_with_solver();
    lab.run("run c.toml --db a.db --where seed=1").exits(0);
    lab.edit("c.toml", "mine", "tabu");
    lab.run("run c.toml --db a.db --where seed=1").exits(0);
    lab.run("run c.toml --db b.db --where seed=2").exits(0);
    both_orders_are_whole(&lab, 2);
    assert_eq!(lab.count("results WHERE method = 'tabu'"), 2);
}

#[test]
fn format_1_is_merged_as_input_and_as_output() {
    for name in ["1.db", "1-reused.db"] {
        let lab = Lab::new();
        let old = std::fs::read(format!("{ROOT}/tests/compatibility/{name}")).unwrap();
        for database in ["c.db", "old.db", "same.db"] {
            lab.write(database, &old);
        }
        let attempts = lab.count("attempts");
        let tables = lab.run("table old.db").exits(0).stdout;
        merge_anew(&lab, "old.db same.db").exits(0);
        assert_eq!(lab.count("attempts"), attempts);
        assert_eq!(lab.run("table c.db").stdout, tables);

        lab.campaign("jackson.toml", "salbp1", "params.cycle_time = 33");
        lab.write("other.toml", lab.read("c.toml"));
        lab.run("run other.toml").exits(0);
        lab.write("c.db", &old);
        lab.run("merge c.db other.db old.db").exits(0);
        assert_eq!(lab.count("attempts"), attempts + 1);
    }
}
