//! Tasks with two results, and results that do not hold.

use super::{bytes, copy, lab_with_solver, merge_anew, solver_says, tamper};
use crate::lab::Lab;

/// Runs seed 1 in a database, and dates the new attempt.
fn run_at(lab: &Lab, database: &str, second: u32, flags: &str) {
    lab.run(&format!(
        "run c.toml --db {database} --where seed=1 {flags}"
    ));
    let sql = format!("UPDATE attempt SET ended_at = {second} WHERE ended_at > 1000");
    tamper(lab, database, &sql);
}

#[track_caller]
fn both_orders_give(lab: &Lab, [one, other]: [&str; 2], result: &str) {
    for inputs in [format!("{one} {other}"), format!("{other} {one}")] {
        merge_anew(lab, &inputs).exits(0);
        let sql = "SELECT concat_ws(' ', status, objective) FROM results";
        assert_eq!(lab.texts(sql), [result], "{inputs}");
    }
}

#[test]
fn a_rerun_wins_then_an_answer_then_the_later_run() {
    let lab = lab_with_solver();
    run_at(&lab, "early.db", 10, "");
    solver_says(&lab, "\"objective\": 2");
    run_at(&lab, "late.db", 20, "");
    both_orders_give(&lab, ["early.db", "late.db"], "feasible 2");

    solver_says(&lab, "\"objective\": 3");
    copy(&lab, "early.db", "rerun.db");
    run_at(&lab, "rerun.db", 5, "--rerun");
    both_orders_give(&lab, ["late.db", "rerun.db"], "feasible 3");
    both_orders_give(&lab, ["early.db", "rerun.db"], "feasible 3");
    assert_eq!(lab.count("attempts"), 2);

    lab.write("says.sh", "exit 1");
    run_at(&lab, "failed.db", 30, "");
    both_orders_give(&lab, ["early.db", "failed.db"], "feasible 1");
    copy(&lab, "early.db", "failed-rerun.db");
    run_at(&lab, "failed-rerun.db", 30, "--rerun");
    both_orders_give(&lab, ["early.db", "failed-rerun.db"], "failed");
}

#[test]
fn copies_of_an_attempt_are_one_and_runs_that_look_alike_are_two() {
    let lab = lab_with_solver();
    for database in ["a.db", "b.db"] {
        run_at(&lab, database, 10, "");
        let alike = "UPDATE attempt SET seconds = 1, wall_seconds = 1, peak_memory = 1;
                     UPDATE worker SET name = 'w'";
        tamper(&lab, database, alike);
    }
    copy(&lab, "a.db", "continued.db");
    lab.run("run c.toml --db continued.db").exits(0);
    merge_anew(&lab, "a.db b.db continued.db a.db").exits(0);
    assert_eq!(lab.count("attempts"), 3);
    assert_eq!(lab.count("output"), 3);
    let before = bytes(&lab, "c.db");
    let again = lab.run("merge c.db b.db c.db continued.db a.db").exits(0);
    again.says("has all of it already");
    assert!(bytes(&lab, "c.db") == before);
}

#[test]
fn parts_that_contradict_each_other_show_until_a_rerun() {
    let lab = lab_with_solver();
    for (database, optimum, second) in [("a.db", 5, 10), ("b.db", 7, 20)] {
        let claim = format!("\"objective\": {optimum}, \"status\": \"optimal\"");
        solver_says(&lab, &claim);
        run_at(&lab, database, second, "");
    }
    for inputs in ["a.db b.db", "b.db a.db"] {
        let merged = merge_anew(&lab, inputs).exits(1);
        merged.says("bound 7, but another run has the objective 5");
        assert_eq!(lab.count("contradictions"), 1);
    }
    lab.run("run c.toml --rerun").exits(0);
    lab.run("merge c.db a.db b.db").exits(0);
}

#[test]
fn a_false_bound_shows_although_its_run_is_not_the_result() {
    let lab = Lab::new();
    lab.campaign("jackson.toml", "salbp1", "");
    lab.run("run c.toml --db a.db").exits(0);
    lab.run("run c.toml --db b.db").exits(0);
    tamper(&lab, "a.db", "UPDATE attempt SET bound = 99, ended_at = 1");
    let merged = merge_anew(&lab, "a.db b.db").exits(1);
    merged.says("another run has the bound 99");
}

#[test]
fn a_solution_that_does_not_hold_becomes_a_failure() {
    let lab = Lab::new();
    lab.campaign("jackson.toml", "salbp1", "");
    lab.run("run c.toml --db good.db").exits(0);
    for edit in ["objective = 1", "solution = '{}'", "solution = NULL"] {
        copy(&lab, "good.db", "bad.db");
        tamper(&lab, "bad.db", &format!("UPDATE attempt SET {edit}"));
        let merged = merge_anew(&lab, "bad.db").exits(1);
        merged.says("rejected: bad.db: task 1");
        let failed = "results WHERE status = 'failed' AND objective IS NULL";
        assert_eq!(lab.count(failed), 1);
        lab.run("status c.db").says("rejected in a merge");
        lab.run("merge c.db bad.db").exits(1).says("all of it");
        lab.run("merge c.db good.db").exits(0);
        assert_eq!(lab.count("results WHERE status = 'optimal'"), 1);
    }
}
