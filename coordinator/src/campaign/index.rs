//! An index: a table with a row for each case.

use std::path::Path;

use linelab_core::input::{Row, Sheet};
use linelab_core::{InputError, Kind, Params, Value};
use linelab_results::{Member, Reference};

use super::sets::Reader;

pub(super) struct Index {
    pub sheet: Sheet,
    keys: Vec<String>,
    file_column: usize,
}

impl Index {
    pub(super) fn read(path: &Path) -> Result<Self, InputError> {
        let sheet = Sheet::read(path, "a `file` column", |keys| keys.iter().any(|key| key == "file"))?;
        if sheet.rows.is_empty() {
            return Err(sheet.error(&sheet.header, "the index has no rows"));
        }
        let keys = sheet.keys();
        Ok(Self { file_column: keys.iter().position(|key| key == "file").unwrap_or(0), keys, sheet })
    }

    pub(super) fn file<'a>(&self, row: &'a Row) -> Result<&'a str, InputError> {
        let file = row.cells[self.file_column].as_str();
        if file.is_empty() { Err(self.sheet.error(row, "the row has no `file`")) } else { Ok(file) }
    }

    /// Applies a row. Which columns are parameters depends on the problem.
    pub(super) fn apply(
        &self,
        row: &Row,
        reader: &Reader,
        member: &mut Member,
        params: &mut Params,
    ) -> Result<(), InputError> {
        for (column, (key, cell)) in
            self.keys.iter().zip(&row.cells).enumerate().filter(|(_, (_, cell))| !cell.is_empty())
        {
            let number = || self.sheet.number(row, column);
            match (key.as_str(), reader.problem.parameter(key)) {
                ("" | "file", _) => {}
                ("name", _) => member.name = cell.clone(),
                ("reference", _) if cell.eq_ignore_ascii_case("infeasible") => {
                    member.reference = Some(Reference::Infeasible)
                }
                ("reference", _) => member.reference = Some(Reference::Optimum(number()?)),
                ("best_known", _) => member.best_known = Some(number()?),
                (_, Ok(parameter)) => {
                    let value = match parameter.kind {
                        Kind::Choice(_) | Kind::Flag => Value::guess(&cell.to_lowercase()),
                        _ => Value::Number(number()?),
                    };
                    parameter.accept(&value).map_err(|error| self.sheet.error(row, error))?;
                    params.set(key, value);
                }
                (_, Err(_)) => {
                    // `007` is a code, not seven.
                    let is_code = cell.starts_with('0') && cell.as_bytes().get(1).is_some_and(u8::is_ascii_digit);
                    let value =
                        number().ok().filter(|_| !is_code).map_or_else(|| Value::Text(cell.clone()), Value::Number);
                    if reader.own_parameters.contains(key) { &mut params.0 } else { &mut member.labels }
                        .insert(key.clone(), value);
                }
            }
        }
        Ok(())
    }
}
