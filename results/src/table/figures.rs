//! The numbers that the cells of a pivot need all at once. They wait in a temporary file.

use std::io::{self, BufRead, Write};

use crate::StoreError;
use crate::spill::{Item, Sorter};

/// What a figure is to its cell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// The bits of a value to aggregate.
    Value,
    /// The hash of a case.
    Case,
}

/// The figures of one kind in one cell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Series {
    pub cell: u32,
    pub kind: Kind,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Figure {
    series: Series,
    bits: u64,
}

impl Item for Figure {
    const IN_MEMORY: usize = if cfg!(test) { 50 } else { 1 << 18 };

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&self.series.cell.to_le_bytes())?;
        out.write_all(&[u8::from(self.series.kind == Kind::Case)])?;
        out.write_all(&self.bits.to_le_bytes())
    }

    fn read(input: &mut impl BufRead) -> io::Result<Self> {
        let cell = u32::from_le_bytes(read_bytes(input)?);
        let kind = match read_bytes(input)? {
            [0] => Kind::Value,
            _ => Kind::Case,
        };
        Ok(Self {
            series: Series { cell, kind },
            bits: u64::from_le_bytes(read_bytes(input)?),
        })
    }
}

fn read_bytes<const N: usize>(input: &mut impl BufRead) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}

#[derive(Default)]
pub(super) struct Figures(Sorter<Figure>);

impl Figures {
    pub(super) fn push(&mut self, cell: u32, kind: Kind, bits: u64) -> Result<(), StoreError> {
        let series = Series { cell, kind };
        self.0.push(Figure { series, bits })
    }

    /// Visits each series that has figures, with those sorted. Only one is in memory at a time.
    pub(super) fn each_series(
        self,
        mut visit: impl FnMut(Series, Vec<u64>),
    ) -> Result<(), StoreError> {
        let mut current = None;
        let mut gathered = Vec::new();
        for figure in self.0.sorted()? {
            let Figure { series, bits } = figure?;
            if let Some(ended) = current.replace(series).filter(|&last| last != series) {
                visit(ended, std::mem::take(&mut gathered));
            }
            gathered.push(bits);
        }
        if let Some(last) = current {
            visit(last, gathered);
        }
        Ok(())
    }
}
