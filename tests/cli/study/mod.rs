//! Carrying a study from its first try to its paper.

mod choosing;
mod experiments;
mod forgetting;
mod merging;
mod names;
mod order;
mod renames;
mod repeats;
mod rerunning;
mod superseding;
mod unchanged;

use crate::lab::{Lab, ROOT};

/// A lab with the files of a folder of `tests/study`, and its `campaign` as `c.toml`.
fn lab_with_case(case: &str, campaign: &str) -> Lab {
    let lab = Lab::new();
    for file in std::fs::read_dir(format!("{ROOT}/tests/study/{case}")).unwrap() {
        let file = file.unwrap();
        let content = std::fs::read(file.path()).unwrap();
        lab.write(file.file_name().to_str().unwrap(), content);
    }
    lab.write("c.toml", lab.read(campaign));
    lab
}

/// The lines of a table in CSV, without its heading and its last column, which has the marks.
#[track_caller]
fn table_rows(lab: &Lab, flags: &str) -> Vec<String> {
    let table = lab
        .run(&format!("table c.db --format csv {flags}"))
        .exits(0);
    let has_marks = table.stdout.lines().next().unwrap().ends_with(",notes");
    let mut rows = Vec::new();
    for line in table.stdout.lines().skip(1) {
        let cells = line.rsplit_once(',').filter(|_| has_marks);
        rows.push(cells.map_or(line, |(cells, _)| cells).to_owned());
    }
    rows
}
