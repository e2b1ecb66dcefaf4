//! Users' own SQL, which can only read.

use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, Row, Statement};
use serde_json::Value as Json;

use crate::grid::{Grid, Heading, exact_row};
use crate::{Database, Listing, StoreError, TableError, aliases};

/// The pragmas that only describe the database, whatever their argument.
const DESCRIBING_PRAGMAS: &[&str] = &[
    "table_info",
    "table_xinfo",
    "table_list",
    "integrity_check",
    "quick_check",
];

/// Why a user's SQL did not run.
#[derive(Debug, thiserror::Error)]
pub enum QueryError {
    /// It could write, returns no column, or holds several statements.
    #[error("only one statement that reads is allowed")]
    NotAQuery,
    /// It has a parameter for which there is no value.
    #[error("the query has a parameter other than `:campaign`")]
    Parameter,
    /// SQLite refused it.
    #[error("SQL error: {0}")]
    Sql(#[source] rusqlite::Error),
}

impl From<rusqlite::Error> for QueryError {
    fn from(error: rusqlite::Error) -> Self {
        if error.sqlite_error_code() == Some(ErrorCode::AuthorizationForStatementDenied) {
            return Self::NotAQuery;
        }
        match error {
            rusqlite::Error::MultipleStatement => Self::NotAQuery,
            // This variant's message would repeat the whole statement.
            rusqlite::Error::SqlInputError { error, msg, .. } => {
                Self::Sql(rusqlite::Error::SqliteFailure(error, Some(msg)))
            }
            _ => Self::Sql(error),
        }
    }
}

/// The answer to a query.
pub struct Rows {
    /// The columns' names, which may repeat.
    pub columns: Vec<String>,
    /// Each has a value for each column. A blob is given as hexadecimal text, and an infinite
    /// number as the text `inf` or `-inf`.
    pub rows: Vec<Vec<Json>>,
}

/// SQLite counts ATTACH and many pragmas as read-only, though they can create or change files.
pub(crate) fn authorise(context: AuthContext) -> Authorization {
    let allowed = match context.action {
        AuthAction::Pragma {
            pragma_name: "user_version",
            pragma_value,
        } => pragma_value.is_none(),
        AuthAction::Pragma { pragma_name, .. } => DESCRIBING_PRAGMAS.contains(&pragma_name),
        AuthAction::Attach { .. } => false,
        _ => true,
    };
    if allowed {
        Authorization::Allow
    } else {
        Authorization::Deny
    }
}

impl Database {
    /// Makes a connection fit for users' SQL.
    pub(crate) fn guarded(mut connection: Connection) -> Result<Self, StoreError> {
        connection.authorizer(Some(authorise))?;
        Ok(Self { connection })
    }

    /// Runs one reading statement, with `:campaign` bound to the campaign's name.
    pub fn query(&self, sql: &str, campaign: Option<&str>) -> Result<Rows, QueryError> {
        let mut statement = self.prepare_query(sql, campaign)?;
        let columns: Vec<_> = statement.column_names().map(String::from).collect();
        let mut found = statement.raw_query();
        let mut rows = Vec::new();
        while let Some(row) = found.next()? {
            rows.push(values(row, columns.len())?);
        }
        Ok(Rows { columns, rows })
    }

    /// Like [`Database::query`] without a campaign, for an answer of any length.
    pub fn list(&self, sql: &str) -> Result<Listing, TableError> {
        let mut statement = self.prepare_query(sql, None)?;
        let columns = statement.column_count();
        let mut listing = Listing::new(statement.column_names().map(String::from).collect());
        listing.caveats = aliases::warnings(sql)?;
        let mut found = statement.raw_query();
        while let Some(row) = found.next().map_err(QueryError::from)? {
            listing.push(&values(row, columns)?)?;
        }
        Ok(listing)
    }

    /// Checks a user's statement and binds `:campaign`, but does not run it.
    pub(crate) fn prepare_query(
        &self,
        sql: &str,
        campaign: Option<&str>,
    ) -> Result<Statement<'_>, QueryError> {
        let mut statement = self.connection.prepare(sql)?;
        if !statement.readonly() || statement.column_count() == 0 {
            return Err(QueryError::NotAQuery);
        }
        let mut unbound = statement.parameter_count();
        if let (Some(index), Some(campaign)) = (statement.parameter_index(":campaign")?, campaign) {
            statement.raw_bind_parameter(index, campaign)?;
            unbound -= 1;
        }
        if unbound > 0 {
            return Err(QueryError::Parameter);
        }
        Ok(statement)
    }
}

fn values(row: &Row, columns: usize) -> Result<Vec<Json>, QueryError> {
    let mut values = Vec::with_capacity(columns);
    for column in 0..columns {
        values.push(json(row.get_ref(column)?));
    }
    Ok(values)
}

/// A repeated name gets `:1`, `:2` and so on.
pub(crate) fn distinct_names(columns: &[String]) -> Vec<String> {
    let mut names = Vec::new();
    for (index, name) in columns.iter().enumerate() {
        let earlier = &columns[..index];
        match earlier.iter().filter(|other| *other == name).count() {
            0 => names.push(name.clone()),
            repeats => names.push(format!("{name}:{repeats}")),
        }
    }
    names
}

pub(crate) fn json(value: ValueRef) -> Json {
    match value {
        ValueRef::Null => Json::Null,
        ValueRef::Integer(integer) => integer.into(),
        // JSON has no infinity, and `null` would pass for a missing value.
        ValueRef::Real(real) if real.is_infinite() => real.to_string().into(),
        ValueRef::Real(real) => real.into(),
        ValueRef::Text(text) => String::from_utf8_lossy(text).into(),
        ValueRef::Blob(bytes) => {
            Json::String(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
        }
    }
}

impl Rows {
    /// An array with an object for each row. A repeated column name gets `:1`, `:2` and so on.
    pub fn to_json(&self) -> Json {
        let names = distinct_names(&self.columns);
        let mut objects = Vec::new();
        for row in &self.rows {
            let pairs = names.iter().cloned().zip(row.iter().cloned());
            objects.push(Json::Object(pairs.collect()));
        }
        Json::Array(objects)
    }

    /// A plain table, whose numbers have all their digits.
    pub fn to_grid(&self) -> Grid {
        Grid {
            headings: self
                .columns
                .iter()
                .map(|name| Heading::plain(name))
                .collect(),
            rows: self.rows.iter().map(|row| exact_row(row)).collect(),
            ..Grid::default()
        }
    }
}
