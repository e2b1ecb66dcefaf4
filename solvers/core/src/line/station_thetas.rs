//! The parameter `station_thetas`, and the parameters that cannot be combined with `gamma`.

use super::parameters::{GAMMA, STATION_THETAS, THETA};
use crate::{Number, NumberError, Params};

/// Why the parameters that say how many operations run late make no sense.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LateLimitError {
    /// The text of `station_thetas` has this fault.
    #[error(
        "`station_thetas` must be numbers in [0, 1] with spaces between them, such as \
         \"1 0.5 0\", but {0}"
    )]
    Malformed(String),
    /// Both `gamma` and `station_thetas` are given.
    #[error("`gamma` cannot be combined with `station_thetas`")]
    GammaWithStationThetas,
    /// Both `gamma` and this `theta` are given.
    #[error("`gamma` cannot be combined with a `theta` above 0, and that is {0}")]
    GammaWithTheta(Number),
}

impl LateLimitError {
    /// The parameter at which to show the error.
    pub(super) fn parameter(&self) -> &'static str {
        match self {
            Self::Malformed(_) => STATION_THETAS.name,
            Self::GammaWithStationThetas | Self::GammaWithTheta(_) => GAMMA.name,
        }
    }
}

/// θ for the first stations, which is empty only if `station_thetas` is not given. It also checks
/// that `gamma` stands alone.
pub fn station_thetas(params: &Params) -> Result<Vec<Number>, LateLimitError> {
    let thetas = match params.get(STATION_THETAS.name) {
        Some(value) => parse(&value.to_string())?,
        None => Vec::new(),
    };
    if params.get(GAMMA.name).is_none() {
        return Ok(thetas);
    }
    match params.number(&THETA) {
        _ if !thetas.is_empty() => Err(LateLimitError::GammaWithStationThetas),
        Some(theta) if theta > Number::ZERO => Err(LateLimitError::GammaWithTheta(theta)),
        _ => Ok(thetas),
    }
}

fn parse(text: &str) -> Result<Vec<Number>, LateLimitError> {
    let mut thetas = Vec::new();
    for (station, word) in (1..).zip(text.split_whitespace()) {
        let fault = match word.parse::<Number>() {
            Ok(theta) if (Number::ZERO..=Number::ONE).contains(&theta) => {
                thetas.push(theta);
                continue;
            }
            Err(error @ NumberError::TooManyDigits(_)) => format!("for station {station}, {error}"),
            _ => format!("station {station} has {word:?}"),
        };
        return Err(LateLimitError::Malformed(fault));
    }
    if thetas.is_empty() {
        return Err(LateLimitError::Malformed("it is empty".into()));
    }
    Ok(thetas)
}
