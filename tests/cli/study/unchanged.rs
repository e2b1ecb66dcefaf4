//! A finished campaign that comes again is recognised, unless an expansion could change anything.

use linelab_results::Database;

use crate::lab::Lab;

/// Runs a command, and returns whether it gave the campaign `c` a new version.
#[track_caller]
fn expands(lab: &Lab, command: &str) -> bool {
    let version = || {
        let sql = "SELECT version_id FROM campaign WHERE name = 'c'";
        lab.try_column::<Option<i64>>(sql).unwrap()
    };
    let before = version();
    lab.run(command).exits(0);
    let database = Database::open(&lab.path("c.db")).unwrap();
    let counted = database.count_progress().unwrap();
    assert_eq!(database.progress().unwrap(), counted);
    drop(database);
    version() != before
}

fn finished_lab() -> Lab {
    let lab = Lab::new();
    let rest = "params.cycle_time = [11, 12]\nlimits.time = '60s'";
    lab.campaign("jackson.toml", "salbp1", rest);
    lab.run("run c.toml").exits(0);
    lab
}

#[test]
fn the_same_plan_is_not_expanded_again_but_any_other_is() {
    let lab = finished_lab();
    assert_eq!(lab.count("kept_progress"), 1);
    assert!(!expands(&lab, "run c.toml"));
    assert!(!expands(&lab, "run c.toml --retry-failed"));
    assert!(expands(&lab, "run c.toml --where cycle_time=11"));
    assert!(expands(&lab, "run c.toml"));
    assert_eq!(lab.count("attempts"), 2);
    lab.edit("jackson.toml", "11 = 4", "11 = 3");
    assert!(expands(&lab, "run c.toml"));
    assert_eq!(lab.count("attempts"), 4);
    assert!(!expands(&lab, "run c.toml"));
}

#[test]
fn a_rerun_a_merge_and_forgetting_each_bring_an_expansion() {
    let lab = finished_lab();
    lab.write("d.toml", lab.read("c.toml").replace("12]", "13]"));
    lab.run("run d.toml").exits(0);
    for command in [
        "merge c.db d.db",
        "run d.toml --db c.db --rerun",
        "forget c.db c",
    ] {
        expands(&lab, command);
        assert!(expands(&lab, "run c.toml"), "{command}");
        assert!(!expands(&lab, "run c.toml"), "{command}");
    }
}

#[test]
fn a_campaign_that_shows_proofs_from_other_limits_is_always_expanded() {
    let lab = finished_lab();
    lab.edit("c.toml", "60s", "70s");
    assert!(expands(&lab, "run c.toml"));
    assert!(expands(&lab, "run c.toml"));
    assert_eq!(lab.count("attempts"), 2);
}

#[test]
fn a_recognised_campaign_comes_back_from_its_cancellation() {
    let lab = finished_lab();
    let _server = lab.serve("");
    lab.run("cancel c --join c.join").exits(0);
    assert!(!expands(&lab, "submit c.toml --join c.join --wait"));
    assert_eq!(lab.count("campaigns WHERE NOT cancelled"), 1);
}
