//! What a program prints is understood or reported, and kept.

use super::{COST, external, figures, with_script};
use crate::lab::{Lab, finish};

/// Long enough for an interpreter to start on a busy machine.
const TIME_LIMIT: &str = "limits.time = '12s'";

#[test]
fn a_program_that_does_not_flush_loses_nothing_at_its_limit() {
    let command = "command = ['env', '-u', 'PYTHONUNBUFFERED', 'python3', 's.py']";
    let lab = external(TIME_LIMIT, &format!("{command}\n{COST}"));
    lab.write("s.py", "import time\nprint('cost 9')\ntime.sleep(600)\n");
    lab.run("run c.toml").exits(0);
    assert_eq!(figures(&lab), ["feasible 9"]);
}

#[test]
fn a_line_that_a_kill_cuts_is_no_figure() {
    let solver = r"command = ['sh', '-c', '{line}']
        files = 'old'
        patterns = { objective = 'value: (\d+)' }";
    let experiment = format!("{TIME_LIMIT}\nparams.line = ['./old', './old | cat']");
    let lab = external(&experiment, solver);
    lab.write(
        "old.c",
        r#"#include <stdio.h>
        #include <unistd.h>
        int main() { for (int i = 0; i < 300; i++) printf("value: %d\n", 123456 - i); sleep(600); }"#,
    );
    finish(lab.command("cc").args(["old.c", "-o", "old"])).exits(0);
    lab.run("run c.toml").exits(0);
    // Through the pipe, only the first 4,096 bytes leave the program's buffer.
    let found = lab.texts("SELECT '' || objective FROM results ORDER BY objective");
    assert_eq!(found, ["123157", "123165"]);
}

#[test]
fn listed_exit_codes_are_answers() {
    let patterns = r"patterns = { objective = '^o (\d+)', optimal = 's OPTIMUM' }";
    let lab = with_script("echo 'o 7'; echo 's OPTIMUM FOUND'; exit 30", "", patterns);
    lab.run("run c.toml").exits(1).says("`exit_codes`");
    lab.edit(
        "c.toml",
        "patterns",
        "exit_codes = [0, 10, 20, 30]\npatterns",
    );
    lab.run("run c.toml").exits(0).says("0 tasks to solve");
    assert_eq!(figures(&lab), ["optimal 7 7"]);
    lab.run("run c.toml --db fresh.db")
        .exits(0)
        .says("1 optimal");
    for faulty in ["[]", "[256]", "[-1]"] {
        let lab = with_script("", "", &format!("exit_codes = {faulty}"));
        lab.run("plan c.toml")
            .exits(2)
            .says("c.toml:11: `exit_codes`");
    }
}

#[test]
fn an_infinite_metric_does_not_drop_the_solution() {
    let lab = Lab::new();
    lab.write(
        "line.toml",
        "cycle_time = 10\nprecedence = [[1, 2]]\n[operations]\n1 = 6\n2 = 6\n3 = 4\n",
    );
    lab.write(
        "s.py",
        r#"import json
solution = {"stations": [["1", "3"], ["2"]]}
metrics = {"mip_gap": float("inf"), "ratio": float("nan")}
print(json.dumps({"solution": solution, "objective": 2, "bound": -1e999, "metrics": metrics}))"#,
    );
    let rest = "method = 'mine'\n[solvers.mine]\ncommand = ['python3', 's.py']";
    lab.campaign("line.toml", "salbp1", rest);
    lab.run("run c.toml").exits(0);
    assert_eq!(figures(&lab), ["feasible 2"]);
    assert_eq!(lab.count("results WHERE checked"), 1);
}

#[test]
fn a_figure_is_read_or_reported_with_its_text() {
    let script = r#"case $1 in
        1) echo "cost 12,5";;
        2) echo "cost 1,234,567";;
        3) echo "cost 1.5D+03";;
        4) printf 'cost \033[32m17\033[0m\n';;
        5) echo "cost 9" >&2;;
        6) echo "price 9";;
        esac"#;
    let lab = with_script(script, "seed = { from = 1, to = 6 }", COST);
    lab.run("run c.toml")
        .exits(1)
        .says("took `12,5`, which is no clear number")
        .says("task 6: no pattern matched");
    let expected = [
        "failed",
        "feasible 1234567",
        "feasible 1500",
        "feasible 17",
        "feasible 9",
        "unknown",
    ];
    assert_eq!(figures(&lab), expected);
    let table = lab.run("table c.db --rows seed").exits(0);
    assert!(!table.stdout.contains("within the limits"), "{table:?}");
    table.says("?? ended without a solution before any limit");
    lab.run("status c.db").exits(0).says("no pattern matched");
}

