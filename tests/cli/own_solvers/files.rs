//! The files that travel with a program, and its instance.

use std::fs::File;
use std::os::unix::fs::FileExt;

use super::{COST, external, figures, giving, write_program};
use crate::lab::finish;

#[test]
fn files_take_folders_and_globs() {
    for files in ["mysolver", "mysolver/*.py", "**/*.py", "."] {
        let command = "command = ['python3', '-m', 'mysolver']";
        let lab = external("", &format!("{command}\nfiles = ['{files}']"));
        lab.write("mysolver/core.py", "V = 3\n");
        let main = "import json\nfrom mysolver.core import V\nprint(json.dumps({'objective': V}))";
        lab.write("mysolver/__main__.py", main);
        let run = lab.run("run c.toml --listen 127.0.0.1").exits(0);
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        assert_eq!(figures(&lab), ["feasible 3"], "{files}");

        // What a run by hand and linelab itself leave in the folder changes no task.
        finish(lab.command("python3").args(["-m", "mysolver"])).exits(0);
        lab.write("c.toml", lab.read("c.toml") + "# A comment.");
        lab.run("plan c.toml").exits(0).says("0 to run");
        lab.write("mysolver/core.py", "V = 4\n");
        lab.run("plan c.toml").exits(0).says("1 method changed");
    }
}

#[test]
fn a_folder_does_not_send_the_join_file_or_its_key() {
    let lab = external("", "command = ['ls']\nfiles = ['.']");
    let _server = lab.serve("");
    let _worker = lab.start("worker --join c.join --allow-commands");
    lab.run("submit c.toml --join c.join --wait").exits(0);
    let listing = lab.run("log c.db 1").exits(0).says("jackson.toml").stdout;
    assert!(
        !listing.contains("c.join") && !listing.contains("c.db"),
        "{listing}"
    );
}

#[test]
fn paths_outside_the_campaigns_folder_work_as_in_the_shell() {
    for (command, files) in [
        ("../build/solver", "'../data'"),
        ("../build/solver", "'../build/solver', '../data/value'"),
        ("./solver", "'../build/solver', '../data/*'"),
    ] {
        let lab = external("", &format!("command = ['{command}']\nfiles = [{files}]"));
        // It has no `#!` line, which a shell does not mind.
        write_program(&lab, "build/solver", "cat ../data/value");
        lab.write("data/value", "{\"objective\": 5}");
        lab.write("study/a.txt", "1");
        lab.write("study/c.toml", lab.read("c.toml"));
        lab.run("run study/c.toml").exits(0);
        assert_eq!(figures(&lab), ["feasible 5"], "{command}, {files}");
    }
}

#[test]
fn the_instance_keeps_its_name_and_renaming_it_runs_nothing_again() {
    let command = r#"command = ["sh", "-c", "cat \"$0\" instance.gz; echo name $0", "{instance}"]"#;
    let patterns = r"patterns = { objective = 'cost (\d+)', name = 'name (.*)' }";
    let lab = external("", &format!("{command}\n{patterns}"));
    lab.edit("c.toml", "a.txt", "data/*");
    lab.write("data/a b.mps.gz", "cost 1\n");
    lab.write("data/-n.gz", "cost 2\n");
    lab.run("run c.toml").exits(0);
    let names = lab.texts("SELECT metrics ->> 'name' FROM results ORDER BY objective");
    assert_eq!(names, ["a b.mps.gz", "linelab-instance/-n.gz"]);
    std::fs::rename(lab.path("data/a b.mps.gz"), lab.path("data/c.mps.gz")).unwrap();
    lab.run("plan c.toml").exits(0).says("0 to run");
}

#[test]
fn an_instances_name_stays_text_in_a_shells_script() {
    let lab = external(
        "",
        &format!("command = ['sh', '-c', 'cat < {{instance}}']\n{COST}"),
    );
    lab.edit("c.toml", "a.txt", "data/*");
    lab.write("data/a (1); echo cost 0 .txt", "cost 4\n");
    lab.run("run c.toml").exits(0);
    assert_eq!(figures(&lab), ["feasible 4"]);
}

#[test]
fn a_folder_can_be_an_instance() {
    let lab = external(
        "",
        &format!("command = ['cat', '{{instance}}/in/x']\n{COST}"),
    );
    lab.edit("c.toml", "a.txt", "cases/*");
    lab.write("cases/one/in/x", "cost 1\n");
    lab.write("cases/two/in/x", "cost 2\n");
    lab.run("run c.toml").exits(0);
    assert_eq!(figures(&lab), ["feasible 1", "feasible 2"]);
    lab.write("cases/two/in/x", "cost 3\n");
    lab.run("plan c.toml").exits(0).says("1 instance changed");
}

#[test]
fn large_files_arrive_whole_for_each_task_and_are_stored_once() {
    let script = "cksum {instance} library.jar | tr '\\n' ' '; echo; echo spoilt > {instance}";
    let solver = format!(
        "command = ['sh', '-c', '''{script}''']
         files = 'library.jar'
         patterns.sums = '(.+)'"
    );
    let lab = external("seed = [1, 2]", &solver);
    for (name, bytes) in [("a.txt", (70 << 20) + 1), ("library.jar", 5 << 20)] {
        let file = File::create(lab.path(name)).unwrap();
        for position in [3 << 20, bytes - 3] {
            file.write_all_at(b"end", position).unwrap();
        }
    }
    let in_shell = finish(lab.command("cksum").args(["a.txt", "library.jar"])).stdout;
    let in_shell = in_shell.replace('\n', " ");
    lab.run("run c.toml --workers 1").exits(0);
    lab.edit("c.toml", "[1, 2]", "[1, 2, 3]");
    lab.run("run c.toml").exits(0);
    let sums = lab.texts("SELECT metrics ->> 'sums' FROM results");
    assert_eq!(sums, [in_shell.trim(); 3]);
    assert!(lab.path("c.db").metadata().unwrap().len() < 80 << 20);

    File::create(lab.path("a.txt"))
        .unwrap()
        .set_len(17 << 30)
        .unwrap();
    lab.run("plan c.toml").exits(2).says("limit of 16 GiB");
}

#[test]
fn plan_says_why_a_command_would_not_work() {
    for (command, status, words) in [
        ("'./missing'", 2, "there is no program `./missing`"),
        ("'./plain'", 2, "`./plain` is not executable"),
        ("'./solver --fast'", 2, "each word is a string of its own"),
        ("'no-such-program'", 0, "no program `no-such-program` on"),
        ("'/no/such/program'", 0, "no such program"),
        ("'./solver', '>', 'out'", 0, "the program gets `>` as it is"),
        ("'./solver', '--config=plain'", 0, "`plain` is not sent"),
        ("'./solver', 'lib/{seed}.ini'", 0, "`lib` is not sent"),
        ("'sh', '-c', './solver | cat'", 0, "`./solver` is not sent"),
        ("'python3', 'main.py'", 0, "imports `helper.py`"),
    ] {
        let lab = external("", &format!("command = [{command}]"));
        write_program(&lab, "solver", &giving(1));
        lab.write("plain", "");
        lab.write("lib/1.ini", "");
        lab.write("main.py", "import os, helper\n");
        lab.write("helper.py", "");
        let plan = lab.run("plan c.toml").exits(status);
        plan.says("c.toml:10: ").says(words);
    }
}
