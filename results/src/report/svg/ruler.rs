//! The range of an axis, and its round ticks.

use crate::report::chart::{LEAST_ON_LOG_SCALE, Scale};

/// The ticks divide the values into at most so many parts. More crowd their labels.
const MAX_PARTS: f64 = 7.0;
/// The same where a label has more than [`SHORT_LABEL`] characters.
const MAX_PARTS_WITH_LONG_LABELS: f64 = 3.0;
const SHORT_LABEL: usize = 6;
/// Up to so many decades, a logarithmic axis has ticks at 2 and 5 too.
const MAX_DIVIDED_DECADES: f64 = 2.0;
/// A relative difference that is only a rounding error.
const ROUNDING: f64 = 1e-9;

/// An axis that starts and ends at a tick.
#[derive(Clone)]
pub(super) struct Ruler {
    scale: Scale,
    /// At least two, in rising order.
    pub ticks: Vec<f64>,
}

impl Ruler {
    /// There is at least one value, and all are finite.
    pub(super) fn around(values: &[f64], scale: Scale) -> Self {
        let least = values.iter().copied().fold(f64::INFINITY, f64::min);
        let greatest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let ticks = match scale {
            Scale::Logarithmic => logarithmic_ticks(least, greatest),
            Scale::Linear => {
                let are_whole = values.iter().all(|value| value.fract() == 0.0);
                let ticks = linear_ticks(least, greatest, are_whole, MAX_PARTS);
                if ticks.iter().all(|&tick| label(tick).len() <= SHORT_LABEL) {
                    ticks
                } else {
                    linear_ticks(least, greatest, are_whole, MAX_PARTS_WITH_LONG_LABELS)
                }
            }
        };
        Self { scale, ticks }
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub(super) fn share(&self, value: f64) -> f64 {
        let start = self.place(self.ticks[0]);
        let end = self.place(self.ticks[self.ticks.len() - 1]);
        (self.place(value) - start) / (end - start)
    }

    fn place(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Linear => value,
            Scale::Logarithmic => value.max(LEAST_ON_LOG_SCALE).log10(),
        }
    }
}

/// A number with all its digits, or with an exponent if it would be mostly zeros.
pub(super) fn label(value: f64) -> String {
    if value == 0.0 {
        "0".into()
    } else if (1e-6..1e12).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// The float nearest to `digits` × 10^`exponent`, which a product of floats may miss.
fn decimal(digits: i64, exponent: i32) -> f64 {
    let text = format!("{digits}e{exponent}");
    text.parse().expect("two integers make a float")
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn linear_ticks(mut least: f64, mut greatest: f64, are_whole: bool, max_parts: f64) -> Vec<f64> {
    if greatest - least <= (ROUNDING * greatest.abs()).max(f64::MIN_POSITIVE) {
        let margin = (greatest.abs() * 0.01).max(1.0);
        least -= margin;
        greatest += margin;
    }
    let mut least_step = (greatest - least) / max_parts;
    if are_whole {
        least_step = least_step.max(1.0);
    }
    let exponent = least_step.log10().floor() as i32;
    let is_enough = |&digit: &i64| decimal(digit, exponent) >= least_step;
    let digit = [1, 2, 5].into_iter().find(is_enough).unwrap_or(10);
    let step = decimal(digit, exponent);
    let first = (least / step + ROUNDING).floor() as i64;
    let last = (greatest / step - ROUNDING).ceil() as i64;
    (first..=last)
        .map(|multiple| decimal(multiple * digit, exponent))
        .collect()
}

/// Powers of ten: on a short axis with their multiples by 2 and 5, and on a long one only some.
fn logarithmic_ticks(least: f64, greatest: f64) -> Vec<f64> {
    let least = least.max(LEAST_ON_LOG_SCALE);
    let greatest = greatest.max(2.0 * least);
    let first = (least.log10() + ROUNDING).floor() as i32;
    let last = (greatest.log10() - ROUNDING).ceil() as i32;
    let mut ticks = Vec::new();
    if (greatest / least).log10() > MAX_DIVIDED_DECADES {
        let stride = (f64::from(last - first) / MAX_PARTS).ceil() as i32;
        for exponent in (first..last + stride).step_by(stride as usize) {
            ticks.push(decimal(1, exponent));
        }
        return ticks;
    }
    for exponent in first..=last {
        ticks.extend([1, 2, 5].map(|digit| decimal(digit, exponent)));
    }
    let start = ticks.iter().rposition(|&tick| tick <= least).unwrap_or(0);
    let end = ticks.partition_point(|&tick| tick < greatest);
    ticks[start..=end].to_vec()
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn check(values: &[f64], scale: Scale, expected: &str) {
        let ticks = Ruler::around(values, scale).ticks;
        let labels = Vec::from_iter(ticks.into_iter().map(label));
        assert_eq!(labels.join(" "), expected);
    }

    #[test]
    fn ticks_are_round() {
        check(&[0.0, 100.0], Scale::Linear, "0 20 40 60 80 100");
        check(&[0.1, 0.7], Scale::Linear, "0.1 0.2 0.3 0.4 0.5 0.6 0.7");
        check(&[5.0, 7.0], Scale::Linear, "5 6 7");
        check(&[-3.0], Scale::Linear, "-4 -3 -2");
        check(&[1.0, 30.0], Scale::Logarithmic, "1 2 5 10 20 50");
        check(&[32e-5, 79e-5], Scale::Logarithmic, "0.0002 0.0005 0.001");
        check(&[0.003, 7.0], Scale::Logarithmic, "0.001 0.01 0.1 1 10");
        check(&[0.0], Scale::Logarithmic, "0.000001 0.000002");
    }

    #[test]
    fn a_few_ticks_enclose_any_values() {
        let mut dice = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..2000 {
            let least = 10_f64.powf(dice.random_range(-6.0..30.0));
            let greatest = least * (1.0 + 10_f64.powf(dice.random_range(-12.0..12.0)));
            for scale in [Scale::Linear, Scale::Logarithmic] {
                let ruler = Ruler::around(&[least, greatest], scale);
                assert!((2..=10).contains(&ruler.ticks.len()), "{least} {greatest}");
                for value in [least, greatest] {
                    assert!((-1e-6..1.000001).contains(&ruler.share(value)), "{value}");
                }
            }
        }
    }
}
