//! The order of a campaign's tasks, and the time that is left.

use linelab_proto::{Attempt, Ending};

use crate::lab::Lab;
use crate::mock_worker::{MockWorker, status};
use crate::scripted::{experiment, scripted};

/// A lab with the instances `a`, `b` and `c`, and the solvers `mine` and `other`.
fn three_instances(lines: &str) -> Lab {
    let other = "[solvers.other]\ncommand = ['sh', 's.sh', '0', '{seed}']";
    let lab = scripted("answer 1", &format!("{lines}\n{other}"));
    lab.write("b.txt", "2");
    lab.write("c.txt", "3");
    lab.edit("c.toml", "a.txt", "*.txt");
    lab
}

/// The instance and the method of each attempt, as they ended.
fn history(lab: &Lab) -> String {
    let sql = "SELECT t.instance || '/' || t.method FROM attempts a JOIN tasks t USING (task)
               ORDER BY attempt";
    lab.texts(sql).join(" ")
}

#[test]
fn a_method_that_is_added_later_catches_up_and_then_keeps_pace() {
    let lab = three_instances("method = 'mine'");
    lab.run("run c.toml --where instance=a").exits(0);
    lab.edit("c.toml", "method = 'mine'", "method = ['mine', 'other']");
    lab.run("run c.toml --workers 1").exits(0);
    assert_eq!(
        history(&lab),
        "a/mine a/other b/mine b/other c/mine c/other"
    );
}

#[test]
fn experiments_on_the_same_instances_advance_together() {
    let second = experiment("second");
    let lab = three_instances(&format!("method = 'mine'{second}method = 'other'"));
    lab.run("run c.toml --workers 1").exits(0);
    assert_eq!(
        history(&lab),
        "a/mine a/other b/mine b/other c/mine c/other"
    );
}

#[tokio::test]
async fn the_time_left_comes_from_the_durations_of_the_ended_tasks() {
    let lab = Lab::new();
    let lines = "params.cycle_time = [11, 12, 13, 14]\nlimits.time = '1h'";
    lab.campaign("jackson.toml", "salbp1", lines);
    let _server = lab.serve("");
    let part = "--where cycle_time=11 --where cycle_time=12 --where cycle_time=13";
    lab.run(&format!("submit c.toml --join c.join {part}"))
        .exits(0);
    let mut worker = MockWorker::join(&lab, "w", linelab_registry::revisions()).await;
    let tasks = worker.lease().await;
    assert_eq!(tasks.len(), 3);
    assert_eq!(status(&lab).await.seconds_left, None);

    let attempt = Attempt {
        wall_seconds: 600.0,
        ..Attempt::at(&tasks[0]).end(Ending::Unproved, "")
    };
    worker.report(vec![attempt]).await;
    assert_eq!(status(&lab).await.seconds_left, Some(1200));
    lab.wait_for(1, "tasks WHERE state = 'running'");
    for source in ["c.db", "--join c.join"] {
        lab.run(&format!("status {source}"))
            .says("about 20 minutes left");
    }
}

#[test]
fn every_method_has_its_turn_before_the_next_seed_or_repeat() {
    let lab = three_instances("method = ['mine', 'other']\nseed = [1, 2]\nrepeat = 2");
    lab.run("run c.toml --workers 1 --where instance=a")
        .exits(0);
    let sql = "SELECT repeat || '/' || seed || '/' || method FROM attempts ORDER BY attempt";
    assert_eq!(
        lab.texts(sql).join(" "),
        "1/1/mine 1/1/other 1/2/mine 1/2/other 2/1/mine 2/1/other 2/2/mine 2/2/other"
    );
    lab.run("run c.toml --where repeat=2 --where instance=a --rerun")
        .exits(0);
    assert_eq!(lab.count("attempts WHERE repeat = 2"), 8);
    assert_eq!(lab.count("attempts WHERE repeat = 1"), 4);
}
