//! The values that a sweep stands for.

use std::collections::HashSet;

use linelab_core::input::{Source, Spanned};
use linelab_core::{InputError, Number, NumberError, Parameter, Scale, Value};
use toml::de::DeValue;

use super::plan::MAX_TASKS;
use super::shapes::{Range, Sweep};

#[derive(Debug, thiserror::Error)]
enum SweepError {
    #[error("the list is empty")]
    EmptyList,
    #[error("the range's step is 0")]
    ZeroStep,
    #[error("the range is empty: steps of {step} lead from {from} away from {to}")]
    WrongWay {
        from: Number,
        to: Number,
        step: Number,
    },
    #[error("the range has {0} values, past the limit of {MAX_TASKS} tasks in a campaign")]
    TooManyValues(i128),
    #[error(transparent)]
    Number(#[from] NumberError),
}

/// The distinct values of a sweep, in the order given. There is at least one.
pub(super) fn values(source: &Source, written: &Spanned<Sweep>) -> Result<Vec<Value>, InputError> {
    let values = match written.get_ref() {
        Sweep::Values(list) => list_values(list),
        Sweep::Range(range) => range_values(range),
    };
    values.map_err(|cause| source.error_at(written.span(), cause))
}

/// Like [`values`], for names. One without quotes stays as it is written, so `1.10` is not `1.1`.
pub(super) fn names(source: &Source, written: &Spanned<Sweep>) -> Result<Vec<String>, InputError> {
    let Sweep::Values(list) = written.get_ref() else {
        let in_range = values(source, written)?;
        return Ok(in_range.iter().map(ToString::to_string).collect());
    };
    if list.is_empty() {
        return Err(source.error_at(written.span(), SweepError::EmptyList));
    }
    let text = &source.text[written.span()];
    let mut spellings = vec![text];
    if let Ok(parsed) = DeValue::parse(text)
        && let DeValue::Array(items) = parsed.get_ref()
    {
        spellings = items.iter().map(|item| &text[item.span()]).collect();
    }
    let mut names = Vec::new();
    for (value, spelling) in list.iter().zip(spellings) {
        names.push(match value {
            Value::Text(name) => name.clone(),
            Value::Number(_) | Value::Flag(_) => spelling.into(),
        });
    }
    Ok(names)
}

/// Checks that a parameter takes all the [`values`] of a sweep.
pub(super) fn check(
    source: &Source,
    written: &Spanned<Sweep>,
    values: &[Value],
    parameter: &Parameter,
) -> Result<(), InputError> {
    for value in values {
        parameter
            .accept(value)
            .map_err(|error| source.error_at(written.span(), error))?;
    }
    Ok(())
}

fn list_values(list: &[Value]) -> Result<Vec<Value>, SweepError> {
    if list.is_empty() {
        return Err(SweepError::EmptyList);
    }
    let mut seen = HashSet::new();
    let distinct = list.iter().filter(|&value| seen.insert(value));
    Ok(distinct.cloned().collect())
}

/// `to` is among them if a step lands on it.
fn range_values(range: &Range) -> Result<Vec<Value>, SweepError> {
    let Range { from, to, .. } = *range;
    let step = range.step.unwrap_or(Number::ONE);
    if step == Number::ZERO {
        return Err(SweepError::ZeroStep);
    }
    let rises = step > Number::ZERO;
    if (rises && to < from) || (!rises && to > from) {
        return Err(SweepError::WrongWay { from, to, step });
    }
    let scale = Scale::covering([from, to, step]);
    let distance = wide_units(to, scale) - wide_units(from, scale);
    let count = distance / wide_units(step, scale) + 1;
    if count > i128::from(MAX_TASKS) {
        return Err(SweepError::TooManyValues(count));
    }
    let mut values = vec![Value::Number(from)];
    let mut value = from;
    for _ in 1..count {
        value = value.plus(step)?;
        values.push(Value::Number(value));
    }
    Ok(values)
}

/// Like [`Scale::units`], without the limit of digits that solvers need.
fn wide_units(number: Number, scale: Scale) -> i128 {
    let (numerator, denominator) = number.fraction();
    numerator * i128::from(scale.one()) / denominator
}
