//! No answer from before a rerun comes back.

use crate::lab::Lab;
use crate::scripted::{experiment, scripted};

const PROVER: &str = r#"echo "{\"objective\": $(cat $OUT/value), \"status\": \"optimal\"}""#;

/// A proof of 10 under 10 s, a copy of that database in `old.db`, and a solver that then says 7.
fn mended() -> Lab {
    let script = format!("[ -e $OUT/broken ] && exit 1\n[ -e $OUT/weak ] && answer 12 || {PROVER}");
    let lab = scripted(&script, "limits.time = '10s'");
    lab.write("value", "10");
    lab.run("run c.toml").exits(0);
    back_up(&lab);
    lab.write("value", "7");
    lab
}

fn back_up(lab: &Lab) {
    std::fs::copy(lab.path("c.db"), lab.path("old.db")).unwrap();
}

#[track_caller]
fn shows(lab: &Lab, objectives: &[&str]) {
    let sql = "SELECT coalesce(objective, status) || '' FROM results ORDER BY campaign, experiment";
    assert_eq!(lab.texts(sql), objectives);
}

#[track_caller]
fn run_gives(lab: &Lab, solved: u32, objectives: &[&str]) {
    lab.run("plan c.toml").says(&format!(", {solved} to run"));
    let run = lab.run("run c.toml").exits(0);
    run.says(&format!(": {solved} tasks to solve"));
    shows(lab, objectives);
}

#[test]
fn other_limits_take_the_new_proof() {
    let lab = mended();
    lab.edit("c.toml", "10s", "20s");
    lab.run("run c.toml --rerun").exits(0);
    lab.edit("c.toml", "20s", "30s");
    run_gives(&lab, 0, &["7"]);
    lab.edit("c.toml", "30s", "10s");
    run_gives(&lab, 0, &["7"]);
    lab.run("merge c.db old.db").exits(0);
    shows(&lab, &["7"]);
    lab.run("merge old.db c.db").exits(0);
    std::fs::copy(lab.path("old.db"), lab.path("c.db")).unwrap();
    shows(&lab, &["7"]);
    run_gives(&lab, 0, &["7"]);
}

#[test]
fn other_limits_run_if_the_rerun_has_no_proof_though_another_campaign_shows_the_old() {
    let lab = mended();
    lab.write("draft.toml", lab.read("c.toml"));
    lab.run("run draft.toml --db c.db").exits(0);
    lab.write("weak", "");
    lab.edit("c.toml", "10s", "20s");
    lab.run("run c.toml --rerun").exits(0);
    lab.run("run draft.toml --db c.db").says(": 0 tasks to");
    lab.edit("c.toml", "20s", "30s");
    run_gives(&lab, 1, &["12", "10"]);
    lab.edit("c.toml", "30s", "10s");
    run_gives(&lab, 1, &["12", "10"]);
    lab.run("run draft.toml --db c.db").says(": 0 tasks to");
    shows(&lab, &["12", "12"]);
}

#[test]
fn a_failed_rerun_stays_until_it_is_retried() {
    let lab = mended();
    lab.edit("c.toml", "10s", "20s");
    run_gives(&lab, 0, &["10"]);
    back_up(&lab);
    lab.write("broken", "");
    lab.run("run c.toml --rerun").exits(1);
    lab.run("run c.toml").exits(1);
    lab.run("merge c.db old.db").exits(0);
    shows(&lab, &["failed"]);
    std::fs::remove_file(lab.path("broken")).unwrap();
    lab.run("run c.toml --retry-failed").exits(0);
    shows(&lab, &["7"]);
}

#[test]
fn earlier_patterns_read_the_new_output() {
    let lab = scripted("cat $OUT/says", "");
    lab.write(
        "c.toml",
        lab.read("c.toml") + "patterns.objective = 'A=(\\d+)'",
    );
    lab.write("says", "A=10 B=11");
    run_gives(&lab, 1, &["10"]);
    back_up(&lab);
    lab.edit("c.toml", "A=", "B=");
    run_gives(&lab, 0, &["11"]);
    lab.write("says", "A=7 B=8");
    lab.run("run c.toml --rerun").exits(0);
    lab.edit("c.toml", "B=", "A=");
    run_gives(&lab, 0, &["7"]);
    lab.run("merge c.db old.db").exits(0);
    shows(&lab, &["7"]);
}

