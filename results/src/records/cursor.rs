//! Reading records one after the other.

use rusqlite::{CachedStatement, Rows, params_from_iter};

use super::reader::{self, Reader};
use super::record::Record;
use super::selection::{Selection, SqlCondition, Wanted};
use crate::{Database, StoreError};

/// In each of these orders, the records of one task follow each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// As they are stored, so the first comes at once.
    Task,
    /// SQLite sorts them all first, in a temporary file.
    Case,
    /// Within a case, the repeats of a task stay together too.
    CaseAndSettings,
}

impl Order {
    fn columns(self) -> &'static str {
        match self {
            Self::Task => "e.task",
            Self::Case => "e.case_key, e.task",
            Self::CaseAndSettings => "e.case_key, e.seed, e.params, e.task",
        }
    }
}

/// A query for records. It does no work until its cursor is asked for one.
pub(crate) struct Scan<'a> {
    statement: CachedStatement<'a>,
    condition: SqlCondition,
    reader: Reader<'a>,
}

impl Database {
    /// Its records have neither derived fields nor links between repeats.
    pub(crate) fn scan<'a>(
        &'a self,
        selection: &Selection<'a>,
        wanted: Wanted,
        order: Order,
    ) -> Result<Scan<'a>, StoreError> {
        self.scan_up_to(selection, wanted, order, None)
    }

    /// With a limit, SQLite keeps only so many records while it sorts, which is much faster.
    pub(super) fn scan_up_to<'a>(
        &'a self,
        selection: &Selection<'a>,
        wanted: Wanted,
        order: Order,
        limit: Option<usize>,
    ) -> Result<Scan<'a>, StoreError> {
        let condition = selection.condition();
        let mut sql = format!(
            "SELECT {} FROM current_entry e LEFT JOIN attempt a ON a.id = e.result_id
             WHERE {} ORDER BY {}",
            reader::columns(&wanted),
            condition.sql,
            order.columns()
        );
        if let Some(limit) = limit {
            sql += &format!(" LIMIT {limit}");
        }
        Ok(Scan {
            statement: self.connection.prepare_cached(&sql)?,
            condition,
            reader: Reader::new(self, selection.campaigns, &wanted),
        })
    }

    /// Whether any task is selected.
    pub(crate) fn has_any(&self, selection: &Selection) -> Result<bool, StoreError> {
        self.exists_in("current_entry e WHERE", selection)
    }

    /// Whether any selected task runs several times.
    pub(crate) fn has_repeats(&self, selection: &Selection) -> Result<bool, StoreError> {
        let source = "task t INDEXED BY repeated_task
                      CROSS JOIN current_entry e ON e.task = t.id WHERE t.repeat > 1 AND";
        self.exists_in(source, selection)
    }

    fn exists_in(&self, source: &str, selection: &Selection) -> Result<bool, StoreError> {
        let SqlCondition { sql, values } = selection.condition();
        let sql = format!("SELECT 1 FROM {source} {sql}");
        Ok(self
            .connection
            .prepare(&sql)?
            .exists(params_from_iter(values))?)
    }
}

impl<'a> Scan<'a> {
    pub(crate) fn cursor(&mut self) -> Result<Cursor<'_, 'a>, StoreError> {
        let values = params_from_iter(&self.condition.values);
        Ok(Cursor {
            rows: self.statement.query(values)?,
            reader: &mut self.reader,
            ahead: None,
        })
    }

    pub(super) fn collect(mut self) -> Result<Vec<Record>, StoreError> {
        let mut cursor = self.cursor()?;
        let mut records = Vec::new();
        while let Some(record) = cursor.next()? {
            records.push(record);
        }
        Ok(records)
    }
}

/// The records of a [`Scan`] that are still to come.
pub(crate) struct Cursor<'scan, 'a> {
    rows: Rows<'scan>,
    reader: &'scan mut Reader<'a>,
    ahead: Option<Record>,
}

impl Cursor<'_, '_> {
    pub(crate) fn peek(&mut self) -> Result<Option<&Record>, StoreError> {
        if self.ahead.is_none()
            && let Some(row) = self.rows.next()?
        {
            self.ahead = Some(self.reader.record(row)?);
        }
        Ok(self.ahead.as_ref())
    }

    pub(crate) fn next(&mut self) -> Result<Option<Record>, StoreError> {
        self.next_if(|_| true)
    }

    /// The next record, if there is one and it passes the test.
    pub(crate) fn next_if(
        &mut self,
        test: impl FnOnce(&Record) -> bool,
    ) -> Result<Option<Record>, StoreError> {
        if self.peek()?.is_some_and(test) {
            Ok(self.ahead.take())
        } else {
            Ok(None)
        }
    }
}
