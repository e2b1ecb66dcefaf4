//! The distribution of a sum of independent delays, each uniform between 0 and its *width*.
//!
//! The closed formula has 2ᵏ terms for k delays, and they cancel. This is a Fourier series instead,
//! which ends where its remainder is proved small.
//!
//! # The series
//!
//! Take out the widest delay, of width w. The rest add up to some R between 0 and their *span* D.
//! With the *shortfall* G(x) = E max(x − R, 0), which is the integral of R's distribution function,
//!
//! ```text
//! P(sum ≤ s) = (G(s) − G(s − w)) / w.
//! ```
//!
//! R is symmetric about D/2, so its density on [0, D] is 1/D + (2/D) Σ (−1)ʲ φⱼ cos(2πjx/D) over
//! j ≥ 1. Here φⱼ = Π sin(aᵢ)/aᵢ, with an *angle* aᵢ = πj·widthᵢ/D for each delay. Two integrals
//! give
//!
//! ```text
//! G(x) = x²/2D + (D/π²) Σ (−1)ʲ (φⱼ/j²) sin²(πjx/D)    for 0 ≤ x ≤ D.
//! ```
//!
//! # The error
//!
//! 1/sin²a ≥ 1/a² + 1/3: below π by the power series, whose terms are positive, and from π on since
//! the right side is below 1. So |φⱼ| ≤ Eⱼ = Π (1 + aᵢ²/3)^(−1/2), which falls as j grows. Two
//! squared sines differ by at most 1, and Σ 1/j² over j > K is below 1/K. So the terms after the
//! K-th change the probability by at most (D/w)·E_K/(π²K).
//!
//! Floats add little. Each sin(aᵢ)/aᵢ is off by some 10j roundings at most, which comes to about
//! 10k² roundings in the probability: 10⁻⁷ for k = 10,000.
//!
//! # The cost
//!
//! A term takes one step for each delay, and 3,800 terms are enough whatever the widths. The angles
//! of term K add up to πK. Call a delay long if its angle is above √3.
//!
//! - If q long delays make up half of D, then D/w ≤ 2q. One has an angle of at least πK/2q, and
//!   each other's factor in E_K is below 1/√2. So the error is at most 4√3·q²·2^((1−q)/2)/(π³K²),
//!   which is below 1.43/K² for every q.
//! - Otherwise the other delays' angles add up to πK/2 or more, and their squares to (πK/2)²/k or
//!   more. As 1 + t ≥ 2ᵗ on [0, 1], E_K ≤ 2^(−π²K²/24k). That is below 2⁻⁵⁰⁰ for k ≤ 10,000.
//!
//! # The same on every machine
//!
//! The widths are sorted, and all arithmetic is what IEEE 754 defines to the bit. Sines come from
//! the crate `libm`, since those of the standard library depend on the platform.

use std::f64::consts::PI;

/// The greatest error in a probability from the terms left out. A hundredth of it would take up to
/// ten times as many terms.
pub(super) const TOLERANCE: f64 = 1e-7;

/// The probability that delays of these widths add up to more than `limit`.
pub(super) fn chance_above(mut widths: Vec<i64>, limit: i64) -> f64 {
    if limit >= widths.iter().sum() {
        return 0.0;
    }
    if limit <= 0 {
        return 1.0;
    }
    widths.retain(|&width| width > 0);
    widths.sort_unstable();
    let widest = widths.pop().expect("the widths exceed a positive limit");
    let rest = Shortfall::new(&widths, widest);
    let chance_within = (rest.at(limit) - rest.at(limit - widest)) / widest as f64;
    (1.0 - chance_within).clamp(0.0, 1.0)
}

/// The function G: by how much a sum of delays is expected to fall short of a time.
pub(super) struct Shortfall {
    span: i64,
    /// (−1)ʲ φⱼ/j², from j = 1 on.
    pub coefficients: Vec<f64>,
}

impl Shortfall {
    /// For positive `widths`, with enough terms to keep to the tolerance beside `widest`.
    pub(super) fn new(widths: &[i64], widest: i64) -> Self {
        let span = widths.iter().sum();
        let coefficients = match widths {
            // The density of a single delay is constant.
            [] | [_] => Vec::new(),
            _ => coefficients(widths, span, widest),
        };
        Self { span, coefficients }
    }

    fn at(&self, time: i64) -> f64 {
        if time <= 0 {
            return 0.0;
        }
        let span = self.span as f64;
        if time >= self.span {
            return time as f64 - span / 2.0;
        }
        let share = time as f64 / span;
        let mut angle = TurningAngle::new(PI * share);
        let mut series = 0.0;
        for coefficient in &self.coefficients {
            angle.advance();
            series += coefficient * angle.sine * angle.sine;
        }
        span * (share * share / 2.0 + series / (PI * PI))
    }
}

/// The coefficients of the series, up to the first after which the remainder is within tolerance.
fn coefficients(widths: &[i64], span: i64, widest: i64) -> Vec<f64> {
    let mut angles = Vec::new();
    for &width in widths {
        angles.push(TurningAngle::new(PI * width as f64 / span as f64));
    }
    let span_in_widest = span as f64 / widest as f64;
    let mut coefficients = Vec::new();
    let mut sign = 1.0;
    loop {
        let term = (coefficients.len() + 1) as f64;
        let mut phi = 1.0;
        // 1/Eⱼ²
        let mut damping: f64 = 1.0;
        for angle in &mut angles {
            angle.advance();
            let radians = term * angle.step;
            phi *= angle.sine / radians;
            damping *= 1.0 + radians * radians / 3.0;
        }
        sign = -sign;
        coefficients.push(sign * phi / (term * term));
        let remainder = span_in_widest / (damping.sqrt() * PI * PI * term);
        if remainder <= TOLERANCE {
            return coefficients;
        }
    }
}

/// An angle that grows from 0 in equal steps. A step is a rotation, which costs less than a sine.
struct TurningAngle {
    /// In radians.
    step: f64,
    step_sine: f64,
    step_cosine: f64,
    sine: f64,
    cosine: f64,
}

impl TurningAngle {
    fn new(step: f64) -> Self {
        let (step_sine, step_cosine) = libm::sincos(step);
        Self {
            step,
            step_sine,
            step_cosine,
            sine: 0.0,
            cosine: 1.0,
        }
    }

    fn advance(&mut self) {
        let sine = self.sine * self.step_cosine + self.cosine * self.step_sine;
        let cosine = self.cosine * self.step_cosine - self.sine * self.step_sine;
        self.sine = sine;
        self.cosine = cosine;
    }
}
