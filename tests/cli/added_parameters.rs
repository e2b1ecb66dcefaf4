//! Parameters that release 0.1.0 lacks: who may run them, and what becomes of their namesakes.

use crate::lab::Lab;
use crate::mock_worker::{MockWorker, status};

const ROBUST: &str = "robust-salbp1";

/// A solver that gives a line for Jackson's graph which is valid only if nothing is late.
const PLAIN_LINE: &str = r#"
[solvers.own]
parameters = ['gamma']
command = ['cat', 'line.json']
"#;

fn with_plain_line() -> Lab {
    let lab = Lab::new();
    let stations = r#"[["1","2","5"],["6","8"],["3","10"],["4","7"],["9","11"]]"#;
    lab.write(
        "line.json",
        format!("{{\"solution\": {{\"stations\": {stations}}}}}\n"),
    );
    lab
}

fn with_index(columns: &str, rows: &[&str]) -> Lab {
    let lab = Lab::new();
    let mut index = format!("file,{columns}\n");
    for row in rows {
        index += &format!("jackson.toml,{row}\n");
    }
    lab.write("i.csv", index);
    lab.campaign("jackson.toml", ROBUST, "");
    lab.edit("c.toml", "files = ['jackson.toml']", "index = 'i.csv'");
    lab
}

#[tokio::test]
async fn only_a_worker_that_lists_a_parameter_gets_its_tasks() {
    let lab = with_index("gamma,station_thetas", &[",", "1,", ",1 0"]);
    let _server = lab.serve("--lease-time 1h");
    lab.run("submit c.toml --join c.join").exits(0);
    let mut old = MockWorker::join(&lab, "old", linelab_registry::revisions()).await;
    let tasks = old.lease().await;
    assert_eq!(tasks.len(), 1);
    assert!(!tasks[0].params.contains("gamma") && !tasks[0].params.contains("station_thetas"));
    let waiting = status(&lab).await.waiting.join("\n");
    assert!(
        waiting.contains("`robust-salbp1 parameter gamma`"),
        "{waiting}"
    );
    assert!(waiting.contains("`robust-salbp1 parameter station_thetas`"));

    let _new = lab.start("worker --join c.join");
    lab.wait_for(2, "results WHERE status = 'optimal'");
}

#[test]
fn a_solver_keeps_its_own_parameter_of_the_same_name() {
    let lab = with_plain_line();
    let rest = "method = ['own', 'exact']\nparams.gamma = [0.5, 2, 'high']";
    lab.campaign("jackson.toml", ROBUST, &format!("{rest}\n{PLAIN_LINE}"));
    lab.run("run c.toml").exits(0).says("this solver's own");
    let of_own = "results WHERE method = 'own' AND params ->> 'gamma' IS NOT NULL";
    assert_eq!(lab.count(&format!("{of_own} AND objective = 5")), 3);
    assert_eq!(
        lab.count("results WHERE method = 'exact' AND objective = 5"),
        1
    );
    assert_eq!(lab.count("results"), 4);
    lab.run("recheck c.db").exits(0);
}

#[test]
fn a_solver_without_such_a_parameter_is_held_to_the_problems() {
    let lab = with_plain_line();
    let solver = PLAIN_LINE.replace("parameters = ['gamma']", "");
    let rest = format!("method = 'own'\nparams.gamma = [0, 2]\n{solver}");
    lab.campaign("jackson.toml", ROBUST, &rest);
    lab.run("run c.toml").exits(1);
    assert_eq!(lab.count("results WHERE objective = 5"), 1);
    let rejected = "results WHERE params ->> 'gamma' = 2 AND failure LIKE '%station 1 takes 13%'";
    assert_eq!(lab.count(rejected), 1);
}

#[test]
fn a_column_that_is_not_meant_for_the_parameter_stays_a_label() {
    for (title, cell) in [("gamma", "high"), ("Gamma (deg)", "2")] {
        let lab = with_index(title, &[cell]);
        lab.run("run c.toml").exits(0).says("is only a label");
        let kept = format!("results WHERE labels LIKE '%gamma%{cell}%' AND objective = 5");
        assert_eq!(lab.count(&kept), 1);
    }
}

