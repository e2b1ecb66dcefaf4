//! `combinations` and `exclude`.

use super::{lab_with_case, table_rows};
use crate::lab::Lab;

/// `mine` reads `pop`, and gives it as its objective.
const SOLVER: &str = r"[solvers.mine]
command = ['sh', '-c', 'echo cost {pop}']
patterns = { objective = 'cost (\S+)' }";
/// The line of `c.toml` on which the keys that a test gives start.
const FIRST_LINE: usize = 7;

fn lab_with(keys: &str) -> Lab {
    let lab = Lab::new();
    let rest = format!("{keys}\n{SOLVER}");
    lab.campaign("jackson.toml", "robust-salbp1", &rest);
    lab
}

/// These SQL expressions for each task.
#[track_caller]
fn tasks(lab: &Lab, fields: &str) -> Vec<String> {
    lab.run("run c.toml").exits(0);
    lab.texts(&format!(
        "SELECT concat_ws(' ', {fields}) FROM tasks ORDER BY 1"
    ))
}

#[test]
fn parameters_are_swept_in_pairs() {
    let lab = lab_with_case("paired-parameters", "campaign.toml");
    let refusal = lab.run("plan c.toml").exits(2);
    refusal.says("c.toml:15:").says("write `combinations = [");
    lab.edit("c.toml", "params = [", "combinations = [");
    assert_eq!(
        tasks(&lab, "combination, params"),
        [
            r#"pop=10 gens=100 {"gens":100,"pop":10}"#,
            r#"pop=100 gens=10 {"gens":10,"pop":100}"#
        ]
    );
}

#[test]
fn a_grid_goes_without_one_point() {
    let lab = lab_with_case("paired-parameters", "exclude.toml");
    let points = tasks(&lab, "params ->> 'pop', params ->> 'gens'");
    assert_eq!(points, ["10 10", "10 100", "100 10"]);
}

#[test]
fn combinations_multiply_only_the_methods_that_read_them() {
    let lab = lab_with(
        "method = ['exact', 'mine']\nparams.theta = [0, 1]\n\
         combinations = [{ name = 'few', pop = 7 }, { name = 'many', pop = 9 }]",
    );
    let all = [
        "exact 0",
        "exact 1",
        "mine 0 few",
        "mine 0 many",
        "mine 1 few",
        "mine 1 many",
    ];
    assert_eq!(tasks(&lab, "method, params ->> 'theta', combination"), all);

    // Neither a name nor the way in which values are written belongs to a task.
    lab.edit("c.toml", "'few'", "'some'");
    lab.run("run c.toml").exits(0).says("0 tasks to solve");
    assert_eq!(lab.count("results WHERE combination = 'some'"), 2);
}

#[test]
fn an_entry_may_have_its_own_method() {
    let entries = "[[experiment.combinations]]\nmethod = 'mine'\npop = 7\n\
                   [[experiment.combinations]]\nmethod = 'bfs'\nname = 'old'";
    let own = ["bfs old", "mine mine pop=7"];
    assert_eq!(tasks(&lab_with(entries), "method, combination"), own);
    let beside_them = lab_with(&format!("method = ['exact', 'mine']\n{entries}"));
    let with_exact = ["bfs old", "exact", "mine mine pop=7"];
    assert_eq!(tasks(&beside_them, "method, combination"), with_exact);
}

#[test]
fn a_combination_that_only_repeats_a_default_is_told_of() {
    let lab = lab_with("combinations = [{}, { theta = 0 }, { theta = 1 }]");
    let warning = "`theta=0` gives `exact` the same tasks as `defaults`";
    lab.run("plan c.toml").exits(0).says(warning);
    assert_eq!(tasks(&lab, "combination"), ["defaults", "theta=1"]);
}

#[test]
fn tables_plots_and_comparisons_keep_combinations_apart() {
    let lab = lab_with(
        "method = 'mine'\ncombinations = [{ name = 'few', pop = 7 }, { name = 'many', pop = 9 }]",
    );
    let overview = lab.run("run c.toml").exits(0);
    overview.says("combination").says("few").says("many");
    assert_eq!(table_rows(&lab, "--rows combination"), ["few,7", "many,9"]);
    let merged = lab.run("table c.db --rows method").exits(2);
    merged.says("differ in `combination`");
    let pooled = lab.run("table c.db --rows method --values mean(objective)");
    pooled.exits(0).says("are pooled in: mean(objective).");

    let compared = lab.run("compare c.db --methods few,many --fail-on-regression");
    compared.exits(1).says("1 pairs").says("[many] seed=1");
    let both = lab.run("compare c.db --methods mine").exits(0);
    both.says("The first side pools 2 combinations");
    lab.run("report c.db --out c.html").exits(0);
    assert!(lab.read("c.html").contains("few against many"));
}

