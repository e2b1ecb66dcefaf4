//! The steps from a sheet to an instance.

use super::account;
use super::apart::Apart;
use super::columns::Table;
use super::relations::Precedence;
use super::search::Found;
use super::times::Times;
use crate::input::{ColumnRole, Grid, Parsed, ReadOptions, Source};
use crate::line::LineInstance;
use crate::line::parameters::CYCLE_TIME;
use crate::{InputError, Params, Value};

/// A task table whose columns have their roles, and whose rows are all operations.
pub(super) struct Reader<'a> {
    source: &'a Source,
    found: &'a Found<'a>,
    table: Table<'a>,
    times: Times,
    /// The column of the names, if a matrix in the table refers to it.
    matrix_names: Option<usize>,
    apart: Apart<'a>,
}

/// All the arcs, with the column of the names that they refer to.
pub(super) struct Arcs<'a> {
    names: usize,
    own: Vec<Precedence>,
    apart: Option<Precedence>,
    /// The sheet that gave `apart`, if a workbook did.
    apart_sheet: Option<&'a str>,
}

impl<'a> Reader<'a> {
    /// `precedence_file` is the file that `--precedence` names, unless that names a sheet.
    pub(super) fn new(
        source: &'a Source,
        found: &'a Found<'a>,
        options: &'a ReadOptions,
        precedence_file: Option<&'a Source>,
    ) -> Result<Self, InputError> {
        let mut table = Table::new(found.sheet()?, options)?;
        table.check_length()?;
        let apart = match (precedence_file, &options.precedence) {
            (Some(file), _) => Apart::in_file(file)?,
            (None, Some(name)) => {
                Apart::Sheets(vec![Grid::named(source, &name.to_string_lossy())?])
            }
            (None, None) => Apart::beside(source, found.grid)?,
        };
        let has_relations =
            !table.relations().is_empty() || table.is_chosen(ColumnRole::Predecessors);
        let matrix_names = if has_relations {
            None
        } else {
            table.find_matrix()
        };
        table.take_subtitles(&table.titled_times());
        table.choose_time()?;
        let is_kept_apart = !matches!(apart, Apart::Unmarked(_));
        table.complete_by_content(!has_relations && matrix_names.is_none() && !is_kept_apart)?;

        let time_column = table
            .column(ColumnRole::Time)
            .expect("the table is complete");
        if !table.titled_times().contains(&time_column) {
            table.take_subtitles(&[time_column]);
        }
        table.drop_notes();
        table.take_unit_column(time_column);
        if !found.is_titled() {
            table.warn_of_rows_above(&found.preamble);
        }
        let times = table.times(time_column)?;
        table.drop_totals(times)?;
        Ok(Self {
            source,
            found,
            table,
            times,
            matrix_names,
            apart,
        })
    }

