//! Campaigns whose solver is a shell script.

use crate::lab::{BINARY, Lab, Output, Process};

/// In a script, `answer N` prints the objective N, and `$OUT` is the lab's folder.
///
/// `crowd SECONDS` stays that long, and answers with the most slots that it saw such tasks hold.
const PRELUDE: &str = r#"
SEED=$1 CORES=$2
answer() { echo "{\"objective\": $1}"; }
crowd() {
    mkdir -p "$OUT/running"
    for slot in $(seq $CORES); do touch "$OUT/running/$$-$slot"; done
    sleep $1
    answer $(ls "$OUT/running" | wc -l)
    rm "$OUT/running/$$"-*
}
"#;

/// A lab whose `c.toml` has one experiment `e` of the solver `mine`, with these further lines.
pub(crate) fn scripted(script: &str, lines: &str) -> Lab {
    let lab = Lab::new();
    let out = lab.path("");
    lab.write("a.txt", "1\n");
    lab.write(
        "s.sh",
        format!("OUT='{}'{PRELUDE}{script}\n", out.display()),
    );
    let solver = "[solvers.mine]\ncommand = ['sh', 's.sh', '{seed}', '{cores}']";
    lab.campaign("a.txt", "external", &format!("{lines}\n{solver}"));
    lab
}

/// The lines that start a further experiment of the same solver.
pub(crate) fn experiment(name: &str) -> String {
    format!("\n[[experiment]]\nname = '{name}'\nproblem = 'external'\nsets = ['s']\n")
}

/// Runs a line of the shell that ends in `; linelab` and its arguments.
pub(crate) fn run_in_shell(lab: &Lab, line: &str) -> Output {
    start_in_shell(lab, line).wait()
}

/// Like [`run_in_shell`], in the background.
pub(crate) fn start_in_shell(lab: &Lab, line: &str) -> Process {
    let line = line.replace("; linelab", "; exec \"$0\"");
    lab.start_command(lab.command("sh").args(["-c", &line, BINARY]))
}
