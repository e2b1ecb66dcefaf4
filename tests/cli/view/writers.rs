//! The page beside those who write its database.

use std::time::Duration;

use rusqlite::Connection;

use super::{view, waiting_for, write_scripts};
use crate::http::{Reply, Site};
use crate::lab::{Lab, wait_until};
use crate::studies::tamper;

const ENDLESS_TABLE: &str = "
    UPDATE version SET tables = json_array(json_object('name', 'endless', 'sql',
        'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)
         SELECT count(*) FROM n'))";
const ENDLESS_PART: &str = "part-declared?name=endless";

fn wait_for_words(site: &Site, words: &str) {
    wait_until(words, || site.whole_page("").contains(words));
}

/// Whether someone reads `c.db`, which is not in WAL mode.
fn is_being_read(lab: &Lab) -> bool {
    let connection = Connection::open(lab.path("c.db")).unwrap();
    connection.busy_timeout(Duration::ZERO).unwrap();
    connection.execute_batch("BEGIN EXCLUSIVE").is_err()
}

#[test]
fn the_page_of_a_run_follows_it_and_ends_with_it() {
    let lab = Lab::new();
    let first = waiting_for(&lab, "first", 4711);
    let last = waiting_for(&lab, "last", 1);
    write_scripts(&lab, &[("a", &first), ("b", &last)]);
    let run = lab.start("run c.toml --view --workers 2");
    let site = Site::of(&run);
    wait_for_words(&site, "Busy workers: 1");
    assert!(site.whole_page("").contains("0 of 2"));
    lab.write("first", "");
    wait_for_words(&site, ">4711<");
    assert!(site.page("").contains("1 of 2"));

    // A read that never ends does not keep the run from ending, with its database in one file.
    let declared = &lab.texts("SELECT tables FROM campaigns")[0];
    tamper(&lab, "c.db", ENDLESS_TABLE);
    let mut endless = site.follow(ENDLESS_PART);
    endless
        .set_read_timeout(Some(Duration::from_millis(500)))
        .unwrap();
    assert!(std::io::Read::read(&mut endless, &mut [0]).is_err());
    tamper(
        &lab,
        "c.db",
        &format!("UPDATE version SET tables = '{declared}'"),
    );
    lab.write("last", "");
    let output = run.wait().exits(0).says("ends with the run");
    assert!(!output.stderr.contains("WAL mode"), "{}", output.stderr);
    assert!(!lab.path("c.db-wal").exists());
}

#[test]
fn a_slow_part_ends_with_its_client_and_gives_way_to_a_run() {
    let lab = Lab::new();
    lab.campaign("jackson.toml", "salbp1", "params.cycle_time = [10]");
    lab.run("run c.toml").exits(0);
    tamper(&lab, "c.db", ENDLESS_TABLE);
    let (_server, site) = view(&lab);

    let leaving = site.follow(ENDLESS_PART);
    wait_until("the read", || is_being_read(&lab));
    assert!(site.page("task?task=1").contains("station 5"));
    drop(leaving);
    wait_until("the end of the read", || !is_being_read(&lab));

    let staying = site.follow(ENDLESS_PART);
    wait_until("the read", || is_being_read(&lab));
    lab.edit("c.toml", "[10]", "[10, 11]");
    lab.start("run c.toml").wait().exits(0);
    assert_eq!(Reply::read(staying).status, 503);
    wait_for_words(&site, "2 of 2");
}

#[test]
fn a_file_that_a_merge_has_replaced_is_followed() {
    let lab = Lab::new();
    lab.campaign("jackson.toml", "salbp1", "params.cycle_time = [10, 11]");
    lab.run("run c.toml --where cycle_time=10").exits(0);
    lab.run("run c.toml --where cycle_time=11 --db d.db")
        .exits(0);
    let (_server, site) = view(&lab);
    let pending = || site.whole_page("tasks").matches(">pending</td>").count();
    assert_eq!(pending(), 1);
    lab.run("merge c.db d.db").exits(0);
    wait_until("the merged results", || pending() == 0);
}