    /// The table's own arcs, and those that the user points to. Other sheets are searched only if
    /// the table has no column for them.
    pub(super) fn arcs(&mut self) -> Result<Arcs<'a>, InputError> {
        let table = &mut self.table;
        let mut names = match self.matrix_names {
            Some(names) => names,
            None => table.name_column()?,
        };
        table.check_spills(names)?;
        table.join_repeated_rows();
        let mut own = table.listed_precedence(names)?;
        if self.matrix_names.is_some() {
            own.push(table.own_matrix(names)?);
        }
        let has_own = own.iter().any(|one| !one.links.is_empty());
        let is_chosen = table.is_chosen(ColumnRole::Predecessors);
        let mut referring = None;
        if table.options.precedence.is_some() || (own.is_empty() && !is_chosen) {
            referring = self.apart.read(table)?;
        } else if !has_own && !is_chosen {
            let warning = self.apart.warning_if_left_out(table);
            table.warnings.extend(warning);
        }
        match &referring {
            Some(referring) if !has_own => names = referring.names,
            None if own.is_empty() && !is_chosen => return Err(self.no_precedence()),
            _ => {}
        }
        let mut roles = self.table.options.columns.iter().map(|choice| choice.role);
        let names_an_end = roles.any(|role| matches!(role, ColumnRole::Before | ColumnRole::After));
        if names_an_end && referring.is_none() && self.matrix_names.is_none() {
            let cause = "`before` and `after` are for pairs or a matrix; for a column of this \
                         table, give `--column predecessors=COLUMN` or \
                         `--column successors=COLUMN`";
            return Err(self.table.header_error(cause));
        }
        Ok(Arcs {
            names,
            own,
            apart_sheet: referring.as_ref().and_then(|one| one.sheet_name),
            apart: referring.map(|one| one.precedence),
        })
    }

    fn no_precedence(&self) -> InputError {
        let place = if self.source.is_workbook() {
            "SHEET-OR-FILE"
        } else {
            "FILE"
        };
        self.table.header_error(format!(
            "the header has no column `predecessors`, and no cells show one; name it with \
             `--column predecessors=COLUMN`, or give pairs or a matrix with \
             `--precedence {place}`, or allow any order with `--column predecessors=none`"
        ))
    }

    pub(super) fn read(
        mut self,
        needed: &[ColumnRole],
    ) -> Result<Parsed<LineInstance>, InputError> {
        let arcs = self.arcs()?;
        let names = arcs.names;
        let table = &mut self.table;
        let mut draft = table.draft(names, self.times)?;
        for own in &arcs.own {
            table.add_links(&mut draft, names, &own.links, true);
        }
        if let Some(apart) = &arcs.apart {
            table.add_links(&mut draft, names, &apart.links, false);
        }
        let in_column = table.read_optional(&mut draft, names, self.times, needed)?;
        table.warn_of_raw_time(self.times.column, needed);
        let above = match in_column {
            Some(_) => None,
            None => table.cycle_time_above(&self.found.preamble, self.times),
        };
        let instance = draft
            .finish()
            .map_err(|(line, cause)| table.sheet.error_on(line, cause))?;

        let cycle_time = in_column.or(above);
        let mut params = Params::default();
        if let Some(time) = cycle_time {
            params.set(CYCLE_TIME.name, Value::Number(time));
        }
        let mut parsed = Parsed::new(instance, params);
        parsed.reading.layout = self.layout(&arcs, above.is_some(), needed)?;
        parsed.reading.totals = account::totals(&parsed.instance, cycle_time);
        parsed.reading.warnings = self.table.warnings;
        let all_arcs = arcs.own.into_iter().chain(arcs.apart);
        parsed
            .reading
            .warnings
            .extend(all_arcs.filter_map(|one| one.warning));
        Ok(parsed)
    }

    fn layout(
        &self,
        arcs: &Arcs,
        has_cycle_time_above: bool,
        needed: &[ColumnRole],
    ) -> Result<Vec<String>, InputError> {
        let own_sheet = self.found.grid.name();
        let chief = self.table.chief_columns(arcs.names, self.times);
        let mut lines = vec![match own_sheet {
            Some(name) => format!("sheet `{name}`: {chief}"),
            None => chief,
        }];
        let all_arcs = arcs.own.iter().chain(&arcs.apart);
        lines.extend(all_arcs.map(|one| one.description.clone()));
        if has_cycle_time_above {
            lines.push("cycle time from above the header".into());
        }
        lines.extend(self.table.other_columns(arcs.names, needed));

        let mut other_sheets = Vec::new();
        for grid in Grid::all(self.source)? {
            if let Some(name) = grid.name()
                && ![own_sheet, arcs.apart_sheet].contains(&Some(name))
                && !grid.first_rows().is_empty()
            {
                other_sheets.push(format!("`{name}`"));
            }
        }
        if !other_sheets.is_empty() {
            lines.push(format!("sheets left out: {}", other_sheets.join(", ")));
        }
        Ok(lines)
    }
}