#[test]
fn a_former_name_has_no_old_proof() {
    let lab = mended();
    lab.write("weak", "");
    lab.edit("c.toml", "mine", "tabu");
    lab.edit("c.toml", "10s", "20s");
    lab.run("run c.toml --rerun").exits(0);
    lab.edit("c.toml", "tabu", "mine");
    run_gives(&lab, 0, &["12"]);
    lab.edit("c.toml", "20s", "10s");
    run_gives(&lab, 1, &["12"]);
}

#[test]
fn a_rerun_under_a_former_name_wins_a_merge() {
    let lab = mended();
    lab.edit("c.toml", "mine", "tabu");
    lab.run("run c.toml --db other.db").exits(0);
    date_back(&lab, "other.db");
    lab.write("value", "5");
    lab.run("run c.toml --rerun").exits(0);
    lab.run("merge c.db other.db").exits(0);
    shows(&lab, &["5"]);
    run_gives(&lab, 0, &["5"]);
}

fn date_back(lab: &Lab, database: &str) {
    let connection = rusqlite::Connection::open(lab.path(database)).unwrap();
    let sql = "UPDATE attempt SET ended_at = ended_at - 60";
    connection.execute_batch(sql).unwrap();
}

#[test]
fn a_merge_lends_no_proof_that_the_rerun_never_saw() {
    let lab = mended();
    lab.write("other.toml", lab.read("c.toml").replace("10s", "5s"));
    lab.run("run other.toml").exits(0);
    lab.run("forget other.db other").exits(0);
    date_back(&lab, "other.db");
    lab.write("weak", "");
    lab.run("run c.toml --rerun").exits(0);
    lab.run("merge c.db other.db").exits(0);
    lab.run("merge c.db other.db").says("all of it");
    for (from, to) in [("10s", "30s"), ("30s", "5s")] {
        lab.edit("c.toml", from, to);
        run_gives(&lab, 1, &["12"]);
    }
}

#[test]
fn a_task_that_waits_after_a_rerun_takes_no_answer_from_an_old_copy() {
    let lab = mended();
    lab.write("weak", "");
    lab.edit("c.toml", "10s", "20s");
    lab.run("run c.toml --rerun").exits(0);
    lab.edit("c.toml", "20s", "10s");
    let server = lab.serve("");
    lab.run("submit c.toml --join c.join").exits(0);
    drop(server);
    lab.run("merge c.db old.db").exits(0);
    shows(&lab, &[]);
    run_gives(&lab, 1, &["12"]);
}

#[test]
fn an_experiment_that_is_not_chosen_keeps_its_result() {
    let lines = format!("{}limits.time = '30s'", experiment("short"));
    let lab = scripted("answer $(cat $OUT/value)", &lines);
    lab.write("value", "1");
    run_gives(&lab, 2, &["1", "1"]);
    back_up(&lab);
    lab.write("value", "2");
    lab.run("run c.toml --rerun --where experiment=short")
        .exits(0);
    run_gives(&lab, 0, &["1", "2"]);
    lab.run("merge c.db old.db").exits(0);
    run_gives(&lab, 0, &["1", "2"]);

    lab.run("run c.toml --rerun").exits(0);
    lab.run("forget c.db c").exits(0);
    run_gives(&lab, 0, &["2", "2"]);
}

#[test]
fn a_run_shows_the_proof_that_the_merge_chose() {
    let lab = mended();
    lab.write("other.toml", lab.read("c.toml").replace("10s", "5s"));
    lab.run("run other.toml").exits(0);
    lab.run("forget other.db other").exits(0);
    date_back(&lab, "other.db");
    lab.edit("c.toml", "10s", "30s");
    run_gives(&lab, 0, &["10"]);
    lab.run("merge c.db other.db").exits(0);
    shows(&lab, &["7"]);
    run_gives(&lab, 0, &["7"]);
}
