//! Choosing by names that look like numbers.

use super::table_rows;
use crate::lab::Lab;
use crate::scripted::scripted;

const NAMES: [&str; 5] = ["001", "1", "1.10", "1.1", "true"];

/// The instances and the combinations both have the [`NAMES`].
fn lab_with_names(lines: &str) -> Lab {
    let mut entries = Vec::new();
    for (size, name) in NAMES.iter().enumerate() {
        entries.push(format!("{{ name = '{name}', size = {size}.5 }}"));
    }
    let combinations = format!("combinations = [{}]", entries.join(", "));
    let lab = scripted("answer 1", &format!("{combinations}\n{lines}"));
    for name in NAMES {
        lab.write(&format!("in/{name}.txt"), name);
    }
    lab.edit("c.toml", "a.txt", "in/*.txt");
    lab
}

#[test]
fn flags_choose_names_as_text_and_parameters_as_numbers() {
    let lab = lab_with_names("");
    for (ended, name) in (1..).zip(NAMES) {
        let flags = format!("--where instance={name} --where combination={name}");
        lab.run(&format!("run c.toml {flags}")).exits(0);
        assert_eq!(lab.count("results WHERE instance = combination"), ended);
        assert_eq!(lab.count("results"), ended);
        let rows = table_rows(&lab, &format!("--rows instance,combination {flags}"));
        assert_eq!(rows, [format!("{name},{name},1")]);
        let log = lab.run(&format!("log c.db {flags}")).exits(0);
        log.says(&format!("/ {name} / mine [{name}]"));
    }
    lab.run("plan c.toml --where instance=1.0").exits(2);
    lab.run("plan c.toml --where size=2.50").says("5 tasks,");
    let rows = table_rows(
        &lab,
        "--rows combination --where instance=1.10 --where size=2.50",
    );
    assert_eq!(rows, ["1.10,1"]);
}

#[test]
fn a_campaign_chooses_names_as_they_are_written() {
    let lab = lab_with_names("exclude = [{ instance = ['001', 1.10, true] }, { size = 0.50 }]");
    lab.edit("c.toml", "name = '1.10'", "name = 1.10");
    let table = "[[table]]\nname = 't'\nrows = ['instance', 'size']\nwhere.combination = 1.10";
    lab.write("c.toml", lab.read("c.toml") + table);
    lab.run("run c.toml").exits(0).says("8 tasks to solve");
    assert_eq!(table_rows(&lab, "t"), ["1,2.5,1", "1.1,2.5,1"]);
}

#[test]
fn experiments_sets_and_methods_may_look_like_numbers() {
    let lab = scripted("answer 1", "method = '1.10'");
    lab.edit("c.toml", "solvers.mine", "solvers.'1.10'");
    lab.edit("c.toml", "name = 'e'", "name = '02'");
    lab.edit("c.toml", "sets.s", "sets.003");
    lab.edit("c.toml", "['s']", "['003']");
    let flags = "--where experiment=02 --where instance_set=003 --where method=1.10";
    lab.run(&format!("run c.toml {flags}")).exits(0);
    assert_eq!(
        table_rows(&lab, &format!("--rows method {flags}")),
        ["1.10,1"]
    );
}

#[test]
fn the_repeat_can_be_chosen_beside_a_parameter_of_its_name() {
    let lab = scripted("answer 1", "repeat = 3\nparams.repeat = [1, 2]");
    lab.run("plan c.toml --where repeat=1").says("3 tasks,");
    lab.run("plan c.toml --where task.repeat=1")
        .says("2 tasks,");
    lab.run("run c.toml").exits(0);
    let run = lab.run("run c.toml --where task.repeat=1");
    let run = run.says("4 of 6 tasks are outside --where task.repeat=1");
    assert!(!(run.stdout + &run.stderr).contains("of those"));
}