#[test]
fn an_index_shows_the_row_with_a_bad_value_or_combination() {
    for (columns, rows, cause) in [
        ("station_thetas", ["1 0", "1 2"], "station 2 has \"2\""),
        ("gamma", ["1", "1.5"], "must be a whole number"),
        ("gamma", ["1", "two"], "two"),
        ("gamma,theta", ["1,0", "1,0.5"], "a `theta` above 0"),
        ("gamma,station_thetas", ["1,", "1,0"], "cannot be combined"),
    ] {
        let lab = with_index(columns, &rows);
        lab.run("plan c.toml").exits(2).says("i.csv:3").says(cause);
    }
}

#[test]
fn a_campaign_and_solve_show_a_bad_value_or_combination() {
    let lab = Lab::new();
    for (rest, cause) in [
        ("params.station_thetas = ['1', '1;0']", "station 1 has"),
        (
            "params.gamma = 1\nparams.theta = [0, 1]",
            "cannot be combined",
        ),
    ] {
        lab.campaign("jackson.toml", ROBUST, rest);
        lab.run("plan c.toml").exits(2).says("c.toml:7").says(cause);
    }
    lab.run("solve robust-salbp1 jackson.toml --set station_thetas=2")
        .exits(2)
        .says("station 1 has \"2\"");
    lab.run("solve robust-salbp1 jackson.toml --set gamma=1 --set theta=0.5")
        .exits(2)
        .says("cannot be combined");
}

#[test]
fn an_instance_file_sets_them_as_it_sets_theta() {
    let lab = Lab::new();
    let plain = lab.read("jackson.toml");
    lab.write("own.toml", format!("gamma = 2\nrisk = 'uniform'\n{plain}"));
    lab.campaign("own.toml", ROBUST, "");
    lab.run("run c.toml").exits(0);
    lab.campaign(
        "jackson.toml",
        ROBUST,
        "params = { gamma = 2, risk = 'uniform' }",
    );
    lab.run("run c.toml").exits(0).says("0 tasks to solve");
    let with_risk = "results WHERE objective > 5 AND metrics ->> 'overload_risk' IS NOT NULL";
    assert_eq!(lab.count(with_risk), 1);
}

#[test]
fn an_instance_file_shows_the_line_with_a_bad_value_or_combination() {
    let lab = with_index("name", &["j"]);
    let plain = lab.read("jackson.toml");
    for (keys, cause) in [
        ("station_thetas = '1 x'", "station 2 has \"x\""),
        ("gamma = 1\nstation_thetas = '1'", "cannot be combined"),
    ] {
        lab.write("jackson.toml", format!("# Keys.\n{keys}\n{plain}"));
        for command in ["plan c.toml", "solve robust-salbp1 jackson.toml"] {
            lab.run(command).exits(2).says("jackson.toml:2").says(cause);
        }
    }
}

#[test]
fn a_table_of_a_line_keeps_its_empty_first_station() {
    let lab = Lab::new();
    let instance = "cycle_time = 10
                    operations = { a = 8, b = 4, c = 4 }
                    upper_times = { a = 12, b = 11, c = 11 }
                    precedence = [['a', 'b'], ['a', 'c']]";
    lab.write("e.toml", instance);
    let with_thetas = |command: &str, thetas: &str| {
        let thetas = format!("station_thetas={thetas}");
        let mut arguments: Vec<&str> = command.split(' ').collect();
        arguments.extend(["--set", &thetas]);
        lab.run_with(&arguments)
    };
    with_thetas("solve robust-salbp1 e.toml --write-line l.csv", "1 0 1").exits(0);
    let checked = with_thetas("check robust-salbp1 e.toml l.csv", "1 0 1").exits(0);
    assert!(checked.stdout.contains("feasible: objective 4"));

    lab.write("l.csv", "operation,station\na,2\nb,3\nc,3\n");
    with_thetas("check robust-salbp1 e.toml l.csv", "0 0 1")
        .exits(1)
        .says("station 3 takes 22");
}
