//! `report`.

use serde_json::json;

use crate::lab::{Lab, finish};
use crate::studies::{self, HOSTILE_NAME, tamper};

/// The names of the files in a folder of the lab, in order.
fn files_in(lab: &Lab, folder: &str) -> Vec<String> {
    let mut names = Vec::new();
    for file in std::fs::read_dir(lab.path(folder)).unwrap() {
        names.push(file.unwrap().file_name().into_string().unwrap());
    }
    names.sort();
    names
}

/// The varied study with times worth plotting, solutions that improve, and a weaker heuristic.
fn slow_study() -> Lab {
    let lab = studies::varied();
    let slow_down = "
        UPDATE attempt SET seconds = 0.1 * task_id, wall_seconds = 0.1 * task_id,
            incumbents = json_array(json_array(0.01, objective + 2), json_array(0.05, objective));
        UPDATE attempt SET status = 'feasible', objective = objective + 1
        WHERE task_id = (SELECT min(id) FROM task WHERE method = 'heuristic')";
    tamper(&lab, "c.db", slow_down);
    lab
}

#[test]
fn a_report_has_each_kind_of_plot_and_keeps_names_as_text() {
    let lab = slow_study();
    lab.run("report c.db --out r.html --svg plots").exits(0);
    let page = lab.read("r.html");
    assert!(page.contains("a_b &amp; 50% &lt;x&gt;"));
    for markup in ["<img", "<x>", " src=\""] {
        assert!(!page.contains(markup), "the page has {markup}");
    }
    let files = files_in(&lab, "plots");
    for kind in [
        "cactus", "profile", "quality", "duel", "sweep", "front", "time",
    ] {
        let ending = format!("-{kind}.svg");
        assert!(
            files.iter().any(|name| name.ends_with(&ending)),
            "{kind} is not among {files:?}"
        );
    }
    lab.run("report c.db --out c.db").exits(2);
}

#[test]
fn a_plot_tells_what_it_cannot_draw() {
    let lab = slow_study();
    let infinite_radius = "
        UPDATE attempt SET metrics = json_set(metrics, '$.front[#-1][1]', NULL)
        WHERE metrics ->> 'points' > 1;
        UPDATE attempt SET status = 'feasible'
        WHERE task_id IN (SELECT id FROM task WHERE method = 'heuristic')";
    tamper(&lab, "c.db", infinite_radius);
    lab.run("report c.db --out r.html").exits(0);
    let page = lab.read("r.html");
    assert!(page.contains("Points left out, since they are infinite: 1."));
    assert!(page.contains("Series without a point: 1 (heuristic)."));
}

#[test]
fn no_output_depends_on_the_ids_of_the_tasks() {
    let lab = slow_study();
    std::fs::copy(lab.path("c.db"), lab.path("d.db")).unwrap();
    let reverse_ids = "
        UPDATE task SET id = 1000 - id;
        UPDATE entry SET task_id = 1000 - task_id;
        UPDATE attempt SET task_id = 1000 - task_id";
    tamper(&lab, "d.db", reverse_ids);
    for command in [
        "table DB",
        "compare DB --methods exact,heuristic",
        "compare c.db DB",
    ] {
        let original = lab.run(&command.replace("DB", "c.db")).exits(0);
        let reversed = lab.run(&command.replace("DB", "d.db")).exits(0);
        assert_eq!(original.stdout, reversed.stdout);
    }
    lab.run("report c.db --svg c").exits(0);
    lab.run("report d.db --svg d").exits(0);
    assert_eq!(files_in(&lab, "c"), files_in(&lab, "d"));
    for name in files_in(&lab, "c") {
        assert!(
            lab.read(&format!("c/{name}")) == lab.read(&format!("d/{name}")),
            "{name} differs"
        );
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_browser_filters_the_tasks_and_draws_a_line() {
    let lab = slow_study();
    lab.run("report c.db --out r.html").exits(0);
    lab.write("drive.py", include_str!("drive_report.py"));
    let arguments = ["drive.py", "r.html", "img heuristic theta=0.5"];
    let seen = finish(lab.command("python3").args(arguments))
        .exits(0)
        .json();
    assert_eq!(seen["title"], "c");
    assert_eq!(seen["count"], "1 to 1 of 1");
    assert_eq!(seen["has_focus"], true);
    assert_eq!(seen["errors"], json!([]));
    assert!(seen["plots"].as_u64() > Some(6));
    let detail = seen["detail"].as_str().unwrap();
    for words in [HOSTILE_NAME, "station 6", "/ 11", "cpu model"] {
        assert!(detail.contains(words), "no {words} in {detail}");
    }
}
