//! The files that engineers keep, in `tests/sheets`, and the flags and keys that settle them.

use crate::lab::{Lab, Output, ROOT};

/// Runs a command, in which `@` stands for the folder of a case.
fn run(case: &str, command: &str) -> Output {
    let folder = format!("{ROOT}/tests/sheets/{case}/");
    let words = command.split(' ').map(|word| word.replace('@', &folder));
    let words: Vec<_> = words.collect();
    Lab::new().run_with(&words.iter().map(String::as_str).collect::<Vec<_>>())
}

/// Solves `salbp1` with a cycle time of 10. Flags may follow the file's name.
fn solve(case: &str, file: &str) -> Output {
    run(case, &format!("solve salbp1 @{file} --set cycle_time=10"))
}

#[test]
fn other_titles_languages_and_layouts_are_read() {
    for (case, file) in [
        ("clock-times", "tasks.xlsx"),
        ("other-languages", "es.csv"),
        ("other-languages", "ko.csv"),
        ("other-languages", "tr.xlsx"),
        ("precedence-kept-apart", "matrix.csv"),
        ("precedence-kept-apart", "sheets.xlsx"),
        ("sam-and-joined-words", "names.csv"),
        ("sam-and-joined-words", "sam.csv"),
        ("station-names", "tasks.csv"),
    ] {
        let output = solve(case, &format!("{file} --json")).exits(0);
        let output = output.says("2 operations, 1 precedence relation, total time 13");
        let stations = output.json()["solution"]["stations"].to_string();
        assert!(
            [r#"[["1"],["2"]]"#, r#"[["A"],["B"]]"#].contains(&&*stations),
            "{case}"
        );
    }
}

#[test]
fn tasks_that_must_precede_are_predecessors() {
    let case = "must-precede-reversed";
    for file in ["tasks.csv", "control.csv"] {
        let line = solve(case, &format!("{file} --json")).exits(0).json();
        assert_eq!(line["solution"]["stations"].to_string(), r#"[["A"],["B"]]"#);
        run(
            case,
            &format!("solve rebalancing @{file} --set cycle_time=10"),
        )
        .exits(0)
        .says("optimal: objective 0");
        run(
            case,
            &format!("check salbp1 @{file} @{file} --set cycle_time=10"),
        )
        .exits(0)
        .says("feasible: objective 2");
    }
}

#[test]
fn the_time_to_plan_with_is_taken_or_asked_for() {
    for (file, column) in [("tasks.csv", "`Avg time`"), ("sam.csv", "`SAM`")] {
        solve("min-avg-max", file)
            .says(&format!("times from {column}"))
            .says("optimal: objective 2");
    }
    solve("time-a-time-b", "tasks.csv")
        .exits(2)
        .says("`Time A` (B), `Time B` (C); choose one with `--column time=B` or `--column time=C`");
    solve("time-a-time-b", "tasks.csv --column time=C").says("optimal: objective 2");
}

#[test]
fn what_is_left_out_is_named() {
    for (file, title) in [
        ("side.csv", "Side"),
        ("freq.csv", "Frequency"),
        ("setup.csv", "Setup time"),
    ] {
        let output = solve("left-out-columns-unmentioned", file).exits(0);
        assert!(output.stderr.contains(&format!("left out: `{title}` (C)")));
        assert!(!output.stdout.contains("left out"));
    }
    solve("in2-data-after-end-mark", "line.IN2")
        .exits(0)
        .says("line 6: data follows `-1,-1`");
    run(
        "station-names",
        "solve rebalancing @tasks.csv --set cycle_time=10",
    )
    .exits(2)
    .says("the station `Press` has no clear place");
}

#[test]
fn names_keep_their_letters() {
    let case = "cp1250-cp1254-garbled";
    solve(case, "pl.csv").exits(0).says("Montaż koła (4)");
    let named = solve(case, "pl.csv --encoding cp1250").says("Montaż koła (4)");
    assert!(!named.stderr.contains("warning"));
}

#[test]
fn refusals_name_the_true_cause() {
    for (case, file, cause) in [
        ("richer-problem-wrong-hint", "sides.alb", "a two-sided line"),
        (
            "richer-problem-wrong-hint",
            "workers",
            "a time for each worker",
        ),
        (
            "text-gets-toml-error",
            "tasks.txt",
            "the format is not recognised",
        ),
        ("toml-no-break-space", "line.toml", "a no-break space"),
    ] {
        solve(case, file).exits(2).says(cause);
    }
    let letters = "--column operation=A --column time=B --column predecessors=C";
    solve("text-gets-toml-error", "tasks.txt").says(letters);
    solve("text-gets-toml-error", &format!("tasks.txt {letters}")).says("optimal: objective 2");
    for file in ["cars.dzn", "data.txt"] {
        let output = run(
            "cars-other-formats",
            &format!("solve car-sequencing @{file}"),
        );
        let output = output
            .exits(2)
            .says("CSPLib's plain format, with one instance in a file");
        assert!(!output.stderr.contains("20000"));
    }
    solve("richer-problem-wrong-hint", "sides.alb --column time=B")
        .exits(2)
        .says("are for task tables");
}

/// Solves the day of the case `roadef-repeated-ident`, with texts replaced in its vehicles.
fn solve_day(changes: &[(&str, &str)]) -> Output {
    let lab = Lab::new();
    let folder = format!("{ROOT}/tests/sheets/roadef-repeated-ident/day");
    for entry in std::fs::read_dir(folder).unwrap() {
        let entry = entry.unwrap();
        let name = format!("day/{}", entry.file_name().display());
        lab.write(&name, std::fs::read(entry.path()).unwrap());
    }
    for (from, to) in changes {
        lab.edit("day/vehicles.txt", from, to);
    }
    lab.run("solve roadef2005 day --json")
}

#[test]
fn a_day_of_cars_needs_a_sure_order() {
    for [yesterday, today] in [
        ["2020 1 1", "2020 1 2"],
        ["2020 9 7", "2020 10 1"],
        ["2019-12-31", "2020-01-01"],
        ["20191231", "2020/1/1"],
    ] {
        let changes = [("2020 1 1", yesterday), ("2020 1 2", today)];
        let result = solve_day(&changes).exits(0).json();
        assert_eq!(result["objective"], 0);
        assert_eq!(
            result["solution"]["sequence"].to_string(),
            r#"["202","201"]"#
        );
    }
    for (from, to, cause) in [
        ("2020 1 1", "31/12/2019", "no date in a known form"),
        ("2020 1 1", "31122019", "no date in a known form"),
        ("2020 1 1", "Monday", "no date in a known form"),
        (
            "2020 1 1",
            "2020-01-01",
            "another form than the first car's",
        ),
        (";2;100;", ";1;100;", "the same date and rank"),
        (";202;", ";201;", "an ident of its own"),
    ] {
        solve_day(&[(from, to)]).exits(2).says(cause);
    }
}

#[test]
fn a_set_takes_the_flags_as_keys_and_tells_each_layout_once() {
    let lab = Lab::new();
    for (stem, arcs) in [("a", "1,2\n"), ("b", "1,3\n"), ("c", "1,2\n2,3\n")] {
        lab.write(
            &format!("in/{stem}.csv"),
            "Task,Time A,Time B\n1,1,6\n2,1,7\n3,1,4\n",
        );
        lab.write(&format!("in/arcs/{stem}.txt"), arcs);
    }
    let campaign = |keys: &str| {
        let set = format!("[sets.s]\nfiles = 'in/*.csv'\nprecedence = 'arcs/{{stem}}.txt'\n{keys}");
        let experiment = "[[experiment]]\nname = 'e'\nproblem = 'robust-salbp1'\nsets = 's'";
        let params = "params = { cycle_time = 10, theta = [0, 0.5] }";
        lab.write("c.toml", format!("{set}\n{experiment}\n{params}\n"));
    };
    campaign("");
    lab.run("plan c.toml")
        .exits(2)
        .says("A set takes these flags as keys");
    campaign("columns = { tme = 'C' }");
    lab.run("plan c.toml")
        .exits(2)
        .says("c.toml:4: unknown role `tme`; did you mean `time`?");
    campaign("columns = { time = 'Time B' }");
    let plan = lab
        .run("plan c.toml")
        .exits(0)
        .says("2 more of the set with this layout");
    assert_eq!(plan.stderr.matches("times from `Time B`").count(), 1);
    plan.says("experiment `e`, a and 2 more: `theta` has no effect");
    lab.run("run c.toml").exits(0);
    let objectives = "SELECT DISTINCT instance || CAST(objective AS INT) FROM results ORDER BY 1";
    assert_eq!(lab.texts(objectives), ["a2", "b2", "c3"]);
}

#[test]
fn a_parameter_with_nothing_to_act_on_gets_a_warning() {
    let lab = Lab::new();
    lab.write("t.csv", "task,time,pred,takt\na,6,,10\n");
    let solve = "solve robust-salbp1 t.csv --set theta=0.5";
    lab.run(solve).exits(0).says("`theta` has no effect");
    let with_deviation = lab.run(&format!("{solve} --set deviation=0.1")).exits(0);
    assert!(!with_deviation.stderr.contains("warning"));
    lab.run("solve salbp1 t.csv --set uncertain_seed=2")
        .says("`uncertain_seed` has no effect");
}

#[test]
fn the_precedence_file_is_never_overwritten() {
    let lab = Lab::new();
    lab.write("t.csv", "task,time\na,6\nb,7\n");
    lab.write("p.csv", "a,b\n");
    lab.run("solve salbp1 t.csv --precedence p.csv --set cycle_time=9 --write-line p.csv")
        .exits(2);
    assert_eq!(lab.read("p.csv"), "a,b\n");
}
