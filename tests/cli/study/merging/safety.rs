//! A merge only reads its inputs, and is all or nothing.

use std::collections::BTreeMap;
use std::time::SystemTime;

use rustix::process::Signal;

use super::{bytes, copy, lab_with_solver, tamper};
use crate::lab::{BINARY, Lab, ROOT, finish, wait_until};
use crate::read_only::without_writing;

/// Each database of the lab and all that lies beside one, with its content and its last change.
fn snapshot(lab: &Lab) -> BTreeMap<String, (Vec<u8>, SystemTime)> {
    let mut files = BTreeMap::new();
    for file in std::fs::read_dir(lab.path("")).unwrap() {
        let file = file.unwrap();
        let name = file.file_name().into_string().unwrap();
        if name.contains(".db") {
            let changed = file.metadata().unwrap().modified().unwrap();
            files.insert(name.clone(), (bytes(lab, &name), changed));
        }
    }
    files
}

/// A lab with `a.db`, and with `c.db` in format 1.
fn lab_with_old_output() -> Lab {
    let lab = lab_with_solver();
    lab.run("run pc2.toml --db a.db").exits(0);
    let old = std::fs::read(format!("{ROOT}/tests/compatibility/1.db")).unwrap();
    lab.write("c.db", old);
    lab
}

#[test]
fn a_bad_input_changes_nothing() {
    let lab = lab_with_old_output();
    let whole = bytes(&lab, "a.db");
    lab.write("cut.db", &whole[..whole.len() / 2]);
    lab.write("text.db", "no database");
    lab.write("empty.db", "");
    for (name, sql) in [
        ("newer.db", "PRAGMA user_version = 99"),
        ("holed.db", "DELETE FROM attempt"),
        ("edited.db", "UPDATE blob SET content = x'00'"),
    ] {
        copy(&lab, "a.db", name);
        tamper(&lab, name, sql);
    }
    let before = snapshot(&lab);
    for input in ["cut", "text", "empty", "newer", "holed", "edited", "none"] {
        for output in ["c.db", "new.db"] {
            let refused = lab.run(&format!("merge {output} a.db {input}.db"));
            refused.exits(2).says(&format!("{input}.db: "));
        }
    }
    lab.run("merge text.db a.db").exits(2);
    assert!(snapshot(&lab) == before);
}

#[test]
fn a_full_disk_changes_nothing() {
    let lab = lab_with_old_output();
    let before = snapshot(&lab);
    // The first limit stops the copying, and the second what SQLite adds to the copy.
    for blocks in [8, bytes(&lab, "c.db").len() / 512] {
        let script = format!("ulimit -f {blocks}; exec {BINARY} merge c.db a.db");
        let ended = finish(lab.command("sh").args(["-c", &script]));
        ended.exits(1).says("a write failed");
        assert!(snapshot(&lab) == before);
    }
}

#[test]
fn a_merge_that_is_stopped_midway_changes_nothing() {
    const LOSSES: i64 = 100_000;
    let lab = lab_with_old_output();
    let lengthen = format!(
        "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {LOSSES})
         INSERT INTO attempt (task_id, worker_id, outcome, token)
         SELECT 1, 1, 'worker lost', i FROM n"
    );
    tamper(&lab, "a.db", &lengthen);
    let attempts = lab.count("attempts");
    let before = bytes(&lab, "c.db");
    let draft = lab.path("c.db.linelab-merge/draft.db");
    for (signal, code) in [(Signal::INT, Some(130)), (Signal::KILL, None)] {
        let merge = lab.start("merge c.db a.db");
        wait_until("the part", || draft.with_file_name("part.db").exists());
        merge.signal(signal);
        assert_eq!(merge.wait().code, code);
        assert!(bytes(&lab, "c.db") == before);
        assert_eq!(draft.exists(), signal == Signal::KILL);
    }
    lab.run("merge c.db a.db").exits(0);
    assert_eq!(lab.count("attempts"), attempts + LOSSES + 2);
    assert_eq!(Vec::from_iter(snapshot(&lab).keys()), ["a.db", "c.db"]);
}

#[test]
fn a_coordinators_database_is_refused_and_a_killed_ones_is_only_read() {
    let lab = lab_with_solver();
    lab.run("run pc2.toml --db a.db").exits(0);
    let server = lab.serve("");
    let worker = lab.start("worker --join c.join --allow-commands");
    lab.run("submit c.toml --join c.join --wait").exits(0);
    for command in ["merge c.db a.db", "merge a.db c.db", "forget c.db c"] {
        lab.run(command).exits(2).says("coordinator is using");
    }
    drop(worker);
    drop(server);

    let before = snapshot(&lab);
    assert!(before.contains_key("c.db-wal"));
    let elsewhere = Lab::new();
    let output = elsewhere.path("c.db");
    let arguments = ["merge", output.to_str().unwrap(), "c.db", "a.db"];
    lab.run_with(&arguments).exits(0);
    assert!(snapshot(&lab) == before);
    assert_eq!(elsewhere.count("results"), 4);

    lab.run("merge c.db a.db").exits(0);
    assert_eq!(Vec::from_iter(snapshot(&lab).keys()), ["a.db", "c.db"]);
    assert_eq!(lab.count("results"), 4);
    std::fs::remove_file(&output).unwrap();
    without_writing(&lab, || drop(lab.run_with(&arguments).exits(0)));
    assert_eq!(elsewhere.count("results"), 4);
}
