//! Real solvers with no wrapper. What is stored must be what they print in a shell.

use super::{external, figures};
use crate::lab::{Lab, ROOT, finish};

/// The greatest value of the knapsack in `examples/cbc`, by trying all subsets.
fn knapsack_optimum() -> u32 {
    let values = [360, 830, 590, 1300, 431, 670, 230, 520];
    let weights = [7, 19, 13, 30, 11, 17, 6, 14];
    let sum = |numbers: [u32; 8], subset: u32| -> u32 {
        let chosen = (0..8).filter(|item| subset >> item & 1 == 1);
        chosen.map(|item| numbers[item]).sum()
    };
    let fitting = (0..256).filter(|&subset| sum(weights, subset) <= 50);
    fitting.map(|subset| sum(values, subset)).max().unwrap()
}

/// A lab with the files of an example, whose campaign is `c.toml`.
fn example(name: &str) -> Lab {
    let lab = Lab::new();
    let folder = format!("{ROOT}/examples/{name}/.");
    finish(lab.command("cp").args(["-R", &folder, "."])).exits(0);
    lab.write("c.toml", lab.read("campaign.toml"));
    lab
}

/// The first word after `label` on the last line that has it, in the output of a shell command.
#[track_caller]
fn in_shell(lab: &Lab, command: &str, label: &str) -> f64 {
    let printed = finish(lab.command("sh").args(["-c", command])).stdout;
    let (_, rest) = printed.rsplit_once(label).expect(&printed);
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
#[ignore = "needs CBC"]
fn cbc_maximises() {
    let lab = example("cbc");
    lab.run("run c.toml").exits(0);
    let optimum = in_shell(&lab, "cbc knapsack.lp -solve", "Objective value:");
    assert_eq!(optimum, f64::from(knapsack_optimum()));
    assert_eq!(figures(&lab), [format!("optimal {optimum} {optimum}")]);
    lab.run("log c.db 1 --files kept")
        .exits(0)
        .says("Result - Optimal");
    assert!(lab.read("kept/best.sol").starts_with("Optimal"));
}

#[test]
#[ignore = "needs CBC"]
fn cbc_reads_a_gzipped_model() {
    let lab = example("cbc");
    lab.run("solve salbp1 jackson.toml --method mip --write-model line.mps")
        .exits(0);
    finish(lab.command("gzip").arg("line.mps")).exits(0);
    lab.edit("c.toml", "*.lp", "*.mps.gz");
    lab.edit("c.toml", "maximise\"", "minimise\"");
    lab.run("run c.toml").exits(0);
    let optimum = in_shell(&lab, "cbc line.mps.gz -solve", "Objective value:");
    assert_eq!(optimum, 5.0);
    assert_eq!(figures(&lab), ["optimal 5 5"]);
}

#[test]
#[ignore = "needs GLPK"]
fn glpk_gives_its_result_in_a_file() {
    let solver = r"command = ['glpsol', '--lp', '{instance}', '-o', 'result.out']
        outputs = 'result.out'
        patterns = { objective = '^Objective: .* = (\S+)', optimal = '^Status: +INTEGER OPTIMAL' }";
    let lab = external("sense = 'maximise'", solver);
    let model = format!("{ROOT}/examples/cbc/knapsack.lp");
    lab.edit("c.toml", "a.txt", &model);
    let command = format!("glpsol --lp '{model}' -o result.out; cat result.out");
    let optimum = in_shell(&lab, &command, "value =");
    assert_eq!(optimum, f64::from(knapsack_optimum()));
    lab.run("run c.toml").exits(0);
    assert_eq!(figures(&lab), [format!("optimal {optimum} {optimum}")]);
    lab.run("log c.db 1 --files kept").exits(0);
    assert_eq!(lab.read("kept/result.out"), lab.read("result.out"));
}

#[test]
#[ignore = "needs CaDiCaL"]
fn cadical_answers_by_its_exit_status() {
    let lab = example("cadical");
    lab.run("run c.toml").exits(0);
    assert_eq!(figures(&lab), ["optimal", "infeasible"]);
    for instance in ["3-in-3", "4-in-3"] {
        let command = format!("cadical --seed=1 {instance}.cnf");
        let propagations = in_shell(&lab, &command, "propagations:");
        let stored = format!(
            "results WHERE instance = '{instance}' AND metrics ->> 'propagations' = {propagations}"
        );
        assert_eq!(lab.count(&stored), 1);
    }
}

/// A market split problem with slack, which has solutions at once and no proof for hours. The
/// script prints each solution without flushing, and notes it in the file that its argument names.
const MARKET_SPLIT: &str = r#"
import json, random, sys
import highspy

random.seed(1)
model = highspy.Highs()
model.silent()
chosen = [model.addBinary() for _ in range(60)]
slacks = []
for _ in range(7):
    row = [random.randrange(100) for _ in chosen]
    over, under = model.addVariable(), model.addVariable()
    model.addConstr(sum(a * x for a, x in zip(row, chosen)) + under - over == sum(row) // 2)
    slacks += [over, under]

def report(event):
    found = event.data_out
    figures = {"objective": found.objective_function_value, "bound": found.mip_dual_bound}
    print(json.dumps(figures | {"metrics": {"gap": found.mip_gap}}))
    with open(sys.argv[1], "a") as notes:
        print(repr(found.objective_function_value), file=notes)

model.cbMipImprovingSolution.subscribe(report)
model.minimize(sum(slacks))
"#;

#[test]
#[ignore = "needs highspy, in a virtual environment on the PATH"]
fn a_highspy_script_in_a_virtual_environment_keeps_its_best_at_the_limit() {
    let command = "command = ['.venv/bin/python', 'split.py', '@']";
    let lab = external("limits.time = '8s'", command);
    lab.edit("c.toml", "@", lab.path("notes").to_str().unwrap());
    lab.write("split.py", MARKET_SPLIT);
    let link = "import os, sys; os.symlink(sys.prefix, '.venv')";
    finish(lab.command("python3").args(["-c", link])).exits(0);
    let mut run = lab.command(crate::lab::BINARY);
    finish(run.args(["run", "c.toml"]).env_remove("PYTHONUNBUFFERED")).exits(0);
    let last_noted: f64 = lab.read("notes").lines().last().unwrap().parse().unwrap();
    let stored = "SELECT objective * 1.0 FROM results WHERE reason = 'time limit'";
    assert_eq!(lab.try_column::<f64>(stored).unwrap(), [last_noted]);
}
