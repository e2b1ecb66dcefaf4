//! Running a part of a campaign with `--where`.

use crate::lab::{Lab, ROOT};
use crate::scripted::{experiment, scripted};

const ENDED_SEEDS: &str = "SELECT CAST(seed AS TEXT) FROM results ORDER BY seed";

#[test]
fn a_subset_runs_first_and_the_rest_later() {
    let lab = Lab::new();
    for file in ["campaign.toml", "s.sh", "a.txt"] {
        let case = format!("{ROOT}/tests/study/run-a-subset/{file}");
        lab.write(file, std::fs::read(case).unwrap());
    }
    lab.run("plan --where seed=1")
        .exits(0)
        .says("1 tasks, 1 to run, at most 3s")
        .says("--where leaves out 1 more tasks");
    let outside = "1 of 2 tasks are outside --where seed=1; 1 of those have no result";
    lab.run("run --db c.db --where seed=1")
        .exits(0)
        .says("1 tasks to solve")
        .says("Of the 2 tasks of e: 1 unproved, 1 missing.")
        .says(outside);
    let states = lab.texts("SELECT state FROM tasks ORDER BY seed");
    assert_eq!(states, ["ended", "pending"]);
    lab.run("status c.db").exits(0).says(outside);

    lab.run("run --db c.db --where experiment=e")
        .exits(0)
        .says("1 tasks to solve, 1 already done");
    assert_eq!(lab.count("attempts"), 2);
    assert!(!lab.run("status c.db").stdout.contains("left out"));
}

/// Two labelled instances, with a method that reads a seed and one that does not.
fn labelled() -> Lab {
    let lab = Lab::new();
    let index = "file,name,cycle_time,size\njackson.toml,7,14,small\n\
                 jackson.toml,wide,21,large\n";
    lab.write("index.csv", index);
    lab.write("s.sh", "true");
    let rest = "method = ['exact', 'mine']\nseed = [1, 2]\nparams.theta = [0.1, 0.5]\n\
                [solvers.mine]\ncommand = ['sh', 's.sh', '{seed}']";
    lab.campaign("x", "robust-salbp1", rest);
    lab.edit("c.toml", "files = ['x']", "index = 'index.csv'");
    lab
}

#[test]
fn it_chooses_the_tasks_that_a_table_would_show() {
    let lab = labelled();
    lab.run("run c.toml").exits(0);
    for (conditions, tasks) in [
        ("theta=0.50", 6),
        ("params.theta=0.1 --where method=exact", 2),
        ("size=large --where seed=1 --where seed=2", 4),
        ("labels.size=small --where instance_set=s", 6),
        ("instance=7 --where problem=robust-salbp1", 6),
        ("seed=", 4),
    ] {
        lab.run(&format!("plan c.toml --rerun --where {conditions}"))
            .says(&format!("\n{tasks} tasks, {tasks} to run"));
        let table = "table c.db --rows experiment --values count --format csv";
        lab.run(&format!("{table} --where {conditions}"))
            .says(&format!("\ne,{tasks}"));
    }
    lab.run("plan c.toml --where set=s").says("12 tasks, 0 to");
}

#[test]
fn a_filter_without_a_match_shows_what_there_is_and_writes_nothing() {
    let lab = labelled();
    for command in ["run c.toml", "plan c.toml", "submit c.toml --join c.join"] {
        lab.run(&format!("{command} --where theta=0.3"))
            .exits(2)
            .says("no task matches --where theta=0.3")
            .says("the values of `theta` are: 0.1, 0.5");
    }
    lab.run("run c.toml --where method=exact --where seed=1")
        .exits(2)
        .says("the values of `seed` are: (none), 1, 2");
    lab.run("run c.toml --where status=failed")
        .exits(2)
        .says("unknown key `status`")
        .says("labels.size");
    lab.run("run c.toml --where seed").exits(2);
    assert!(!lab.path("c.db").exists());
    lab.run("plan c.toml --where method=exact --where method=mien")
        .exits(0)
        .says("warning: no task has method=mien");
}

