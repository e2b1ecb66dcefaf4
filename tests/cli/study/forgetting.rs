//! Taking a campaign out of a database.

use super::{lab_with_case, table_rows};

const HINT: &str = "linelab forget DB draft";

#[test]
fn a_renamed_campaign_leaves_no_twin() {
    let lab = lab_with_case("rename-leaves-twin", "draft.toml");
    lab.run("run draft.toml --db c.db").exits(0);
    lab.run("run c.toml").says("0 tasks to solve").says(HINT);
    assert!(!lab.run("run c.toml").exits(0).stderr.contains(HINT));
    assert_eq!(lab.count("results"), 4);
    lab.run("forget c.db drafts").exits(2).says("has: c, draft");
    lab.run("forget c.db draft").exits(0);
    assert_eq!(lab.count("results"), 2);
    assert_eq!(table_rows(&lab, "--rows seed"), ["1,1", "2,2"]);
}

#[test]
fn a_forgotten_campaign_solves_nothing_even_with_its_solver_renamed() {
    let lab = lab_with_case("rename-leaves-twin", "draft.toml");
    lab.run("run c.toml").exits(0);
    for (old, new) in [("mine", "mine"), ("mine", "tabu"), ("tabu", "tabu")] {
        lab.run("forget c.db c").exits(0);
        assert_eq!(lab.count("tasks"), 0);
        lab.edit("c.toml", old, new);
        lab.run("plan c.toml").says("2 tasks, 0 to run");
        lab.run("run c.toml").exits(0).says("0 tasks to solve");
    }
    assert_eq!(lab.count("attempts"), 2);
}

#[test]
fn a_database_without_campaigns_says_so_and_a_merge_brings_them_back() {
    let lab = lab_with_case("rename-leaves-twin", "draft.toml");
    lab.run("run c.toml").exits(0);
    lab.run("merge copy.db c.db").exits(0);
    lab.run("forget c.db c").exits(0);
    for command in ["table c.db", "report c.db", "status c.db"] {
        lab.run(command).exits(0).says("has no campaign");
    }
    for command in ["table c.db --rows seed", "forget c.db c"] {
        lab.run(command).exits(2).says("has no campaign");
    }
    lab.run("forget missing.db c").exits(2);
    assert!(!lab.path("missing.db").exists());
    lab.run("merge c.db copy.db").exits(0);
    assert_eq!(lab.count("results"), 2);
    assert_eq!(lab.count("attempts"), 2);
}