#[test]
fn unchecked_solvers_have_gaps() {
    let lab = external("", r#"command = ["echo", '{"objective": 100}']"#);
    lab.edit("c.toml", "'mine'", "['mine', 'poor']");
    let poor = r#"command = ["echo", '{"objective": 110}']"#;
    lab.write("c.toml", lab.read("c.toml") + "[solvers.poor]\n" + poor);
    lab.run("run c.toml").exits(0);
    let table = lab.run("table c.db --rows method --values gap --format csv");
    table.says("mine,0").says("poor,10");
}

#[test]
fn log_prints_the_whole_output_of_the_chosen_tasks() {
    let script = r#"echo "version 1.2, seed $1"; seq 1 5000; printf 'cost 9\n\377'"#;
    let lab = with_script(script, "seed = [1, 2]", COST);
    lab.run("run c.toml").exits(0);
    let in_shell = finish(lab.command("sh").args(["s.sh", "2"])).stdout;
    assert_eq!(lab.run("log c.db 2").exits(0).stdout, in_shell);
    assert_eq!(lab.run("log c.db --where seed=2").exits(0).stdout, in_shell);
    lab.run("log c.db --where instance=a")
        .exits(0)
        .says("==> task 1: c / e / a / mine seed=1 <==\nversion 1.2, seed 1\n")
        .says("version 1.2, seed 2");
    lab.run("log c.db 3").exits(2).says("no attempt at task 3");
    lab.run("log c.db --where seed=3").exits(2).says("no task");
    lab.run("log c.db --where sed=1").exits(2).says("`seed`");
}

#[test]
fn outputs_are_kept_and_read_and_stale_ones_are_not() {
    let script = "echo cost 9 > $1; echo 1 2 3 > best.sol; echo 4 > runs/a.sol; mkfifo pipe.sol";
    let solver = "command = ['sh', 's.sh', 'result.txt']
        outputs = ['result.txt', '*.txt', '*.sol', 'runs/*']";
    let lab = external("", &format!("{solver}\n{COST}"));
    lab.write("s.sh", script);
    lab.write("a.txt", "cost 2\n");
    lab.write("result.txt", "cost 1\n");
    lab.run("run c.toml").exits(0);
    assert_eq!(figures(&lab), ["feasible 9"]);
    lab.run("log c.db 1 --files kept").exits(0);
    assert_eq!(lab.read("kept/best.sol"), "1 2 3\n");
    assert_eq!(lab.read("kept/runs/a.sol"), "4\n");
    assert_eq!(lab.path("kept").read_dir().unwrap().count(), 3);

    lab.write("s.sh", "");
    lab.run("run c.toml").exits(0).says("no pattern matched");
    lab.edit("c.toml", "'runs/*'", "'../x'");
    lab.run("plan c.toml")
        .exits(2)
        .says("`outputs` names files");
}

#[test]
fn reading_large_outputs_is_not_on_the_commands_clock() {
    let script = "truncate -s 400M big.sol; echo cost 9 > last.sol; sleep 600";
    let solver = format!("outputs = '*.sol'\n{COST}");
    let lab = with_script(script, "limits.time = '2s'", &solver);
    lab.run("run c.toml").exits(0);
    assert_eq!(figures(&lab), ["feasible 9"]);
}

#[test]
fn an_input_that_outputs_match_is_sent_and_not_read() {
    let solver = r"command = ['sh', 's.sh', 'start.sol']
        outputs = '*'
        patterns = { objective = 'cost (\d+)', bound = 'lb (\d+)' }";
    let lab = external("", solver);
    lab.write("s.sh", "sed s/1/7/ $1; echo lb 5; echo lb 2 > early.sol");
    lab.write("start.sol", "cost 1\n");
    lab.run("run c.toml").exits(0).says("sent as an input");
    assert_eq!(figures(&lab), ["feasible 7 5"]);
}

#[test]
fn new_patterns_read_the_stored_output_and_solve_nothing() {
    let lab = with_script("", "seed = [1, 2, 3]", &format!("outputs = 'r'\n{COST}"));
    let runs = lab.path("runs");
    let script = "echo cost 9; echo nodes 4$1; echo bound 8 > r";
    lab.write("s.sh", format!("echo >> '{}'; {script}", runs.display()));
    lab.run("run c.toml").exits(0);
    let times = "SELECT concat_ws(' ', seconds, wall_seconds, host) FROM results ORDER BY seed";
    let times_before = lab.texts(times);

    let more = r"nodes = 'nodes (\d+)', bound = 'bound (\d+)', objective";
    lab.edit("c.toml", "objective", more);
    let plan = lab.run("plan c.toml").exits(0);
    plan.says("0 to run").says("3 tasks will be read again");
    lab.run("run c.toml").exits(0).says("0 tasks to solve");
    assert_eq!(figures(&lab), ["feasible 9 8"; 3]);
    assert_eq!(
        lab.count("results WHERE metrics ->> 'nodes' = 40 + seed"),
        3
    );
    assert_eq!(lab.texts(times), times_before);
    lab.run("log c.db --where seed=2").exits(0).says("nodes 42");

    lab.edit("c.toml", more, "objective");
    lab.run("run c.toml").exits(0);
    assert_eq!(figures(&lab), ["feasible 9"; 3]);
    assert_eq!((lab.read("runs").len(), lab.count("attempts")), (3, 6));

    // What ran under other limits without a proof answers nothing.
    lab.edit("c.toml", "objective", "x = 'x(.)', objective");
    lab.edit("c.toml", "seed =", "limits.time = '50s'\nseed =");
    lab.run("plan c.toml").exits(0).says("3 to run");
}
