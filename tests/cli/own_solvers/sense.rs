//! Solvers that maximise.

use super::{figures, with_script};
use crate::lab::Lab;

const RISING: &str = r#"echo '{"objective": 10}'
echo '{"objective": 40, "bound": 40, "status": "optimal"}'"#;
const HINT: &str = "sense = \"maximise\"";

#[test]
fn a_maximiser_fails_with_a_hint_until_its_sense_is_given() {
    let lab = with_script(RISING, "", "");
    lab.run("run c.toml").exits(1).says(HINT);
    assert_eq!(figures(&lab), ["failed"]);
    lab.edit("c.toml", "method =", "sense = 'maximize'\nmethod =");
    lab.run("run c.toml").exits(0).says("0 tasks to solve");
    assert_eq!(figures(&lab), ["optimal 40 40"]);
    assert_eq!(lab.texts("SELECT sense FROM results"), ["maximise"]);
    let course = lab.texts("SELECT '' || objective FROM incumbents ORDER BY objective");
    assert_eq!(course, ["10.0", "40.0"]);
}

#[test]
fn a_minimiser_that_prints_all_it_tries_is_believed_once_its_sense_is_given() {
    let patterns = r"patterns = { objective = 'cost (\d+)', optimal = 'done' }";
    let lab = with_script("echo cost 3; echo cost 7; echo done", "", patterns);
    lab.run("run c.toml")
        .exits(1)
        .says("otherwise \"minimise\"");
    lab.edit("c.toml", "method =", "sense = 'minimise'\nmethod =");
    lab.run("run c.toml").exits(0).says("0 tasks to solve");
    assert_eq!(figures(&lab), ["optimal 3 3"]);
}

#[test]
fn a_bound_on_the_wrong_side_fails_the_task() {
    let script = r#"echo '{"objective": 30, "bound": '$1'}'"#;
    let lab = with_script(script, "seed = [20, 30, 40]", "");
    lab.run("run c.toml")
        .exits(1)
        .says("bound 40 is above its objective 30")
        .says(HINT);
    assert_eq!(
        figures(&lab),
        ["feasible 30 20", "feasible 30 30", "failed"]
    );
    lab.edit("c.toml", "seed =", "sense = 'maximise'\nseed =");
    lab.run("run c.toml").exits(1).says("bound 20 is below");
    assert_eq!(
        figures(&lab),
        ["failed", "feasible 30 30", "feasible 30 40"]
    );
}

#[test]
fn only_an_external_problem_maximises() {
    let lab = Lab::new();
    lab.campaign("jackson.toml", "salbp1", "sense = 'maximise'");
    lab.run("plan c.toml")
        .exits(2)
        .says("c.toml:7: salbp1 minimises");
    lab.edit("c.toml", "maximise", "most");
    lab.run("plan c.toml").exits(2).says("c.toml:7:");
}

/// The solvers `good` and `poor` maximise, and give 100 and 80. The index has this row.
fn two_maximisers(reference: &str, best_known: &str) -> Lab {
    let lab = Lab::new();
    lab.write("a.txt", "1");
    let index = format!("file,reference,best_known\na.txt,{reference},{best_known}\n");
    lab.write("index.csv", index);
    lab.write(
        "c.toml",
        r#"sets.s.index = "index.csv"
        solvers.good.command = ["echo", '{"objective": 100, "bound": 110}']
        solvers.poor.command = ["echo", '{"objective": 80}']
        [[experiment]]
        name = "e"
        problem = "external"
        sense = "maximise"
        references = true
        sets = "s"
        method = ["good", "poor"]"#,
    );
    lab
}

#[test]
fn gap_bold_and_compare_follow_the_sense() {
    let lab = two_maximisers("", "");
    lab.run("run c.toml").exits(0);
    let gaps = lab.run("table c.db --rows method --values gap --format csv");
    gaps.exits(0).says("good,0").says("poor,20");
    let table = "table c.db --rows instance --columns method --summary mean --bold";
    let table = lab.run(&format!("{table} --format markdown")).exits(0);
    assert_eq!(table.stdout.matches("**100**").count(), 2, "{table:?}");
    assert!(!table.stdout.contains("**80"));
    lab.run("report c.db").exits(0);
    let axis = "poor: % gap to the best known (maximised)";
    assert!(lab.read("c.html").contains(axis));

    lab.edit("c.toml", "\"objective\": 80", "\"objective\": 70");
    lab.run("run c.toml --db worse.db").exits(0);
    // The columns count the pairs that are better, worse and the same.
    for (order, counts) in [("c.db worse.db", "0 1 1"), ("worse.db c.db", "1 0 1")] {
        let printed = lab.run(&format!("compare {order}")).stdout;
        let words = printed.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(words.contains(&format!("objective {counts}")), "{printed}");
    }
}

#[test]
fn contradictions_follow_the_sense() {
    two_maximisers("", "90").run("run c.toml").exits(0);
    two_maximisers("105", "").run("run c.toml").exits(0);
    for (reference, best_known, words) in [
        ("90", "", "objective 100 is above the reference 90"),
        ("120", "", "bound 110 is below the reference 120"),
        ("", "120", "bound 110 is below the best known value 120"),
    ] {
        let lab = two_maximisers(reference, best_known);
        lab.run("run c.toml").exits(1).says(words);
        assert_eq!(lab.count("contradictions"), 1);
    }
}
