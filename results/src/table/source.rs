//! The records of a table, and the fields that its names mean among them.

use super::error::TableError;
use super::known::Known;
use super::layout::Layout;
use super::spec::TableSpec;
use crate::records::{Field, Record, Selection, Wanted};
use crate::{Database, StoreError};

/// Takes the records that a table keeps, batch by batch.
pub(super) trait Gatherer {
    fn wanted(layout: &Layout) -> Wanted;

    fn add(&mut self, layout: &Layout, records: &[&Record]) -> Result<(), StoreError>;
}

pub(super) struct Source<'a> {
    pub database: &'a Database,
    pub selection: Selection<'a>,
    /// As [`Known::more_metrics`].
    pub more_metrics: bool,
}

impl Source<'_> {
    /// Resolves the names of a table, and gathers its records.
    ///
    /// What a name means depends on the names of all records. A sample nearly always tells, so the
    /// pass that gathers also checks that, and is made again only if the sample has misled.
    pub(super) fn gather<'s, G: Gatherer + Default>(
        &self,
        spec: &'s TableSpec,
    ) -> Result<(Layout<'s>, G), TableError> {
        let sample = self.database.sampled_names(&self.selection)?;
        let mut layout = match self.layout(spec, sample) {
            Ok(layout) => layout,
            Err(_) => self.layout(spec, self.database.all_names(&self.selection)?)?,
        };
        let mut gatherer = G::default();
        if let Some(known) = self.pass(&layout, &mut gatherer)? {
            let certain = self.layout(spec, known)?;
            if !certain.fields().eq(layout.fields()) {
                layout = certain;
                gatherer = G::default();
                self.pass(&layout, &mut gatherer)?;
            }
        }
        Ok((layout, gatherer))
    }

    fn layout<'s>(&self, spec: &'s TableSpec, mut known: Known) -> Result<Layout<'s>, TableError> {
        known.more_metrics = self.more_metrics;
        Layout::new(spec, &known)
    }

    /// Gives the gatherer its records. If the table's names may mean several fields, it returns
    /// those of them that any record has.
    pub(super) fn pass<G: Gatherer>(
        &self,
        layout: &Layout,
        gatherer: &mut G,
    ) -> Result<Option<Known>, StoreError> {
        let mut wanted = G::wanted(layout);
        let mut known = None;
        for field in layout.fields().filter(|field| Known::decides(field)) {
            let name = field.name();
            wanted = wanted.with(&[Field::Param(name.into()), Field::Metric(name.into())]);
            known = Some(Known::default());
        }
        self.database.each_batch(&self.selection, wanted, |batch| {
            if let Some(known) = &mut known {
                batch.iter().for_each(|record| known.add(record));
            }
            let mut kept = batch.iter().filter(|record| layout.filter.keeps(record));
            match batch {
                // By far the most common batch, which needs no list.
                [_] => gatherer.add(layout, kept.next().as_slice()),
                _ => gatherer.add(layout, &Vec::from_iter(kept)),
            }
        })?;
        Ok(known)
    }
}
