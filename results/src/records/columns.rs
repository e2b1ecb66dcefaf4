//! Taking the columns of a row from left to right, which is much faster than by name.

use std::rc::Rc;

use rusqlite::Row;
use rusqlite::types::FromSql;

use super::texts::Texts;

/// The columns of a row that have not been taken.
pub(super) struct Columns<'a> {
    row: &'a Row<'a>,
    next: usize,
}

impl<'a> Columns<'a> {
    pub(super) fn of(row: &'a Row<'a>) -> Self {
        Self { row, next: 0 }
    }

    pub(super) fn value<T: FromSql>(&mut self) -> rusqlite::Result<T> {
        let value = self.row.get(self.next);
        self.next += 1;
        value
    }

    /// A column that is not selected is like `NULL`.
    pub(super) fn value_if<T: FromSql>(
        &mut self,
        is_selected: bool,
    ) -> rusqlite::Result<Option<T>> {
        if is_selected { self.value() } else { Ok(None) }
    }

    pub(super) fn borrowed_text(&mut self) -> rusqlite::Result<Option<&'a str>> {
        let value = self.row.get_ref(self.next)?;
        self.next += 1;
        Ok(value.as_str_or_null()?)
    }

    pub(super) fn text_if(&mut self, is_selected: bool) -> rusqlite::Result<Option<&'a str>> {
        if is_selected {
            self.borrowed_text()
        } else {
            Ok(None)
        }
    }

    pub(super) fn text(&mut self, texts: &mut Texts) -> rusqlite::Result<Rc<str>> {
        Ok(texts.share(self.borrowed_text()?.unwrap_or_default()))
    }

    pub(super) fn optional_text(&mut self, texts: &mut Texts) -> rusqlite::Result<Option<Rc<str>>> {
        Ok(self.borrowed_text()?.map(|text| texts.share(text)))
    }
}
