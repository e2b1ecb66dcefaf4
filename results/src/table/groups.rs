//! Sorting records into the cells of a pivot as they pass.

use std::collections::{BTreeSet, HashMap};
use std::mem;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::cell::{self, Tally};
use super::figures::Figures;
use super::keys::Keys;
use super::layout::Layout;
use super::source::Gatherer;
use crate::StoreError;
use crate::records::{Datum, Medians, Record, Run, Wanted, distinct_runs};

/// A larger table is surely a mistake, such as times in the columns, and would fill the memory.
pub(super) const MAX_CELLS: usize = 5_000_000;

/// The numbers of a row's key and a column's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Position {
    pub row: usize,
    pub column: usize,
}

/// What the records at one position have in common.
#[derive(Clone, Copy, Default)]
pub(super) struct Group {
    pub has_repeats: bool,
    pub has_minimised: bool,
}

/// All that a pivot keeps of its records. It grows with the cells alone.
#[derive(Default)]
pub(super) struct Groups {
    pub rows: Keys,
    pub columns: Keys,
    groups: IndexMap<Position, Group, FxBuildHasher>,
    /// For each group in turn, one for each measure.
    tallies: Vec<Tally>,
    figures: Figures,
    /// The measures, by their index, that have met a number that is stored as a float.
    pub with_floats: BTreeSet<usize>,
    pub cpu_models: BTreeSet<Rc<str>>,
    pub shares_within_cells: bool,
    /// Whether any column has one result in two rows.
    pub rows_share_a_run: bool,
    pub differing_repeats: usize,
    /// The results that an unfinished rerun is to replace.
    pub outdated: usize,
}

impl Gatherer for Groups {
    fn wanted(layout: &Layout) -> Wanted {
        let wanted = Wanted::default().with(layout.fields());
        if layout.compares_cases() {
            wanted.with_params()
        } else {
            wanted
        }
    }

    fn add(&mut self, layout: &Layout, records: &[&Record]) -> Result<(), StoreError> {
        if self.is_too_large(layout) {
            return Ok(());
        }
        if let [record] = records {
            // By far the most common batch, which needs no grouping.
            let position = self.position_of(layout, record);
            self.outdated += usize::from(record.is_outdated());
            return self.add_group(layout, position, records);
        }
        let mut outdated = records.to_vec();
        outdated.retain(|record| record.is_outdated());
        self.outdated += distinct_runs(&outdated).len();

        let mut groups: IndexMap<Position, Vec<&Record>, FxBuildHasher> = IndexMap::default();
        let mut first_rows = HashMap::with_hasher(FxBuildHasher);
        for &record in records {
            let position = self.position_of(layout, record);
            groups.entry(position).or_default().push(record);
            let first_row = first_rows.entry((Run::of(record), position.column));
            self.rows_share_a_run |= *first_row.or_insert(position.row) != position.row;
        }
        for (position, group) in groups {
            self.add_group(layout, position, &group)?;
        }
        Ok(())
    }
}

impl Groups {
    pub(super) fn is_too_large(&self, layout: &Layout) -> bool {
        self.rows.len() * self.columns.len() * layout.measures.len() > MAX_CELLS
    }

    fn position_of(&mut self, layout: &Layout, record: &Record) -> Position {
        Position {
            row: self.rows.number_of(record, &layout.rows),
            column: self.columns.number_of(record, &layout.columns),
        }
    }

    /// Takes the records of one batch that have one position.
    fn add_group(
        &mut self,
        layout: &Layout,
        position: Position,
        records: &[&Record],
    ) -> Result<(), StoreError> {
        let has_later_repeat = records.iter().any(|record| record.repeat > 1);
        let medians = has_later_repeat.then(|| Medians::of(records));
        let entry = self.groups.entry(position);
        let first_cell = entry.index() * layout.measures.len();
        let group = entry.or_default();
        if let Some(medians) = &medians {
            self.differing_repeats += medians.differing;
            group.has_repeats |= medians.repeated > 0;
        }
        for record in records {
            group.has_minimised |= !record.is_maximised;
            self.cpu_models.extend(record.cpu_model.clone());
        }

        for (index, measure) in layout.measures.iter().enumerate() {
            let cell = first_cell + index;
            if cell == self.tallies.len() {
                self.tallies.push(Tally::default());
            }
            let tally = &mut self.tallies[cell];
            let is_float = |record: &&Record| matches!(measure.field.of(record), Datum::Real(_));
            if !measure.is_count() && records.iter().any(is_float) {
                self.with_floats.insert(index);
            }
            let held = match &medians {
                Some(medians) if measure.takes_median_repeat() => &medians.records,
                _ => records,
            };
            held.iter().for_each(|record| tally.add_combination(record));
            let distinct = cell::distinct(measure, held);
            self.shares_within_cells |= distinct.len() < held.len();
            for record in distinct.iter() {
                tally.add(layout, measure, record, cell as u32, &mut self.figures)?;
            }
        }
        Ok(())
    }

    /// Whether two cells of a row and measure average over equally many parameters, but not the
    /// same. Their cases then compare only after a pass that starts from [`Groups::restarted`].
    pub(super) fn needs_second_pass(&self, layout: &Layout) -> bool {
        let measures = layout.measures.len();
        let mut first_names = HashMap::new();
        for (cell, tally) in self.tallies.iter().enumerate() {
            let names = tally.cases.params.names();
            if let Some((position, _)) = self.groups.get_index(cell / measures)
                && !names.is_empty()
            {
                let first = first_names.entry((position.row, cell % measures, names.len()));
                if *first.or_insert(names) != names {
                    return true;
                }
            }
        }
        false
    }

    /// The same cells without their records. Each knows which of its parameters vary.
    pub(super) fn restarted(self) -> Self {
        let mut tallies = Vec::new();
        for old in self.tallies {
            let mut tally = Tally::default();
            tally.cases.positions = old.cases.params.names().to_vec();
            tallies.push(tally);
        }
        Self {
            rows: self.rows,
            columns: self.columns,
            groups: self.groups,
            tallies,
            ..Self::default()
        }
    }

    /// Gives each cell its aggregate and its cases, after the last record.
    pub(super) fn settle(&mut self, layout: &Layout) -> Result<(), StoreError> {
        mem::take(&mut self.figures).each_series(|series, figures| {
            let cell = series.cell as usize;
            let measure = &layout.measures[cell % layout.measures.len()];
            self.tallies[cell].settle(measure, series.kind, figures);
        })
    }

    pub(super) fn group(&self, position: Position) -> Group {
        self.groups.get(&position).copied().unwrap_or_default()
    }

    /// One for each measure, or none if no record has this position.
    pub(super) fn tallies(&self, layout: &Layout, position: Position) -> &[Tally] {
        let measures = layout.measures.len();
        match self.groups.get_index_of(&position) {
            Some(index) => &self.tallies[index * measures..][..measures],
            None => &[],
        }
    }
}
