//! An index: a table with a row for each case.

use std::path::Path;
use std::sync::Arc;

use linelab_core::input::{Row, Sheet};
use linelab_core::{InputError, Kind, Parameter, Value};
use linelab_registry::AnyProblem;
use linelab_results::Reference;

use super::namesakes::is_meant_for;
use super::plan::Item;
use super::reader::Reader;

const FILE: &str = "file";
const NAME: &str = "name";
const REFERENCE: &str = "reference";
const BEST_KNOWN: &str = "best_known";

/// A name this short is one letter away from too many real words to warn of a misspelling.
const SHORT_NAME_BYTES: usize = 4;

/// What a column holds. That depends on the experiment that reads the index.
#[derive(Clone, Copy)]
enum Role {
    /// A column without a title, or that of the file, which is read before the rest of its row.
    Skipped,
    Name,
    Reference,
    BestKnown,
    /// A parameter of the problem or of one of its methods.
    Parameter(&'static Parameter),
    /// A parameter that only a user's solver reads.
    SolverParameter,
    Label,
}

impl Role {
    fn of(key: &str, reader: &Reader) -> Self {
        match key {
            "" | FILE => Self::Skipped,
            NAME => Self::Name,
            REFERENCE => Self::Reference,
            BEST_KNOWN => Self::BestKnown,
            _ => match reader.problem.parameter(key) {
                Ok(_) if reader.is_namesake(key) => Self::SolverParameter,
                Ok(parameter) => Self::Parameter(parameter),
                Err(_) if reader.is_solver_parameter(key) => Self::SolverParameter,
                Err(_) => Self::Label,
            },
        }
    }
}

pub(super) struct Index {
    pub sheet: Sheet,
    /// The name of each column, in linelab's own spelling if it has one.
    keys: Vec<String>,
    roles: Vec<Role>,
    file_column: usize,
}

/// One of the rows of an index.
#[derive(Clone)]
pub(super) struct IndexRow {
    pub index: Arc<Index>,
    pub position: usize,
}

impl IndexRow {
    pub(super) fn error(&self, cause: String) -> InputError {
        let sheet = &self.index.sheet;
        sheet.error(&sheet.rows[self.position], cause)
    }
}

impl Index {
    pub(super) fn read(path: &Path, reader: &Reader) -> Result<Self, InputError> {
        let sheet = Sheet::read(path, "a `file` column", |keys| {
            keys.iter().any(|key| spells(key, FILE))
        })?;
        if sheet.rows.is_empty() {
            return Err(sheet.error(&sheet.header, "the index has no rows"));
        }
        let keys = respelt_keys(path, &sheet, reader.problem)?;
        let mut roles: Vec<Role> = keys.iter().map(|key| Role::of(key, reader)).collect();
        for (column, role) in roles.iter_mut().enumerate() {
            if let Role::Parameter(parameter) = *role
                && reader.problem.has_added_parameter(parameter.name)
                && !is_meant_for(parameter, &sheet, column)
            {
                let Parameter { name, kind, .. } = parameter;
                log::warn!(
                    "{}: the column `{name}` is only a label, because the parameter of that name \
                     is {kind}",
                    path.display()
                );
                *role = Role::Label;
            }
        }
        Ok(Self {
            file_column: keys.iter().position(|key| key == FILE).unwrap_or(0),
            roles,
            keys,
            sheet,
        })
    }

