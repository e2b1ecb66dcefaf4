//! The layout of tables, on results that are set by hand where a solver would not give them.

use crate::lab::Lab;
use crate::studies::tamper;

const SWEEP_AND_TABLE: &str = "
method = ['exact', 'heuristic']
params.theta = [1, 0.5]

[[table]]
name = 't'
where = { method = 'exact' }
rows = ['instance']
columns = ['theta']
summary = ['mean']";

/// Instances `n_2` and `n_10` × θ 0.5 and 1 × `exact` and `heuristic`.
fn study() -> Lab {
    let lab = Lab::new();
    let jackson = lab.read("jackson.toml");
    lab.write("n_2.toml", &jackson);
    lab.write(
        "n_10.toml",
        jackson.replace("cycle_time = 11", "cycle_time = 9"),
    );
    lab.campaign("n_*.toml", "robust-salbp1", SWEEP_AND_TABLE);
    lab.run("run c.toml").exits(0);
    lab
}

#[test]
fn rows_are_in_natural_order_and_an_average_over_other_cases_says_so() {
    let expected = "\
t: objective
          theta
instance  0.5            1
────────  ───  ───────────
n_2         6           8
n_10        8  infeasible
────────  ───  ───────────
mean        7           8†
† over other cases than its neighbour, so the two do not compare
The mean of objective for theta=1 leaves out 1 of 2 values: 1 without a number.
";
    assert_eq!(study().run("table c.db t").exits(0).stdout, expected);
}

#[test]
fn trouble_is_marked_and_explained() {
    let lab = study();
    let trouble = "
        UPDATE attempt SET status = 'failed' WHERE task_id = 1;
        UPDATE attempt SET status = 'feasible' WHERE task_id = 3;
        UPDATE task SET result_id = NULL WHERE id = 5;
        UPDATE attempt SET status = 'unknown', objective = NULL WHERE task_id = 7";
    tamper(&lab, "c.db", trouble);
    let markdown = lab.run("table c.db t --format markdown").exits(0);
    markdown
        .says("| n\\_2 | 6\\* | ! |\n| n\\_10 | ? | – |")
        .says("\\* not proved optimal")
        .says("! failed")
        .says("– missing");
    lab.run("table c.db t --format csv")
        .exits(0)
        .says("instance,0.5,1,notes\nn_2,6,,0.5: not proved optimal; 1: failed\n");
}

#[test]
fn a_cell_never_merges_results_silently() {
    let lab = study();
    lab.run("table c.db --rows instance --columns theta")
        .exits(2)
        .says("differ in `method`");
    let table = "table c.db --rows method --where theta=0.5 --digits 2 --format csv \
                 --values count,least(objective),sgm(objective,0),gap";
    lab.run(table).exits(0).says("\nexact,2,6.00,6.93,0.00,");
    lab.run("table c.db --rows method --values mean(status)")
        .exits(2)
        .says("`status` is not a number");
    lab.run("table c.db stations")
        .exits(2)
        .says("unknown table `stations`");
}

#[test]
fn the_best_of_a_row_is_bold() {
    let lab = study();
    lab.run("table c.db t --bold greatest --format latex")
        .exits(0)
        .says("n\\_2 & 6 & \\textbf{8} \\\\");
}

#[test]
fn timings_from_different_processors_are_flagged() {
    let lab = study();
    let table = "table c.db --rows method --values sum(seconds)";
    assert!(!lab.run(table).exits(0).stdout.contains("CPU models"));
    let other_processor = "
        INSERT INTO worker (id, name, host, cpu_model, version, slots)
        VALUES (9, 'w', 'h', 'Z80', '0', 1);
        UPDATE attempt SET worker_id = 9 WHERE task_id = 1";
    tamper(&lab, "c.db", other_processor);
    lab.run(table)
        .exits(0)
        .says("These timings come from different CPU models")
        .says("Z80");
}

#[test]
fn names_stay_text_in_every_format() {
    let lab = Lab::new();
    lab.write(
        "index.csv",
        "file,name\njackson.toml,=1+1\njackson.toml,a_b & 50% <x>|\u{1b}[2J'; --\n",
    );
    lab.write(
        "c.toml",
        "[sets.s]\nindex = 'index.csv'\n[[experiment]]\nname = 'e'\nproblem = 'salbp1'\nsets = 's'",
    );
    lab.run("run c.toml").exits(0);
    for (format, expected) in [
        ("csv", "\n'=1+1,5\n"),
        ("text", "a_b & 50% <x>|\\u{1b}[2J'; --"),
        ("markdown", r"a\_b &amp; 50% &lt;x&gt;\|"),
        (
            "latex",
            r"a\_b \& 50\% \textless{}x\textgreater{}\textbar{}",
        ),
    ] {
        lab.run(&format!("table c.db --rows instance --format {format}"))
            .exits(0)
            .says(expected);
    }
}

#[test]
fn an_alias_that_a_newer_column_hides_is_pointed_out() {
    let sql = "SELECT seed AS repeat, count(*) FROM results GROUP BY repeat";
    let lab = Lab::new();
    let rest = format!("params.cycle_time = 12\n[[table]]\nname = 't'\nsql = '{sql}'");
    lab.campaign("jackson.toml", "salbp1", &rest);
    let warning = "makes an alias `repeat`";
    assert!(lab.run("run c.toml").exits(0).stdout.contains(warning));
    for format in ["text", "csv", "json"] {
        let answer = lab.run_with(&["query", "c.db", sql, "--format", format]);
        assert!(answer.exits(0).stderr.contains(warning));
    }
}
