//! Programs that run where they are.

use std::fs::File;
use std::time::{Duration, SystemTime};

use super::{external, figures, giving, write_program};
use crate::lab::{BINARY, Lab, finish};

#[test]
fn an_interpreter_in_a_virtual_environment_runs_in_place() {
    let lab = external("", "command = ['.venv/bin/python', 's.py']");
    let mut make = lab.command("python3");
    finish(make.args(["-m", "venv", "--without-pip", ".venv"])).exits(0);
    let install = "echo 'VALUE = 3' > $(echo .venv/lib/*/site-packages)/mylib.py";
    finish(lab.command("sh").args(["-c", install])).exits(0);
    let script = "import json, mylib\nprint(json.dumps({'objective': mylib.VALUE}))";
    lab.write("s.py", script);
    lab.run("run c.toml").exits(0);
    assert_eq!(figures(&lab), ["feasible 3"]);
    assert_eq!(
        lab.count("attempts WHERE program LIKE '/%/.venv/bin/python'"),
        1
    );
    assert_eq!(
        lab.count("instances"),
        3,
        "the instance twice, and the script"
    );
}

/// A lab whose command is `before`, and then the absolute path of `build/solver.sh`.
fn with_absolute_program(before: &str) -> Lab {
    let lab = external("", &format!("command = [{before} '@']"));
    lab.edit("c.toml", "@", lab.path("build/solver.sh").to_str().unwrap());
    lab
}

#[test]
fn a_program_with_an_absolute_path_runs_again_only_when_it_changes() {
    for before in ["", "'sh',"] {
        let lab = with_absolute_program(before);
        write_program(&lab, "build/solver.sh", &giving(5));
        lab.run("run c.toml").exits(0);
        write_program(&lab, "build/solver.sh", &giving(5));
        lab.run("plan c.toml").exits(0).says("0 to run");
        write_program(&lab, "build/solver.sh", &giving(4));
        lab.run("plan c.toml").exits(0).says("1 method changed");
        lab.run("run c.toml").exits(0);
        assert_eq!(figures(&lab), ["feasible 4"]);
    }
}

/// A task that is submitted without its program has the identity that format 1 gave it.
#[test]
fn a_result_from_before_its_program_was_tracked_holds_unless_the_program_is_newer() {
    let lab = with_absolute_program("");
    {
        let _server = lab.serve("");
        lab.run("submit c.toml --join c.join")
            .exits(0)
            .says("not tracked");
        write_program(&lab, "build/solver.sh", &giving(5));
        let _worker = lab.start("worker --join c.join --allow-commands");
        lab.wait_for(1, "results");
    }
    let date_program = |time: SystemTime| {
        let program = File::open(lab.path("build/solver.sh")).unwrap();
        program.set_modified(time).unwrap();
    };
    let hour = Duration::from_secs(3600);
    date_program(SystemTime::now() + hour);
    lab.run("plan c.toml").exits(0).says("1 to run");
    date_program(SystemTime::now() - hour);
    lab.run("plan c.toml").exits(0).says("0 to run");
    lab.run("run c.toml").exits(0).says("0 tasks to solve");

    // From here on, its content counts.
    write_program(&lab, "build/solver.sh", &giving(4));
    date_program(SystemTime::now() - hour);
    lab.run("plan c.toml").exits(0).says("1 to run");
}

#[test]
fn a_script_that_changes_after_the_submission_gives_a_warning() {
    let lab = with_absolute_program("'sh',");
    lab.write("build/solver.sh", giving(5));
    let _server = lab.serve("");
    lab.run("submit c.toml --join c.join").exits(0);
    lab.write("build/solver.sh", giving(4));
    let _worker = lab.start("worker --join c.join --allow-commands");
    lab.wait_for(
        1,
        "results WHERE warning LIKE '%solver.sh that ran is not the one%'",
    );
}

#[test]
fn results_from_different_programs_on_the_path_give_a_warning() {
    let lab = external("seed = [1]", "command = ['my-solver']");
    let path = format!("{}:/usr/bin:/bin", lab.path("bin").display());
    let run = || {
        finish(
            lab.command(BINARY)
                .args(["run", "c.toml"])
                .env("PATH", &path),
        )
    };
    write_program(&lab, "bin/my-solver", &giving(5));
    assert!(!run().exits(0).stderr.contains("warning"));
    let hash = blake3::hash(giving(5).as_bytes());
    let program = format!("{} {hash}", lab.path("bin/my-solver").display());
    let stored = lab.texts("SELECT program || ' ' || program_hash FROM attempts");
    assert_eq!(stored, [program]);

    write_program(&lab, "bin/my-solver", &giving(4));
    lab.edit("c.toml", "[1]", "[1, 2]");
    run()
        .exits(0)
        .says("the results come from 2 different programs");
}