#[test]
fn a_name_that_is_a_parameter_and_a_label_needs_its_prefix() {
    let lab = labelled();
    let other = "[[experiment]]\nname = 'x'\nproblem = 'external'\nsets = ['plain']\n\
                 method = 'mine'\nparams.size = 3\n[sets.plain]\nfiles = ['s.sh']\n";
    lab.write("c.toml", lab.read("c.toml") + other);
    lab.run("plan c.toml --where size=3")
        .exits(2)
        .says("write `params.size` or `labels.size`");
    lab.run("plan c.toml --where params.size=3")
        .says("1 to run");
}

#[test]
fn failures_outside_the_choice_are_neither_retried_nor_held_against_it() {
    let lab = scripted("[ -e $OUT/mended ] && answer 1", "seed = [1, 2]");
    lab.run("run c.toml").exits(1);
    lab.write("mended", "");
    let run = lab.run("run c.toml --where seed=2 --retry-failed").exits(0);
    assert!(!run.stderr.contains("failed: "), "{}", run.stderr);
    let statuses = lab.texts("SELECT status FROM results ORDER BY seed");
    assert_eq!(statuses, ["failed", "feasible"]);
    lab.run("run c.toml --where seed=1").exits(1);
}

#[test]
fn a_task_that_is_left_out_need_fit_no_worker() {
    let lines = format!("{}limits.cores = 64", experiment("wide"));
    let lab = scripted("answer 1", &lines);
    let run = lab.run("run c.toml --workers 1 --where experiment=e");
    assert!(!run.exits(0).stderr.contains("wait for a worker"));
}

#[test]
fn parts_add_up_while_they_are_under_way_and_outlive_a_restart() {
    let lab = scripted("answer $SEED", "seed = [1, 2, 3, 4, 5]");
    let submit = |flags: &str| lab.run(&format!("submit c.toml --join c.join {flags}"));
    let server = lab.serve("");
    submit("").exits(0);
    submit("--where seed=5").says("the whole campaign is under way");
    lab.run("cancel c --join c.join").exits(0);
    submit("--where seed=1").says("c: 1 tasks");
    submit("--where seed=2").says("c: 2 tasks");
    drop(server);

    let _server = lab.serve("");
    lab.run("status --join c.join")
        .says("3 of 5 tasks are outside --where seed=1, and --where seed=2");
    let _worker = lab.start("worker --join c.join --slots 1 --allow-commands");
    lab.wait_for(2, "results");
    submit("--where seed=4 --wait").exits(0).says("c: 1 tasks");
    assert_eq!(lab.texts(ENDED_SEEDS), ["1", "2", "4"]);
    submit("--wait").exits(0).says("5 tasks: 5 feasible");
    assert_eq!(lab.count("attempts"), 5);
}

#[test]
fn a_task_that_is_left_out_still_runs_for_another_campaign() {
    let lab = scripted("answer $SEED", "seed = [1, 2, 3]");
    lab.write("d.toml", lab.read("c.toml").replace("[1, 2, 3]", "2"));
    let _server = lab.serve("");
    lab.run("submit d.toml --join c.join").exits(0);
    lab.run("submit c.toml --join c.join --where seed=1")
        .exits(0);
    let _worker = lab.start("worker --join c.join --slots 1 --allow-commands");
    lab.wait_for(3, "results");
    assert_eq!(lab.texts(ENDED_SEEDS), ["1", "2", "2"]);
    lab.run("status --join c.join --campaign c")
        .says("2 of 3 tasks are outside --where seed=1; 1 of those have no result");
}

#[test]
fn the_shell_completes_the_flags_and_the_keys() {
    let completions = Lab::new().run("completions bash").exits(0);
    completions.says("--rerun").says("instance_set=");
}

#[test]
fn excluded_tasks_do_not_count_as_left_out() {
    let lab = Lab::new();
    let lines = "combinations = [{ name = 'tight', cycle_time = 11 },
                                 { name = 'wide', cycle_time = 14 }]
                 method = ['exact', 'heuristic']
                 exclude = [{ method = 'heuristic', combination = 'wide' }]";
    lab.campaign("jackson.toml", "salbp1", lines);
    assert!(!lab.run("plan c.toml").exits(0).stdout.contains("--where"));
    lab.run("plan c.toml --where combination=tight")
        .exits(0)
        .says("2 tasks, 2 to run")
        .says("--where leaves out 1 more tasks");
}