    /// The path of a row's instance, as it is written.
    pub(super) fn file<'a>(&self, row: &'a Row) -> Result<&'a str, InputError> {
        let file = row.cells[self.file_column].as_str();
        if file.is_empty() {
            Err(self.sheet.error(row, "the row has no `file`"))
        } else {
            Ok(file)
        }
    }

    /// Sets in the item of a row's file what the row's other cells say.
    pub(super) fn apply(&self, row: &Row, item: &mut Item) -> Result<(), InputError> {
        for (column, cell) in row.cells.iter().enumerate() {
            if cell.is_empty() {
                continue;
            }
            let key = &self.keys[column];
            match self.roles[column] {
                Role::Skipped => {}
                Role::Name => item.member.name = cell.clone(),
                Role::Reference => item.member.reference = Some(self.reference(row, column)?),
                Role::BestKnown => item.member.best_known = Some(self.sheet.number(row, column)?),
                Role::Parameter(parameter) => {
                    let value = self.parameter_value(row, column, parameter)?;
                    item.params.set(key, value);
                }
                Role::SolverParameter => item.params.set(key, self.untyped_value(row, column)),
                Role::Label => {
                    let value = self.untyped_value(row, column);
                    item.member.labels.insert(key.clone(), value);
                }
            }
        }
        Ok(())
    }

    fn reference(&self, row: &Row, column: usize) -> Result<Reference, InputError> {
        if row.cells[column].eq_ignore_ascii_case("infeasible") {
            Ok(Reference::Infeasible)
        } else {
            Ok(Reference::Optimum(self.sheet.number(row, column)?))
        }
    }

    fn parameter_value(
        &self,
        row: &Row,
        column: usize,
        parameter: &Parameter,
    ) -> Result<Value, InputError> {
        let value = match parameter.kind {
            Kind::Choice(_) | Kind::Flag => Value::guess(&row.cells[column].to_lowercase()),
            _ => Value::Number(self.sheet.number(row, column)?),
        };
        parameter
            .accept(&value)
            .map_err(|error| self.sheet.error(row, error))?;
        Ok(value)
    }

    /// A number if the cell reads as one, and otherwise its text.
    fn untyped_value(&self, row: &Row, column: usize) -> Value {
        let cell = &row.cells[column];
        // `007` is a code, not seven.
        let is_code = matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..]);
        match self.sheet.number(row, column) {
            Ok(number) if !is_code => Value::Number(number),
            _ => Value::Text(cell.clone()),
        }
    }
}

/// The sheet's keys, in which another spelling of a name that means something is that name.
fn respelt_keys(
    path: &Path,
    sheet: &Sheet,
    problem: &dyn AnyProblem,
) -> Result<Vec<String>, InputError> {
    let mut names = vec![FILE, NAME, REFERENCE, BEST_KNOWN];
    for parameter in problem.all_parameters() {
        names.push(parameter.name);
    }
    let mut keys = sheet.keys();
    for name in names {
        if keys.iter().any(|key| key == name) {
            continue;
        }
        let columns: Vec<_> = (0..keys.len())
            .filter(|&column| spells(&keys[column], name))
            .collect();
        match columns[..] {
            [] => warn_of_misspellings(path, &keys, name, problem),
            // Such a column may be a label from before the problem had the parameter.
            [column, ..] if problem.has_added_parameter(name) => {
                warn_of_label(path, &keys[column], name);
            }
            [column] => keys[column] = name.into(),
            _ => {
                let cause = format!("several columns may be `{name}`; give one that name");
                return Err(sheet.error(&sheet.header, cause));
            }
        }
    }
    Ok(keys)
}

/// Whether a key is `name` but for accents, spacing, a unit in brackets or the language.
fn spells(key: &str, name: &str) -> bool {
    let synonyms: &[&str] = match name {
        FILE => &["fichier", "filename"],
        NAME => &["nom"],
        "cycle_time" => &["tempsdecycle", "tempscycle", "takttime"],
        _ => &[],
    };
    let bare = Sheet::bare(key);
    bare == Sheet::bare(name) || synonyms.contains(&bare.as_str())
}

fn warn_of_misspellings(path: &Path, keys: &[String], name: &str, problem: &dyn AnyProblem) {
    for key in keys {
        if is_misspelt(key, name) && problem.parameter(key).is_err() {
            warn_of_label(path, key, name);
        }
    }
}

fn warn_of_label(path: &Path, key: &str, name: &str) {
    let path = path.display();
    log::warn!("{path}: the column `{key}` is only a label; did you mean `{name}`?");
}

/// Whether one letter is added, dropped, changed or swapped with the next.
fn is_misspelt(key: &str, name: &str) -> bool {
    name.len() > SHORT_NAME_BYTES
        && key.len().abs_diff(name.len()) <= 1
        && strsim::osa_distance(key, name) == 1
}
