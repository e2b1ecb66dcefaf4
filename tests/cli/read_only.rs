//! A database in a folder that its reader may not write, such as a colleague's or an archive.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use rusqlite::{Connection, OpenFlags};
use rustix::thread::{
    CapabilitySet, capabilities, remove_capability_from_bounding_set, set_capabilities,
};

use crate::lab::{BINARY, Lab, ROOT, finish};

const TASKS: i64 = 45;

fn study() -> Lab {
    let lab = Lab::new();
    let rest = "params.cycle_time = { from = 11, to = 55 }";
    lab.campaign("jackson.toml", "robust-salbp1", rest);
    lab
}

/// Runs `read` while nothing in the lab can be written.
pub(crate) fn without_writing(lab: &Lab, read: impl FnOnce() + Send) {
    let folder = lab.path("");
    for file in fs::read_dir(&folder).unwrap() {
        set_mode(&file.unwrap().path(), 0o444);
    }
    set_mode(&folder, 0o555);
    let ended = std::thread::scope(|scope| {
        let reader = scope.spawn(|| {
            obey_permissions();
            assert!(fs::write(lab.path("probe"), "").is_err());
            read();
        });
        reader.join()
    });
    set_mode(&folder, 0o700);
    ended.unwrap();
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

/// Makes file permissions bind this thread and its child processes, even if it runs as root.
fn obey_permissions() {
    let mut sets = capabilities(None).unwrap();
    for privilege in [CapabilitySet::DAC_OVERRIDE, CapabilitySet::DAC_READ_SEARCH] {
        if sets.effective.contains(privilege) {
            remove_capability_from_bounding_set(privilege).unwrap();
        }
        sets.effective.remove(privilege);
        sets.permitted.remove(privilege);
        sets.inheritable.remove(privilege);
    }
    set_capabilities(None, sets).unwrap();
}

#[track_caller]
fn assert_linelab_reads_all_results(lab: &Lab, file: &str) {
    let sql = "SELECT count(*) AS n FROM results";
    let output = lab.run_with(&["query", file, sql, "--format", "json"]);
    assert_eq!(output.exits(0).json()[0]["n"], TASKS);
}

#[test]
fn a_finished_database_is_one_file_that_any_client_opens() {
    let lab = study();
    lab.run("run c.toml").exits(0);
    assert!(!lab.path("c.db-wal").exists() && !lab.path("c.db-shm").exists());
    without_writing(&lab, || {
        assert_linelab_reads_all_results(&lab, "c.db");
        // Each recipe in docs/database.md comes down to this flag.
        let client =
            Connection::open_with_flags(lab.path("c.db"), OpenFlags::SQLITE_OPEN_READ_ONLY);
        let sql = "SELECT count(*) FROM results";
        assert_eq!(
            client.unwrap().query_row(sql, [], |row| row.get(0)),
            Ok(TASKS)
        );
    });
}

/// What a killed coordinator leaves: all results are in `c.db-wal`.
fn killed_run() -> Lab {
    let lab = study();
    let _server = lab.serve("");
    let _worker = lab.start("worker --join c.join");
    lab.run("submit c.toml --join c.join --wait").exits(0);
    lab
}

#[test]
fn results_in_the_write_ahead_log_are_read() {
    let lab = killed_run();
    assert!(lab.path("c.db-wal").metadata().unwrap().len() > 0);
    without_writing(&lab, || assert_linelab_reads_all_results(&lab, "c.db"));

    fs::remove_file(lab.path("c.db-shm")).unwrap();
    std::os::unix::fs::symlink("c.db", lab.path("link.db")).unwrap();
    without_writing(&lab, || {
        assert_linelab_reads_all_results(&lab, "c.db");
        assert_linelab_reads_all_results(&lab, "link.db");
    });
}

#[test]
fn a_log_that_cannot_be_read_is_refused() {
    let lab = killed_run();
    fs::remove_file(lab.path("c.db-shm")).unwrap();
    without_writing(&lab, || {
        set_mode(&lab.path("c.db-wal"), 0o000);
        lab.run("status c.db").exits(2).says("with its journal");
    });
}

#[test]
fn half_a_transaction_in_a_rollback_journal_is_not_read() {
    let source = study();
    source.run("run c.toml").exits(0);
    let writer = Connection::open(source.path("c.db")).unwrap();
    writer.execute_batch("BEGIN; DELETE FROM entry").unwrap();
    writer.cache_flush().unwrap();
    // The copy is what a crash at this moment would leave.
    let lab = Lab::new();
    for file in ["c.db", "c.db-journal"] {
        fs::copy(source.path(file), lab.path(file)).unwrap();
    }
    without_writing(&lab, || assert_linelab_reads_all_results(&lab, "c.db"));
}

#[test]
fn a_database_of_format_1_is_read_where_it_cannot_be_migrated() {
    let lab = Lab::new();
    fs::copy(format!("{ROOT}/tests/compatibility/1.db"), lab.path("c.db")).unwrap();
    let tables = fs::read_to_string(format!("{ROOT}/tests/compatibility/1.md")).unwrap();
    without_writing(&lab, || {
        assert_eq!(
            lab.run("table c.db --format markdown").exits(0).stdout,
            tables
        );
        lab.run("status c.db").exits(0);
        lab.run("recheck c.db").exits(0);
        lab.run("compare c.db c.db").exits(0);
        lab.run_with(&["query", "c.db", "SELECT late FROM results"])
            .exits(0);
    });
}

/// The first fenced block of the database's page that has this tag.
fn recipe(tag: &str) -> String {
    let page = fs::read_to_string(format!("{ROOT}/docs/database.md")).unwrap();
    let (_, rest) = page.split_once(&format!("```{tag}\n")).unwrap();
    rest.split_once("```").unwrap().0.into()
}

#[test]
#[ignore = "needs sqlite3 and pandas"]
fn the_manuals_recipes_read_a_finished_database() {
    let lab = study();
    lab.run("run c.toml --db study.db").exits(0);
    let shell = recipe("sh").replace("linelab ", "\"$0\" ");
    let python = recipe("python") + "print(results['theta'].count(), 'rows')";
    without_writing(&lab, || {
        finish(lab.command("sh").args(["-ec", &shell, BINARY]))
            .exits(0)
            .says("instance,theta,objective")
            .says(&format!("exact|{TASKS}|"));
        finish(lab.command("python3").args(["-c", &python]))
            .exits(0)
            .says(&format!("{TASKS} rows"));
    });
}
