//! Listings as text, a row at a time. Each comes out as a grid with its rows would.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::{Format, csv, latex, markdown, text};
use crate::grid::{Cell, exact_row};
use crate::{Grid, Listing};

impl Listing {
    /// Writes the table, ending in a line break.
    pub fn write(&mut self, format: Format, out: &mut impl Write) -> io::Result<()> {
        let frame = self.frame();
        match format {
            Format::Text => {
                let mut shape = text::Shape::new(&frame);
                self.each_row_of_cells(|row| {
                    shape.fit(row);
                    Ok(())
                })?;
                let columns = shape.into_columns(&frame);
                out.write_all(text::head(&frame, &columns).as_bytes())?;
                self.each_row_of_cells(|row| writeln!(out, "{}", text::line(row, &columns)))
            }
            Format::Markdown => {
                out.write_all(markdown::head(&frame, &self.numeric_columns()?).as_bytes())?;
                self.each_row_of_cells(|row| out.write_all(markdown::row(row).as_bytes()))
            }
            Format::Csv => {
                out.write_all(frame.render(format).as_bytes())?;
                let mut writer = ::csv::Writer::from_writer(out);
                self.each_row_of_cells(|row| csv::write_row(row, &mut writer))?;
                writer.flush()
            }
            Format::Latex if self.len() <= latex::ROWS_ON_A_PAGE => {
                out.write_all(self.read_all()?.render(format).as_bytes())
            }
            Format::Latex => {
                out.write_all(latex::long_head(&frame, &self.numeric_columns()?).as_bytes())?;
                self.each_row_of_cells(|row| out.write_all(latex::row(row).as_bytes()))?;
                out.write_all(latex::LONG_END.as_bytes())
            }
        }
    }

    /// What the table's reader must know. It belongs on stderr.
    pub fn warnings(&mut self, format: Format) -> io::Result<Vec<String>> {
        let mut warnings = self.caveats.clone();
        if format == Format::Latex {
            let mut characters = BTreeSet::new();
            for heading in self.frame().headings {
                characters.extend(latex::unsettable(&heading.flat));
            }
            self.each_row_of_cells(|row| {
                characters.extend(row.iter().flat_map(|cell| latex::unsettable(&cell.text)));
                Ok(())
            })?;
            warnings.extend(latex::warning_of(&characters));
        }
        Ok(warnings)
    }

    /// With all rows in memory.
    pub(crate) fn read_all(&mut self) -> io::Result<Grid> {
        let mut grid = self.frame();
        self.each_row(|row| {
            grid.rows.push(exact_row(&row));
            Ok(())
        })?;
        Ok(grid)
    }

    fn each_row_of_cells(
        &mut self,
        mut visit: impl FnMut(&[Cell]) -> io::Result<()>,
    ) -> io::Result<()> {
        self.each_row(|row| visit(&exact_row(&row)))
    }

    fn numeric_columns(&mut self) -> io::Result<Vec<bool>> {
        let mut numeric = vec![false; self.frame().headings.len()];
        self.each_row(|row| {
            for (is_numeric, value) in numeric.iter_mut().zip(row) {
                *is_numeric |= value.is_number();
            }
            Ok(())
        })?;
        Ok(numeric)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Database, Format};

    #[test]
    fn a_listing_comes_out_as_the_rows_in_memory_do() {
        let database = Database::empty().unwrap();
        for (count, columns) in [0, 3, 50].into_iter().flat_map(|count| {
            let all = "i, i / 8.0 AS i, 9e999, nullif(i % 3, 0), '=日,\"' || char(10) || i, x'0f'";
            [(count, all), (count, "NULL")]
        }) {
            let sql = format!(
                "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT {count})
                 SELECT {columns} FROM n"
            );
            let rows = database.query(&sql, None).unwrap();
            let mut listing = database.list(&sql).unwrap();
            for format in [Format::Text, Format::Markdown, Format::Csv, Format::Latex] {
                let mut written = Vec::new();
                listing.write(format, &mut written).unwrap();
                let grid = rows.to_grid();
                assert_eq!(String::from_utf8(written).unwrap(), grid.render(format));
                assert_eq!(listing.warnings(format).unwrap(), grid.warnings(format));
            }
            let mut written = Vec::new();
            listing.write_json(&mut written).unwrap();
            assert_eq!(written, format!("{}\n", rows.to_json()).into_bytes());
        }
    }
}
