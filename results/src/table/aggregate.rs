//! The ways to sum up several numbers in one.

use linelab_core::input::unknown;

use super::error::BadName;
use crate::grid::Cell;

/// The shift of `sgm` where a table gives none, in the field's own unit. For times, a shift of one
/// second keeps very short tasks from deciding the mean.
const USUAL_SHIFT: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Aggregate {
    Count,
    /// A count of proofs. The caller passes only those.
    Proved,
    Least,
    Mean,
    Median,
    Greatest,
    Sum,
    /// The standard deviation of a sample.
    Deviation,
    ShiftedGeometricMean {
        shift: f64,
    },
}

const NAMES: &[(&str, Aggregate)] = &[
    ("count", Aggregate::Count),
    ("proved", Aggregate::Proved),
    ("least", Aggregate::Least),
    ("min", Aggregate::Least),
    ("mean", Aggregate::Mean),
    ("median", Aggregate::Median),
    ("greatest", Aggregate::Greatest),
    ("max", Aggregate::Greatest),
    ("sum", Aggregate::Sum),
    ("deviation", Aggregate::Deviation),
    (
        "sgm",
        Aggregate::ShiftedGeometricMean { shift: USUAL_SHIFT },
    ),
];

impl Aggregate {
    pub(super) fn named(name: &str) -> Result<Self, BadName> {
        for &(known, aggregate) in NAMES {
            if known == name {
                return Ok(aggregate);
            }
        }
        let names = NAMES.iter().map(|&(known, _)| known);
        Err(BadName(unknown("aggregate", name, names)))
    }

    pub(super) fn is_count(self) -> bool {
        matches!(self, Self::Count | Self::Proved)
    }

    /// Whether it makes a whole number of any whole numbers.
    pub(super) fn keeps_whole_numbers(self) -> bool {
        self.is_count() || matches!(self, Self::Least | Self::Greatest | Self::Sum)
    }

    /// The aggregate with so many digits after the point, or an empty cell if there is none.
    pub(super) fn cell(self, values: Vec<f64>, digits: Option<u8>) -> Cell {
        self.show(self.apply(values), digits)
    }

    /// The cell for what [`Aggregate::apply`] gave.
    pub(super) fn show(self, result: Option<f64>, digits: Option<u8>) -> Cell {
        match result {
            Some(count) if self.is_count() => Cell::rounded(count, None),
            Some(number) if number.is_nan() => Cell::text("undefined"),
            Some(number) => Cell::rounded(number, digits),
            None => Cell::default(),
        }
    }

    /// `None` if there are too few values. The result is NaN where mathematics defines none, as for
    /// the deviation of infinite values or the geometric mean of negative ones.
    pub(crate) fn apply(self, mut values: Vec<f64>) -> Option<f64> {
        // Sorted, the values give the same rounding errors in whatever order they came.
        values.sort_unstable_by(f64::total_cmp);
        let count = values.len();
        let result = match self {
            Self::Count | Self::Proved => count as f64,
            _ if count == 0 => return None,
            Self::Deviation if count == 1 => return None,
            Self::Least => values[0],
            Self::Greatest => values[count - 1],
            Self::Median => f64::midpoint(values[(count - 1) / 2], values[count / 2]),
            Self::Mean => mean(&values),
            Self::Sum => values.iter().sum(),
            Self::Deviation => sample_deviation(&values),
            Self::ShiftedGeometricMean { shift } => shifted_geometric_mean(&values, shift),
        };
        Some(result)
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn sample_deviation(values: &[f64]) -> f64 {
    let mean = mean(values);
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (squares / (values.len() - 1) as f64).sqrt()
}

fn shifted_geometric_mean(values: &[f64], shift: f64) -> f64 {
    let logarithms: f64 = values.iter().map(|value| (value + shift).ln()).sum();
    (logarithms / values.len() as f64).exp() - shift
}

#[cfg(test)]
mod tests {
    use super::Aggregate;

    #[track_caller]
    fn check(name: &str, expected: f64) {
        let aggregate = Aggregate::named(name).unwrap();
        let found = aggregate.apply(vec![7.0, 0.0, 1.0, 3.0]).unwrap();
        assert!((found - expected).abs() < 1e-12, "{name}: {found}");
    }

    #[test]
    fn aggregates_match_hand_computation() {
        check("least", 0.0);
        check("mean", 2.75);
        check("median", 2.0);
        check("greatest", 7.0);
        check("sum", 11.0);
        check("deviation", (28.75_f64 / 3.0).sqrt());
        check("sgm", 64_f64.powf(0.25) - 1.0);
    }

    #[test]
    fn an_infinite_value_counts_in_every_aggregate() {
        for (name, expected) in [
            ("least", "1"),
            ("median", "2"),
            ("mean", "∞"),
            ("greatest", "∞"),
            ("sum", "∞"),
            ("sgm", "∞"),
            ("deviation", "undefined"),
            ("count", "3"),
        ] {
            let aggregate = Aggregate::named(name).unwrap();
            let cell = aggregate.cell(vec![2.0, f64::INFINITY, 1.0], None);
            assert_eq!(cell.text, expected, "{name}");
        }
    }

    #[test]
    fn too_few_values_have_no_aggregate() {
        assert_eq!(Aggregate::Deviation.apply(vec![1.0]), None);
        assert_eq!(Aggregate::Mean.apply(vec![]), None);
    }
}
