//! The columns that the bin-packing program starts with.

use super::patterns::Class;
use super::rule::Rule;
use super::simplex::{Column, Entry};

/// A station that holds one task for each entry of `classes`.
pub(super) fn load_column(classes: &[usize]) -> Column {
    let entries = classes.iter().map(|&row| Entry { row, value: 1.0 });
    Column {
        cost: 1.0,
        entries: entries.collect(),
    }
}

/// A station for each class alone, and then the free columns that pass on a spare place.
///
/// A place for one task also serves a lighter one. Saying so keeps the duals in the order of the
/// tasks, and they converge sooner. A class with none lighter just throws its spare places away.
pub(super) fn of_classes(classes: &[Class], rule: &impl Rule) -> Vec<Column> {
    let mut columns: Vec<Column> = (0..classes.len()).map(|row| load_column(&[row])).collect();
    for row in 0..classes.len() {
        let give = Entry { row, value: -1.0 };
        let lighter = next_lighter(classes, row, rule);
        if lighter.is_empty() {
            columns.push(spare_column(row));
        }
        for other in lighter {
            let take = Entry {
                row: other,
                value: 1.0,
            };
            columns.push(Column {
                cost: 0.0,
                entries: vec![give, take],
            });
        }
    }
    columns
}

/// A station for each task alone, and then the free columns that throw a spare place away. Under
/// precedence, a place for one task serves no other.
pub(super) fn of_tasks(tasks: usize) -> Vec<Column> {
    let alone = (0..tasks).map(|row| load_column(&[row]));
    alone.chain((0..tasks).map(spare_column)).collect()
}

fn spare_column(row: usize) -> Column {
    Column {
        cost: 0.0,
        entries: vec![Entry { row, value: -1.0 }],
    }
}

/// The later classes that can replace class `heavy`, without those that a place reaches anyway
/// through another one of them.
fn next_lighter(classes: &[Class], heavy: usize, rule: &impl Rule) -> Vec<usize> {
    let mut lighter: Vec<usize> = Vec::new();
    for (light, class) in classes.iter().enumerate().skip(heavy + 1) {
        let task = class.tasks[0];
        if rule.can_replace(task, classes[heavy].tasks[0])
            && !lighter
                .iter()
                .any(|&between| rule.can_replace(task, classes[between].tasks[0]))
        {
            lighter.push(light);
        }
    }
    lighter
}