#[test]
fn exclusions_see_every_field() {
    let grid = "method = ['exact', 'mine']\nseed = [1, 2]\nparams.pop = 9\n\
                combinations = [{ name = 'calm' }, { name = 'rough', theta = 0.5 }]";
    for (entry, left) in [
        ("method = 'exact'", 8),
        ("seed = 2", 8),
        ("pop = 9.0", 4),
        ("theta = 0", 6),
        ("theta = [0.50, 0.7], method = 'mine'", 8),
        ("cycle_time = { from = 10, to = 11 }", 6),
        ("instance = 7, set = 's'", 6),
        ("size = 'big', combination = 'rough'", 9),
    ] {
        let lab = lab_with(&format!("{grid}\nexclude = [{{ {entry} }}]"));
        let index = "file,name,cycle_time,size\njackson.toml,7,,small\njackson.toml,b,20,big\n";
        lab.write("index.csv", index);
        lab.edit("c.toml", "files = ['jackson.toml']", "index = 'index.csv'");
        let plan = lab.run("plan c.toml").exits(0);
        plan.says(&format!("\n{left} tasks, {left} to run"));
    }
}

#[test]
fn an_excluded_task_need_not_be_valid() {
    let lab = lab_with("method = ['exact', 'mine']");
    lab.run("plan c.toml").exits(2).says("no such parameter");
    let excluding = "exclude = [{ method = 'mine' }]\n[solvers";
    lab.edit("c.toml", "[solvers", excluding);
    assert_eq!(tasks(&lab, "method"), ["exact"]);
}

#[test]
fn each_mistake_is_told_with_its_line() {
    // The mistake is on the second line of each.
    for (keys, cause) in [
        ("\ncombinations = []", "is an empty list"),
        ("combinations = [{},\n{ theta = [0, 1] }]", "one value"),
        ("combinations = [{},\n{ theta = 2 }]", "`theta` must be"),
        ("combinations = [{},\n{ thetta = 1 }]", "`thetta`"),
        (
            "combinations = [{},\n{ seed = 1 }]",
            "key of the experiment",
        ),
        ("combinations = [{},\n{ method = 'x' }]", "unknown method"),
        (
            "params.theta = 0\ncombinations = [{ theta = 1 }]",
            "both here and in `params`",
        ),
        (
            "combinations = [{ theta = 1 },\n{ theta = 1.0, name = 'b' }]",
            "repeats `theta=1`",
        ),
        (
            "combinations = [{ name = 'a' },\n{ name = 'a', theta = 1 }]",
            "a name of its own",
        ),
        (
            "combinations = [{ method = 'mine', pop = 1 },\n{ pop = 2 }]",
            "(exact) reads `pop`",
        ),
        ("exclude = [\n{ theta = 1 }]", "matches no task"),
        ("exclude = [\n{ seed = 1 }]", "matches no task"),
        ("exclude = [\n{ thetta = 1 }]", "unknown field"),
        ("exclude = [\n{ theta = 0 }]", "no task"),
        ("\nrepeat = 0", "whole number"),
        ("\nrepeat = 1.5", "whole number"),
    ] {
        let refusal = lab_with(keys).run("plan c.toml").exits(2);
        let line = format!("c.toml:{}:", FIRST_LINE + 1);
        refusal.says(&line).says(cause);
    }
}

#[test]
fn a_users_own_names_keep_their_meaning() {
    let lab = Lab::new();
    let keys = "params = { repeat = [3, 4], combination = 'c', method = 'm' }\n\
                combinations = [{ name = 'n', 'params.name' = 'own' }]\n\
                exclude = [{ repeat = 4 }]\nrepeat = 2\n\
                [solvers.mine]\ncommand = ['echo', '{\"objective\": 1}']";
    lab.campaign("jackson.toml", "external", keys);
    lab.run("run c.toml").exits(0);
    let own = table_rows(&lab, "--rows repeat,combination,params.method,name");
    assert_eq!(own, ["3,c,m,own,1"]);
    let built_in = table_rows(&lab, "--rows task.repeat,task.combination,method");
    assert_eq!(built_in, ["1,n,mine,1", "2,n,mine,1"]);
}
