//! Merging databases.

mod campaigns;
mod results;
mod safety;
mod split;

use rusqlite::Connection;

use super::{lab_with_case, table_rows};
use crate::lab::Lab;

/// A lab whose `c.toml` has two seeds of a solver that runs `says.sh`, which linelab cannot see.
fn lab_with_solver() -> Lab {
    let lab = lab_with_case("merge-databases", "pc1.toml");
    lab.write("s.sh", format!(". {}", lab.path("says.sh").display()));
    solver_says(&lab, "\"objective\": 1");
    lab
}

fn solver_says(lab: &Lab, fields: &str) {
    lab.write("says.sh", format!("echo '{{{fields}}}'"));
}

fn copy(lab: &Lab, from: &str, to: &str) {
    std::fs::copy(lab.path(from), lab.path(to)).unwrap();
}

fn bytes(lab: &Lab, name: &str) -> Vec<u8> {
    std::fs::read(lab.path(name)).unwrap()
}

fn tamper(lab: &Lab, database: &str, sql: &str) {
    let connection = Connection::open(lab.path(database)).unwrap();
    connection.execute_batch(sql).unwrap();
}

/// Merges these databases into a new `c.db`.
fn merge_anew(lab: &Lab, inputs: &str) -> crate::lab::Output {
    let _ = std::fs::remove_file(lab.path("c.db"));
    lab.run(&format!("merge c.db {inputs}"))
}

#[test]
fn two_machines_give_one_table_and_one_report() {
    let lab = lab_with_case("merge-databases", "pc1.toml");
    lab.run("run pc1.toml --db c.db").exits(0);
    lab.run("run pc2.toml").exits(0);
    let merged = lab.run("merge c.db pc2.db").exits(0);
    merged.says("pc2.db: 2 attempts").says("pc2: 2 of 2 tasks");
    let asked = lab.run("table c.db --rows seed").exits(2);
    asked.says("Repeat --campaign");
    let rows = table_rows(&lab, "--rows seed --campaign pc1 --campaign pc2");
    assert_eq!(rows, ["1,1", "2,2", "3,3", "4,4"]);
    lab.run("report c.db").exits(0);
    assert!(lab.read("c.html").contains("<title>pc1, pc2</title>"));
    let log = lab.run("log c.db --campaign pc2 --where seed=4").exits(0);
    log.says("\"objective\": 4");
    lab.run("completions bash").says("merge").says("forget");

    lab.edit("c.toml", "[1,2]", "[1,2,3,4]");
    lab.run("run c.toml").exits(0).says("0 tasks to solve");
}

#[test]
fn large_files_and_workers_of_one_name_come_along() {
    let lab = lab_with_solver();
    for (seed, host) in [(1, "here"), (2, "there")] {
        lab.run(&format!("run c.toml --db {host}.db --where seed={seed}"));
        let mut hasher = linelab_external::FileHasher::new(host.len() as u64);
        hasher.add(host.as_bytes());
        let hash = u128::from_be_bytes(hasher.finish());
        let sql = format!(
            "UPDATE worker SET name = 'w', host = '{host}';
             INSERT INTO large_file VALUES (1, x'{hash:032x}'), (2, NULL);
             INSERT INTO large_file_part VALUES (1, 0, CAST('{host}' AS BLOB))"
        );
        tamper(&lab, &format!("{host}.db"), &sql);
    }
    merge_anew(&lab, "here.db there.db").exits(0);
    let sql = "SELECT concat_ws(' ', seed, worker, host) FROM attempts ORDER BY 1";
    assert_eq!(lab.texts(sql), ["1 w here", "2 w (2) there"]);
    let sql = "SELECT CAST(content AS TEXT) FROM large_file JOIN large_file_part ON file_id = id";
    assert_eq!(lab.texts(sql), ["here", "there"]);
    lab.run("merge c.db there.db").says("has all of it already");

    tamper(&lab, "there.db", "DELETE FROM large_file_part");
    let refused = lab.run("merge c.db there.db").exits(2);
    refused.says("does not have that hash");
}

#[test]
fn a_link_that_leads_nowhere_is_not_replaced() {
    let lab = lab_with_solver();
    lab.run("run c.toml").exits(0);
    std::os::unix::fs::symlink("unmounted/all.db", lab.path("link.db")).unwrap();
    lab.run("merge link.db c.db").exits(2);
    assert!(lab.path("link.db").is_symlink());
}
