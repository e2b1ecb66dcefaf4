//! `repeat`.

use super::{lab_with_case, table_rows};
use crate::lab::Lab;

#[test]
fn a_method_without_a_seed_is_timed_five_times() {
    let lab = lab_with_case("repeat-for-timing", "campaign.toml");
    lab.run("run c.toml").exits(0);
    lab.edit("c.toml", "seed = { from = 1, to = 5 }", "repeat = 5");
    let plan = lab.run("plan c.toml").exits(0);
    plan.says("5 tasks, 4 to run").says("4 new");
    let run = lab.run("run c.toml").exits(0);
    run.says("4 tasks to solve").says("by its median repeat");
    for view in ["results", "tasks", "attempts"] {
        let repeats = lab.try_column::<i64>(&format!("SELECT repeat FROM {view} ORDER BY task"));
        assert_eq!(repeats.unwrap(), [1, 2, 3, 4, 5], "{view}");
    }
    let values = "--values count,proved,objective,sum(objective),count(repeat)";
    assert_eq!(table_rows(&lab, values), ["1,1,2,2,5"]);
    let compared = lab.run("compare c.db c.db").exits(0);
    compared.says("1 pairs; 0 results only in the first");
}

/// Its solver prints the next of these costs each time that it runs.
fn lab_with_costs(costs: &str) -> Lab {
    let lab = Lab::new();
    lab.write("costs", costs.replace(' ', "\n") + "\n");
    let list = lab.path("costs").display().to_string();
    let script = format!("echo cost $(head -1 {list}) size 1; sed -i 1d {list}");
    lab.write("s.sh", script);
    let keys = r"repeat = 3
        [solvers.mine]
        command = ['sh', 's.sh']
        patterns = { objective = 'cost (\S+)' }";
    lab.campaign("jackson.toml", "external", keys);
    lab.run("run c.toml --workers 1").exits(0);
    lab
}

#[test]
fn a_table_says_what_it_makes_of_repeats() {
    let lab = lab_with_costs("9 1 2");
    let values = "--values objective,mean(objective)";
    assert_eq!(table_rows(&lab, values), ["2,4"]);
    lab.run(&format!("table c.db {values}"))
        .says("by its median repeat, in: objective.")
        .says("Every repeat of a task counts in: mean(objective).")
        .says("or have not all ended: 1.");
}

#[test]
fn each_repeat_has_an_output_of_its_own() {
    let lab = lab_with_costs("1 2 3 4");
    lab.edit("c.toml", "{ objective", r"{ size = 'size (\S+)', objective");
    lab.edit("c.toml", "repeat = 3", "repeat = 4");
    lab.run("run c.toml").exits(0).says("1 tasks to solve");
    let rows = table_rows(&lab, "--rows repeat --values objective,size");
    assert_eq!(rows, ["1,1,1", "2,2,1", "3,3,1", "4,4,1"]);
}
