//! The best value of a row.

use super::aggregate::Aggregate;
use super::measure::Measure;
use super::spec::Best;
use crate::grid::Cell;
use crate::records::Column;

/// Sets the best cell of each measure in bold. The measures take turns along the row. Where the
/// row's results are all maximised, the best objective is the greatest, whatever `best` says.
pub(super) fn embolden_measures(
    row: &mut [Cell],
    measures: &[Measure],
    best: Best,
    is_maximised: bool,
) {
    for (index, measure) in measures.iter().enumerate() {
        let best = match measure.aggregate {
            // Neither an input nor the number of tasks is a merit.
            _ if measure.field.is_given() => continue,
            Some(Aggregate::Count) => continue,
            Some(Aggregate::Proved) => Best::Greatest,
            Some(Aggregate::Deviation) => best,
            _ if is_maximised && measure.field.is_among(&[Column::Objective]) => Best::Greatest,
            _ => best,
        };
        embolden(row.iter_mut().skip(index).step_by(measures.len()), best);
    }
}

/// Sets the best of two or more numbers in bold. Values that print alike are equally good.
pub(super) fn embolden<'a>(cells: impl Iterator<Item = &'a mut Cell>, best: Best) {
    let mut rivals: Vec<_> = cells.filter(|cell| cell.number.is_some()).collect();
    if rivals.len() < 2 {
        return;
    }
    let mut winner = &rivals[0];
    for rival in &rivals {
        let is_better = match best {
            Best::Least => rival.number < winner.number,
            Best::Greatest => rival.number > winner.number,
        };
        if is_better {
            winner = rival;
        }
    }
    let best_text = winner.text.clone();
    for cell in &mut rivals {
        cell.bold = cell.text == best_text;
    }
}
