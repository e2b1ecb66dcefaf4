//! The schema stays within what SQLite 3.25 with JSON understands.
//!
//! A client parses the whole schema before its first query, so one newer word in one view would
//! lock an older client out of all. Before you add to a list here, find the release that brought
//! the word in SQLite's change log.

use std::collections::BTreeSet;

use crate::Database;

/// The keywords that the schema may use. Only these count, so a newer one cannot slip in.
const KEYWORDS: &str = "ALL AND AS BY CASE CAST CREATE CROSS DEFAULT DISTINCT ELSE END EXISTS FROM
    GROUP HAVING IN INDEX IS JOIN KEY LEFT LIKE NOT NULL ON OR ORDER OVER PARTITION PRIMARY ROWID
    SELECT TABLE THEN UNION UNIQUE VIEW WHEN WHERE WITH WITHOUT BLOB INTEGER NUMERIC REAL TEXT
    AFTER BEGIN DELETE INDEXED LIMIT OF TRIGGER UPDATE";

/// The functions that it may call. The newest is `lead`, which came with 3.25.
const FUNCTIONS: &str =
    "abs coalesce datetime hex instr json_each json_extract lead lower max min strftime";

/// Newer syntax that is made of signs, or of keywords that are allowed one by one.
const NEWER_SYNTAX: [&str; 3] = ["->", "DISTINCT FROM", "[#"];

/// The words of `sql` that are not known to be old enough. The schema writes its keywords in
/// capitals, and puts a bracket right after a function's name.
fn unknown_words(sql: &str) -> BTreeSet<&str> {
    let mut unknown = BTreeSet::new();
    unknown.extend(NEWER_SYNTAX.iter().filter(|syntax| sql.contains(**syntax)));
    for line in sql.lines() {
        let code = line.split("--").next().unwrap_or("");
        for piece in code.split_inclusive(|c: char| !c.is_ascii_alphanumeric() && c != '_') {
            let word = piece.trim_end_matches(|c: char| !c.is_ascii_alphanumeric());
            let is_keyword = word.chars().all(|c| c.is_ascii_uppercase());
            let allowed = match (is_keyword, piece.ends_with('(')) {
                (true, _) => KEYWORDS,
                (false, true) => FUNCTIONS,
                (false, false) => continue,
            };
            if !word.is_empty() && !allowed.split_whitespace().any(|known| known == word) {
                unknown.insert(word);
            }
        }
    }
    unknown
}

#[test]
fn the_schema_has_no_word_newer_than_sqlite_3_25() {
    let sql = "SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL";
    let database = Database::empty().unwrap();
    let statements: Vec<String> = database.collect(sql, [], |row| row.get(0)).unwrap();
    assert!(statements.len() > 10);
    for statement in statements {
        assert_eq!(unknown_words(&statement), BTreeSet::new(), "{statement}");
    }
}

#[test]
fn newer_words_are_noticed() {
    for (sql, word) in [
        ("SELECT params ->> 'theta' FROM task", "->"),
        ("SELECT iif(a, 1, 0) FROM t", "iif"),
        ("SELECT unixepoch()", "unixepoch"),
        ("SELECT a FROM t ORDER BY a NULLS", "NULLS"),
        ("CREATE TABLE t (a INTEGER) STRICT", "STRICT"),
        ("SELECT a IS DISTINCT FROM b", "DISTINCT FROM"),
    ] {
        assert_eq!(unknown_words(sql), BTreeSet::from([word]));
    }
}
