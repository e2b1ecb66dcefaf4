//! Users' SQL that gives the name of a newer column to something else.
//!
//! In WHERE, GROUP BY and HAVING, SQLite takes a name for a column before it takes it for an alias.
//! A statement that worked with format 1 can thus give other figures with format 2, and no error.

use std::collections::BTreeSet;
use std::sync::mpsc;

use rusqlite::hooks::{AuthAction, AuthContext};

use crate::query::authorise;
use crate::{Database, StoreError};

/// The columns that format 2 added to the public views.
const ADDED_COLUMNS: &[(&str, &[&str])] = &[
    (
        "attempts",
        &["warning", "program", "program_hash", "repeat"],
    ),
    (
        "results",
        &[
            "late",
            "cores",
            "clock",
            "sense",
            "warning",
            "repeat",
            "combination",
        ],
    ),
    ("tasks", &["repeat", "combination"]),
];

/// A warning for each added column that a statement reads, and whose name it also makes an alias.
pub(crate) fn warnings(sql: &str) -> Result<Vec<String>, StoreError> {
    let tokens = tokens(sql);
    let added = ADDED_COLUMNS.iter().flat_map(|(_, columns)| *columns);
    let mut suspects = BTreeSet::from_iter(added.copied());
    suspects.retain(|name| tokens.iter().any(|token| token.spells(name)));
    if suspects.is_empty() {
        return Ok(Vec::new());
    }
    let mut database = Database::empty()?;
    let read = added_columns_read(&mut database, sql)?;
    suspects.retain(|&name| read.contains(name) && has_alias(&database, sql, &tokens, name));
    Ok(suspects.into_iter().map(warning).collect())
}

fn warning(name: &str) -> String {
    format!(
        "The query makes an alias `{name}`, and also reads the view's own column `{name}`. \
         In WHERE, GROUP BY and HAVING the name means that column, so give the alias another."
    )
}

/// SQLite tells the authorizer of each column that a name is bound to.
fn added_columns_read(database: &mut Database, sql: &str) -> Result<BTreeSet<String>, StoreError> {
    let (sender, read) = mpsc::channel();
    let watch = move |context: AuthContext| {
        if let AuthAction::Read {
            table_name,
            column_name,
        } = context.action
            && is_added(table_name, column_name)
        {
            // Nobody listens to later statements.
            sender.send(column_name.to_owned()).ok();
        }
        authorise(context)
    };
    database.connection.authorizer(Some(watch))?;
    // A statement that cannot be prepared gets its error where it is run.
    database.connection.prepare(sql).ok();
    Ok(read.try_iter().collect())
}

fn is_added(view: &str, column: &str) -> bool {
    let mut views = ADDED_COLUMNS.iter();
    views.any(|(name, columns)| *name == view && columns.contains(&column))
}

/// A name is an alias if AS stands before it, or could.
fn has_alias(database: &Database, sql: &str, tokens: &[Token], name: &str) -> bool {
    let takes_as = |token: &Token| {
        let (before, after) = sql.split_at(token.start);
        let changed = format!("{before} AS {after}");
        database.connection.prepare(&changed).is_ok()
    };
    tokens.windows(2).any(|pair| {
        pair[1].spells(name) && (pair[0].text.eq_ignore_ascii_case("as") || takes_as(&pair[1]))
    })
}

/// A word, something in quotes, or a sign.
struct Token<'a> {
    start: usize,
    text: &'a str,
}

impl Token<'_> {
    fn spells(&self, name: &str) -> bool {
        let bare = self.text.trim_matches(['"', '\'', '`', '[', ']']);
        bare.eq_ignore_ascii_case(name)
    }
}

/// Without blanks and comments.
fn tokens(sql: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = sql[start..].chars().next() {
        let text = first_token(&sql[start..], first);
        if !first.is_whitespace() && !text.starts_with("--") && !text.starts_with("/*") {
            tokens.push(Token { start, text });
        }
        start += text.len();
    }
    tokens
}

fn first_token(sql: &str, first: char) -> &str {
    const ENCLOSING: [(&str, &str); 6] = [
        ("--", "\n"),
        ("/*", "*/"),
        ("'", "'"),
        ("\"", "\""),
        ("`", "`"),
        ("[", "]"),
    ];
    for (opening, closing) in ENCLOSING {
        if let Some(rest) = sql.strip_prefix(opening) {
            let after = rest.split_once(closing).map_or("", |(_, after)| after);
            return &sql[..sql.len() - after.len()];
        }
    }
    let after_word = sql.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    &sql[..(sql.len() - after_word.len()).max(first.len_utf8())]
}

#[cfg(test)]
mod tests {
    use rusqlite::Connection;

    use super::*;
    use crate::schema::MIGRATIONS;

    #[test]
    fn only_an_alias_beside_a_read_column_is_warned_of() {
        for (sql, expected) in [
            ("SELECT params AS repeat FROM results GROUP BY repeat", 1),
            ("SELECT max(seed) \"Repeat\" FROM tasks WHERE repeat > 1", 1),
            (
                "SELECT 1 AS /* x */ [late], 2 cores FROM results WHERE late AND cores",
                2,
            ),
            (
                "WITH a AS (SELECT 1 AS clock FROM results GROUP BY clock) SELECT * FROM a",
                1,
            ),
            (
                "SELECT params AS repeat FROM results GROUP BY 1 ORDER BY repeat",
                0,
            ),
            ("SELECT repeat, count(*) FROM results GROUP BY repeat", 0),
            ("SELECT 'x AS repeat', repeat FROM results -- AS repeat", 0),
            ("SELECT seed AS late FROM tasks GROUP BY late", 0),
        ] {
            assert_eq!(warnings(sql).unwrap().len(), expected, "{sql}");
        }
    }

    #[test]
    fn the_list_has_the_columns_that_format_2_added() {
        let columns = |migrations: &[&str]| -> BTreeSet<(String, String)> {
            let connection = Connection::open_in_memory().unwrap();
            connection.execute_batch(&migrations.concat()).unwrap();
            let sql = "SELECT v.name, c.name FROM sqlite_schema v, pragma_table_info(v.name) c
                       WHERE v.type = 'view' AND v.name NOT IN ('current_entry', 'versioned_entry')";
            let mut statement = connection.prepare(sql).unwrap();
            let rows = statement.query_map([], |row| row.try_into()).unwrap();
            rows.map(Result::unwrap).collect()
        };
        let old = columns(&MIGRATIONS[..1]);
        for pair in columns(&MIGRATIONS[..2]) {
            assert_eq!(is_added(&pair.0, &pair.1), !old.contains(&pair), "{pair:?}");
        }
    }
}
